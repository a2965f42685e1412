import pytest
from scipy.stats import binom, poisson

from algorithms.parts.tails import counting_test, mean_to_see


def test_the_mean_is_the_poisson_quantile():
    assert poisson.cdf(8, mean_to_see(9, 0.05)) == pytest.approx(0.05)


@pytest.mark.parametrize("few", [0, 1, 8, 300, 10**6])
@pytest.mark.parametrize("ratio", [1, 2, 4, 64, 2**20])
def test_a_counting_test_meets_its_error_on_both_sides(few, ratio):
    many = ratio * (few + 1)
    stride, allowed = counting_test(few, many, 0.05)
    assert binom.sf(allowed, few, 1 / stride) <= 0.05
    assert binom.cdf(allowed, many, 1 / stride) <= 0.05
    assert ratio < 64 or stride > many // 8
