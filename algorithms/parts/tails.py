"""How thinly a tester may sample.

One item in each cell of `stride` is sampled, so the number of marked items that are seen is a sum
of independent coins. Its lower tail is at most that of a Poisson variable (Hoeffding, 1956).
"""

import math
from typing import NamedTuple

from scipy.special import gammainccinv


def mean_to_see(count: float, error: float) -> float:
    """The Poisson mean that gives fewer than `count` with probability `error`.

    It is also what a sum of `count` unit exponentials exceeds with that probability.
    """
    # The comparison with a Poisson variable holds only for counts well below the mean.
    return float(gammainccinv(float(count), min(error, 1 / 3)))


class CountingTest(NamedTuple):
    """Sample one item in `stride`, and answer "many" on seeing more than `allowed` marked ones."""

    stride: int
    allowed: int


def counting_test(few: int, many: int, error: float) -> CountingTest:
    """A thin sample that tells at most `few` marked items from at least `many`, within `error`."""
    allowed = 0
    while (stride := int(many / mean_to_see(allowed + 1, error))) > 1:
        if allowed >= few or _log_upper_tail(few / stride, allowed + 1) <= math.log(error):
            return CountingTest(stride, allowed)
        allowed = min(few, allowed + 1 + allowed // 16)
    return CountingTest(1, few)


def _log_upper_tail(mean: float, count: int) -> float:
    """Chernoff's bound on seeing `count` or more."""
    return count - mean + count * math.log(mean / count) if count > mean else 0.0
