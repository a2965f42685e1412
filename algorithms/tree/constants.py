"""The numbers that one run uses, and the ceiling that they put on a close pair's tree distance.

docs/paper.md proves the ceiling.
"""

from functools import lru_cache

import attrs
import numpy as np

from oracle_sim import PartitionTree

# A leaf starts at any shift for free, and is doubled to make up for that.
LEAF_PRICE = 2
# The rules may add this share to a close pair's value. Less would need a larger interrupt count.
OVERCHARGE_SHARE = 0.25
# A narrower gap needs so fine an estimate that the whole input is read.
_LEAST_MARGIN = 2.75


@attrs.frozen(kw_only=True)
class Constants:
    k: int
    K: int
    w: int
    """Shifts run from -w to w. The paper uses K for this and for the cap."""
    tree: PartitionTree
    root_rate: float
    threshold: float
    """The answer is far if the root's estimate is at least this."""
    repetitions: int | None
    """Of the median recovery; UNIFORM for the threshold recovery; None for no precision at all."""
    grain: float = 0
    """The threshold recovery rounds small terms to this many times a node's additive error."""
    skip_short_nodes: bool
    skip_short_leaves: bool
    exact_sums: bool
    count: int | None = None
    """A rule or a leaf charges for a distant shift only once that takes more edits than this."""
    free_shifts: bool = False
    """Every node takes its best shift at no charge, so that only the leaves' edits count."""
    unmatched_shortcut: bool = False
    leaf_budget: int | None = None
    """If set, a level whose leaves need more edits than this ends the run."""


def shift_price(tree: PartitionTree) -> int:
    """The most that one indel costs in shifts, over all the levels of a path."""
    return _costliest_path(tree)[0]


def depth(tree: PartitionTree) -> int:
    """The most inner nodes on a path."""
    return _costliest_path(tree)[1]


def tree_ceiling(constants: Constants) -> int:
    """The value of a close pair is at most this, if no rule or leaf overcharges."""
    return constants.k * (shift_price(constants.tree) + LEAF_PRICE)


def close_ceiling(constants: Constants) -> int:
    """The value of a close pair is at most this, whatever the tests overlook."""
    if constants.count is None:
        return tree_ceiling(constants)
    # A node is charged up to 4w too much only if count + 1 windows hold edits; an edit lies in two.
    return tree_ceiling(constants) + 4 * constants.w * (2 * constants.k // (constants.count + 1))


def count_for(constants: Constants, allowance: float) -> int:
    """The least count that keeps the overcharge within `allowance`."""
    return 2 * constants.k // (int(allowance) // (4 * constants.w) + 1)


def required_K(tree: PartitionTree, k: int, kept: float) -> int:
    """The least K with room above the ceiling, if a far pair's estimate keeps that share of it."""
    if not depth(tree):
        return k + 1
    return int(_LEAST_MARGIN * k * (shift_price(tree) + 1) / kept) + 1


@lru_cache(maxsize=4096)
def _costliest_path(tree: PartitionTree) -> tuple[int, int]:
    prices, levels, highest = {tree.n: 0}, 0, 0
    while inner := [length for length in prices if length > tree.leaf_size]:
        below: dict[int, int] = {}
        for length, degree in zip(inner, tree.degrees(np.array(inner)).tolist(), strict=True):
            # A node takes its median child's shift, but the root cannot move.
            price = prices[length] + (degree // 2 * 2 if levels else degree)
            for child in (length // degree, -(-length // degree)):
                below[child] = max(price, below.get(child, 0))
            highest = max(highest, price)
        prices, levels = below, levels + 1
    return highest, levels
