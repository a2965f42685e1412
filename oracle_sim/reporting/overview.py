"""A run on one screen: algorithms by families, the worst case as k grows, and the findings."""

from collections.abc import Iterable, Iterator, Sequence

from oracle_sim.analysis.breaches import Breaches
from oracle_sim.analysis.highlights import Highlights, choose_highlights
from oracle_sim.analysis.summary import Cell, grouped, summarise
from oracle_sim.analysis.sweeps import describe_sizes
from oracle_sim.analysis.views import Cost, View, cells_of, side_by_side
from oracle_sim.base.gap import Verdict
from oracle_sim.base.printing import MISSING, format_percent
from oracle_sim.base.sizes import format_size
from oracle_sim.harness.trials.record import Record
from oracle_sim.reporting import marks
from oracle_sim.reporting.findings import state_findings
from oracle_sim.reporting.inputs import USUAL_COST, parse_quantity
from oracle_sim.reporting.layout import PROSE_WIDTH, Table, wrap
from oracle_sim.reporting.pivoting import WORST_INPUT, format_cost, worst_entries
from oracle_sim.reporting.table import count_wrong, parameter_notes

_OUR_OWN = {
    "anchored": "anchored",
    "landmarks": "landmarks",
    "pruned-lean": "pruned-lean (a variant of pruned)",
}
"""Records carry no citation, and these must not pass for a paper's."""


def format_overview(records: Iterable[Record]) -> str:
    """The most widely run sizes, the worst case as k grows and the findings, for a terminal."""
    cells = summarise(records)
    if not cells:
        return "No trials on either side of the gap."
    highlights = choose_highlights(cells)
    tables = [_family_table(highlights)]
    if highlights.sweep:
        tables.append(_worst_case_table(highlights))
    tables[-1] += "".join(f"\n{wrap(note)}" for note in _notes(highlights))
    findings = enumerate(state_findings(highlights), 1)
    numbered = "\n".join(wrap(f"{number}. {text}", hanging=3) for number, text in findings)
    return "\n\n".join([*tables, numbered])


def _family_table(highlights: Highlights) -> str:
    breaches, side = highlights.breaches, highlights.side
    algorithms = grouped(highlights.shared, lambda cell: cell.algorithm)
    columns = [
        (family.label, [_cost_and_share(row.get(algorithm), breaches) for algorithm in algorithms])
        for family, row in highlights.by_family().items()
    ]
    grid = _grid(highlights, highlights.shared, columns)
    far = [cell for cell in highlights.shared if cell.side == Verdict.FAR]
    if far and side == Verdict.CLOSE:
        costs = side_by_side(View("median", is_worst=True).costs(far))
        worst = {cost.cell.algorithm: cost for cost in costs}
        entries = [_cost_and_share(worst.get(each), breaches) for each in algorithms]
        columns.append(("far (worst family)", entries))
        wider = _grid(highlights, highlights.shared, columns)
        if max(map(len, wider.splitlines())) <= PROSE_WIDTH:
            grid = wider
            if any(cost.is_partial for cost in costs):
                grid += f"\n{marks.PARTIAL_NOTE}"
    heading = (
        f"Median queries over n/k (and share of the input read): {side} pairs, "
        f"{describe_sizes(highlights.shared[0])}"
    )
    return f"{wrap(heading)}\n{grid}"


def _worst_case_table(highlights: Highlights) -> str:
    ks = sorted({cost.cell.k for cost in highlights.sweep})
    curves = highlights.curves().values()
    inputs = marks.WorstInputs(list(curve.values()) for curve in curves)
    unit = parse_quantity(USUAL_COST, "")
    rows = [
        worst_entries([curve.get(k) for k in ks], unit, highlights.breaches, inputs)
        for curve in curves
    ]
    titles = [*(f"k={format_size(k)}" for k in ks), WORST_INPUT]
    columns = list(zip(titles, zip(*rows, strict=True), strict=True))
    cells = cells_of([cost for curve in curves for cost in curve.values()])
    trials = " to ".join(map(str, sorted({end(c.trials for c in cells) for end in (min, max)})))
    heading = [
        f"The worst case as k grows: mean queries over n/K, {highlights.setting}, "
        f"{trials} {'trial' if trials == '1' else 'trials'} on each input",
        "The unit is n/K here, not n/k, because every tester needs n/K or more on its worst "
        "input. So a flat row is the best possible, and one that grows like k costs nk/K.",
    ]
    notes = [*inputs.notes(), *_excess_notes(highlights.sweep)]
    return "\n".join(
        [*map(wrap, heading), _grid(highlights, cells, columns), wrap(" ".join(notes))]
    )


def _excess_notes(costs: Sequence[Cost]) -> Iterator[str]:
    """In units of n/K, nobody would see that a cost has passed the length of the input."""
    excessive = (cost.cell for cost in costs if (cost.queries or 0) > cost.cell.input_length)
    for name, cells in grouped(excessive, lambda cell: cell.algorithm.label).items():
        ks = marks.listed(map(format_size, sorted(cell.k for cell in cells)))
        yield f"At k = {ks}, {name} made more queries than the two strings have characters."


def _grid(
    highlights: Highlights, cells: Sequence[Cell], columns: Sequence[tuple[str, Sequence[str]]]
) -> str:
    """`columns` between the names and the errors of the algorithms of `cells`, in their order."""
    rows = grouped(cells, lambda cell: cell.algorithm).values()
    titles, entries = zip(
        ("algorithm", [_name(highlights, own) for own in rows]),
        *columns,
        ("wrong", [count_wrong(own) for own in rows]),
        strict=True,
    )
    words = frozenset({"algorithm", WORST_INPUT})
    return Table(columns=titles, words=words, rows=list(zip(*entries, strict=True))).as_text()


def _name(highlights: Highlights, cells: Sequence[Cell]) -> str:
    return marks.marked_name(_bearing_on(highlights, cells), highlights.breaches)


def _bearing_on(highlights: Highlights, shown: Sequence[Cell]) -> list[Cell]:
    """With all the cells of an algorithm that is ranked nowhere, so that its name says why."""
    refuted = {cell.algorithm for cell in shown} & set(highlights.refuted)
    return [*shown, *(cell for cell in highlights.cells if cell.algorithm in refuted)]


def _cost_and_share(cost: Cost | None, breaches: Breaches) -> str:
    if cost is None:
        return MISSING
    text = format_cost(cost, parse_quantity("q/(n/k)", ""), breaches)
    return text if cost.queries is None else f"{text} ({format_percent(cost.cell.share_read)})"


def _notes(highlights: Highlights) -> Iterator[str]:
    shown = [*highlights.shared, *cells_of(highlights.sweep)]
    offences = highlights.breaches.among(_bearing_on(highlights, shown))
    charges = ", or ".join(marks.OFFENCES[each] for each in offences)
    legend = {
        marks.MEASURED_NOTE: marks.is_measured(shown),
        f"! {charges.capitalize()}: not ranked.": bool(offences),
        "? Unsupported gap: not ranked.": not all(cell.supported for cell in shown),
        "Failed: gave no verdict, which counts as an error.": any(cell.failed for cell in shown),
    }
    notes = [*filter(legend.get, legend), *parameter_notes(shown)]
    if notes:
        yield " ".join(notes)
    names = {cell.algorithm.name for cell in shown}
    if own := [text for name, text in _OUR_OWN.items() if name in names]:
        yield f"This project's own, and not from a paper: {marks.listed(own)}."
