"""The partition tree: the shapes that it takes here, and batches of nodes from one level."""

from collections.abc import Sequence

import attrs
import numpy as np
from numpy.typing import NDArray

from oracle_sim import NO_MISMATCH, Floats, Ints, Mask, PartitionTree

# One row for each node and one column for each shift from -w to w: the paper's Delta.
Estimates = NDArray[np.float32]

NOBODY = -1
UNTESTED = -1


@attrs.frozen(eq=False)
class Nodes:
    """Node i covers X[starts[i] : stops[i]] and may err by 1 / rates[i].

    All of a node's chance comes from its key, so a node is the same whenever it is generated.
    `watchers` serve the random-like interrupt. `periods` and `breaks` keep what the Periodicity
    Test found: the period, or else the position of Y that left the pattern of the prefix.
    """

    level: int
    starts: Ints
    stops: Ints
    rates: Floats
    keys: Ints
    watchers: Ints
    periods: Ints
    breaks: Ints = attrs.Factory(lambda self: np.full(len(self), NO_MISMATCH), takes_self=True)

    def __len__(self) -> int:
        return len(self.starts)

    def __getitem__(self, chosen: Mask | Ints | slice) -> "Nodes":
        return Nodes(
            self.level,
            self.starts[chosen],
            self.stops[chosen],
            self.rates[chosen],
            self.keys[chosen],
            self.watchers[chosen],
            self.periods[chosen],
            self.breaks[chosen],
        )

    @property
    def lengths(self) -> Ints:
        return self.stops - self.starts

    @classmethod
    def join(cls, batches: Sequence["Nodes"]) -> "Nodes":
        columns = zip(*(attrs.astuple(nodes, recurse=False)[1:] for nodes in batches), strict=True)
        return cls(batches[0].level, *map(np.concatenate, columns))

    def copy_periods(self, tested: Sequence["Nodes"]) -> None:
        """Take over what the Periodicity Test found for those of `tested` that are among these."""
        for batch in tested:
            slots = np.minimum(np.searchsorted(self.starts, batch.starts), len(self) - 1)
            same = self.starts[slots] == batch.starts
            self.periods[slots[same]] = batch.periods[same]
            self.breaks[slots[same]] = batch.breaks[same]

    def afresh(self, rates: Floats) -> "Nodes":
        """The same nodes at other rates, with nothing known about them."""
        unknown = np.full(len(self), NOBODY), np.full(len(self), UNTESTED)
        return Nodes(self.level, self.starts, self.stops, rates, self.keys, *unknown)


def leaf_sizes(w: int) -> list[int]:
    """From a few prefixes of the Periodicity Test up to 16 w^2, where its rule is exact."""
    sizes = [min(32 * w, 16 * w * w)]
    while sizes[-1] < 16 * w * w:
        sizes.append(min(4 * sizes[-1], 16 * w * w))
    return sizes


def pruned_tree(n: int, B: int, w: int, leaf: int, count: int | None = None) -> PartitionTree:
    """A node has twice the children that an interrupt of `count` needs, where B allows.

    Each has room for the Periodicity Test's prefix. Leaves are read whole, so only short nodes are
    cut into leaves.
    """
    fewest = 2 * (min(w, 8) if count is None else count) + 2
    return PartitionTree(n, B, leaf, max(8 * w, leaf // fewest), fewest_inner=fewest)
