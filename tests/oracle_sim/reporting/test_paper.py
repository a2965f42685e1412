"""Figures and tables, typeset by LaTeX itself."""

import re
import subprocess
from itertools import product

import pytest

from oracle_sim import format_table, pivot, plot
from tests.oracle_sim.analysis.records import HOSTILE, record
from tests.oracle_sim.reporting.runs import CHEAT, HONEST, program

FAMILIES = ["block-periodic", "moved-clusters", "random", "W" * 40, "m%=+" * 9, HOSTILE]
ALGORITHMS = ["pruned(exact_sums=false, recovery=median)", "M@" * 30, "gks", HOSTILE]
AWKWARD = [
    record(algorithm=algorithm, family=family, n=2**60, k=k, queries=12345 * 8**k, **fields)
    for algorithm, family in product(ALGORITHMS, FAMILIES)
    for k, fields in [(1, {}), (9, {"supported": False}), (14, {"status": "over-budget"})]
]


def run(name, *arguments, folder):
    command = [program(name), *arguments]
    done = subprocess.run(command, cwd=folder, capture_output=True, timeout=120, check=False)
    output = done.stdout.decode(errors="replace")
    assert done.returncode == 0, output[-1000:]
    return output


def overfull_boxes(folder, options, body):
    preamble = rf"\documentclass[{options}]{{article}}\usepackage{{booktabs,graphicx}}"
    text = rf"{preamble}\begin{{document}}" + f"\n{body}\n" + r"\end{document}"
    (folder / "paper.tex").write_text(text, encoding="utf-8")
    log = run("pdflatex", "-interaction=nonstopmode", "-halt-on-error", "paper.tex", folder=folder)
    return re.findall(r"Overfull.*|Float too large.*", log)


def test_a_figure_and_a_pivot_fit_a_column_with_their_fonts_embedded(tmp_path):
    records = HONEST + CHEAT
    plot(records, paper=True).savefig(tmp_path / "figure.pdf")
    body = (
        r"\begin{figure}\centering\includegraphics{figure}\caption{Costs.}\end{figure}"
        rf"\begin{{table}}{pivot(records, columns='k').to_latex()}\end{{table}}"
    )
    assert overfull_boxes(tmp_path, "twocolumn", body) == []
    fonts = run("pdffonts", "paper.pdf", folder=tmp_path).splitlines()[2:]
    assert any("STIX" in font for font in fonts)
    assert all("Type 3" not in font and font.split()[-5] == "yes" for font in fonts)
    assert run("pdftotext", "paper.pdf", "-", folder=tmp_path).count("cheat!") == 3


def test_awkward_pivots_fit_a_column(tmp_path):
    choices = [{}, {"columns": "algorithm"}, {"rows": "family, algorithm", "columns": "k"}]
    choices.append({"columns": "k", "worst": True})
    body = "\n".join(pivot(AWKWARD, **each).to_latex() for each in choices)
    assert overfull_boxes(tmp_path, "twocolumn", body) == []


@pytest.mark.parametrize("options", ["10pt", "12pt,a4paper"])
def test_the_long_table_fits_a_page_in_portrait(tmp_path, options):
    body = "\n".join(format_table(records, "latex") for records in (AWKWARD, HONEST, []))
    assert overfull_boxes(tmp_path, options, body) == []


def test_a_table_that_is_too_wide_is_noticed(tmp_path):
    assert overfull_boxes(tmp_path, "twocolumn", format_table(HONEST, "latex"))


def test_a_pivot_that_is_split_loses_no_entry():
    records = [record(family=f"family-{index}", queries=7000 + index) for index in range(20)]
    latex = pivot(records, "q").to_latex()
    assert latex.count(r"\toprule") > 1
    assert sorted(re.findall(r"\b70\d\d\b", latex)) == [str(7000 + index) for index in range(20)]
