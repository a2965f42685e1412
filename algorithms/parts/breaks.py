"""Finding where a string stops following a repeated pattern."""

from oracle_sim.arrays import Ints
from oracle_sim.oracle import Oracle, Pattern


def find_break(
    oracle: Oracle, pattern: Ints, origin: int, clean: int, bad: int, window: int
) -> int:
    """A bad position, at most `bad`, whose `window` predecessors are all clean.

    Position i is bad if oracle[i] != pattern[(i - origin) % len(pattern)], and clean otherwise.
    [clean, clean + window) must be clean, and `bad` a bad position after it. The search takes
    O(window log n) queries, all in [clean + window, bad).
    """
    repeated, shift = Pattern(pattern), -origin % len(pattern)
    low, high = clean + window, bad
    # The `window` positions before `low` are clean, and `high` is bad.
    while high - low > 2 * window:
        middle = (low + high - window) // 2
        found = oracle.scan(middle, middle + window, repeated, shift=shift)
        if found is not None:
            high = found
        elif window:
            low = middle + window
        else:
            return high
    first = oracle.scan(low, high, repeated, shift=shift)
    return high if first is None else first
