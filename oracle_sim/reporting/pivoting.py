"""One number for each cell, with algorithms down and families across, or as chosen."""

from collections.abc import Iterator, Sequence
from math import inf, nan
from typing import Any

import attrs

from oracle_sim.analysis.breaches import Breaches
from oracle_sim.analysis.charts import most_varied_size
from oracle_sim.analysis.pivots import Grid, make_grid
from oracle_sim.analysis.summary import Cell
from oracle_sim.analysis.traits import LIMITS, Choice, Fact, Facts, describe, evaluate, parse_traits
from oracle_sim.analysis.views import Cost, View, cells_of
from oracle_sim.base.errors import InputError
from oracle_sim.base.formulas import Formula
from oracle_sim.base.printing import MISSING, format_ratio
from oracle_sim.reporting import marks
from oracle_sim.reporting.inputs import (
    USUAL_COST,
    Results,
    Where,
    judged_cells,
    limit_notes,
    parse_quantity,
    require_distinct,
)
from oracle_sim.reporting.latex import COLUMN_WIDTH
from oracle_sim.reporting.layout import Table
from oracle_sim.reporting.table import count_wrong, parameter_notes

_NARROWEST = 100
WORST_INPUT = "most costly input"


def pivot(
    records: Results,
    value: str = USUAL_COST,
    *,
    rows: Choice | None = None,
    columns: Choice | None = None,
    where: Where = None,
    statistic: str | None = None,
    worst: bool = False,
) -> "Pivot":
    """Tabulate `value`, a formula in n, k, K and the queries q.

    `rows` and `columns` name what goes down and across: "algorithm" and "family" unless chosen
    otherwise, "side", or a formula such as "K/k". Whatever else differs gets rows of its own, so
    an entry is always one cell. `where` keeps some cells, as in `{"side": "close"}`.

    `statistic` makes q the "mean", "median", "p90" or "max" of a cell's trials. `worst` shows each
    algorithm on its most costly family and side, and names them; the size with most values then
    goes across. q is by default the median, or with `worst` the mean.
    """
    view = View.choose(statistic, worst=worst)
    return pivot_cells(*judged_cells(records, where), value, rows, columns, view)


def pivot_cells(
    cells: Sequence[Cell],
    breaches: Breaches,
    value: str,
    rows: Choice | None,
    columns: Choice | None,
    view: View,
) -> "Pivot":
    formula = parse_quantity(value, "the value")
    down, across = parse_traits(rows or (), "rows"), parse_traits(columns or (), "columns")
    require_distinct(down, across, "rows and columns")
    if columns is None:
        usual = most_varied_size(cells) if view.is_worst else "family"
        across = tuple(each for each in parse_traits(usual, "") if each not in down)
    if rows is None:
        down = tuple(each for each in parse_traits("algorithm", "") if each not in across)
    grid, remarks = make_grid(cells, down, across, view), limit_notes(cells, [*down, *across])
    return Pivot(grid, formula, view, breaches, len(down), tuple(remarks))


def format_cost(cost: Cost, value: Formula, breaches: Breaches) -> str:
    """An entry of a table, with all that weakens it."""
    if cost.queries is None:
        return "failed"
    number = evaluate(value, cost.cell, cost.queries)
    sign = "-" if number and number < 0 else ""
    partial = marks.PARTIAL if cost.is_partial else ""
    text = sign + format_ratio(number and abs(number))
    return text + partial + marks.cost_mark(cost.among, breaches)


def worst_entries(
    row: Sequence[Cost | None], value: Formula, breaches: Breaches, inputs: marks.WorstInputs
) -> list[str]:
    """A row of worst cases, and after them the input that causes them."""
    known = [cost for cost in row if cost]
    entries = [
        f"{inputs.letter(cost, known)} {format_cost(cost, value, breaches)}" if cost else "not run"
        for cost in row
    ]
    return [*map(str.lstrip, entries), inputs.usual(known)]


@attrs.frozen(repr=False)
class Pivot:
    """It prints as text, and shows as a table in a notebook."""

    _grid: Grid
    _value: Formula
    _view: View
    _breaches: Breaches
    _chosen_rows: int
    _remarks: Sequence[str]

    def __repr__(self) -> str:
        return self.table().as_text()

    def _repr_html_(self) -> str:
        return self.table()._repr_html_()

    def to_markdown(self) -> str:
        return self.table().as_markdown()

    def to_latex(self, width: float = COLUMN_WIDTH) -> str:
        """A booktabs table of at most `width` points: one column of a two-column `article`."""
        if not isinstance(width, int | float) or not width >= _NARROWEST:
            raise InputError(f"the width is {width!r}: give {_NARROWEST} points or more")
        return self.table().as_latex(width)

    def to_pandas(self) -> Any:
        """A DataFrame of floats. A number has no room for a mark, so the algorithm's name has."""
        try:
            import pandas  # type: ignore[import-untyped]
        except ImportError:
            raise InputError("a data frame needs pandas: pip install pandas") from None

        def index(keys: Sequence[Facts], costs: Sequence[Sequence[Cost]]) -> Any:
            names = _names(keys)
            if not names:
                return [self._value.text]
            labels = [self._labels(*each, names) for each in zip(keys, costs, strict=True)]
            levels = pandas.MultiIndex.from_tuples(labels, names=names)
            return levels if len(names) > 1 else levels.get_level_values(0)

        grid = self._grid
        frame = pandas.DataFrame(
            [[self._number(grid.costs.get((r, c))) for c in grid.columns] for r in grid.rows],
            index=index(grid.rows, list(map(grid.in_row, grid.rows))),
            columns=index(grid.columns, list(map(grid.in_column, grid.columns))),
        )
        frame.attrs = {"heading": self._heading(), "notes": list(self._notes())}
        if self._view.is_worst:
            frame.attrs["inputs"] = [
                [self._input(grid.costs.get((r, c))) for c in grid.columns] for r in grid.rows
            ]
        return frame

    def table(self) -> Table:
        grid, names = self._grid, _names(self._grid.rows)
        titles = [
            ", ".join(
                self._text(fact, grid.in_column(column), fact.text.replace(" = ", "="))
                for fact in column
            )
            for column in grid.columns
        ]
        rows, inputs = [], self._inputs()
        for row in grid.rows:
            own = grid.in_row(row)
            keys = {fact.name: self._text(fact, own, fact.brief) for fact in row}
            costs = [grid.costs.get((row, column)) for column in grid.columns]
            if inputs:
                entries = worst_entries(costs, self._value, self._breaches, inputs)
            else:
                entries = [
                    format_cost(cost, self._value, self._breaches) if cost else MISSING
                    for cost in costs
                ]
            wrong = count_wrong(cells_of(own))
            rows.append([*(keys.get(name, "") for name in names), *entries, wrong])
        named = [WORST_INPUT] if inputs else []
        # On paper, what was not chosen reads better as a subheading than as columns.
        kept = max(self._chosen_rows, 1)
        return Table(
            heading=self._heading(),
            columns=[*names, *(title or self._value.text for title in titles), *named, "wrong"],
            words=frozenset([*names, *named]),
            rows=rows,
            notes=list(self._notes()),
            keys=len(names),
            sections=[describe(row[:-kept]) for row in grid.rows],
            section_columns=max(len(names) - kept, 0),
        )

    def _labels(self, facts: Facts, costs: Sequence[Cost], names: Sequence[str]) -> tuple[Any, ...]:
        def label(fact: Fact) -> Any:
            if fact.name == "algorithm":
                partial = marks.PARTIAL if any(cost.is_partial for cost in costs) else ""
                return fact.brief + partial + marks.cost_mark(cells_of(costs), self._breaches)
            is_number = fact.name not in LIMITS and isinstance(fact.rank, int | float)
            return fact.rank if is_number and 0 <= fact.rank < inf else fact.brief

        labels = {fact.name: label(fact) for fact in facts}
        return tuple(labels.get(name, "") for name in names)

    def _text(self, fact: Fact, costs: Sequence[Cost], plain: str) -> str:
        is_name = fact.name == "algorithm"
        return marks.marked_name(cells_of(costs), self._breaches) if is_name else plain

    def _number(self, cost: Cost | None) -> float:
        value = evaluate(self._value, cost.cell, cost.queries) if cost else None
        return nan if value is None else float(value)

    @staticmethod
    def _input(cost: Cost | None) -> tuple[str, str] | None:
        return (cost.cell.family.label, str(cost.cell.side)) if cost else None

    def _inputs(self) -> marks.WorstInputs | None:
        rows = map(self._grid.in_row, self._grid.rows)
        return marks.WorstInputs(rows) if self._view.is_worst else None

    def _heading(self) -> str:
        quantity = self._view.describe(self._value.text)
        if quantity.startswith(f"{self._view.statistic} "):
            quantity = quantity[0].upper() + quantity[1:]
        if self._view.is_worst:
            quantity += ", on each algorithm's most costly input"
        return ": ".join(filter(None, [quantity, describe(self._grid.common)]))

    def _notes(self) -> Iterator[str]:
        costs = list(self._grid.costs.values())
        cells = cells_of(costs)
        if inputs := self._inputs():
            yield from inputs.notes()
        yield from marks.breach_notes(cells, self._breaches)
        if marks.is_measured(cells):
            yield marks.MEASURED_NOTE
        if not all(cell.supported for cell in cells):
            yield marks.UNSUPPORTED_NOTE
        if any(cost.queries is None for cost in costs):
            yield f"Failed: the {self._view.statistic} depends on a trial that gave no verdict."
        yield from self._remarks
        yield from parameter_notes(cells)


def _names(keys: Sequence[Facts]) -> list[str]:
    """The names of all their facts, in an order that suits each."""
    names: list[str] = []
    for facts in keys:
        place = len(names)
        for fact in reversed(facts):
            if fact.name not in names:
                names.insert(place, fact.name)
            place = names.index(fact.name)
    return names
