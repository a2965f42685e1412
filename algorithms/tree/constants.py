"""The numbers that one run of a tree algorithm uses."""

import attrs

from oracle_sim.distance.partition import PartitionTree


@attrs.frozen(kw_only=True)
class Constants:
    k: int
    K: int
    w: int
    """Shifts run from -w to w. The paper uses K for this and for the cap."""
    tree: PartitionTree
    repetitions: int
    root_rate: float
    threshold: float
    """The answer is far if the root's estimate is at least this."""
    skip_short_nodes: bool
    skip_short_leaves: bool
    exact_sums: bool
