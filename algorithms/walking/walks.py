"""A walk: from a hit to the landmarks that follow it, to see how much their shifts differ."""

import numpy as np

from oracle_sim import Floats, fresh_key

from .blocks import Block, cheapest_shift, with_moves
from .guide import Guide


def walk(
    guide: Guide, block: Block, hit: int, stride: int, radius: int, rng: np.random.Generator
) -> float:
    """The edits needed to align the hit's block with the blocks that the walk meets, over `stride`.

    It samples one row in `stride`, and ends at the first mismatch of the guide that lasts. So it
    passes about `stride` of those, and many more in periodic text where the guide is less than
    `radius` out of phase.
    """
    key, shift = fresh_key(rng), guide.shift_at(hit)

    def ends_in(block: Block, row: int) -> bool:
        lasting = block.lasting_mismatches(guide.shift_at(row), radius, guide.key)
        return bool(lasting[guide.mismatches_in(block, row, stride, key)].any())

    # Only a mismatch that would end a walk starts one, so few walks cover any one row.
    lasting = block.lasting_mismatches(shift, radius, guide.key)
    if not lasting[hit - block.start] or (hit + 1 < block.stop and ends_in(block, hit + 1)):
        return 0
    costs = (block.costs - block.costs.min()) * max(_weight(stride, lasting.sum()), 1.0)
    ahead, spare = hit, guide.block_length
    while spare and costs.min() < stride:
        if ahead < block.stop:
            ahead = guide.next_mismatch(block.stop, stride, key)
        # The guide's own shift hides the landmarks that agree with it, so look under ours too.
        shift, row = cheapest_shift(costs, guide.band, shift), block.stop
        if shift == guide.shift_at(row):
            row = min(guide.next_change(row), ahead)
        found = guide.x.scan(row, ahead, guide.y, shift=shift, stride=stride, key=key)
        if (row := ahead if found is None else found) == guide.stop:
            break
        block = guide.block_at(row)
        visible = block.mismatches(shift) | block.mismatches(guide.shift_at(row))
        costs = _after(block, with_moves(costs, 1.0), _weight(stride, visible.sum()))
        if ahead >= block.stop:
            spare -= 1
        elif ends_in(block, ahead):
            break
    return float(costs.min()) / stride


def _weight(stride: int, mismatches: int) -> float:
    """A block that is met with chance p stands for 1/p blocks, of which it claims half."""
    return stride / (2 * int(mismatches))


def _after(block: Block, costs: Floats, weight: float) -> Floats:
    """The costs after the block. The edits that it needs at every shift count at its own hits."""
    unavoidable = int(block.costs.min())
    if weight > 1:
        return costs + weight * (block.costs - unavoidable)
    return (block.crossed(costs.astype(np.int64)) - unavoidable).astype(np.float64)
