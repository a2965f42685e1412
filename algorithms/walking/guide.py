"""The guide: a rough alignment, which only has to keep the number of mismatches in bounds."""

from bisect import bisect_right

import attrs
import numpy as np

from oracle_sim import NO_MISMATCH, Ints, Oracle, band, fresh_key

from .blocks import Block
from .plan import Plan


@attrs.frozen(eq=False)
class Guide:
    """From row `starts[i]` of X on, it compares X[row] with Y[row + shifts[i]].

    It covers the rows that stay inside Y at every shift of the `band`. They are cut into blocks,
    which begin where the row plus `offset` is a multiple of `block_length`.
    """

    x: Oracle
    y: Oracle
    band: range
    starts: list[int]
    shifts: list[int]
    stop: int
    block_length: int
    offset: int = 0
    key: int = 0
    """Chooses the mismatches that last in periodic text."""

    def cut(self, offset: int, key: int) -> "Guide":
        """The guide of one round, with each change of shift moved to a block's start."""
        first = self.starts[0]
        starts = [max(row - (row + offset) % self.block_length, first) for row in self.starts]
        return attrs.evolve(self, starts=starts, offset=offset, key=key)

    def shift_at(self, row: int) -> int:
        return self.shifts[bisect_right(self.starts, row) - 1]

    def block_at(self, row: int) -> Block:
        start = row - (row + self.offset) % self.block_length
        stop = min(start + self.block_length, self.stop)
        return Block.read(self.x, self.y, max(start, self.starts[0]), stop, self.band)

    def next_change(self, row: int) -> int:
        """The first row after `row` at which the shift may change, or `stop`."""
        part = bisect_right(self.starts, row)
        return self.starts[part] if part < len(self.starts) else self.stop

    def next_mismatch(self, row: int, stride: int, key: int) -> int:
        """The first sampled mismatch from `row` on, or `stop`."""
        while row < self.stop:
            end, shift = self.next_change(row), self.shift_at(row)
            found = self.x.scan(row, end, self.y, shift=shift, stride=stride, key=key)
            if found is not None:
                return found
            row = end
        return self.stop

    def mismatches_in(self, block: Block, row: int, stride: int, key: int) -> Ints:
        """The sampled mismatches from `row` to the end of its block, counted from its start."""
        shift, most = self.shift_at(block.start), (block.stop - row) // stride + 2
        found = self.x.scans(
            row, block.stop, self.y, shifts=shift, strides=stride, keys=key, limit=most
        )
        rows: Ints = found[found != NO_MISMATCH] - block.start
        return rows


def find_guide(x: Oracle, y: Oracle, plan: Plan, rng: np.random.Generator) -> Guide | None:
    """Scan thinly, and at each mismatch take a shift at which the block around it occurs in Y.

    Returns None if the blocks that it has read prove more than k edits.
    """
    shifts, half = band(len(x), len(y), plan.gap.k), plan.block_length // 2
    first, stop = -shifts[0], min(len(x), len(y) - shifts[-1])
    starts, chosen = [first], [0]
    # The shifts at which all blocks since the last proven edit occur.
    possible, proven_edits = np.ones(len(shifts), dtype=np.bool_), 0
    row = first + half
    while row < stop - half:
        key = fresh_key(rng)
        found = x.scan(row, stop - half, y, shift=chosen[-1], stride=plan.guide_stride, key=key)
        if found is None:
            break
        window = Block.read(x, y, found - half, found + half, shifts)
        best = window.matches()
        possible &= best
        if possible.any():
            best = possible.copy()
        else:
            # A window with an edit must move the guide too, or flaws could hold it out of phase.
            edits = 0 if best.any() else int(window.costs.min())
            best = window.costs == edits if edits else best
            possible[:], proven_edits = True, proven_edits + max(edits, 1)
            if proven_edits > plan.gap.k:
                return None
        # A fixed rule would let the text steer the guide onto each landmark, which hides them all.
        starts.append(found)
        chosen.append(shifts[rng.choice(np.flatnonzero(best))])
        row = found + 2 * half
    return Guide(x, y, shifts, starts, chosen, stop, plan.block_length)
