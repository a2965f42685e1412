"""The table of results: a row for each cell."""

from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from math import ceil, floor
from typing import Any, Literal

import attrs

from oracle_sim.analysis.breaches import Breaches, declares_error, find_breaches
from oracle_sim.analysis.summary import (
    Cell,
    Variant,
    all_cells,
    format_parameters,
    grouped,
    shared_parameters,
    variant_order,
)
from oracle_sim.base.errors import InputError
from oracle_sim.base.gap import Verdict
from oracle_sim.base.printing import (
    MISSING,
    counted,
    format_count,
    format_doubt,
    format_percent,
    format_ratio,
)
from oracle_sim.base.sizes import format_size
from oracle_sim.harness.trials.record import Record
from oracle_sim.reporting import marks
from oracle_sim.reporting.layout import Table, as_csv

Style = Literal["text", "markdown", "latex", "csv"]
_UNDECLARED = "none declared"


def format_table(records: Iterable[Record], style: Style = "text") -> str:
    """The table of `records` for a terminal, or as Markdown, LaTeX or CSV."""
    return format_cells(all_cells(records), style)


def format_cells(
    cells: Sequence[Cell], style: Style = "text", breaches: Breaches | None = None
) -> str:
    """The table of chosen cells, in the order given. `breaches` are those of the whole run."""
    if breaches is None:
        breaches = find_breaches(cells)
    if style == "csv":
        sided = [cell for cell in cells if cell.distance is None]
        rows = [cell_data(cell, breaches) | {"mean_queries": cell.mean} for cell in sided]
        return as_csv(rows, [*_DATA, "breach", "mean_queries"]).removesuffix("\n")
    if style == "latex":
        return _for_paper(cells, breaches).as_latex()
    forms = {"text": Table.as_text, "markdown": Table.as_markdown}
    if style not in forms:
        raise InputError(f"style is {style!r}: use one of text, markdown, latex, csv")
    return forms[style](results_table(cells, breaches))


def results_table(every_cell: Sequence[Cell], breaches: Breaches) -> Table:
    cells = [cell for cell in every_cell if cell.distance is None]
    columns = {
        "algorithm": [marks.marked_name([cell], breaches) for cell in cells],
        **{name: [entry(cell) for cell in cells] for name, entry in _COLUMNS.items()},
    }
    constant = {name: columns[name][0] for name in _SETTINGS if len(set(columns[name])) == 1}
    if not any(columns["notes"]):
        del columns["notes"]
    shown = {name: entries for name, entries in columns.items() if name not in constant}
    notes = list(_notes(cells, breaches)) if cells else []
    if between := sum(cell.trials for cell in every_cell if cell.distance is not None):
        notes.append(
            f"Left out: {counted(between, 'trial')} between k and K, where either answer is right."
        )
    return Table(
        heading=_settings(constant) if cells else "No trials on either side of the gap.",
        columns=list(shown),
        words=frozenset({"algorithm", "family", "side", "notes"}),
        rows=list(zip(*shown.values(), strict=True)),
        notes=notes,
    )


def _settings(values: Mapping[str, str]) -> str:
    return ", ".join(
        f"{name} = {value}"
        for name, value in values.items()
        if name == "family" or value not in {"none", "no"}
    )


def _for_paper(cells: Sequence[Cell], breaches: Breaches) -> Table:
    """Narrow enough for a page: settings become subheadings, and there is no X, Y or notes."""

    def place(cell: Cell) -> tuple[Any, ...]:
        limits = cell.budget or 0, cell.time_limit or 0, cell.literal
        return variant_order(cell.family), cell.side, cell.n, cell.k, cell.K, limits

    ordered = sorted(cells, key=place)
    table, sided = results_table(ordered, breaches), [c for c in ordered if c.distance is None]
    rows = [dict(zip(table.columns, row, strict=True)) for row in table.rows]
    for row, cell in zip(rows, sided, strict=True):
        row["algorithm"] += "" if cell.supported else marks.UNSUPPORTED
    settings = [name for name in table.columns if name in _SETTINGS]
    kept = [name for name in table.columns if name not in {*_SETTINGS, "X", "Y", "notes"}]
    failures = Counter[tuple[str, str]]()
    for cell in sided:
        failures.update({(cell.algorithm.label, each): n for each, n in cell.failures.items()})
    unfinished = "; ".join(f"{name}, {n} {status}" for (name, status), n in failures.items())
    notes = [_ON_PAPER.get(note, note) for note in table.notes]
    return attrs.evolve(
        table,
        columns=kept,
        rows=[[row[name] for name in kept] for row in rows],
        sections=[_settings({name: row[name] for name in settings}) for row in rows],
        notes=[*notes, f"Trials with no verdict: {unfinished}."] if unfinished else notes,
    )


def cell_data(cell: Cell, breaches: Breaches) -> dict[str, Any]:
    """A cell as one flat row, with nothing rounded."""
    data = {name: value(cell) for name, value in _DATA.items()}
    if offence := breaches.of(cell):
        data["notes"] = ", ".join(filter(None, [marks.OFFENCES[offence], data["notes"]]))
    return data | {"breach": cell in breaches}


def count_wrong(cells: Sequence[Cell]) -> str:
    wrong = f"{sum(cell.wrong for cell in cells)}/{sum(cell.trials for cell in cells)}"
    failed = sum(cell.failed for cell in cells)
    return f"{wrong}, {failed} failed" if failed else wrong


def _interval(cell: Cell) -> str:
    low, high = cell.error_interval
    # Rounded outwards, so that what is printed still covers.
    scale = 1 if high >= 0.02 else 10 if high >= 0.002 else 100
    return f"{floor(100 * scale * low) / scale:g}-{ceil(100 * scale * high) / scale:g}%"


def _row_notes(cell: Cell) -> str:
    failures = [f"{count} {status}" for status, count in cell.failures.items()]
    return ", ".join(failures if cell.supported else ["unsupported", *failures])


_COLUMNS: dict[str, Callable[[Cell], str]] = {
    "family": lambda cell: cell.family.label,
    "side": lambda cell: str(cell.side),
    "n": lambda cell: format_size(cell.n),
    "k": lambda cell: format_size(cell.k),
    "K": lambda cell: format_size(cell.K),
    "budget": lambda cell: "none" if cell.budget is None else format_size(cell.budget),
    "time limit": lambda cell: "none" if cell.time_limit is None else f"{cell.time_limit:g} s",
    "literal": lambda cell: "yes" if cell.literal else "no",
    "errors": lambda cell: f"{cell.errors}/{cell.trials}",
    "95% CI": _interval,
    "mean": lambda cell: format_count(None if cell.mean is None else round(cell.mean)),
    "median": lambda cell: format_count(cell.median),
    "p90": lambda cell: format_count(cell.p90),
    "X": lambda cell: format_count(cell.median_x),
    "Y": lambda cell: format_count(cell.median_y),
    "read": lambda cell: format_percent(cell.share_read),
    "q/(n/k)": lambda cell: format_ratio(cell.per_n_over_k),
    "q/(n/K)": lambda cell: format_ratio(cell.per_n_over_K),
    "notes": _row_notes,
}
_SETTINGS = ("family", "side", "n", "k", "K", "budget", "time limit", "literal")
"""The columns that move to the heading when all rows agree."""

_DATA: dict[str, Callable[[Cell], Any]] = {
    "algorithm": lambda cell: cell.algorithm.name,
    "algorithm_parameters": lambda cell: format_parameters(cell.algorithm.parameters),
    "family": lambda cell: cell.family.name,
    "family_parameters": lambda cell: format_parameters(cell.family.parameters),
    "side": lambda cell: cell.side,
    "n": lambda cell: cell.n,
    "k": lambda cell: cell.k,
    "K": lambda cell: cell.K,
    "trials": lambda cell: cell.trials,
    "wrong": lambda cell: cell.wrong,
    "failed": lambda cell: cell.failed,
    "error_rate": lambda cell: cell.error_rate,
    "error_low": lambda cell: round(cell.error_interval[0], 9),
    "error_high": lambda cell: round(cell.error_interval[1], 9),
    "median_queries": lambda cell: cell.median,
    "median_low": lambda cell: cell.median_interval[0],
    "median_high": lambda cell: cell.median_interval[1],
    "p90_queries": lambda cell: cell.p90,
    "median_queries_x": lambda cell: cell.median_x,
    "median_queries_y": lambda cell: cell.median_y,
    "share_read": lambda cell: cell.share_read,
    "per_n_over_k": lambda cell: cell.per_n_over_k,
    "per_n_over_K": lambda cell: cell.per_n_over_K,
    "supported": lambda cell: cell.supported,
    "guarantee": lambda cell: _basis(cell),
    "declared_error": lambda cell: cell.declared_error,
    "declared_queries": lambda cell: cell.declared_queries,
    "notes": _row_notes,
    "budget": lambda cell: cell.budget,
    "time_limit": lambda cell: cell.time_limit,
    "literal": lambda cell: cell.literal,
    "algorithm_source": lambda cell: cell.algorithm.source,
    "family_source": lambda cell: cell.family.source,
}


_QUERIES_NOTE = "Queries: mean, median q, 90th percentile{}. Read: the median over both lengths."
_QUERIES_IN_FULL = _QUERIES_NOTE.format(", and the medians on X and Y")
_UNSUPPORTED_NOTE = "Unsupported: the algorithm promises nothing for this gap."
_ON_PAPER = {_QUERIES_IN_FULL: _QUERIES_NOTE.format(""), _UNSUPPORTED_NOTE: marks.UNSUPPORTED_NOTE}


def _notes(cells: Sequence[Cell], breaches: Breaches) -> Iterable[str]:
    yield from marks.breach_notes(cells, breaches)
    yield _QUERIES_IN_FULL
    yield f"Declared error on close/far pairs: {_guarantees(cells)}."
    if marks.is_measured(cells):
        yield marks.MEASURED_NOTE
    if not all(cell.supported for cell in cells):
        yield _UNSUPPORTED_NOTE
    if any(cell.failed for cell in cells):
        yield (
            "A trial that gave no verdict counts as an error and as more costly than all others; "
            "a mean or a quantile that depends on one is shown as -."
        )
    yield from _confidence_notes(cells)
    yield from parameter_notes(cells)


def _confidence_notes(cells: Sequence[Cell]) -> Iterable[str]:
    for family, own in grouped(cells, lambda cell: cell.family.label).items():
        bits = [record.confidence_bits for cell in own for record in cell.records]
        if stated := [each for each in bits if each is not None]:
            chance = format_doubt(min(stated))
            yield f"A pair of {family} is on its side except with probability {chance} or less."


def parameter_notes(cells: Sequence[Cell]) -> Iterable[str]:
    for variants in ([cell.algorithm for cell in cells], [cell.family for cell in cells]):
        yield from _variant_notes(list(dict.fromkeys(variants)))


def _basis(cell: Cell) -> str:
    return "proven" if cell.side_is_proven else "measured"


def _guarantees(cells: Sequence[Cell]) -> str:
    declared = {}
    for algorithm, own in grouped(cells, lambda cell: cell.algorithm).items():
        errors = {
            cell.side: format_percent(cell.declared_error) if declares_error(cell) else _UNDECLARED
            for cell in own
        }
        sides = "/".join(errors.get(side, MISSING) for side in Verdict)
        bases = {cell.side: _basis(cell) for cell in own}
        basis = "/".join(dict.fromkeys(bases[side] for side in Verdict if side in bases))
        claim = f"{sides} ({basis})"
        declared[algorithm.label] = claim if any(map(declares_error, own)) else _UNDECLARED
    alike = grouped(declared, declared.__getitem__)
    return "; ".join(f"{', '.join(labels)} {claim}" for claim, labels in alike.items())


def _variant_notes(variants: Sequence[Variant]) -> Iterable[str]:
    for name, namesakes in grouped(variants, lambda variant: variant.name).items():
        if shared := shared_parameters([variant.parameters for variant in namesakes]):
            yield f"Parameters of {name}: {format_parameters(shared)}."
        if len({variant.source for variant in namesakes}) > 1:
            yield f"The source of {name} changed between trials: its fingerprint follows the @."
