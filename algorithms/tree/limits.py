"""The limits that close pairs keep to. A run of `pruned` that passes one answers far."""

import attrs
import numpy as np

from algorithms.tree.base import EvidentlyFarError
from algorithms.tree.interrupt import Interrupt
from algorithms.tree.nodes import Nodes
from algorithms.tree.walk import Walk


@attrs.frozen
class Limits:
    walk: Walk
    unmatched: bool
    active_nodes: bool
    queries: float

    def check_unmatched(self, nodes: Nodes) -> None:
        """A close pair has at most k unmatched nodes on a level, and the test's Far is certain."""
        if self.unmatched and len(nodes) > self.walk.constants.k:
            self.walk.report("unmatched", nodes)
            raise EvidentlyFarError(
                f"{len(nodes)} nodes on level {nodes.level} match at no shift, more than k"
            )

    def check_budget(self, branching: Nodes, interrupt: Interrupt) -> None:
        """The time budget of the main theorem, in its two terms: queries and active nodes."""
        if self.walk.x.queries + self.walk.y.queries > self.queries:
            raise EvidentlyFarError("the run used up the budget of queries for a close pair")
        # A watcher is the root or the child of an unmatched node, and until it fires it has at
        # most `count` aperiodic nodes on a level. Whatever else branches is unmatched.
        k, B = self.walk.constants.k, self.walk.constants.tree.B
        most = k + (interrupt.count + 1) * (1 + k * B * branching.level)
        if self.active_nodes and np.count_nonzero(~interrupt.fired(branching)) > most:
            raise EvidentlyFarError("the run used up the budget of active nodes for a close pair")
