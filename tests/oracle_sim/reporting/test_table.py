import csv
import io

import pytest
from markdown_it import MarkdownIt

from oracle_sim.base.errors import InputError
from oracle_sim.base.printing import printable
from oracle_sim.reporting.table import format_table
from tests.oracle_sim.analysis.records import HOSTILE, record, trials


def row_of(algorithm, table):
    return next(line for line in table.splitlines() if line.startswith(algorithm)).split()


def test_a_row_and_its_heading():
    table = format_table(trials(20, 1, algorithm="mine", queries=1 << 18))
    assert table.startswith("family = f, side = close, n = 2^20, k = 4, K = 1024\n")
    expected = ["1/20", "0-25%", *["2.62e5"] * 3, "65536", "1.97e5", "12.5%", "1", "256"]
    assert row_of("mine", table)[1:] == expected


def test_what_weakens_a_row_is_shown():
    table = format_table(
        trials(2, algorithm="tuned", proven=False)
        + trials(2, algorithm="wide", supported=False)
        + trials(2, algorithm="slow", status="timeout", queries=7)
    )
    assert row_of("tuned", table)[0] == "tuned*"
    assert "* The error bound is measured, not proven." in table
    assert row_of("wide", table)[-1] == "unsupported"
    assert row_of("slow", table)[1:] == ["2/2", "15-100%", *"-" * 8, "2", "timeout"]


@pytest.mark.parametrize("style", ["text", "markdown", "latex", "csv"])
def test_degenerate_input_is_ordinary(style):
    assert format_table([], style)
    table = format_table([record(n=0, k=0, K=1, queries=0), record(k=0)], style)
    assert "nan" not in table
    assert "None" not in table


def test_an_unknown_style_is_refused():
    with pytest.raises(InputError, match="markdown"):
        format_table([], "rtf")


@pytest.mark.parametrize("name", [HOSTILE, "_a_ __b__ c_d", "`x` ![i](j) &amp; \\", "# h", "- x"])
def test_names_stay_text_in_markdown(name):
    table = format_table([record(algorithm=name, family=name)], "markdown")
    tokens = MarkdownIt("commonmark").enable("table").parse(table)
    inline = [token.children for token in tokens if token.type == "inline"]
    assert {child.type for children in inline for child in children} == {"text"}
    assert printable(name) in [children[0].content for children in inline]


def test_names_stay_text_in_a_terminal_and_a_spreadsheet():
    records = [record(algorithm=HOSTILE, queries=(1 << 60) + 1)]
    assert "\x1b" not in format_table(records)
    [row] = csv.DictReader(io.StringIO(format_table(records, "csv")))
    assert row["algorithm"] == "'" + printable(HOSTILE)
    assert int(row["median_queries"]) == (1 << 60) + 1
