"""What every built-in family promises, over all its parameters."""

import tracemalloc

import attrs
import edlib
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from oracle_sim import Gap, ImplicitString, Verdict, edit_distance, load_family
from oracle_sim.plugins.knobs import Choice, knobs_of
from oracle_sim.plugins.registry import family_names
from oracle_sim.strings.sources import materialise

every_family = pytest.mark.parametrize("name", family_names())
# The other two plant a single shift, and draw text afresh: test_hidden.py has their sizes.
planting = pytest.mark.parametrize(
    "name", sorted({*family_names()} - {"hidden-shift", "unrelated"})
)


def edlib_distance(instance):
    x, y = (materialise(string).astype(np.uint8).tobytes() for string in (instance.x, instance.y))
    return edlib.align(x, y)["editDistance"]


def values_of(knob, sizes):
    if isinstance(knob, Choice):
        return st.sampled_from(knob.values)
    low, high = knob.ends(*sizes)
    return st.integers(low, high) if isinstance(low, int) else st.floats(low, high)


@every_family
@settings(max_examples=150)
@given(data=st.data())
def test_interval_holds_edlibs_distance_whenever_there_is_no_obstacle(name, data):
    k = data.draw(st.integers(0, 24), "k")
    K = k + data.draw(st.integers(1, 120), "K - k")
    n = data.draw(st.integers(0, 40) | st.integers(2 * K, 5 * K) | st.integers(0, 5000), "n")
    family = load_family(name)
    knobs = {key: values_of(knob, (n, k, K)) for key, knob in knobs_of(family).items()}
    family = attrs.evolve(family, **data.draw(st.fixed_dictionaries({}, optional=knobs)))
    seed = data.draw(st.integers(0, 1 << 53), "seed")
    for side in Verdict:
        if family.obstacle(n, k, K, side) is None:
            instance = family.build(n, k, K, side, seed)
            assert instance.lower <= edlib_distance(instance) <= instance.upper
            assert instance.is_on(side, Gap(k, K))
            assert len(instance.x) == len(instance.y) == n


@planting
@pytest.mark.parametrize(
    ("n", "k", "K"),
    [(4096, 8, 32), (1 << 20, 32, 2048), (1 << 60, 8, 32768), (1 << 50, 1, 1 << 17)],
)
def test_both_sides_build_at_ordinary_sizes(name, n, k, K):
    family = load_family(name)
    assert [family.obstacle(n, k, K, side) for side in Verdict] == [None, None]
    close, far = (family.build(n, k, K, side, 0) for side in Verdict)
    assert 0.75 * k <= edit_distance(close.x, close.y) <= close.upper <= k
    # Where marks lie within K of each other, their proof may show only half of the distance.
    slack = 1.1 * K + 4 * k if name == "marks" else max(k, k * k)
    assert K <= far.lower <= far.upper <= K + slack
    assert len(far.x) == len(far.y) == n


@every_family
def test_memory_follows_the_edits_and_not_the_length(name):
    family = load_family(name)

    def peak(n, K):
        tracemalloc.start()
        family.build(n, 8, K, Verdict.FAR, 0)
        most = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return most

    family.build(1 << 40, 8, 4096, Verdict.FAR, 0)
    assert peak(1 << 40, 4096) < 1.2 * peak(1 << 20, 4096)
    assert peak(1 << 40, 32768) < 1000 * 32768


@planting
def test_too_many_edits_and_too_little_room_are_obstacles(name):
    family = load_family(name)
    assert "too many" in family.obstacle(1 << 60, 8, 1 << 40, Verdict.FAR)
    assert "raise n" in family.obstacle(100, 8, 101, Verdict.FAR)


@every_family
def test_a_pinned_seed_gives_one_pair_in_every_trial(name):
    def y(seed, **parameters):
        return materialise(load_family(name, **parameters).build(4096, 8, 32, Verdict.FAR, seed).y)

    assert (y(1, pinned_seed=0) == y(0)).all()
    assert (y(1) != y(0)).any()


@every_family
def test_no_symbol_gives_a_far_pair_away(name):
    far = load_family(name).build(4096, 8, 256, Verdict.FAR, 0)
    assert isinstance(far.y, ImplicitString)
    close = [load_family(name).build(4096, 8, 256, Verdict.CLOSE, seed) for seed in range(20)]
    assert set(materialise(far.y)) <= set(np.concatenate([materialise(c.y) for c in close]))
