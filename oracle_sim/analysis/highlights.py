"""The cells that an overview shows, and which of them may be ranked."""

from collections.abc import Sequence

import attrs

from oracle_sim.analysis.arrangement import arrange
from oracle_sim.analysis.breaches import Breaches, Offence, find_breaches
from oracle_sim.analysis.summary import Cell, Variant, grouped, variant_order
from oracle_sim.analysis.traits import Trait, describe, tell_limits_apart
from oracle_sim.analysis.views import Cost, View, cells_of, side_by_side
from oracle_sim.base.formulas import Formula
from oracle_sim.base.gap import Verdict


@attrs.frozen(kw_only=True)
class Highlights:
    """`shared` are the cells at the most widely run sizes.

    `sweep` holds the worst cases, by `view`, along the longest sweep in k, if there is one.
    `setting` says what n and K do along it.
    """

    cells: Sequence[Cell]
    shared: Sequence[Cell]
    view: View
    sweep: Sequence[Cost]
    setting: str
    breaches: Breaches
    refuted: Sequence[Variant]
    """The algorithms that are more than suspected at some size, and so are ranked at none."""

    @property
    def side(self) -> Verdict:
        """The side on which the shared cells are compared."""
        sides = {cell.side for cell in self.shared}
        return Verdict.CLOSE if Verdict.CLOSE in sides else Verdict.FAR

    def by_family(self) -> dict[Variant, dict[Variant, Cost]]:
        """Each family's median at the shared sizes and side, for each algorithm."""
        side = self.side
        costs = View("median").costs([cell for cell in self.shared if cell.side == side])
        return {
            family: {cost.cell.algorithm: cost for cost in own}
            for family, own in grouped(costs, lambda cost: cost.cell.family).items()
        }

    def curves(self) -> dict[Variant, dict[int, Cost]]:
        """Each algorithm's worst case at each k of the sweep, or else at the shared sizes."""
        costs = self.sweep or side_by_side(self.view.costs(self.shared))
        ordered = sorted(costs, key=lambda cost: (variant_order(cost.cell.algorithm), cost.cell.k))
        return {
            algorithm: {cost.cell.k: cost for cost in own}
            for algorithm, own in grouped(ordered, lambda cost: cost.cell.algorithm).items()
        }

    def is_ranked(self, cost: Cost) -> bool:
        cell = cost.cell
        is_complete = cost.queries is not None and not cost.is_partial
        is_trusted = cell not in self.breaches and cell.algorithm not in self.refuted
        return is_complete and is_trusted and cell.supported


def choose_highlights(cells: Sequence[Cell], statistic: str | None = None) -> Highlights:
    """Choose among one or more cells."""
    breaches, cells = find_breaches(cells), tell_limits_apart(cells)
    sizes = grouped(cells, lambda cell: (cell.n, cell.k, cell.K))
    view = View.choose(statistic, worst=True)
    placed = arrange(cells, [Trait("algorithm")], view, Formula.parse("k"), ["k"])
    lines = grouped((each for each in placed if each.is_swept), lambda each: describe(each.rest))
    sweeps = {setting: [each.cost for each in own] for setting, own in lines.items()}
    curved = [setting for setting in sweeps if _reach(sweeps[setting])[0] > 1]
    setting = max(curved, key=lambda each: _reach(sweeps[each]), default="")
    refuted = [cell for cell in cells if breaches.of(cell) not in (None, Offence.SUSPECTED)]
    return Highlights(
        cells=cells,
        shared=max(sizes.values(), key=_breadth),
        view=view,
        sweep=sweeps.get(setting, ()),
        setting=setting,
        breaches=breaches,
        refuted=list(dict.fromkeys(cell.algorithm for cell in refuted)),
    )


def _breadth(cells: Sequence[Cell]) -> tuple[int, ...]:
    algorithms = {cell.algorithm for cell in cells}
    pairings = {(cell.algorithm, cell.family) for cell in cells}
    return len(algorithms), len(pairings), len(cells), cells[0].n


def _reach(sweep: Sequence[Cost]) -> tuple[float, ...]:
    """Of equal sweeps the most costly wins, so that the choice flatters nobody."""
    curves = grouped(sweep, lambda cost: cost.cell.algorithm).values()
    queries = sum(cost.queries or 0 for cost in sweep)
    return max(map(len, curves)), len(curves), len(cells_of(sweep)), queries
