"""The files that tell of a run: tables in four formats, and figures with their data."""

from collections.abc import Iterator, Sequence
from os import PathLike
from pathlib import Path

import attrs

from oracle_sim.analysis.breaches import Breaches, find_breaches
from oracle_sim.analysis.charts import Chart, most_varied_size
from oracle_sim.analysis.claims import Outcome
from oracle_sim.analysis.highlights import choose_highlights
from oracle_sim.analysis.summary import Cell, all_cells, grouped
from oracle_sim.analysis.sweeps import describe_sizes
from oracle_sim.analysis.traits import Choice, select, tell_limits_apart
from oracle_sim.analysis.views import View
from oracle_sim.base.printing import counted
from oracle_sim.reporting.figures.canvas import Picture, house_style
from oracle_sim.reporting.figures.costs import cost_picture
from oracle_sim.reporting.figures.curves import Scene
from oracle_sim.reporting.figures.errors import error_figure, transition_figure
from oracle_sim.reporting.figures.sheets import Sheet, Size
from oracle_sim.reporting.findings import state_findings
from oracle_sim.reporting.inputs import USUAL_COST, Results, Where, as_records
from oracle_sim.reporting.latex import COLUMN_WIDTH
from oracle_sim.reporting.layout import Table
from oracle_sim.reporting.output import write_files
from oracle_sim.reporting.page import Page
from oracle_sim.reporting.pivoting import pivot_cells
from oracle_sim.reporting.plotting import Plan
from oracle_sim.reporting.table import format_cells, results_table
from oracle_sim.reporting.verification import verify_cells

# Not "queries-by-K", which some file systems cannot tell from "queries-by-k".
_SWEEPS = {"n": "queries-by-n", "k": "queries-by-k", "K": "queries-by-gap"}
_WORST = "The worst case"
_TABLE_FILES = {"Costs": "pivot.tex", _WORST: "worst-case.tex"}
_OPTIONAL_FILES = [
    *_TABLE_FILES.values(),
    *(
        f"figures/{name}.{suffix}"
        for name in ("plot", "worst-case", *_SWEEPS.values(), "errors", "chance-of-far")
        for suffix in ("svg", "pdf", "csv")
    ),
]
_LONGEST_PIVOT = 24
_MOST_FAILURES = 20
_LONGEST_MESSAGE = 300

_Charts = dict[str, tuple[Plan, Chart]]
"""By the name of their files."""


def write_report(
    records: Results,
    folder: str | PathLike[str],
    *,
    x: str | None = None,
    y: str = USUAL_COST,
    lines: Choice | None = None,
    panels: Choice | None = None,
    where: Where = None,
    statistic: str | None = None,
    references: Choice | None = None,
    fits: bool = True,
    columns: int | None = None,
    size: Size = None,
    paper: bool = False,
    pivot_rows: Choice | None = None,
    pivot_columns: Choice | None = None,
) -> list[Path]:
    """Write the report of `records` into `folder`, and return its files, `report.html` first.

    The choices are those of `plot` and `pivot`, with `y` as the pivot's value. `x` adds a figure
    to the usual ones. `where` narrows the pivot and the figures, and never what is judged.
    A sweep in k on several families or sides gets a table and a figure of its worst case too.
    The same records give the same bytes, in any order.
    """
    view = View.choose(statistic, worst=False)
    plan = Plan.parse(y, lines, panels, references, view, fits=fits)
    worst = Plan.parse(y, None, None, references, View.choose(statistic, worst=True), fits=False)
    sheet = Sheet.choose(size, columns, paper=paper)
    cells = all_cells(as_records(records))
    sided = [cell for cell in cells if cell.distance is None]
    breaches, verification = find_breaches(sided), verify_cells(sided)
    chosen = select(cells, where)
    costed = [cell for cell in chosen if cell.distance is None]
    tables, charts = {}, _charts(costed, plan, x)
    if costed:
        tables["Costs"] = _pivot(costed, breaches, y, pivot_rows, pivot_columns, view)
    if chart := _sweep(costed, worst, "k"):
        # By their trials, since the chart has relabelled the cells that differ in a limit.
        swept = {id(cell.records) for cell in chart.cells}
        own = [cell for cell in costed if id(cell.records) in swept]
        if len({(cell.family, cell.side) for cell in own}) > 1:
            tables[_WORST] = pivot_cells(own, breaches, y, None, "k", worst.view).table()
            charts = {"worst-case": (worst, chart), **charts}
    pictures, remark = _pictures(chosen, breaches, charts, sheet)

    details = verification.tables()
    if any(cell.failed for cell in cells):
        details["Trials with no verdict"] = _failure_table(cells)
    trials = counted(sum(cell.trials for cell in cells), "trial")
    page = Page(
        summary=f"{trials} in {counted(len(cells), 'cell')}. {verification.tally}{remark}",
        failed_claims=[claim for claim in verification.claims if claim.outcome == Outcome.FAILS],
        findings=state_findings(choose_highlights(sided, statistic)) if sided else [],
        tables=tables,
        pictures=pictures,
        details=details,
        results=results_table(cells, breaches),
    )
    texts = {
        "report.html": page.as_html(),
        "report.md": page.as_markdown(),
        "summary.csv": format_cells(cells, "csv", breaches),
        "summary.tex": format_cells(cells, "latex", breaches),
        **{_TABLE_FILES[name]: table.as_latex(COLUMN_WIDTH) for name, table in tables.items()},
    }
    files = {name: f"{text}\n".encode() for name, text in texts.items()}
    for picture in pictures:
        files |= {f"figures/{name}": content for name, content in picture.files().items()}
    return write_files(Path(folder), files, [name for name in _OPTIONAL_FILES if name not in files])


def _pivot(
    cells: Sequence[Cell],
    breaches: Breaches,
    value: str,
    rows: Choice | None,
    columns: Choice | None,
    view: View,
) -> Table:
    """Unless it was chosen, a long one is cut to the most widely run sizes."""
    if not (rows or columns) and len({cell.family for cell in cells}) == 1:
        size = most_varied_size(cells)
        across = pivot_cells(cells, breaches, value, None, size, view).table()
        if len(across.rows) <= min(_LONGEST_PIVOT, len(cells) / 2):
            return across
    whole = pivot_cells(cells, breaches, value, rows, columns, view).table()
    if rows or columns or len(whole.rows) <= _LONGEST_PIVOT:
        return whole
    shared = choose_highlights(cells).shared
    table = pivot_cells(shared, breaches, value, rows, columns, view).table()
    if len(shared) == len(cells):
        return table
    note = f"These are the most widely run sizes: {len(shared)} of {len(cells)} cells."
    return attrs.evolve(table, notes=[*table.notes, note])


def _pictures(
    cells: Sequence[Cell], breaches: Breaches, charts: _Charts, sheet: Sheet
) -> tuple[list[Picture], str]:
    distinct = tell_limits_apart(cells)
    # The height that suits the costs cannot suit figures with other panels too.
    scene = Scene.of(distinct, breaches, attrs.evolve(sheet, height=None))
    with house_style(serif=sheet.is_serif):
        pictures = [
            *_cost_pictures(charts, scene, sheet),
            error_figure([cell for cell in distinct if cell.distance is None], scene),
            transition_figure([cell for cell in distinct if cell.distance is not None], scene),
        ]
    shown, algorithms = len(scene.looks), len({cell.algorithm for cell in distinct})
    remark = f" The figures show {shown} of {algorithms} algorithms." if shown < algorithms else ""
    return [picture for picture in pictures if picture], remark


def _charts(cells: Sequence[Cell], plan: Plan, x: str | None) -> _Charts:
    charts = {"plot": plan.require_chart(cells, x)} if x is not None else {}
    charts |= {
        name: chart for size, name in _SWEEPS.items() if (chart := _sweep(cells, plan, size))
    }
    return {name: (plan, chart) for name, chart in charts.items()}


def _sweep(cells: Sequence[Cell], plan: Plan, size: str) -> Chart | None:
    chart = plan.chart(cells, size, drivers=[size])
    curved = [spot for panel in chart.panels if panel.has_curve for spot in panel.spots]
    return chart if chart.is_swept and any(spot.y for spot in curved) else None


def _cost_pictures(charts: _Charts, scene: Scene, sheet: Sheet) -> Iterator[Picture]:
    for name, (plan, chart) in charts.items():
        is_asked_for = name == "plot" if "plot" in charts else name in _SWEEPS.values()
        own_sheet = sheet if is_asked_for else scene.sheet
        yield cost_picture(plan.drawing(chart, scene), own_sheet, name, plan.limit_notes(chart))


def _failure_table(cells: Sequence[Cell]) -> Table:
    failed = [
        (cell, record)
        for cell in cells
        for record in cell.records
        if record.status in cell.failures
    ]
    kinds = list(grouped(failed, lambda each: (each[0].algorithm, each[1].status)).values())
    rows = []
    for kind in kinds[:_MOST_FAILURES]:
        cell, record = kind[0]
        where = f"{cell.family.label}, {cell.side}, {describe_sizes(cell)}"
        message = (record.message or "").strip().rpartition("\n")[2][:_LONGEST_MESSAGE]
        entries = [str(record.status), str(len(kind)), f"{where}: {message}", record.replay or ""]
        rows.append([cell.algorithm.label, *entries])
    columns = ["algorithm", "outcome", "trials", "example", "replay"]
    hidden = len(kinds) - len(rows)
    return Table(
        columns=columns,
        words=frozenset(columns) - {"trials"},
        rows=rows,
        notes=[f"{hidden} more are in the table of results."] if hidden else [],
    )
