"""The cost that a table or a figure shows: a statistic of each cell, or of the most costly one."""

import re
from collections.abc import Sequence
from math import inf

import attrs

from oracle_sim.analysis.intervals import mean_interval
from oracle_sim.analysis.summary import Cell, Variant, grouped
from oracle_sim.analysis.sweeps import sizes_of
from oracle_sim.analysis.traits import Trait
from oracle_sim.base.errors import InputError
from oracle_sim.base.gap import Verdict

STATISTICS = ("mean", "median", "p90", "max")
INPUT = (Trait("family"), Trait("side"))
"""What the worst case is taken over."""


@attrs.frozen(kw_only=True)
class Cost:
    """The queries of `cell`, which is the most costly of `among`.

    They are None if they depend on a trial that gave no verdict, in any of those cells.
    """

    cell: Cell
    among: Sequence[Cell]
    queries: float | None
    interval: tuple[float | None, float | None]
    is_partial: bool = False
    """Whether it lacks a family or side that the costs beside it have, and so may be too low."""

    @property
    def inputs(self) -> set[tuple[Variant, Verdict]]:
        return {(cell.family, cell.side) for cell in self.among}


@attrs.frozen
class View:
    statistic: str = "median"
    is_worst: bool = False

    @classmethod
    def choose(cls, statistic: str | None, *, worst: bool) -> "View":
        """The worst case is by default that of the mean, as a bound on the expected cost is."""
        if statistic is None:
            statistic = "mean" if worst else "median"
        if statistic not in STATISTICS:
            raise InputError(f"the statistic is {statistic!r}: use one of {', '.join(STATISTICS)}")
        return cls(statistic, bool(worst))

    def describe(self, formula: str) -> str:
        """What a formula in the queries q shows, such as "mean queries in units of n/K"."""
        if self.is_worst and (unit := re.fullmatch(r"q/\(([^()]+)\)", formula)):
            return f"{self.statistic} queries in units of {unit[1]}"
        if formula == "q":
            return f"{self.statistic} queries"
        return f"{formula} at the {self.statistic} q"

    def pooled(self, apart: Sequence[Trait]) -> list[Trait]:
        """The traits over which the worst is taken, if those in `apart` are shown one by one."""
        return [trait for trait in INPUT if self.is_worst and trait not in apart]

    def costs(self, cells: Sequence[Cell], apart: Sequence[Trait] = ()) -> list[Cost]:
        """One for each cell, or for the worst case one for each algorithm and sizes."""
        if not self.is_worst:
            return [self._most_costly([cell]) for cell in cells]

        def place(cell: Cell) -> tuple[object, ...]:
            return cell.algorithm, sizes_of(cell), *(trait.value(cell) for trait in apart)

        return [self._most_costly(among) for among in grouped(cells, place).values()]

    def _most_costly(self, among: Sequence[Cell]) -> Cost:
        def rank(cell: Cell) -> float:
            queries: float | None = getattr(cell, self.statistic)
            return inf if queries is None else queries

        cell = max(among, key=rank)
        queries = getattr(cell, self.statistic)
        interval: tuple[float | None, float | None] = None, None
        if self.statistic == "median":
            interval = cell.median_interval
        elif self.statistic == "mean" and queries is not None:
            interval = mean_interval(cell.counts)
        if not all(each.supported for each in among):
            cell = attrs.evolve(cell, supported=False)
        return Cost(cell=cell, among=among, queries=queries, interval=interval)


def side_by_side(costs: Sequence[Cost]) -> list[Cost]:
    """The costs, of which those that rest on fewer families or sides than the rest are marked."""
    every = {each for cost in costs for each in cost.inputs}
    return [attrs.evolve(cost, is_partial=cost.inputs != every) for cost in costs]


def cells_of(costs: Sequence[Cost]) -> list[Cell]:
    """All that the costs rest on, the cheaper cells too."""
    return [cell for cost in costs for cell in cost.among]
