"""A block of X, and what it costs to align it with Y at each shift."""

from functools import cached_property

import attrs
import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from oracle_sim import Floats, Ints, Mask, Oracle, kernel

from ..parts.prefixes import common_prefixes

_Words = NDArray[np.uint64]
_WORD = 64
# Two shifts mend a block if they cut its mismatches by more than this factor.
_MENDED = 4
_ROWS_TO_RANK_BY = 32
_ONE, _TOP_BIT = np.uint64(1), np.uint64(_WORD - 1)


@attrs.frozen(eq=False)
class Block:
    """The rows [start, stop) of X, and all of Y that they can meet at one of the `shifts`.

    An array over the shifts has the lowest shift first.
    """

    start: int
    stop: int
    shifts: range
    rows: Ints
    columns: Ints

    @classmethod
    def read(cls, x: Oracle, y: Oracle, start: int, stop: int, shifts: range) -> "Block":
        with x.phase("blocks"):
            columns = y.padded_range(start + shifts[0], stop + shifts[-1])
            return cls(start, stop, shifts, x.padded_range(start, stop), columns)

    def mismatches(self, shift: int) -> Mask:
        differs: Mask = self.rows != self.columns[shift - self.shifts[0] :][: len(self.rows)]
        return differs

    def matches(self) -> Mask:
        """The shifts at which the whole block occurs in Y."""
        occurs: Mask = common_prefixes(self.rows, self.columns) == len(self.rows)
        return occurs

    @cached_property
    def costs(self) -> Ints:
        """For each shift, the fewest edits in the block of an alignment that leaves it there."""
        return self.crossed(np.zeros(len(self.shifts), dtype=np.int64))

    def crossed(self, before: Ints) -> Ints:
        """The same, if entering at each shift costs `before`. Neighbours differ by at most one."""
        return _last_row(self.rows, self.columns, before)

    def lasting_mismatches(self, shift: int, radius: int, key: int) -> Mask:
        """The mismatches at `shift`, thinned out where periodic text is only out of phase.

        Those vanish both at the best shift within `radius`, and at a second one well apart from it.
        If the nearer of the two is p away, a share (p / radius)^3 of them lasts, chosen by `key`.
        Some must last, so that a walk can compare several stretches that each fit many shifts.
        """
        mismatches, shifts = self.mismatches(shift), np.arange(self.shifts.start, self.shifts.stop)
        if (count := int(mismatches.sum())) <= _MENDED or not radius:
            return mismatches
        # Only these rows count, as the block may hold a change of phase, which no one shift mends.
        step = count // _ROWS_TO_RANK_BY + 1
        rows = np.flatnonzero(mismatches)[::step]
        met = sliding_window_view(self.columns, len(shifts))[rows]
        ranks = step * np.count_nonzero(met != self.rows[rows, None], axis=0) + self.costs

        def best(allowed: Mask) -> int:
            return cheapest_shift(np.where(allowed, ranks, np.inf), self.shifts, shift)

        first = best(np.abs(shifts - shift) <= radius)
        second = best(4 * np.abs(shifts - first) >= 3 * abs(shift - first))
        left = mismatches & (self.mismatches(first) | self.mismatches(second))
        # A shift that overshoots a run only moves its mismatches, and its cost shows that.
        if _MENDED * (left.sum() + self.costs[second - shifts[0]]) >= count:
            return mismatches
        share = (min(abs(first - shift), abs(second - shift)) / radius) ** 3
        chosen = np.random.default_rng([key, self.start]).random(len(self.rows)) < share
        lasting: Mask = left | (mismatches & chosen)
        return lasting


def cheapest_shift(costs: Ints | Floats, shifts: range, near: int) -> int:
    """Of the shifts with the least cost, the nearest to `near`."""
    tied = np.flatnonzero(costs == costs.min()) + shifts[0]
    return int(tied[np.abs(tied - near).argmin()])


@kernel
def with_moves(costs: Floats, price: float) -> Floats:
    """The least cost at each shift, if one may first move to another at `price` for each step."""
    least = costs.copy()
    for slot in range(1, len(least)):
        least[slot] = min(least[slot], least[slot - 1] + price)
    for slot in range(len(least) - 2, -1, -1):
        least[slot] = min(least[slot], least[slot + 1] + price)
    return least


@kernel
def _last_row(rows: Ints, columns: Ints, first_row: Ints) -> Ints:
    """The last row of an edit table, by Myers's bit vectors (JACM 1999).

    Bit j of `rises` or `falls` says that the cost changes by one from column j to column j + 1.
    Only the words that meet the band of shifts are computed. So every cost is that of a real
    alignment, and none is above that of an alignment inside the band.
    """
    width, words = len(columns) - len(rows), len(columns) // _WORD + 1
    bits, planes = _bit_planes(rows, columns)
    rises, falls = np.zeros(words, dtype=np.uint64), np.zeros(words, dtype=np.uint64)
    for column in range(words * _WORD):
        step = first_row[column + 1] - first_row[column] if column < width else 1
        rises[column // _WORD] |= np.uint64(step > 0) << np.uint64(column % _WORD)
        falls[column // _WORD] |= np.uint64(step < 0) << np.uint64(column % _WORD)
    equal = np.empty(words, dtype=np.uint64)
    # The cost at the left end of word `first`.
    first, cost = 0, first_row[0]
    for row in range(len(rows)):
        if row // _WORD > first:
            for column in range(first * _WORD, (first + 1) * _WORD):
                cost += _bit(rises, column) - _bit(falls, column)
            first += 1
        last = (row + width) // _WORD + 1
        same, up, down = equal[first:last], rises[first:last], falls[first:last]
        same[:] = ~np.uint64(0)
        for plane in range(len(bits)):
            flip, letters = np.uint64((rows[row] >> bits[plane] & 1) - 1), planes[plane, first:last]
            for word in range(len(same)):
                same[word] &= letters[word] ^ flip

        cost += 1
        carry_up, carry_down = _ONE, np.uint64(0)
        for word in range(len(same)):
            match, rise, fall = same[word], up[word], down[word]
            free = match | fall
            match |= carry_down
            diagonal = (((match & rise) + rise) ^ rise) | match
            more, less = fall | ~(diagonal | rise), rise & diagonal
            more, carry_up = more << _ONE | carry_up, more >> _TOP_BIT
            less, carry_down = less << _ONE | carry_down, less >> _TOP_BIT
            up[word], down[word] = less | ~(free | more), more & free

    costs = np.empty(width + 1, dtype=np.int64)
    for column in range(first * _WORD, len(columns) + 1):
        if column >= len(rows):
            costs[column - len(rows)] = cost
        cost += _bit(rises, column) - _bit(falls, column)
    return costs


@kernel
def _bit_planes(rows: Ints, columns: Ints) -> tuple[Ints, _Words]:
    """The bits in which symbols differ, and each of those bits of all columns, packed in words.

    A mask for each letter would take memory in proportion to the alphabet.
    """
    varying = 0
    for symbols in (rows, columns):
        for symbol in symbols:
            varying |= symbol ^ rows[0]
    bits = np.array([bit for bit in range(_WORD) if varying >> bit & 1], dtype=np.int64)
    planes = np.zeros((len(bits), len(columns) // _WORD + 1), dtype=np.uint64)
    for plane, bit in enumerate(bits):
        for column, symbol in enumerate(columns):
            planes[plane, column // _WORD] |= np.uint64(symbol >> bit & 1) << np.uint64(column & 63)
    return bits, planes


@kernel(inline=True)
def _bit(words: _Words, index: int) -> int:
    return int(np.int64(words[index // _WORD] >> np.uint64(index % _WORD) & _ONE))
