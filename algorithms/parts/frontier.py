"""Landau-Vishkin swept by rows, touching only the diagonals whose cost can rise."""

import numpy as np

from oracle_sim.arrays import Ints, kernel
from oracle_sim.distance.waves import band


class Frontier:
    """The least cost of reaching the current row on each diagonal that k edits can use.

    Costs never fall along a diagonal, and neighbours differ by at most 1. A diagonal is *active* if
    no neighbour is cheaper and the end is still within its budget. A row on which every active
    diagonal matches changes nothing.
    """

    def __init__(self, length_x: int, length_y: int, k: int) -> None:
        self.shifts = band(length_x, length_y, k)
        # Slot j belongs to shifts[j - 1]; the outermost two are margins, always over budget.
        slots = np.arange(self.shifts[0] - 1, self.shifts[-1] + 2)
        self._budgets = k - np.abs(slots - (length_y - length_x))
        self._costs = np.minimum(np.abs(slots), self._budgets + 1)
        self._active = np.flatnonzero(slots == 0)
        self._target = length_y - length_x - int(slots[0])

    @property
    def active(self) -> Ints:
        """The shifts of the active diagonals, rising. With none left, the distance exceeds k."""
        return self._active + (self.shifts[0] - 1)

    @property
    def final_cost(self) -> int:
        """The cost of the diagonal on which both strings end, or k + 1 if that is less."""
        return int(self._costs[self._target])

    def sweep(self, rows: Ints, columns: Ints) -> int:
        """Pass `rows` of X, of which row i meets columns[i + j] on shifts[j].

        Returns how many rows at the end changed nothing.
        """
        self._active, quiet = _sweep(rows, columns, self._costs, self._budgets, self._active)
        return quiet


@kernel
def _is_active(costs: Ints, budgets: Ints, slot: int) -> bool:
    cost = costs[slot]
    return bool(cost <= budgets[slot] and cost <= costs[slot - 1] and cost <= costs[slot + 1])


@kernel
def _sweep(rows: Ints, columns: Ints, costs: Ints, budgets: Ints, first: Ints) -> tuple[Ints, int]:
    active, touched = np.empty_like(costs), np.empty_like(costs)
    count, quiet = len(first), 0
    for index in range(count):
        active[index] = first[index]
    for row, symbol in enumerate(rows):
        matching = 0
        while matching < count and symbol == columns[row + active[matching] - 1]:
            matching += 1
        if matching == count:
            quiet += 1
            continue
        quiet, size, last = 0, 0, -1
        for index in range(count):
            slot = active[index]
            # An insertion stays on its row, so a rise can expose the next diagonal at once.
            while slot > last:
                rises = _is_active(costs, budgets, slot) and symbol != columns[row + slot - 1]
                if rises and slot - 1 > last:
                    touched[size] = slot - 1
                    size += 1
                touched[size], last = slot, slot
                size += 1
                if rises:
                    costs[slot] += 1
                    slot += 1
        count = 0
        for index in range(size):
            if _is_active(costs, budgets, touched[index]):
                active[count] = touched[index]
                count += 1
    return active[:count], quiet
