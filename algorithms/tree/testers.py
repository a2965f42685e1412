"""The Equality, Periodicity and Matching Tests, each on a whole batch of nodes.

Far is always right, since it rests on characters that were read. Close may overlook mismatches:
h of them with probability at most exp(-h / stride).
"""

from collections.abc import Callable

import attrs
import numpy as np

from algorithms.parts.breaks import Periodic
from algorithms.tree.borders import ABSENT, first_two_occurrences, smallest_periods
from algorithms.tree.leading_mismatch import candidate_shifts
from algorithms.tree.nodes import Nodes
from oracle_sim.arrays import Ints, Mask
from oracle_sim.oracle import NO_MISMATCH, Oracle, Pattern

APERIODIC = 0
UNMATCHED = -(1 << 62)

_CHARACTERS_AT_ONCE = 1 << 18


@attrs.frozen
class Testers:
    """The tests for shifts within `w`, at a boost times a node's rate, or at `least_rate`."""

    x: Oracle
    y: Oracle
    rng: np.random.Generator
    w: int
    matching_boost: float = 1
    pattern_boost: float = 1
    periodicity_boost: float = 1
    least_rate: float = 0
    leading_mismatch: bool = True

    def equality_test(self, nodes: Nodes, shifts: Ints) -> Mask:
        """Whether X_v nearly equals Y_{v,s}, for each node's shift. Padding equals nothing."""
        equal: Mask = (nodes.starts + shifts >= 0) & (nodes.stops <= len(self.x))
        equal &= nodes.stops + shifts <= len(self.y)
        inside = nodes[equal]
        strides, keys = self._sample(inside, self.matching_boost)
        found = self.x.scans(
            inside.starts, inside.stops, self.y, shifts=shifts[equal], strides=strides, keys=keys
        )
        equal[equal] = found[:, 0] == NO_MISMATCH
        return equal

    def periodicity_test(self, nodes: Nodes) -> Ints:
        """The length of a primitive period, at most 4w, that Y_v nearly follows, or APERIODIC."""
        with self.y.phase("periodicity test"):
            return self._in_portions(self._periods, nodes)

    def matching_test(self, nodes: Nodes) -> Ints:
        """A shift s within w for which X_v nearly equals Y_{v,s}, or UNMATCHED."""
        with self.x.phase("matching test"):
            return self._in_portions(self._shifts, nodes)

    def _in_portions(self, test: Callable[[Nodes], Ints], nodes: Nodes) -> Ints:
        step = max(1, _CHARACTERS_AT_ONCE // (8 * self.w))
        results = np.empty(len(nodes), dtype=np.int64)
        for first in range(0, len(nodes), step):
            results[first : first + step] = test(nodes[first : first + step])
        return results

    def _sample(self, nodes: Nodes, boost: float) -> tuple[Ints, Ints]:
        """The strides and keys of a fresh sample of each node."""
        rates = np.maximum(boost * nodes.rates, self.least_rate)
        strides = np.clip(1 / rates, 1, 2.0**61).astype(np.int64)
        return strides, self.rng.integers(1 << 63, size=len(nodes))

    def _off_pattern(self, text: Periodic, nodes: Nodes, margin: int, boost: float) -> Ints:
        """The Equality Test against a pattern, over each node's length plus `margin`."""
        stops = text.origins + nodes.lengths + margin
        return text.first_mismatch(text.origins, stops, *self._sample(nodes, boost))

    def _periods(self, nodes: Nodes) -> Ints:
        w = self.w
        prefixes = self.y.padded_windows(nodes.starts - w, 8 * w)
        periods = smallest_periods(prefixes, 4 * w)
        periods[periods == ABSENT] = APERIODIC
        if len(hopeful := np.flatnonzero(periods)):
            pattern = Pattern(prefixes[hopeful], periods[hopeful])
            y_v = Periodic(self.y, nodes.starts[hopeful] - w, pattern)
            found = self._off_pattern(y_v, nodes[hopeful], 2 * w, self.periodicity_boost)
            periods[hopeful[found != NO_MISMATCH]] = APERIODIC
        return periods

    def _shifts(self, nodes: Nodes) -> Ints:
        x, y, w = self.x, self.y, self.w

        # Step 1: align the prefixes.
        prefixes = x.padded_windows(nodes.starts, 2 * w)
        first, second = first_two_occurrences(prefixes, y.padded_windows(nodes.starts - w, 4 * w)).T
        shifts, matched = first - w, np.zeros(len(nodes), dtype=np.bool_)
        candidate = (first != ABSENT) & (second == ABSENT)
        x.tally("matching step 1", np.count_nonzero(second == ABSENT), level=nodes.level)

        # Step 2: the two smallest shifts differ by a primitive period. Do both strings keep to it?
        if len(several := np.flatnonzero(second != ABSENT)):
            boost, doubtful = self.matching_boost * self.pattern_boost, nodes[several]
            pattern = Pattern(prefixes[several], (second - first)[several])
            x_v = Periodic(x, doubtful.starts, pattern)
            y_s = Periodic(y, doubtful.starts + shifts[several], pattern)
            x_bad = self._off_pattern(x_v, doubtful, 0, boost)
            y_bad, clean = np.full_like(x_bad, NO_MISMATCH), x_bad == NO_MISMATCH
            y_bad[clean] = self._off_pattern(y_s[clean], doubtful[clean], 0, boost)
            broken = ~clean | (y_bad != NO_MISMATCH)
            matched[several[~broken]] = True
            x.tally("matching step 2", np.count_nonzero(~broken), level=nodes.level)

            # Step 3: align the leading mismatches.
            if self.leading_mismatch and broken.any():
                rows = several[broken]
                candidate[rows], shifts[rows] = candidate_shifts(
                    x_v[broken], y_s[broken], x_bad[broken], y_bad[broken], w
                )
                x.tally("matching step 3", len(rows), level=nodes.level)

        matched[candidate] = self.equality_test(nodes[candidate], shifts[candidate])
        return np.where(matched, shifts, UNMATCHED)
