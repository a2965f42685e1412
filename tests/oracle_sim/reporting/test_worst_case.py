import csv
import io
from itertools import product
from random import Random

import attrs
import numpy as np
import pytest
from scipy import stats

from oracle_sim import InputError, format_table, pivot, plot, summarise, write_report
from oracle_sim.analysis.intervals import mean_interval
from oracle_sim.base.printing import printable
from oracle_sim.cli import main
from oracle_sim.harness.trials.store import Store
from tests.oracle_sim.analysis.records import HOSTILE, record
from tests.oracle_sim.reporting.runs import KS, sweep
from tests.oracle_sim.reporting.test_plotting import legend, points
from tests.oracle_sim.reporting.test_report import rows_of

STATISTICS = {
    "mean": np.mean,
    "median": lambda counts: np.quantile(counts, 0.5, method="higher"),
    "p90": lambda counts: np.quantile(counts, 0.9, method="higher"),
    "max": max,
}
TWO_FAMILIES = [
    *sweep("a", lambda k: 10, families=["easy"]),
    *sweep("a", lambda k: 2 * k, families=["hard"]),
    *sweep("b", lambda k: 20, families=["easy"]),
    *sweep("b", lambda k: 2, families=["hard"]),
]


def changed(records, where, **fields):
    """With other fields in the records that `where` describes."""
    return [
        attrs.evolve(each, **fields)
        if all(getattr(each, name) == value for name, value in where.items())
        else each
        for each in records
    ]


@pytest.mark.parametrize("statistic", STATISTICS)
def test_each_entry_and_point_is_the_largest_of_its_cells(statistic):
    rng, inputs = Random(statistic), list(product("fgh", ["close", "far"]))
    counts = {
        key: [int(10 ** rng.uniform(1, 6)) for _ in range(12)] for key in product("ab", KS, inputs)
    }
    records = [
        record(algorithm=name, k=k, family=family, side=side, seed=seed, queries=queries)
        for (name, k, (family, side)), own in counts.items()
        for seed, queries in enumerate(own)
    ]
    costs = {key: STATISTICS[statistic](own) for key, own in counts.items()}
    worst = [
        [max((costs[name, k, each], each) for each in inputs) for k in KS] for name in ("a", "b")
    ]
    expected = np.array([[cost for cost, _ in row] for row in worst])
    frame = pivot(records, "q", statistic=statistic, worst=True).to_pandas()
    assert frame.to_numpy() == pytest.approx(expected)
    assert frame.attrs["inputs"] == [[each for _, each in row] for row in worst]
    [axes] = plot(records, "k", "q", statistic=statistic, worst=True).axes
    assert np.array(points(axes)) == pytest.approx(expected)
    assert axes.get_ylabel().startswith(f"{statistic} queries")

    every = pivot(records, "q", statistic=statistic).to_pandas().to_numpy()
    assert sorted(every.flat) == pytest.approx(sorted(costs.values()))


def test_the_default_is_the_median_but_for_the_worst_case():
    records = [record(seed=seed, queries=queries) for seed, queries in enumerate([1, 2, 9])]
    assert pivot(records, "q").table().rows[0][1] == "2"
    assert pivot(records, "q", worst=True).table().rows[0][1] == "4"
    header, row = csv.reader(io.StringIO(format_table(records, "csv")))
    assert (header[-2:], row[-1]) == (["breach", "mean_queries"], "4.0")
    with pytest.raises(InputError, match="'mode': use one of mean, median, p90, max"):
        pivot(records, statistic="mode")


def test_the_interval_of_a_mean_is_students():
    counts = [90, 100, 104, 95, 120, 111, 87]
    assert mean_interval(counts) == pytest.approx(
        stats.ttest_1samp(counts, 0).confidence_interval()
    )
    assert mean_interval(counts[:5]) == (90, 120)


def test_every_entry_and_point_names_its_input():
    table = pivot(TWO_FAMILIES, worst=True).table()
    assert table.rows == [
        ["a", "(a) 10", "16", "64", "hard, close", "0/72"],
        ["b", "20", "20", "20", "easy, close", "0/72"],
    ]
    assert table.notes[1].endswith("(a) easy, close.")
    figure = plot(TWO_FAMILIES, worst=True, fits=False, references=[])
    labels = [" ".join(label.split()) for label in legend(figure)]
    assert labels == ["a on hard, close", "b on easy, close", "(a) easy, close"]
    assert [(text.get_text(), text.xy) for text in figure.axes[0].texts] == [("(a)", (2, 10))]


def test_a_side_that_is_shown_apart_has_its_own_worst_family():
    frame = pivot(TWO_FAMILIES, rows="algorithm, side", worst=True).to_pandas()
    assert frame.loc["a", "far"].tolist() == [5, 8, 32]


@pytest.mark.parametrize("status", ["timeout", "over-budget"])
def test_one_trial_without_a_verdict_on_a_cheap_family_makes_the_worst_case_unknown(status):
    where = {"algorithm": "b", "family": "hard", "side": "far", "k": 32, "seed": 0}
    records = changed(TWO_FAMILIES, where, status=status, queries=1)
    [cell] = [cell for cell in summarise(records) if cell.failed]
    assert (cell.mean, cell.max) == (None, None)
    table = pivot(records, worst=True).table()
    assert table.rows[1][3:] == ["(b) failed", "easy, close", "0/72, 1 failed"]
    [axes] = plot(records, worst=True, fits=False).axes
    assert "b failed (b)" in [text.get_text() for text in axes.texts]
    assert np.isnan(points(axes)[1][-1])


def test_errors_and_unsupported_gaps_on_a_cheap_family_stay_in_sight():
    where = {"algorithm": "b", "family": "hard", "side": "far"}
    records = changed(TWO_FAMILIES, where | {"k": 2, "seed": 0}, correct=False)
    records = changed(records, where | {"k": 8}, supported=False)
    row = pivot(records, worst=True).table().rows[1]
    assert row == ["b", "20", "20?", "20", "easy, close", "1/72"]
    assert "unsupported gap" in legend(plot(records, worst=True))


def test_fewer_families_than_a_rival_or_than_at_another_k_are_marked():
    kept = [each for each in TWO_FAMILIES if each.family == "easy" or each.k < 32]
    records = kept + [each for each in sweep("c", lambda k: 4, families=["easy"]) if each.k > 2]
    table = pivot(records, worst=True)
    assert [row[1:4] for row in table.table().rows[1:]] == [
        ["20", "20", "20+"],
        ["not run", "4+", "4+"],
    ]
    assert "+ Run on fewer families" in str(table)
    assert table.to_pandas().index[-1] == "c+"
    [axes] = plot(records, worst=True, fits=False).axes
    assert sum("+" in text.get_text() for text in axes.texts) == 4


def test_runs_under_different_limits_are_not_pooled():
    records = sweep("a", lambda k: 10) + sweep("a", lambda k: 4, budget=2**40)
    assert sorted(pivot(records, worst=True).to_pandas()[2]) == [4, 10]


@pytest.mark.parametrize("choices", [{}, {"paper": True}, {"size": "page"}])
def test_the_legend_lies_inside_the_figure_and_off_the_lines(choices):
    figure = plot(TWO_FAMILIES + sweep(r"$\nosuch$", lambda k: 6), worst=True, **choices)
    figure.set_dpi(300)  # At a low resolution, hinting widens the text.
    box = figure.legends[0].get_window_extent()
    assert figure.bbox.contains(*box.min)
    assert figure.bbox.contains(*box.max)
    assert not box.overlaps(figure.axes[0].get_tightbbox())


def test_a_report_has_the_worst_case_only_where_there_are_inputs_to_choose_among(tmp_path):
    with Store(tmp_path) as store:
        for each in changed(TWO_FAMILIES, {"seed": 0, "k": 8, "family": "hard"}, queries=2**30):
            store.append(each)
    assert main(["report", str(tmp_path), "--statistic", "max"]) == 0
    data = rows_of(tmp_path / "figures/worst-case.csv")
    assert [float(row["y"]) for row in data] == [10, 512, 64, 20, 512, 20]
    assert {(row["statistic"], row["all_trials"]) for row in data} == {("max", "24")}
    assert "512" in [row["y"] for row in rows_of(tmp_path / "figures/queries-by-k.csv")]
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert "The worst case against k" in page
    assert "at the max q" in page
    assert "Max queries in units of n/K" in page

    write_report([each for each in sweep("a", lambda k: 2) if each.side == "far"], tmp_path)
    assert not list(tmp_path.rglob("worst-case.*"))


def test_the_name_of_a_family_stays_text():
    table = pivot(sweep("a", lambda k: 2, families=[HOSTILE]), worst=True)
    assert printable(HOSTILE) in str(table)
    assert "<script>" not in table._repr_html_()
