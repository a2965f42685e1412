import csv
import io
from itertools import product

import pytest

from oracle_sim import InputError, format_overview, format_table, pivot
from tests.oracle_sim.analysis.records import record, trials
from tests.oracle_sim.reporting.runs import CHEAT, HONEST, sweep


def test_algorithms_go_down_and_families_across():
    records = sweep("a", lambda k: 6, families="fg") + sweep("b", lambda k: k, proven=False)
    table = pivot(records, where={"side": "close", "k": "2^3"}).table()
    assert table.heading == "q/(n/K) at the median q: close, n = 2^30, k = 8, K = 512"
    assert table.columns == ["algorithm", "f", "g", "wrong"]
    assert table.rows == [["a", "6", "6", "0/12"], ["b*", "8", "-", "0/6"]]


def test_a_size_goes_across_with_the_rule_of_the_others():
    table = pivot(HONEST, "q K/(n k)", columns="k", where={"algorithm": ["linear"]})
    assert "K/k = 64" in str(table)
    frame = table.to_pandas()
    assert list(frame.columns) == [2, 8, 32]
    assert frame.loc["far", "linear"].tolist() == [1.5] * 3


@pytest.mark.parametrize(
    "choices",
    [
        {},
        {"columns": "k"},
        {"columns": "algorithm"},
        {"rows": "K/k", "columns": "side, budget"},
        {"columns": []},
    ],
)
def test_every_cell_has_an_entry_of_its_own(choices):
    sizes = [(2**20, 4), (2**21, 5), (2**22, 5), (2**23, 5), (2**30, 8), (2**30, 0)]
    variants = [
        {},
        {"budget": 9**9},
        {"literal": True},
        {"algorithm_source": "b"},
        {"family_data": "d"},
    ]
    settings = product(sizes, ["close", "far"], variants)
    records = [
        record(n=n, k=k, side=side, queries=index, **fields)
        for index, ((n, k), side, fields) in enumerate(settings)
    ]
    frame = pivot(records, "q", **choices).to_pandas()
    assert {each for each in frame.to_numpy().flat if each >= 0} == set(range(len(records)))
    assert frame.index.is_unique
    assert frame.columns.is_unique


def test_what_weakens_an_entry_is_shown():
    records = trials(2, supported=False) + trials(2, algorithm="b", status="timeout", time_limit=1)
    table = pivot(records, "q")
    assert table.table().rows == [["a", "1000?", "0/2"], ["b", "failed", "0/2, 2 failed"]]
    assert "The cells differ in time_limit: none, 1." in str(table)
    assert list(table.to_pandas().index) == ["a?", "b"]


@pytest.mark.parametrize("declared", [0.1, 1.0])
def test_a_wrong_algorithm_is_marked_in_every_table(declared):
    records = HONEST + sweep("cheat", lambda k: 2, far_wrong=6, declared_error=declared)
    close = pivot(records, where={"side": "close"})
    texts = [str(close), close.to_latex(), close.to_markdown(), close._repr_html_()]
    texts += [format_table(records, style) for style in ("text", "markdown", "latex")]
    for text in texts:
        assert text.count("cheat!") >= 3
        assert "flat!" not in text
        assert ("Broke its error bound" in text) == (declared < 1)
    assert ("cheat none declared" in " ".join(texts[-3].split())) == (declared == 1)
    assert set(close.to_pandas().index.get_level_values("algorithm")) == {
        "cheat!",
        "flat",
        "linear",
    }
    rows = list(csv.DictReader(io.StringIO(format_table(records, "csv"))))
    assert all((row["breach"] == "True") == (row["algorithm"] == "cheat") for row in rows)
    assert "linear read the least at every k" in " ".join(format_overview(records).split())


def test_the_mark_follows_the_algorithm_wherever_it_stands():
    assert list(pivot(CHEAT, columns="algorithm").to_pandas().columns) == ["cheat!"]
    assert "cheat!" in pivot(CHEAT, rows="side", columns="k").to_pandas().index[0]


def test_bad_choices_are_refused():
    with pytest.raises(InputError, match="k is in both rows and columns"):
        pivot(HONEST, rows="k", columns="k")
    with pytest.raises(InputError, match="the width is 3"):
        pivot(HONEST).to_latex(3)
