"""The two pruning rules, which give the distances of a matched node without looking below it.

The periodic rule applies at once. The random-like rule needs many breaks of every short period, so
it waits for the interrupt, which counts the aperiodic nodes below the matched one.
"""

import attrs
import numpy as np

from oracle_sim import Ints, Mask, kernel, ranks_within

from .nodes import UNTESTED, Estimates, Nodes
from .testers import APERIODIC, Testers
from .walk import Walk

_WATCHING, _FIRED, _REFUTED = range(3)


def random_like_rule(matching_shifts: Ints, w: int) -> Estimates:
    """2 |s - s*|, for a node whose Y_v has a large block periodicity."""
    # No second multiple of this period comes near the window.
    return periodic_rule(matching_shifts, np.full(len(matching_shifts), 4 * w + 1), w)


def periodic_rule(matching_shifts: Ints, periods: Ints, w: int) -> Estimates:
    """2 min over j of |s - s* + j |P||, for a node whose Y_v has the primitive period P."""
    estimates = np.empty((len(periods), 2 * w + 1), dtype=np.float32)
    _fill_sawteeth((-w - matching_shifts) % periods, periods, estimates)
    return estimates


@kernel(allocates=False)
def _fill_sawteeth(phases: Ints, periods: Ints, estimates: Estimates) -> None:
    for node in range(len(periods)):
        phase, period, row = phases[node], periods[node], estimates[node]
        for s in range(len(row)):
            row[s] = 2 * min(phase, period - phase)
            phase = phase + 1 if phase + 1 < period else 0


@attrs.define
class Interrupt:
    """A watcher fires once more than `count` nodes on one level below it have tested aperiodic.

    Only the topmost matched, aperiodic node of a path needs to watch: whatever is below another
    is below it too, so it fires no later. A node counts only if X has its break at the watcher's
    shift too. If X has not, the match was wrong, and the nodes below may watch for themselves.
    """

    walk: Walk
    testers: Testers
    count: int
    _shifts: Ints = attrs.Factory(lambda: np.zeros(0, dtype=np.int64))
    _states: Ints = attrs.Factory(lambda: np.zeros(0, dtype=np.int64))
    _seen: dict[int, Ints] = attrs.Factory(dict)

    def watch(self, nodes: Nodes, wanted: Mask, shifts: Ints) -> Mask:
        """Make watchers of the `wanted` nodes that have none above them, and return those."""
        new: Mask = wanted & (self._state(nodes) == _REFUTED)
        count = np.count_nonzero(new)
        nodes.watchers[new] = len(self._states) + np.arange(count)
        self._states = np.append(self._states, np.full(count, _WATCHING))
        self._shifts = np.append(self._shifts, shifts[new])
        if count and self.count == 0:
            # One witness is enough, and the node itself is one.
            self._count(nodes[new])
        return new

    def fired(self, nodes: Nodes) -> Mask:
        """Which nodes are, or lie below, a watcher that has fired."""
        fired: Mask = self._state(nodes) == _FIRED
        return fired

    def _state(self, nodes: Nodes) -> Ints:
        # NOBODY, which is -1, picks the last entry.
        return np.append(self._states, _REFUTED)[nodes.watchers]

    def periodicity_test(self, nodes: Nodes, wanted: Mask) -> Ints:
        """Test the `wanted` nodes, once each, and count the aperiodic ones for their watchers."""
        fresh = wanted & (nodes.periods == UNTESTED)
        if fresh.any():
            tested = nodes[fresh]
            nodes.periods[fresh] = self.testers.periodicity_test(tested)
            nodes.breaks[fresh] = tested.breaks
        counted = fresh & (nodes.periods == APERIODIC) & (self._state(nodes) == _WATCHING)
        if counted.any():
            self._count(nodes[counted])
        return nodes.periods

    def _count(self, witnesses: Nodes) -> None:
        watchers = witnesses.watchers
        agree, differ = self.testers.compare_breaks(witnesses, self._shifts[watchers])
        seen = np.bincount(watchers[agree], minlength=len(self._states))
        earlier = self._seen.get(witnesses.level, seen[:0])
        seen[: len(earlier)] += earlier
        self._seen[witnesses.level] = seen
        self._states[watchers[differ]] = _REFUTED
        self._states[seen > self.count] = _FIRED

    def report(self, branching: Nodes, watching: Mask) -> None:
        """Say what became of the nodes that no rule solved at once."""
        fired = self.fired(branching)
        self.walk.report("random-like rule", branching[fired & watching])
        self.walk.report("abandoned", branching[fired & ~watching])
        self.walk.report("split", branching[~fired])

    def look_ahead(self, parents: Nodes) -> list[Nodes]:
        """Test the children of watched nodes, a few at a time, and return the batches tested.

        A watcher then fires before most of its children have been generated.
        """
        degrees, batches = self.walk.degrees(parents), []
        done, more = 0, self.count + 1
        while len(going := np.flatnonzero((self._state(parents) == _WATCHING) & (degrees > done))):
            sizes = np.minimum(degrees[going] - done, more)
            batch = self.walk.child(parents[np.repeat(going, sizes)], done + ranks_within(sizes))
            self.periodicity_test(batch, np.ones(len(batch), dtype=np.bool_))
            batches.append(batch)
            done += more
            more = done
        return batches
