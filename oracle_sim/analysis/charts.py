"""The numbers of a figure: panels of lines, each with its slope and its declared shape."""

from collections.abc import Sequence
from math import log
from statistics import linear_regression

import attrs

from oracle_sim.analysis.arrangement import Placed, arrange, common_facts
from oracle_sim.analysis.shapes import fit_shape
from oracle_sim.analysis.summary import Cell, grouped
from oracle_sim.analysis.traits import Facts, Trait, evaluate, facts_order
from oracle_sim.analysis.views import Cost, View, cells_of
from oracle_sim.base.formulas import SIZES, Formula


@attrs.frozen
class Axis:
    """A formula in n, k, K and the queries q."""

    formula: Formula
    is_log: bool

    def at(self, cell: Cell, queries: float | None) -> float | None:
        """None where there is no value, or none that the scale can show."""
        value = evaluate(self.formula, cell, queries)
        return None if value is None or (self.is_log and value <= 0) else value


@attrs.frozen
class Spot:
    """A cost on the two axes."""

    cost: Cost
    x: float | None
    y: float | None

    @property
    def cell(self) -> Cell:
        return self.cost.cell

    @property
    def is_drawn(self) -> bool:
        return self.x is not None and self.y is not None


@attrs.frozen(kw_only=True)
class Line:
    facts: Facts
    spots: Sequence[Spot]
    slope: float | None
    """Of log y against log x, over the supported cells. None unless both axes are logarithmic."""
    shape: str
    """The declared shape with its fitted constants, or ""."""
    shape_costs: Sequence[float]
    """The queries that this fit gives at each spot."""


@attrs.frozen
class Panel:
    facts: Facts
    lines: Sequence[Line]

    @property
    def spots(self) -> list[Spot]:
        return [spot for line in self.lines for spot in line.spots]

    @property
    def has_curve(self) -> bool:
        return any(len({s.x for s in line.spots if s.is_drawn}) > 1 for line in self.lines)


@attrs.frozen
class Chart:
    x: Axis
    y: Axis
    view: View
    panels: Sequence[Panel]
    left_out: int
    """The cells that lie on no curve, where others do."""
    is_swept: bool
    """Whether the sizes follow a regime along the x axis, and are not lone points."""

    @property
    def cells(self) -> list[Cell]:
        """All that the spots rest on, each once."""
        cells = cells_of([spot.cost for panel in self.panels for spot in panel.spots])
        return list({id(cell.records): cell for cell in cells}.values())


def make_chart(
    cells: Sequence[Cell],
    x: Formula,
    y: Formula,
    lines: Sequence[Trait],
    panels: Sequence[Trait] | None,
    view: View,
    drivers: Sequence[str] = SIZES,
) -> Chart:
    """Whatever else differs gets panels of its own, or lines if `panels` are chosen."""
    placed = arrange(cells, [*lines, *(panels or ())], view, x, drivers)
    placed = [each for each in placed if each.is_swept] or placed
    across, up, common = _axis(x, placed), _axis(y, placed), common_facts(placed)

    def of_panel(each: Placed) -> Facts:
        return each.rest if panels is None else (*each.of(panels), *common)

    def of_line(each: Placed) -> Facts:
        return *each.of(lines), *(fact for fact in each.rest if fact not in of_panel(each))

    made = []
    for facts, own in grouped(placed, of_panel).items():
        curves = sorted(grouped(own, of_line).items(), key=lambda item: facts_order(item[0]))
        made.append(Panel(facts, [_line(*curve, across, up) for curve in curves]))
    made = [panel for panel in made if panel.has_curve] or made
    made.sort(key=lambda panel: facts_order(_side_first(panel.facts)))
    # By their trials, since a cell may have been relabelled or placed twice.
    kept = {id(cell.records) for panel in made for spot in panel.spots for cell in spot.cost.among}
    is_swept = any(each.is_swept for each in placed)
    return Chart(across, up, view, made, len(cells) - len(kept), is_swept)


def most_varied_size(cells: Sequence[Cell]) -> str:
    return max(SIZES, key=lambda size: len({getattr(cell, size) for cell in cells}))


def _side_first(facts: Facts) -> Facts:
    return tuple(sorted(facts, key=lambda fact: fact.name != "side"))


def _axis(formula: Formula, placed: Sequence[Placed]) -> Axis:
    values = [evaluate(formula, each.cost.cell, each.cost.queries) or 0 for each in placed]
    is_a_logarithm = formula.operator in ("log", "log2", "log10", "lg", "ln")
    return Axis(formula, min(values, default=0) >= 0 and any(values) and not is_a_logarithm)


def _line(facts: Facts, placed: Sequence[Placed], x: Axis, y: Axis) -> Line:
    costs = [each.cost for each in placed]
    spots = [Spot(c, x.at(c.cell, c.queries), y.at(c.cell, c.queries)) for c in costs]
    spots.sort(key=lambda spot: spot.x or 0)
    fitted = [spot for spot in spots if spot.is_drawn and spot.cell.supported]
    slope = _slope(fitted) if x.is_log and y.is_log else None
    declared = costs[0].cell.shape if len(fitted) > 1 else ""
    # A shape is fitted to medians, so the statistic that is drawn takes their place.
    drawn = [attrs.evolve(spot.cell, median=round(spot.cost.queries or 0)) for spot in fitted]
    shape = fit_shape(drawn, declared) if declared else None
    fits = [shape.at(spot.cell.n, spot.cell.k, spot.cell.K) for spot in spots] if shape else []
    return Line(facts=facts, spots=spots, slope=slope, shape=str(shape or ""), shape_costs=fits)


def _slope(spots: Sequence[Spot]) -> float | None:
    across, up = [log(spot.x or 1) for spot in spots], [log(spot.y or 1) for spot in spots]
    return round(linear_regression(across, up).slope, 9) + 0.0 if len(set(across)) > 1 else None
