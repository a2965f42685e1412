"""Costs by rows and columns, with at most one in each place."""

from collections.abc import Mapping, Sequence

import attrs

from oracle_sim.analysis.arrangement import Placed, arrange, common_facts
from oracle_sim.analysis.summary import Cell
from oracle_sim.analysis.traits import Facts, Trait, facts_order
from oracle_sim.analysis.views import Cost, View


@attrs.frozen(kw_only=True)
class Grid:
    """A row's facts start with whatever differs and was not chosen. `common` is true of all."""

    common: Facts
    rows: Sequence[Facts]
    columns: Sequence[Facts]
    costs: Mapping[tuple[Facts, Facts], Cost]

    def in_row(self, row: Facts) -> list[Cost]:
        return [self.costs[row, each] for each in self.columns if (row, each) in self.costs]

    def in_column(self, column: Facts) -> list[Cost]:
        return [self.costs[each, column] for each in self.rows if (each, column) in self.costs]


def make_grid(
    cells: Sequence[Cell], rows: Sequence[Trait], columns: Sequence[Trait], view: View
) -> Grid:
    """Along a size that was chosen, the others are told by their rule, such as K/k = 64."""
    chosen = [*columns, *rows]
    axis = next((trait.formula for trait in chosen if trait.formula), None)
    placed = arrange(cells, chosen, view, axis)
    grid = _grid(placed, rows, columns)
    # Two cells of a regime can agree in the chosen size, as k = n^0.1 does once it is rounded.
    if len(grid.costs) < len(placed):
        return _grid(arrange(cells, chosen, view), rows, columns)
    return grid


def _grid(placed: Sequence[Placed], rows: Sequence[Trait], columns: Sequence[Trait]) -> Grid:
    # The algorithm stays in sight even when there is one, since its name carries the marks.
    common = tuple(fact for fact in common_facts(placed) if fact.name != "algorithm")

    def row_of(each: Placed) -> Facts:
        rest = [fact for fact in each.rest if fact not in common]
        rest.sort(key=lambda fact: {"side": 1, "family": 2, "algorithm": 3}.get(fact.name, 0))
        return *rest, *each.of(rows)

    costs = {(row_of(each), each.of(columns)): each.cost for each in placed}
    return Grid(
        common=common,
        rows=sorted({row for row, _ in costs}, key=facts_order),
        columns=sorted({column for _, column in costs}, key=facts_order),
        costs=costs,
    )
