"""Exact binomial intervals and tests, and an approximate interval for a mean."""

from collections.abc import Sequence
from functools import cache
from statistics import fmean, stdev

from scipy import special

LEVEL = 0.05
"""The chance that an interval misses, or that a clearly false claim holds."""
REFUTING = 0.0025
"""The chance that a true claim fails. An algorithm makes four, so together they have 1%."""
TRIALS_FOR_AN_INTERVAL = 6
"""With fewer, even the whole range covers the median less than 95% of the time."""


@cache
def clopper_pearson(events: int, trials: int) -> tuple[float, float]:
    """The exact two-sided 95% interval for a rate."""
    low = special.betaincinv(events, trials - events + 1, LEVEL / 2) if events else 0.0
    return float(low), upper_limit(events, trials, LEVEL / 2)


def upper_limit(events: int, trials: int, level: float = LEVEL) -> float:
    """The largest rate under which so few events still have chance `level`."""
    if events == trials:
        return 1.0
    return float(special.betaincinv(events + 1, trials - events, 1 - level))


def chance_of_at_least(events: int, trials: int, rate: float) -> float:
    return float(special.betainc(events, trials - events + 1, rate)) if events else 1.0


@cache
def median_ranks(trials: int) -> tuple[int, int]:
    """The ranks, from 0, of a 95% interval for the median. Under six trials: the whole range."""
    high = trials // 2
    while high < trials - 1 and chance_of_at_least(high + 1, trials, 0.5) > LEVEL / 2:
        high += 1
    return trials - 1 - high, high


def mean_interval(counts: Sequence[int]) -> tuple[float, float]:
    """Student's 95% interval, cut to the range of the counts. Under six: the whole range."""
    trials, low, high = len(counts), min(counts), max(counts)
    if trials < TRIALS_FOR_AN_INTERVAL:
        return low, high
    margin = float(special.stdtrit(trials - 1, 1 - LEVEL / 2)) * stdev(counts) / trials**0.5
    return max(low, fmean(counts) - margin), min(high, fmean(counts) + margin)
