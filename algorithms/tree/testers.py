"""The Equality, Periodicity and Matching Tests, each on a whole batch of nodes.

Far is always right, since it rests on characters that were read. Close may overlook mismatches:
h of them with probability at most exp(-h / stride).
"""

from collections.abc import Callable

import attrs
import numpy as np

from oracle_sim import NO_MISMATCH, Floats, Ints, Mask, Oracle, Pattern

from ..parts.breaks import Periodic
from .nodes import Nodes
from .periods import ABSENT, first_two_occurrences, may_have_period, smallest_periods

APERIODIC = 0
UNMATCHED = -(1 << 62)

_CHARACTERS_AT_ONCE = 1 << 20


def fresh_samples(rates: Floats, rng: np.random.Generator) -> tuple[Ints, Ints]:
    """The stride and the key of a scan at each rate."""
    strides = np.clip(1 / rates, 1, 2.0**61).astype(np.int64)
    return strides, rng.integers(1 << 63, size=len(rates))


@attrs.frozen
class Testers:
    """The tests for shifts within `w`, at a boost times a node's rate, or at `least_rate`.

    The first `repeats` periods of a periodic node are compared whole. With `share`, the Matching
    Test does not sample Y against a pattern that it has passed in the Periodicity Test.
    """

    x: Oracle
    y: Oracle
    rng: np.random.Generator
    w: int
    matching_boost: float = 1
    pattern_boost: float = 1
    periodicity_boost: float = 1
    least_rate: float = 0
    leading_mismatch: bool = True
    repeats: int = 1
    share: bool = False

    def equality_test(self, nodes: Nodes, shifts: Ints) -> Mask:
        """Whether X_v nearly equals Y_{v,s}, for each node's shift. Padding equals nothing."""
        equal = self._inside(nodes.starts, nodes.stops, shifts)
        inside = nodes[equal]
        sample = self._sample(inside, self.matching_boost)
        equal[equal] = self._agree(inside.starts, inside.stops, shifts[equal], *sample)
        return equal

    def periodicity_test(self, nodes: Nodes) -> Ints:
        """The length of a primitive period, at most 4w, that Y_v nearly follows, or APERIODIC.

        Where Y_v left the pattern of its prefix is noted in `nodes.breaks`.
        """
        with self.y.phase("periodicity test"):
            return self._in_portions(self._periods, nodes)

    def matching_test(self, nodes: Nodes) -> Ints:
        """A shift s within w for which X_v nearly equals Y_{v,s}, or UNMATCHED."""
        with self.x.phase("matching test"):
            return self._in_portions(self._shifts, nodes)

    def compare_breaks(self, aperiodic: Nodes, shifts: Ints) -> tuple[Mask, Mask]:
        """Whether X agrees, and whether it differs, on a window of Y that has no period up to 4w.

        Such a window matches X at one shift only. One that reaches the padding does neither.
        """
        with self.x.phase("periodicity test"):
            starts = self._break_windows(aperiodic) - shifts
            stops = starts + 8 * self.w
            inside = (starts >= 0) & self._inside(starts, stops, shifts)
            agree = inside.copy()
            agree[inside] = self._agree(starts[inside], stops[inside], shifts[inside])
        return agree, inside & ~agree

    def periods_to_confirm(self, periods: Ints) -> Ints:
        """How many characters of a periodic node are compared whole. |P| periods always do."""
        return np.minimum(periods, self.repeats) * periods

    def _in_portions(self, test: Callable[[Nodes], Ints], nodes: Nodes) -> Ints:
        step = max(1, _CHARACTERS_AT_ONCE // (8 * self.w))
        results = np.empty(len(nodes), dtype=np.int64)
        for first in range(0, len(nodes), step):
            results[first : first + step] = test(nodes[first : first + step])
        return results

    def _inside(self, starts: Ints, stops: Ints, shifts: Ints) -> Mask:
        fits: Mask = (starts + shifts >= 0) & (stops <= len(self.x))
        return fits & (stops + shifts <= len(self.y))

    def _agree(
        self, starts: Ints, stops: Ints, shifts: Ints, strides: Ints | int = 1, keys: Ints | int = 0
    ) -> Mask:
        found = self.x.scans(starts, stops, self.y, shifts=shifts, strides=strides, keys=keys)
        agree: Mask = found[:, 0] == NO_MISMATCH
        return agree

    def _sample(self, nodes: Nodes, boost: float) -> tuple[Ints, Ints]:
        return fresh_samples(np.maximum(boost * nodes.rates, self.least_rate), self.rng)

    def _off_pattern(
        self,
        text: Periodic,
        nodes: Nodes,
        known: int,
        whole: Ints | int,
        length: Ints,
        boost: float,
    ) -> Ints:
        """The Equality Test against a pattern, from `known` on, and exact up to `whole`."""
        middles = text.origins + np.clip(whole, known, np.maximum(length, known))
        found = np.full(len(nodes), NO_MISMATCH)
        if np.any(whole > known):
            found = text.first_mismatch(text.origins + known, middles)
        # A range that ends where it starts costs nothing.
        stops = np.where(found == NO_MISMATCH, np.maximum(text.origins + length, middles), middles)
        sampled = text.first_mismatch(middles, stops, *self._sample(nodes, boost))
        return np.where(found == NO_MISMATCH, sampled, found)

    def _prefix_patterns(self, nodes: Nodes) -> tuple[Ints, Periodic]:
        """The period of each prefix of Y_v, or ABSENT, and the Y_v that have one."""
        origins, periods = nodes.starts - self.w, np.full(len(nodes), ABSENT)
        sifted = may_have_period(self.y, origins, 4 * self.w)
        prefixes = self.y.padded_windows(origins[sifted], 8 * self.w)
        periods[sifted] = smallest_periods(prefixes, 4 * self.w)
        hopeful = periods != ABSENT
        pattern = Pattern(prefixes[hopeful[sifted], : periods.max(initial=1)], periods[hopeful])
        return periods, Periodic(self.y, origins[hopeful], pattern)

    def _periods(self, nodes: Nodes) -> Ints:
        w, (periods, y_v) = self.w, self._prefix_patterns(nodes)
        if len(hopeful := np.flatnonzero(periods != ABSENT)):
            whole, length = self.periods_to_confirm(periods[hopeful]), nodes.lengths[hopeful]
            nodes.breaks[hopeful] = self._off_pattern(
                y_v, nodes[hopeful], 8 * w, whole + 2 * w, length + 2 * w, self.periodicity_boost
            )
        return np.where((periods == ABSENT) | (nodes.breaks != NO_MISMATCH), APERIODIC, periods)

    def _break_windows(self, aperiodic: Nodes) -> Ints:
        """Where 8w characters of each Y_v start that have no period up to 4w."""
        starts, later = aperiodic.starts - self.w, aperiodic.breaks != NO_MISMATCH
        starts[later] = self._in_portions(self._leading_breaks, aperiodic[later]) + 1 - 8 * self.w
        return starts

    def _leading_breaks(self, nodes: Nodes) -> Ints:
        """A mismatch after 8w - 1 characters on the pattern, so that no period holds across it."""
        y_v, window = self._prefix_patterns(nodes)[1], 8 * self.w - 1
        leading = y_v.first_mismatch(nodes.breaks - window, nodes.breaks) == NO_MISMATCH
        low = np.where(leading, nodes.breaks, y_v.origins + window)
        return y_v.find_break(low, nodes.breaks, window)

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
            periods = (second - first)[several]
            pattern = Pattern(prefixes[several, : periods.max()], periods)
            x_v = Periodic(x, nodes.starts[several], pattern)
            y_s = Periodic(y, nodes.starts[several] + shifts[several], pattern)
            x_bad, y_bad = self._mismatches(x_v, y_s, nodes[several])
            broken = (x_bad != NO_MISMATCH) | (y_bad != NO_MISMATCH)
            matched[several[~broken]] = True
            x.tally("matching step 2", np.count_nonzero(~broken), level=nodes.level)

            # Any shift in phase may be the answer. The interrupt needs the one that fits Y's break.
            if len(loose := several[~broken & (nodes.periods[several] == APERIODIC)]):
                shifts[loose] = self._fitted(nodes[loose], shifts[loose])

            # Step 3: align the leading mismatches.
            if self.leading_mismatch and broken.any():
                rows = several[broken]
                candidate[rows], shifts[rows] = candidate_shifts(
                    x_v[broken], y_s[broken], x_bad[broken], y_bad[broken], w
                )
                x.tally("matching step 3", len(rows), level=nodes.level)

        if candidate.any():
            matched[candidate] = self.equality_test(nodes[candidate], shifts[candidate])
        if len(periodic := np.flatnonzero(matched & (nodes.periods > 1))):
            matched[periodic] = self._in_phase(nodes[periodic], shifts[periodic])
        return np.where(matched, shifts, UNMATCHED)

    def _mismatches(self, x_v: Periodic, y_s: Periodic, nodes: Nodes) -> tuple[Ints, Ints]:
        """A position off the pattern in X_v, or else in Y_{v,s}, or in neither."""
        w, boost, lengths = self.w, self.matching_boost * self.pattern_boost, nodes.lengths
        x_bad, y_bad = np.full((2, len(nodes)), NO_MISMATCH)
        noted = (nodes.breaks != NO_MISMATCH) & (nodes.breaks < y_s.origins + lengths)
        if noted.any():
            y_bad[noted] = y_s[noted].first_mismatch(nodes.breaks[noted], nodes.breaks[noted] + 1)

        # Y_v may have a period above 2w. Then X leaves this one early, which no sample may miss.
        rows = y_bad == NO_MISMATCH
        whole = np.where(nodes.periods > 2 * w, 6 * w, 0)[rows]
        x_bad[rows] = self._off_pattern(x_v[rows], nodes[rows], 2 * w, whole, lengths[rows], boost)

        rows &= (x_bad == NO_MISMATCH) & ~(self.share & (nodes.periods == y_s.pattern.periods))
        if rows.any():
            y_bad[rows] = self._off_pattern(y_s[rows], nodes[rows], 2 * w, 0, lengths[rows], boost)
        return x_bad, y_bad

    def _fitted(self, aperiodic: Nodes, shifts: Ints) -> Ints:
        """The shift at which X has the break of Y, if that passes the test too; else `shifts`."""
        w, starts = self.w, self._break_windows(aperiodic)
        windows = self.y.padded_windows(starts, 8 * w)
        places = first_two_occurrences(windows, self.x.padded_windows(starts - w, 10 * w))[:, 0]
        better = (places != ABSENT) & (w - places != shifts)
        better[better] = self.equality_test(aperiodic[better], w - places[better])
        return np.where(better, w - places, shifts)

    def _in_phase(self, periodic: Nodes, shifts: Ints) -> Mask:
        """Whether X_v begins with several periods of Y at this shift. If not, no shift matches."""
        length = np.minimum(self.periods_to_confirm(periodic.periods), periodic.lengths)
        starts, stops = periodic.starts, periodic.starts + length
        agree = self._inside(starts, stops, shifts)
        agree[agree] = self._agree(starts[agree], stops[agree], shifts[agree])
        return agree


def candidate_shifts(
    x: Periodic, y: Periodic, x_bad: Ints, y_bad: Ints, w: int
) -> tuple[Mask, Ints]:
    """Step 3 of the Matching Test: whether a shift maps the break of X onto that of Y, and which.

    `y` starts at the smallest shift under which the prefixes agree, so the search goes one way.
    Each row has a mismatch in `x_bad`, or else in `y_bad`.
    """
    in_x = x_bad != NO_MISMATCH
    i, j = np.empty_like(x_bad), np.empty_like(x_bad)
    smallest = y.origins - x.origins

    i[in_x] = x[in_x].find_break(x.origins[in_x] + 2 * w, x_bad[in_x], 2 * w)
    # This may run past the end of Y_{v,s}, into the rest of Y_v.
    j[in_x] = y[in_x].first_mismatch((i + smallest)[in_x], i[in_x] + w + 1)

    in_y = ~in_x
    j[in_y] = y[in_y].find_break(y.origins[in_y] + 2 * w, y_bad[in_y], 2 * w)
    i[in_y] = x[in_y].first_mismatch(j[in_y] - w, (j - smallest)[in_y] + 1)
    return (i != NO_MISMATCH) & (j != NO_MISMATCH), j - i
