import re
from itertools import product
from random import Random

import attrs
import pytest

from oracle_sim import format_overview, format_table, read_records
from oracle_sim.cli import main
from oracle_sim.harness.experiments import experiment
from oracle_sim.harness.workers.runner import Runner
from tests.oracle_sim.analysis.records import HOSTILE, record, trials

FAMILIES = ("random", "periodic", "block-periodic")
KS = (2, 8, 32, 128, 512, 2048)
COSTS = {
    "gks": lambda k: 3 * k,
    "pruned": lambda k: 9000,
    "pruned-lean": lambda k: 200,
    "anchored": lambda k: 10,
}
"""Queries over n/K."""


def shared(algorithm, queries, count=10, families=FAMILIES, sides=("close", "far"), **fields):
    fields |= {"algorithm": algorithm, "queries": queries, "n": 2**24, "k": 8, "K": 2**15}
    return [
        each
        for family, side in product(families, sides)
        for each in trials(count, family=family, side=side, **fields)
    ]


def sweep(algorithm, cost, count=6, ks=KS, rule=lambda k: 4096 * k, **fields):
    fields = {"algorithm": algorithm, "family": "random", "n": 2**40} | fields
    return [
        each
        for k in ks
        for each in trials(count, k=k, K=rule(k), queries=cost(k) * 2**40 // rule(k), **fields)
    ]


def quick(costs=COSTS):
    records = shared("ako", 2**24)
    for name, cost in costs.items():
        records += shared(name, 512 * cost(8), proven=name != "gks")
        records += sweep(name, cost, proven=name != "gks", family="hard")
        records += sweep(name, lambda k: 1, proven=name != "gks")
    return records


def prose(records):
    return " ".join(format_overview(records).split())


def rows(records, name):
    lines = [re.split(r"\s{2,}", line) for line in format_overview(records).splitlines()]
    return [entries[1:] for entries in lines if entries[0] == name]


def findings(records):
    items = re.split(r"^\d\. ", format_overview(records).split("\n\n")[-1], flags=re.MULTILINE)
    return [" ".join(each.split()) for each in items[1:]]


def test_the_tables():
    records = quick() + sweep("landmarks", lambda k: 50, ks=KS[:4])
    assert rows(records, "algorithm") == [
        [*sorted(FAMILIES), "far (worst family)", "wrong"],
        [*(f"k={k}" for k in KS), "most costly input", "wrong"],
    ]
    assert rows(records, "ako") == [[*["8 (50%)"] * 4, "0/60"]]
    assert rows(records, "gks*")[1] == [*(str(3 * k) for k in KS), "hard, close", "0/72"]
    assert rows(records, "landmarks") == [[*["50+"] * 4, *["not run"] * 2, "random, close", "0/24"]]
    for words in (
        "close pairs, n = 2^24, k = 8, K = 32768",
        "mean queries over n/K, n = 2^40, K/k = 4096, 6 trials on each input",
        "over close pairs of hard and random.",
        "+ Run on fewer families or sides",
        "* The error bound is measured, not proven.",
        "not from a paper: anchored, landmarks and pruned-lean",
    ):
        assert words in prose(records)


def test_the_findings():
    slow = dict(zip(KS, [100, 120, 150, 200, 250, 300], strict=True))
    records = []
    for name, cost, ks in [
        ("gks", lambda k: 3 * k, KS),
        ("landmarks", slow.get, KS),
        ("pruned", lambda k: 900 * k, KS[:3]),
    ]:
        records += sweep(name, cost, ks=ks, family="hard") + sweep(name, lambda k: 1, ks=ks)
    assert findings(records) == [
        "In the worst case found, from k = 2 to 2048, the cost in units of n/K stayed nearly flat "
        "for landmarks (within a factor of 3), and grew 1000-fold for gks. From k = 2 to 32 it "
        "grew 16-fold for pruned.",
        "In the worst case found, gks read the least at k = 2 to 32, and landmarks at "
        "k = 128 to 2048. Not all were compared at every k.",
        "Of 180 trials, none gave a wrong answer.",
    ]


@pytest.mark.parametrize(
    ("costs", "words"),
    [
        ([100, 101, 99, 100], "stayed flat for a"),
        ([100, 150, 200, 390], "stayed nearly flat for a (within a factor of 3.9)"),
        ([100, 150, 200, 300, 400, 500], "grew 5-fold for a"),
        ([100, 300], "grew 3-fold for a"),
        ([100, 5000, 300, 100], "varied 50-fold for a"),
        ([512, 64, 8, 1], "fell 510-fold for a"),
    ],
)
def test_what_counts_as_flat(costs, words):
    curve = dict(zip(KS, costs, strict=False))
    assert findings(sweep("a", curve.get, ks=curve))[0].endswith(f"n/K {words}.")


def test_a_cost_is_not_called_flat_up_to_a_size_at_which_it_timed_out():
    records = sweep("a", lambda k: 5, ks=KS[:3]) + sweep("b", lambda k: 9 * k, ks=KS[:4])
    records += sweep("a", lambda k: 5, ks=KS[3:4], status="timeout")
    growth, least, errors = findings(records)
    assert growth.endswith("grew 64-fold for b. From k = 2 to 32 it stayed flat for a.")
    assert least.endswith("This leaves out the marked or failed results of a.")
    assert errors.endswith("6 gave no verdict (6 by a).")


@pytest.mark.parametrize(
    ("costs", "count", "words"),
    [
        ([50, 50, 200, 200], 6, "of random, b read the least at k = 2 to 8, and a at k = 32 to"),
        ([200, 50, 200, 200], 6, "a read the least at k = 2 and 32 to 128, and b at k = 8."),
        ([200, 100, 200, 200], 6, ", and a and b equally at k = 8."),
        ([400, 300, 150, 200], 3, "a read the least at every k."),
        ([400, 300, 150, 200], 2, "a read the least at every k, though the lead may be chance."),
        ([200, 300], 6, "a read the least at every k where there was a rival."),
    ],
)
def test_findings_follow_the_records(costs, count, words):
    curve = dict(zip(KS, costs, strict=False))
    records = sweep("a", lambda k: 100, count, KS[:4])
    assert words in prose(records + sweep("b", curve.get, count, curve))


def test_one_costly_trial_decides_the_mean_and_leaves_the_lead_in_doubt():
    records = [record(seed=seed, queries=1000 if seed else 10**6) for seed in range(9)]
    assert findings(records + trials(9, algorithm="b", queries=2000))[0] == (
        "On close pairs of f, b read the least at n = 2^20, k = 4, K = 1024, though the lead may "
        "be chance."
    )


def test_skipping_the_costly_family_does_not_win():
    records = shared("a", 100) + shared("b", 200) + shared("c", 1, families=["random"])
    assert re.search(r", a read the least at .* leaves out .* of c\.$", findings(records)[0])
    assert "+ (" in rows(records, "c")[0][-2]
    assert "+ Run on fewer" in prose(records)


def test_a_wrong_algorithm_does_not_win():
    cheat = shared("cheat", 1, sides=["close"]) + shared("cheat", 1, sides=["far"], wrong=10)
    cheat += sweep("cheat", lambda k: 1) + sweep("cheat", lambda k: 1, family="hard")
    assert [row[-1] for row in rows(quick() + cheat, "cheat!")] == ["30/60", "0/72"]
    growth, least, errors = findings(quick() + cheat)
    assert "anchored at k = 8 to 2048. This leaves out the marked" in least
    assert least.endswith("results of cheat.")
    assert "cheat" not in growth
    assert errors.endswith("a wrong answer (30 by cheat); cheat broke the declared error bound.")
    assert "! Broke its error bound: not ranked." in prose(quick() + cheat)


def test_unsupported_and_failed_cells_are_shown_and_not_ranked():
    records = shared("a", 1, supported=False) + shared("b", 2, status="timeout") + shared("c", 3)
    assert "? (" in rows(records, "a")[0][0]
    *entries, wrong = rows(records, "b")[0]
    assert (set(entries), wrong) == ({"failed"}, "0/60, 60 failed")
    assert "? Unsupported" in prose(records)
    assert findings(records) == [
        "Of 180 trials, none gave a wrong answer and 60 gave no verdict (60 by b)."
    ]


def test_the_longest_sweep_is_shown_with_its_rule():
    records = sweep("a", lambda k: 5, rule=lambda k: k * k, family="long", side="far")
    records += sweep("a", lambda k: 5, ks=KS[:3]) + sweep("b", lambda k: 5, ks=KS[:3])
    assert "n = 2^40, K = k^2" in prose(records)
    assert rows(records, "a")[1] == [*["5"] * 6, "long, far", "0/36"]


def test_reading_more_than_the_input_is_said():
    records = sweep("a", lambda k: 4096 * k * 2) + sweep("b", lambda k: 4096 * k * 3)
    said = re.findall(r"At k = ([^.]*), (\w+) made more queries than the two", prose(records))
    assert said == [("2, 8, 32, 128, 512 and 2048", "b")]


def test_far_pairs_show_the_worst_family_unless_it_does_not_fit():
    records = shared("a", 2**21, families=["f"]) + shared("a", 2**22, families="g", sides=["far"])
    assert rows(records, "a") == [["1 (6.2%)", "2 (12.5%)", "0/30"]]
    wide = shared("a", 1, families=[letter * 25 for letter in "fgh"])
    assert "worst family" not in prose(wide)


@pytest.mark.parametrize(
    ("records", "words"),
    [
        ([], "No trials"),
        ([record(distance=9)], "No trials"),
        ([record(side="far")], "far pairs"),
        ([record(n=0, k=0, queries=0)], "- (-)"),
        ([record(status="killed", queries=None)], "1 gave no verdict"),
        ([record(k=2), record(k=4, algorithm="b")], "Of 2 trials"),
    ],
)
def test_parts_without_data_are_left_out(records, words):
    text = prose(records)
    assert words in text
    assert not re.search("as k grows|the least|paper|measured", text)


def test_a_sweep_of_zeros_has_no_ratios():
    records = sweep("a", lambda k: 0) + sweep("b", lambda k: 1)
    assert rows(records, "a")[1][:6] == ["0"] * 6
    assert findings(records)[0].endswith("n/K stayed flat for b.")


def test_many_rivals_are_cut_short():
    records = [
        each for i in range(8) for each in sweep(f"a{i}", lambda k, i=i: 1 + i * (k == KS[-1]))
    ]
    growth, least, _ = findings(records)
    assert "a0, a1, a2, a3 and 4 others equally read the least at k = 2 to 512" in least
    assert growth.endswith("flat for a0, and grew 8-fold for a7, with 6 others in between.")


def test_changed_parameters_are_stated():
    assert "Parameters of a: B=4." in prose([record(algorithm_parameters={"B": 4})])


def test_names_are_inert():
    records = sweep(HOSTILE, lambda k: k, family=HOSTILE) + sweep("b", lambda k: 9, family=HOSTILE)
    text = format_overview(records)
    assert all(line.isprintable() for line in text.split("\n"))
    assert "\\n\\x1b[31m" in text


@pytest.mark.parametrize("seed", range(20))
def test_the_default_run_fits_a_screen_whatever_the_outcome(seed, monkeypatch, tmp_path, capsys):
    rng = Random(seed)
    costs = {name: {k: int(10 ** rng.uniform(1, 5)) for k in KS}.get for name in COSTS}
    records = [
        attrs.evolve(
            each, queries=int(each.queries * rng.uniform(1, 1 + seed)), correct=rng.random() > 0.02
        )
        for each in quick(costs)
    ]
    small_default(monkeypatch, tmp_path)
    monkeypatch.setattr(Runner, "run", lambda *_, **__: records)
    monkeypatch.setattr("oracle_sim.reporting.report.write_report", lambda *_: ["report.html"])
    assert main(["run"]) == 0
    lines = "".join(capsys.readouterr()).splitlines()
    assert lines[-2:] == [
        "For the full table, run again with --full.",
        "The report is in report.html",
    ]
    assert len(lines) <= 40 - 2  # Progress takes two lines of a terminal.
    assert max(map(len, lines)) <= 100


def small_default(monkeypatch, folder):
    path = folder / "small.toml"
    path.write_text('algorithms = "exact"\nfamilies = "random"\nn = 512\nk = 2\nK = 64\ntrials = 1')
    monkeypatch.setattr(experiment, "QUICK_EXPERIMENT", path)
    monkeypatch.chdir(folder)


def test_the_flag_and_its_defaults(monkeypatch, tmp_path, capsys):
    small_default(monkeypatch, tmp_path)
    for arguments, form in [
        ([], format_overview),
        (["--full"], format_table),
        (["small.toml"], format_table),
        (["small.toml", "--overview"], format_overview),
    ]:
        assert main(["run", *arguments, "--jobs", "1", "--no-report"]) == 0
        output, remarks = capsys.readouterr()
        assert output == form(read_records("results")) + "\n"
        assert ("--full" in remarks) == (form is format_overview)
