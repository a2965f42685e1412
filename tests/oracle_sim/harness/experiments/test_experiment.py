import cProfile
import pstats
from pathlib import Path

import numpy as np
import pytest

from oracle_sim import InputError, run_isolated, run_trial
from oracle_sim.base.thresholds import Threshold, spread
from oracle_sim.harness.experiments.experiment import load_experiment
from oracle_sim.harness.experiments.saving import write_experiment
from tests.oracle_sim.harness.kit import COUNTER, GRID, GRID_TEXT, spec, specs

pytestmark = pytest.mark.usefixtures("toys")

TEXT = f'# Größe\n{GRID_TEXT}algorithms = [{{ name = "{COUNTER}", factor = [1, "2^2"] }}]\n'


def planned(**changes):
    return load_experiment(GRID | changes)


@pytest.mark.parametrize(
    ("text", "k", "K"),
    [
        (100, 8, 100),
        (1e6, 8, 10**6),
        ("2^20", 8, 2**20),
        ("4096k", 8, 32768),
        ("2^12 * k", 8, 32768),
        ("1.5k", 3, 5),
        ("k", 7, 7),
        ("k^2", 2**30 - 1, (2**30 - 1) ** 2),
        ("3k**2", 8, 192),
        ("k^1.5", 9, 27),
        ("k^1.5", 2, 3),
        ("k^2", 0, 0),
    ],
)
def test_thresholds_are_exact_and_round_up(text, k, K):
    assert Threshold.parse(text, "K").at(k) == K


def test_sizes_are_formulas_in_those_before_them():
    keys = {"n": ["2^30", "3 * 2^10"], "k": "n^0.1", "K": "k log n", "distances": ["K/2"]}
    sizes = [(c.spec.n, c.spec.k, c.spec.K, c.spec.distance) for c in planned(**keys).cells]
    assert sizes == [(2**30, 8, 240, 120), (3072, 3, 35, 18)]


def test_sweeps_take_ranges_tuples_and_arrays():
    entry = {"name": COUNTER, "factor": range(1, 3), "pause": np.array([0, 0.5])}
    keys = {"n": 2.0 ** np.arange(55, 57), "k": (np.int64(1), 2), "trials": np.int8(2)}
    listed = {"name": COUNTER, "factor": [1, 2], "pause": [0.0, 0.5]}
    assert planned(algorithms=(entry,), literal=np.True_, **keys) == planned(
        algorithms=[listed], literal=True, n=[2**55, 2**56], k=[1, 2], trials=2
    )


def test_distances_run_from_k_to_K():
    assert spread(4, 64, 5) == [4, 8, 16, 32, 64]
    assert spread(0, 2, 9) == [0, 1, 2]
    cells = planned(distances=["k", 5, "4k"]).cells
    assert [(c.spec.distance, c.spec.side) for c in cells] == [(2, "close"), (5, "far"), (8, "far")]


def test_grids_inherit_the_top_and_overlap_without_repeats():
    grids = [
        {"budget": 500},
        {"budget": 500, "first_seed": 2},
        {"algorithms": "exact", "n": [50, 60]},
    ]
    trials = planned(sides="far", grid=grids).specs()
    assert [(t.algorithm, t.n, t.seed, t.budget) for t in trials] == [
        *((COUNTER, 100, seed, 500) for seed in range(5)),
        *(("exact", n, seed, None) for n in (50, 60) for seed in range(3)),
    ]


def test_lists_of_parameters_are_swept():
    sweep = {"name": COUNTER, "factor": [1, 2], "parameters": {"pause": [0, 0.5]}}
    cells = planned(algorithms=sweep, sides="far").cells
    expected = [{}, {"pause": 0.5}, {"factor": 2}, {"factor": 2, "pause": 0.5}]
    assert [cell.spec.algorithm_parameters for cell in cells] == expected


def test_cells_are_skipped_with_their_reasons():
    keys = {"algorithms": {"name": COUNTER, "factor": 4}, "sides": "far"}
    keys["K"] = [2, 5, 9, 101, "k^70"]
    reasons = [cell.skipped for cell in planned(**keys).cells]
    assert "must exceed k" in reasons[0]
    assert "the smallest K that works is 9" in reasons[1]
    assert reasons[2] is None
    assert "raise n" in reasons[3]
    assert "2^60" in reasons[4]
    assert {trial.K for trial in planned(**keys, allow_unsupported=True).specs()} == {5, 9}
    with pytest.raises(InputError, match=r"every trial is skipped.*at least 3"):
        planned(K=2).require_trials()


@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
def test_a_file_reads_the_same_however_it_was_saved(encoding, ending):
    Path("clean.toml").write_text(TEXT, encoding="utf-8")
    Path("saved.toml").write_bytes(TEXT.replace("\n", ending).encode(encoding))
    assert load_experiment("saved.toml") == load_experiment("clean.toml")
    assert len(load_experiment("clean.toml").specs()) == 80


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"trails": 5}, "unknown key 'trails': did you mean 'trials'"),
        ({"N": 5}, "did you mean 'n'"),
        ({"grid": [{}, {"side": "far"}]}, "grid 2: unknown key 'side': did you mean 'sides'"),
        ({"grid": 3}, r"\[\[grid\]\]"),
        ({"algorithms": "prunned"}, "did you mean 'pruned'"),
        ({"algorithms": {"name": COUNTER, "facter": 2}, "K": 1}, "did you mean 'factor'"),
        ({"algorithms": {"factor": 2}}, "name ="),
        ({"algorithms": {"name": COUNTER, "factor": [[1]]}}, "whole number"),
        ({"sides": "fra"}, "did you mean 'far'"),
        ({"n": []}, "empty list"),
        ({"n": -4}, "at least 0"),
        ({"n": True}, "whole number"),
        ({"n": "__import__('os').getpid()"}, "whole number"),
        ({"K": "k.__class__"}, "multiple of k"),
        ({"k": "2K"}, "'K' is unknown; write arithmetic in n and numbers"),
        ({"n": "64k"}, "'k' is unknown"),
        ({"k": "5 - n"}, "comes to -95"),
        ({"k": "1/2"}, "whole number"),
        ({"K": "k^n^2"}, "keep it in 0 to 2"),
        ({"algorithms": {"name": COUNTER, "label": ["a", "b"]}}, "give one text"),
        ({"trials": 0}, "at least 1"),
        ({"distances": 1}, "at least 2"),
        ({"time_limit": 0}, "seconds"),
        ({"literal": "false"}, "true or false"),
        ({"grid": [{"budget": 5}, {"budget": 6}]}, "same trials"),
    ],
)
def test_mistakes_are_named(changes, words):
    with pytest.raises(InputError, match=words):
        planned(**changes)


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (b"", "there is no algorithms, families, n, k, K"),
        (b"n = 2^20", "not valid TOML.*line 1.*in quotes"),
        (b"n = " + b"[" * 5000, "not valid TOML"),
        (b"\n# \xf6", "line 2 is not UTF-8"),
        (b"#" * (2**20 + 1), "1 MiB"),
    ],
    ids=["empty", "bare power", "nested", "code page", "huge"],
)
def test_bad_files_are_named(content, words):
    Path("bad.toml").write_bytes(content)
    with pytest.raises(InputError, match=f"^bad.toml: .*{words}"):
        load_experiment("bad.toml")


@pytest.mark.parametrize(
    "changes",
    [
        {"trials": "2^60"},
        {"distances": 10**15},
        {"n": list(range(400)), "k": list(range(400)), "trials": 1},
        {"algorithms": {"name": "absent.py:Class", **{f"p{i}": [0, 1] for i in range(200)}}},
    ],
)
def test_a_grid_past_the_limit_is_refused_before_it_is_expanded(changes):
    with pytest.raises(InputError, match="the limit is"):
        planned(**changes)


def test_paths_start_from_the_experiment_and_keys_do_not_depend_on_its_folder(toys):
    keys = []
    for folder in (Path("here"), Path("there")):
        folder.mkdir()
        (folder / "mine.py").write_text(toys.read_text())
        (folder / "text").write_bytes(bytes(range(200)))
        (folder / "e.toml").write_text(
            'algorithms = "mine.py:Counter"\nfamilies = { name = "file", path = "text" }\n'
            "n = 100\nk = 2\nK = 9\n"
        )
        keys.append(run_trial(load_experiment(folder / "e.toml").specs()[0]).key)
    assert keys[0] == keys[1]


def test_a_saved_experiment_runs_the_same_trials_from_another_folder():
    trials = [
        *specs(3, {"factor": 9, "trouble": 'a "b"\n'}, budget=10**6, time_limit=2.5),
        *(spec(seed=seed, distance=5, literal=True) for seed in (7, 8, 20)),
        spec(algorithm="exact", family="periodic", family_parameters={"period": 3}, n=2**16),
    ]
    path = write_experiment(trials, "saved/e.toml", comment="One\nn = 1")

    def outcomes(batch):
        records = map(run_trial, batch)
        return [
            (r.algorithm_seed, r.algorithm_parameters, r.queries, r.budget, r.time_limit, r.literal)
            for r in records
        ]

    assert outcomes(load_experiment(path).specs()) == outcomes(trials)


def test_the_quick_experiment_skips_nothing_and_covers_three_by_three():
    quick = load_experiment()
    assert not quick.skipped
    assert {(cell.spec.algorithm, cell.spec.family) for cell in quick.cells} >= {
        (algorithm, family)
        for algorithm in ("gks", "ako", "pruned")
        for family in ("random", "periodic", "block-periodic")
    }


def test_the_quick_sweep_ends_below_k_squared_and_gives_all_algorithms_the_same_inputs():
    specs = [cell.spec for cell in load_experiment().cells]
    last = max(specs, key=lambda spec: spec.k)
    assert last.k**2 > last.K
    inputs = {}
    for each in specs:
        if each.n == last.n:
            inputs.setdefault((each.algorithm, each.k), set()).add((each.family, each.side))
    assert ("sparse-drift", "far") in inputs["pruned", 256]
    assert all(own == inputs["pruned", 256] for own in inputs.values())


@pytest.mark.parametrize(
    "text",
    [
        "a" + ".a" * 20_000 + " = 1",
        '"a"' + " . 'a'" * 8000 + " = 1",
        "[a" + ".a" * 3000 + "]",
        "[[grid" + ".grid" * 3000 + "]]",
        "n = " + "{ a = " * 3000 + "1" + " }" * 3000,
        "n = { a" + ".a" * 20_000 + " = 1 }",
        "n = [" + '"]", [' * 3000 + "]" * 3001,
    ],
    ids=["key", "quoted key", "header", "grids", "inline", "inline key", "lists"],
)
def test_deep_toml_is_refused_before_it_is_parsed(text, monkeypatch):
    monkeypatch.delattr("tomllib.loads")
    Path("deep.toml").write_text(f"k = 1\n{text}")
    with pytest.raises(InputError, match="line 2 nests keys or lists over 12 deep"):
        load_experiment("deep.toml")


@pytest.mark.parametrize("quote", ['"', "'", '"""', "'''"])
def test_dots_and_brackets_in_text_and_comments_are_no_nesting(quote):
    text = "[{." * 50
    entry = f'{{ name = "{COUNTER}", trouble = {quote}{text}{quote}, pause = [{"0.5, " * 20}] }}'
    Path("e.toml").write_text(f"# it's {text}\n{GRID_TEXT}algorithms = {entry}")
    assert load_experiment("e.toml").cells[0].spec.algorithm_parameters["trouble"] == text


def test_deep_or_endless_data_from_python_is_refused():
    deep, ring = {}, []
    for _ in range(3000):
        deep = {"a": deep}
    ring.append(ring)
    for value, words in (
        (deep, "n nests"),
        (ring, "n nests"),
        (range(10**30), "too many values"),
        ([range(10**5), range(10**6)], "too many values"),
        ({1: 2}, "keys as text"),
        (1 << 20_000, "digits"),
    ):
        with pytest.raises(InputError, match=words):
            planned(n=value)
    for run in (run_trial, run_isolated):
        with pytest.raises(InputError, match="give a"):
            run(spec({"factor": deep}))


def calls_made(function):
    profile = cProfile.Profile()
    profile.runcall(function)
    return pstats.Stats(profile).total_calls


def test_many_grids_take_linear_work():
    def work(count):
        grids = [{"first_seed": 3 * number, "budget": number} for number in range(count)]
        return calls_made(lambda: planned(sides="far", grid=grids).specs())

    def work_to_refuse(count):
        keys = {"algorithms": [COUNTER] * count, "grid": [{}] * count, "trials": 10**6 // count}

        def refuse():
            with pytest.raises(InputError, match="the limit is"):
                planned(**keys)

        return calls_made(refuse)

    work(1)
    assert work(400) < 8.2 * work(50)
    assert work_to_refuse(400) < 8.2 * work_to_refuse(50)


def test_a_clash_of_limits_is_found_behind_other_grids():
    grids = [{"trials": 50}, {"first_seed": 5}, {"first_seed": 49, "budget": 9}]
    with pytest.raises(InputError, match="same trials"):
        planned(grid=grids)
    assert len(planned(sides="far", grid=[*grids[:2], grids[2] | {"first_seed": 50}]).specs()) == 53
