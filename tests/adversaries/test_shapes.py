"""Each family has the structure that it is there for."""

import numpy as np
import pytest
from rapidfuzz.distance import Levenshtein

from oracle_sim import InputError, Verdict, edit_distance, load_family
from oracle_sim.strings.sources import materialise

CLOSE, FAR = Verdict


def pair(name, side, n=8192, k=16, K=128, seed=0, **parameters):
    instance = load_family(name, **parameters).build(n, k, K, side, seed)
    return materialise(instance.x), materialise(instance.y)


def edits(x, y):
    return Levenshtein.editops(x.tolist(), y.tolist())


@pytest.mark.parametrize("side", Verdict)
def test_both_sides_have_indels(side):
    assert sum(edit.tag != "replace" for edit in edits(*pair("random", side))) == 12


@pytest.mark.parametrize(("drift", "furthest"), [("alternating", 1), ("one-way", 8)])
def test_drift_sets_how_far_the_alignment_strays(drift, furthest):
    path = edits(*pair("random", CLOSE, drift=drift, indel_share=1))
    assert max(abs(edit.dest_pos - edit.src_pos) for edit in path) == furthest


@pytest.mark.parametrize("period", [1, 2, 4, 33])
def test_periodic_text_has_exactly_its_period(period):
    for seed in range(8):
        x, _ = pair("periodic", FAR, seed=seed, period=period, alphabet=2)
        assert next(p for p in range(1, 100) if (x[p:] == x[:-p]).all()) == period


def test_block_periodic_text_breaks_only_at_its_seams():
    x, _ = pair("block-periodic", CLOSE, blocks=5, period=8)
    breaks = np.flatnonzero(x[8:] != x[:-8])
    assert np.count_nonzero(np.diff(breaks) > 8) + 1 == 4


@pytest.mark.parametrize(("side", "count"), [(CLOSE, 16), (FAR, 128)])
def test_needle_has_exactly_its_substitutions(side, count):
    x, y = pair("needle", side)
    assert np.count_nonzero(x != y) == count


@pytest.mark.parametrize(
    ("place", "start"), [("start", 0), ("boundary", 4096 - 280), ("end", 8192 - 560)]
)
def test_a_burst_lies_where_it_is_put(place, start):
    x, y = pair("burst", FAR, place=place, spacing=4)
    differing = np.flatnonzero(x != y)
    assert start <= differing[0] < start + 40
    assert start + 520 <= differing[-1] < start + 560


def test_defects_move_left_and_right_in_turn():
    x, y = pair("moved-defects", CLOSE)
    in_x, in_y = (np.flatnonzero(string != np.median(string)) for string in (x, y))
    assert (in_y - in_x).tolist() == [8, -8] * 4


@pytest.mark.parametrize("side", Verdict)
def test_drifting_defects_leave_the_letter_counts_alone(side):
    x, y = pair("sparse-drift", side)
    assert np.count_nonzero(x == 3) == np.count_nonzero(y == 3) == 258
    assert len(edits(x, y)) == (16 if side == CLOSE else 128)


@pytest.mark.parametrize(
    ("k", "K", "proof"), [(16, 256, "exact distance"), (48, 1500, "letter counts of the shifts")]
)
def test_a_far_zigzag_is_covered_by_few_exact_matches_within_k(k, K, proof):
    instance = load_family("zigzag").build(1 << 14, k, K, FAR, 0)
    x, y = materialise(instance.x), materialise(instance.y)
    padded = np.pad(y, k, constant_values=-1)
    row = rounds = 0
    while row < len(x):
        ahead = (x[row:] != padded[row + s : len(x) + s] for s in range(2 * k + 1))
        row += max(np.append(unequal, True).argmax() for unequal in ahead) + 1
        rounds += 1
    assert rounds <= k + 1
    assert instance.proof == proof
    assert edit_distance(x, y) >= K


def test_a_zigzag_names_the_substitutions_that_top_it_up():
    assert "substitutions" in load_family("zigzag").build(1 << 20, 4, 4096, FAR, 0).proof


def test_file_plants_edits_in_a_stretch_of_the_file(tmp_path):
    path = tmp_path / "text"
    path.write_bytes(" ".join(str(number**3) for number in range(2000)).encode())
    x, y = pair("file", FAR, path=str(path))
    assert x.astype(np.uint8).tobytes() in path.read_bytes()
    assert set(y) <= set(x)
    assert 128 <= len(edits(x, y)) <= 140


def test_a_short_file_is_repeated_only_on_request(tmp_path):
    path = tmp_path / "text"
    path.write_bytes(b"abcde")
    assert "only 5 bytes" in load_family("file", path=str(path)).obstacle(6, 1, 2, CLOSE)
    x, _ = pair("file", CLOSE, path=str(path), repeat=True)
    assert (x[5:] == x[:-5]).all()
    path.write_bytes(b"")
    assert "only 0 bytes" in load_family("file", path=str(path), repeat=True).obstacle(6, 1, 2, FAR)


def test_the_fingerprint_follows_the_content(tmp_path):
    path = tmp_path / "text"
    family = load_family("file", path=str(path))
    with pytest.raises(InputError, match="cannot read"):
        family.fingerprint()
    prints = []
    for content in (b"one", b"two", b"one"):
        path.write_bytes(content)
        prints.append(family.fingerprint())
    assert prints[0] == prints[2] != prints[1]


def test_the_default_text_is_the_zen_of_python_and_is_not_printed(capsys):
    x, _ = pair("file", CLOSE)
    assert b"Readability counts." in x.astype(np.uint8).tobytes()
    assert (x[856:] == x[:-856]).all()
    assert capsys.readouterr().out == ""


def test_composite_puts_periodic_stretches_in_random_text_and_edits_at_the_seams():
    x, y = pair("composite", FAR, blocks=2, period=3, indel_share=0)
    repeats = x[3:] == x[:-3]
    assert repeats[1024:3069].all()
    assert repeats[5120:7165].all()
    assert repeats[3072:5117].mean() < 0.3
    offsets = np.flatnonzero(x != y)[:, None] - np.array([1024, 3072, 5120, 7168])
    assert np.abs(offsets).min(axis=1).max() <= 32
    assert np.abs(offsets).min(axis=0).max() <= 32


def test_composite_edits_at_fixed_strides_and_at_both_ends():
    x, y = pair("composite", FAR, sites="strides", focus=0, phase=3, indel_share=0)
    assert set(np.flatnonzero(x != y) % 32) == {3}
    x, y = pair("composite", FAR, sites="ends", focus=4)
    assert set(np.flatnonzero(x != y) // 256) >= {0, 31}
    x, y = pair("composite", FAR, sites="ends", focus=4, indel_share=0)
    assert set(np.flatnonzero(x != y) // 256) == {0, 31}
