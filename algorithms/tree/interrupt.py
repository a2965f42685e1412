"""The random-like interrupt: counting aperiodic nodes below each matched, aperiodic node."""

import attrs
import numpy as np

from algorithms.tree.nodes import NOBODY, UNTESTED, Nodes
from algorithms.tree.testers import APERIODIC, Testers
from algorithms.tree.walk import Walk
from oracle_sim.arrays import Ints, Mask, ranks_within


@attrs.define
class Interrupt:
    """A watcher fires once more than `count` nodes on one level below it have tested aperiodic.

    Only the topmost matched, aperiodic node of a path needs to watch: whatever is below another
    is below it too, so it fires no later.
    """

    walk: Walk
    testers: Testers
    count: int
    _fired: Mask = attrs.Factory(lambda: np.zeros(0, dtype=np.bool_))
    _seen: dict[int, Ints] = attrs.Factory(dict)

    def watch(self, nodes: Nodes, wanted: Mask) -> Mask:
        """Make watchers of the `wanted` nodes that have none above them, and return those."""
        new: Mask = wanted & (nodes.watchers == NOBODY)
        count = np.count_nonzero(new)
        nodes.watchers[new] = len(self._fired) + np.arange(count)
        self._fired = np.append(self._fired, np.zeros(count, dtype=np.bool_))
        return new

    def fired(self, nodes: Nodes) -> Mask:
        """Which nodes are, or lie below, a watcher that has fired."""
        fired: Mask = np.append(self._fired, False)[nodes.watchers]
        return fired

    def periodicity_test(self, nodes: Nodes, wanted: Mask) -> Ints:
        """Test the `wanted` nodes, once each, and count the aperiodic ones for their watchers."""
        fresh = wanted & (nodes.periods == UNTESTED)
        nodes.periods[fresh] = self.testers.periodicity_test(nodes[fresh])
        counted = fresh & (nodes.periods == APERIODIC) & (nodes.watchers != NOBODY)
        seen = np.bincount(nodes.watchers[counted], minlength=len(self._fired))
        earlier = self._seen.get(nodes.level, seen[:0])
        seen[: len(earlier)] += earlier
        self._seen[nodes.level] = seen
        self._fired |= seen > self.count
        return nodes.periods

    def report(self, branching: Nodes, watching: Mask) -> None:
        """Say what became of the nodes that no rule solved at once."""
        fired = self.fired(branching)
        self.walk.report("random-like rule", branching[fired & watching])
        self.walk.report("abandoned", branching[fired & ~watching])
        self.walk.report("split", branching[~fired])

    def descend(self, parents: Nodes, *, look_ahead: bool) -> tuple[Mask, Nodes]:
        """The parents that no fired watcher covers, and their children.

        `look_ahead` first tests the children of watched nodes, a few at a time, so that a watcher
        fires before most of its children have been generated.
        """
        degrees = self.walk.degrees(parents)
        results: list[tuple[Ints, Ints, Ints]] = []
        done, more = 0, self.count + 1
        watched = (parents.watchers != NOBODY) & look_ahead
        while len(going := np.flatnonzero(watched & (degrees > done) & ~self.fired(parents))):
            sizes = np.minimum(degrees[going] - done, more)
            owners, ranks = np.repeat(going, sizes), done + ranks_within(sizes)
            batch = self.walk.child(parents[owners], ranks)
            periods = self.periodicity_test(batch, np.ones(len(batch), dtype=np.bool_))
            results.append((owners, ranks, periods))
            done += more
            more = done
        alive = ~self.fired(parents)
        children = self.walk.children(parents[alive])
        firsts = np.cumsum(degrees * alive) - degrees
        for owners, ranks, periods in results:
            kept = alive[owners]
            children.periods[firsts[owners[kept]] + ranks[kept]] = periods[kept]
        return alive, children
