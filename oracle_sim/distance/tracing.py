"""Tracing an alignment greedily. It is seldom the cheapest, and always a valid one.

The trace follows a diagonal until it breaks, and bridges small edits. Where it loses the thread it
looks for a seed at doubling distances, so a block of length L costs O(sqrt L) queries. Where it has
gone long without a strong run it may be on a false trail, such as among similar lines, and looks
for a better one.
"""

import math
from collections.abc import Iterator

import numpy as np

from oracle_sim.base.arrays import Ints
from oracle_sim.base.hashing import fresh_key
from oracle_sim.distance import following
from oracle_sim.distance.following import (
    ALLOWANCE,
    COLUMN,
    DOUBT,
    LONGEST_BRIDGE,
    PATIENCE,
    ROW,
    SETTLED,
    STRONG_RUN,
    USED,
)
from oracle_sim.distance.gaps import EDITS, LENGTH_X, LENGTH_Y, X, Y, distances_apart, joined
from oracle_sim.distance.seeds import Seed, find_seed, most_seed_queries
from oracle_sim.oracle import NO_MISMATCH, Oracle

_GAPS_AT_ONCE, _MOST_GAPS = 1 << 14, 1 << 17
_SHORTEST_LEG = 1 << 14
# An indel is looked for this many times as far away as a stretch that both strings have replaced.
_REACH = 16
# The search for a seed holds the square root of this in memory, some tens of times over.
_LONGEST_REACH = 1 << 34
_PROBE = 32


def trace_gaps(
    x: Oracle,
    y: Oracle,
    stride: int,
    limit: int,
    rng: np.random.Generator,
    most_gaps: int | None = None,
    most_queries: float = math.inf,
) -> Ints:
    """The gaps of an alignment whose segments hold on one row in `stride`: at 1, on every row.

    After `limit` edits, about `most_gaps` gaps, or the step that passes `most_queries`, all that
    is left becomes one gap. At stride 1 a very long list is kept in bounds by joining near gaps.
    """
    gaps = np.empty((0, 5), dtype=np.int64)
    for batch in _Trace(x, y, stride, limit, rng).batches(most_gaps, most_queries):
        gaps = np.concatenate([gaps, batch])
        # A joined gap is charged nothing for the segments that it swallows, so they must be exact.
        if stride == 1 and len(gaps) > _MOST_GAPS:
            gaps = joined(gaps, int(np.median(distances_apart(gaps))) + 1)
    # Chance matches between unrelated strings can cost more than they save.
    return joined(gaps, len(x) + 1) if gaps[:, EDITS].sum() > max(len(x), len(y)) else gaps


def most_trace_queries(n: int, stride: int, limit: int) -> float:
    """A ceiling on the queries of a trace with a stride above 1: see docs/anchored.md."""
    steps = math.log2(n + 1) + 2
    searches = (math.log2(limit + 1) + 3) * most_seed_queries(limit)
    return (limit + 2) * (3 * n / stride + (1 << 13) + 256 * steps + searches)


class _Trace:
    def __init__(
        self, x: Oracle, y: Oracle, stride: int, limit: int, rng: np.random.Generator
    ) -> None:
        self._x, self._y, self._stride, self._key = x, y, stride, fresh_key(rng)
        self._state = np.array([0, 0, 0, 0, limit, 0, LONGEST_BRIDGE])
        self._gaps = np.empty((min(limit + 2 * LONGEST_BRIDGE, _GAPS_AT_ONCE), 5), dtype=np.int64)

    def batches(self, most_gaps: int | None, most_queries: float) -> Iterator[Ints]:
        x, y, state, suspect = self._x, self._y, self._state, NO_MISMATCH
        handed_over, ceiling = 0, x.queries + y.queries + most_queries
        gaps = self._gaps[: None if most_gaps is None else most_gaps + LONGEST_BRIDGE]
        while self._position() != (len(x), len(y)) and state[ALLOWANCE] >= 0:
            outcome = following.follow(x, y, state, gaps, self._stride, self._key, suspect)
            suspect = self._scan() if outcome == following.QUIET else NO_MISMATCH
            if state[ALLOWANCE] < 0 or x.queries + y.queries > ceiling:
                break
            if not following.has_room(state, gaps):
                handed_over += int(state[USED])
                if most_gaps is not None and handed_over >= most_gaps:
                    break
                yield gaps[: state[USED]]
                state[USED] = state[SETTLED] = 0
            elif outcome == following.LOST or state[ROW] == len(x) or state[COLUMN] == len(y):
                self._leap()
            elif state[DOUBT] > state[PATIENCE]:
                self._look_around()
        self._jump(len(x), len(y))
        yield gaps[: state[USED]]

    def _position(self) -> tuple[int, int]:
        return int(self._state[ROW]), int(self._state[COLUMN])

    def _scan(self) -> int:
        """The next mismatch that is seen on the present diagonal, or its end."""
        x, y, (start, column) = self._x, self._y, self._position()
        shift, stop = column - start, min(len(x), len(y) - column + start)
        row, found = start + following.rows_passed_quietly(self._stride), None
        if self._stride > 1:
            found = x.scan(row, stop, y, shift=shift, stride=self._stride, key=self._key)
        while self._stride == 1 and row < stop and found is None:
            end = min(row + max(_SHORTEST_LEG, (row - start) // 2), stop)
            row, found = end, x.first_difference(row, end, y, shift=shift)
        return stop if found is None else found

    def _leap(self) -> None:
        """Find the thread again, ever further ahead, or else work back from the strings' ends."""
        x, y, (row, column) = self._x, self._y, self._position()
        allowance = min(int(self._state[ALLOWANCE]), _LONGEST_REACH)
        # On a trail that is mostly edits, small leaps gain little and would go on to the end.
        unsure = int(self._gaps[self._state[SETTLED] : self._state[USED], EDITS].sum())
        is_hopeless = 2 * unsure > row - self._last_sure_point()[0]
        distance, seed = max(LONGEST_BRIDGE, unsure // _REACH if is_hopeless else 0), None
        while seed is None and distance <= min(2 * allowance, len(x) - row, len(y) - column):
            reach = min(_REACH * distance, allowance)
            seed = find_seed(x, y, row + distance, column + distance, reach)
            distance *= 2
        if (row, column) != (len(x), len(y)):
            self._land(seed or Seed(STRONG_RUN, len(x), len(y)))

    def _look_around(self) -> None:
        """Leave a trail of many edits and no strong run, if there is such a run nearby."""
        state, (row, column) = self._state, self._position()
        rows = row - self._last_sure_point()[0]
        reach = min(2 * _REACH * int(state[DOUBT]) * self._stride, _REACH * rows, _LONGEST_REACH)
        seed = find_seed(self._x, self._y, row, column, min(reach, int(state[ALLOWANCE])))
        if seed is None or seed.width < STRONG_RUN:
            state[PATIENCE] = 2 * state[DOUBT]
        elif _moves(seed, row, column) > LONGEST_BRIDGE:
            self._land(seed)
        else:
            following.settle(state)

    def _last_sure_point(self) -> tuple[int, int]:
        if self._state[SETTLED] == self._state[USED]:
            return self._position()
        gap = self._gaps[self._state[SETTLED]]
        return int(gap[X]), int(gap[Y])

    def _land(self, seed: Seed) -> None:
        """Jump to the start of the seed's run. A strong one may undo the gaps of a false trail."""
        here, shift = self._position(), seed.column - seed.row
        earliest = min(max(here[0], here[1] - shift), seed.row)
        row = self._start_of_run(earliest, seed.row, shift)
        strong = seed.width == STRONG_RUN
        if strong and row == earliest and _moves(seed, *here) > LONGEST_BRIDGE:
            here = self._last_sure_point()
            row = self._start_of_run(max(here[0], here[1] - shift), row, shift)
        if (row, row + shift) == here:
            row += 1  # Only a false seed leads back to a mismatch, and it must not lead in circles.
        edits = self._jump(row, row + shift)
        self._state[ALLOWANCE] -= max(edits, 1)
        self._state[DOUBT] += edits
        if strong:
            following.settle(self._state)

    def _jump(self, row: int, column: int) -> int:
        """Go to this point by one gap, from the last point of the way so far that precedes it."""
        state, gaps = self._state, self._gaps
        unsure = gaps[state[SETTLED] : state[USED]]
        ends = unsure[:, [X, Y]] + unsure[:, [LENGTH_X, LENGTH_Y]]
        used = int(state[SETTLED]) + int(np.count_nonzero((ends <= (row, column)).all(axis=1)))
        start = self._position() if used == state[USED] else gaps[used, [X, Y]].tolist()
        back = max(0, start[0] - row, start[1] - column)
        lengths = row - start[0] + back, column - start[1] + back
        gaps[used] = start[0] - back, start[1] - back, *lengths, max(lengths)
        state[USED], state[ROW], state[COLUMN] = used + any(lengths), row, column
        return max(lengths)

    def _start_of_run(self, low: int, high: int, shift: int) -> int:
        """Where, from `low` on, the matches that reach `high` seem to begin."""
        while low < high:
            last = high - low <= STRONG_RUN
            start, stop = (low, high) if last else ((low + high) // 2, (low + high) // 2 + _PROBE)
            here, there = self._x.range(start, stop), self._y.range(start + shift, stop + shift)
            if len(mismatches := np.flatnonzero(here != there)):
                low = start + int(mismatches[-1]) + 1
            elif not last:
                high = start
            if last:
                break
        return low


def _moves(seed: Seed, row: int, column: int) -> int:
    return abs(seed.column - column - seed.row + row)
