"""The figures of worst-case.md: the cost on the most costly input, and the errors beside it."""

from collections.abc import Sequence

import attrs
from tabulate import tabulate

import oracle_sim
from oracle_sim import Cell, Verdict
from oracle_sim.analysis.summary import grouped
from reports.study import Study

_PLENTIFUL = "random", "periodic", "block-periodic"


def _mean(cell: Cell) -> float:
    if cell.mean is None:
        raise LookupError(f"a trial on {cell.family.label} at k = {cell.k} gave no verdict")
    return cell.mean * cell.K / cell.n


@attrs.frozen
class WorstCase:
    study: Study

    @property
    def _at_64k(self) -> Study:
        return Study([cell for cell in self.study.cells if cell.K == 64 * cell.k >= 1024])

    def table(self) -> str:
        return oracle_sim.pivot(self._at_64k.records(), columns="k", worst=True).to_markdown()

    def cost(self, algorithm: str, k: int) -> float:
        """The largest mean at K = 64k, in units of n/K."""
        return max(map(_mean, self._at_64k.where(algorithm=algorithm, k=k).cells))

    def plentiful_cost(self) -> float:
        """The same for `landmarks` at any k, on the close pairs that have many landmarks."""
        close = self._at_64k.where(algorithm="landmarks", side=Verdict.CLOSE).cells
        return max(_mean(cell) for cell in close if cell.family.name in _PLENTIFUL)

    def errors(self) -> str:
        def row(cells: Sequence[Cell]) -> list[object]:
            sides = [Study(cells).where(side=side).errors() for side in Verdict]
            worst = max(cells, key=lambda cell: cell.error_rate)
            name = f"{Study([worst]).errors()}, {worst.side} `{worst.family.label}`"
            return [worst.k, worst.K // worst.k, *sides, name if worst.errors else "none"]

        cells = sorted(self.study.where(algorithm="landmarks").cells, key=lambda c: (c.k, c.K))
        rows = map(row, grouped(cells, lambda cell: (cell.k, cell.K)).values())
        heads = ["k", "K/k", "Close pairs", "Far pairs", "The input with the highest rate"]
        return tabulate(rows, heads, "github", disable_numparse=True)

    def least_reliable(self) -> Study:
        """The cells of the input with the highest error rate, over all its sizes."""
        cells = self.study.where(algorithm="landmarks").cells
        inputs = grouped(cells, lambda cell: (cell.family, cell.side)).values()
        return Study(
            max(inputs, key=lambda each: sum(c.errors for c in each) / sum(c.trials for c in each))
        )
