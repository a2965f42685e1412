"""Batches of nodes from one level of the partition tree."""

import attrs
import numpy as np
from numpy.typing import NDArray

from oracle_sim.arrays import Floats, Ints, Mask

# One row for each node and one column for each shift from -w to w: the paper's Delta.
Estimates = NDArray[np.float32]

NOBODY = -1
UNTESTED = -1


@attrs.frozen(eq=False)
class Nodes:
    """Node i covers X[starts[i] : stops[i]] and may err by 1 / rates[i].

    All of a node's chance comes from its key, so a node is the same whenever it is generated.
    `watchers` and `periods` serve the random-like interrupt of `pruned`.
    """

    level: int
    starts: Ints
    stops: Ints
    rates: Floats
    keys: Ints
    watchers: Ints
    periods: Ints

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
        )

    @property
    def lengths(self) -> Ints:
        return self.stops - self.starts
