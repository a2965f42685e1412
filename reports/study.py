"""The records of one published experiment, and the ways in which the comparison looks at them."""

import math
from collections.abc import Iterable, Sequence
from statistics import median
from typing import Any

import attrs
from tabulate import tabulate

from oracle_sim import Cell, Record, Verdict, fit_exponents, summarise
from oracle_sim.analysis.claims import Claim
from oracle_sim.analysis.fit import Exponent, fit_power_law
from oracle_sim.analysis.summary import grouped
from oracle_sim.base.printing import format_ratio
from oracle_sim.base.sizes import format_size
from oracle_sim.reporting.verification import verify_cells


def compared(names: Iterable[str]) -> list[str]:
    """The algorithms or families that the comparison covers. worst-case.md has the other two."""
    return [name for name in names if name not in ("landmarks", "marks")]


def _label(cell: Cell, axis: str) -> str:
    value = getattr(cell, axis)
    if axis in ("algorithm", "family"):
        return f"`{value.label}`"
    return f"{axis} = {format_size(value)}" if isinstance(value, int) else str(value)


def _matches(cell: Cell, axis: str, wanted: Any) -> bool:
    value = getattr(cell, axis)
    if axis not in ("algorithm", "family"):
        return bool(value == wanted)
    # A label names one variant, a bare name means the defaults, and a pair gives the parameters.
    if value.label == wanted != value.name:
        return True
    name, parameters = (wanted, {}) if isinstance(wanted, str) else wanted
    return bool(value.name == name and dict(value.parameters) == parameters)


def _with_interval(fit: Exponent) -> str:
    low, high = fit.interval or (math.nan, math.nan)
    return f"{fit.value:z.2f} ({low:z.2f} to {high:z.2f})"


@attrs.frozen
class Study:
    cells: Sequence[Cell]

    @classmethod
    def of(cls, records: Sequence[Record]) -> "Study":
        return cls(summarise(records))

    def where(self, **axes: Any) -> "Study":
        chosen = [c for c in self.cells if all(_matches(c, *axis) for axis in axes.items())]
        if not chosen:
            raise LookupError(f"no cell has {axes}")
        return Study(chosen)

    def without(self, algorithm: str) -> "Study":
        return Study([cell for cell in self.cells if cell.algorithm.name != algorithm])

    def at_density(self, n_over_K: int) -> "Study":
        return Study([cell for cell in self.cells if cell.n == n_over_K * cell.K])

    def records(self) -> list[Record]:
        return [record for cell in self.cells for record in cell.records]

    def slope(self) -> str:
        """Of log q/(n/K) against log k, with its 95% interval."""
        costs = [cell.per_n_over_K or math.nan for cell in self.cells]
        # Sizes that move with k would share its exponent, so k is made the only one.
        alone = [attrs.evolve(cell, n=1, K=1) for cell in self.cells]
        return _with_interval(fit_power_law(alone, costs)["k"])

    def dearest(self) -> Cell:
        return max(self.cells, key=lambda cell: cell.per_n_over_K or math.inf)

    def cell(self, **axes: Any) -> Cell:
        (only,) = self.where(**axes).cells
        return only

    def cost(self, **axes: Any) -> str:
        """One cell's median queries, in units of n/K."""
        return format_ratio(self.cell(**axes).per_n_over_K)

    def interval(self, **axes: Any) -> str:
        """The 95% interval of that median."""
        cell = self.cell(**axes)
        ends = (end and end * cell.K / cell.n for end in cell.median_interval)
        return " to ".join(map(format_ratio, ends))

    def errors(self) -> str:
        return f"{sum(c.errors for c in self.cells)} of {sum(c.trials for c in self.cells)}"

    def worst_errors(self) -> str:
        return Study([max(self.cells, key=lambda cell: cell.error_rate)]).errors()

    def failures(self) -> int:
        """The trials that gave no verdict. `errors` counts them too."""
        return sum(cell.failed for cell in self.cells)

    def worst_ratio(self, one: str, other: str) -> str:
        """The largest ratio of two algorithms' medians, over the cells that they share."""
        mine, theirs = (
            {(c.family, c.side, c.n, c.k, c.K): c.median for c in self.where(algorithm=name).cells}
            for name in (one, other)
        )
        return format_ratio(
            max((mine[at] or math.inf) / (theirs[at] or 1) for at in mine.keys() & theirs)
        )

    def claims(self, subject: str) -> list[Claim]:
        return [claim for claim in verify_cells(self.cells).claims if claim.subject == subject]

    def claim(self, algorithm: str, subject: str) -> Claim:
        (only,) = self.where(algorithm=algorithm).claims(subject)
        return only

    def overestimate(self, **axes: Any) -> str:
        """One cell's median estimate at the root of a tree, over k."""
        cell = self.cell(**axes)
        return format_ratio(median(each.evidence["estimate"] for each in cell.records) / cell.k)

    def exponent(self, size: str) -> str:
        return _with_interval(fit_exponents(self.cells)[size])

    def costs(self, rows: str, columns: str, errors: bool = False) -> str:
        """A table of median queries in units of n/K, as close / far where both were run."""
        heads = list(grouped(self.cells, lambda cell: _label(cell, columns)))
        body = []
        for name, row in grouped(self.cells, lambda cell: _label(cell, rows)).items():
            groups = grouped(row, lambda cell: _label(cell, columns))
            costs = ([format_ratio(c.per_n_over_K) for c in groups.get(h, [])] for h in heads)
            body.append([name, *map(" / ".join, costs)])
            if errors:
                body[-1] += [Study(row).where(side=side).errors() for side in Verdict]
        totals = [f"Wrong on {side}" for side in Verdict] if errors else []
        return tabulate(body, ["", *heads, *totals], "github", disable_numparse=True)
