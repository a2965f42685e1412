"""The partition tree: how [0, n) is cut into ever shorter intervals."""

import attrs
import numpy as np

from oracle_sim.arrays import Ints
from oracle_sim.parameters import at_least


@attrs.frozen
class PartitionTree:
    """A balanced tree of degree at most B. Nodes of length `leaf_size` or less are leaves.

    A node has fewer than B children where they would be shorter than `shortest_child`.
    """

    n: int
    B: int = attrs.field(validator=at_least(2))
    leaf_size: int = attrs.field(default=1, validator=at_least(1))
    shortest_child: int = 1

    def degrees(self, lengths: Ints) -> Ints:
        return np.clip(lengths // self.shortest_child, 2, self.B)

    def child_intervals(self, starts: Ints, stops: Ints, ranks: Ints) -> tuple[Ints, Ints]:
        """The interval of child number `ranks[i]` of node [starts[i], stops[i])."""
        size, longer = np.divmod(stops - starts, self.degrees(stops - starts))
        first = starts + ranks * size + np.minimum(ranks, longer)
        return first, first + size + (ranks < longer)

    def children(self, start: int, stop: int) -> list[tuple[int, int]]:
        """The intervals below one node; none below a leaf."""
        if stop - start <= self.leaf_size:
            return []
        ends = np.array([start]), np.array([stop])
        starts, stops = self.child_intervals(*ends, np.arange(self.degrees(ends[1] - start)[0]))
        return list(zip(starts.tolist(), stops.tolist(), strict=True))

    def level_degrees(self) -> list[int]:
        """The largest degree on each level above the leaves. There are as many as the depth."""
        degrees, length = [], self.n
        while length > self.leaf_size:
            degrees.append(min(max(length // self.shortest_child, 2), self.B))
            length = -(-length // degrees[-1])
        return degrees
