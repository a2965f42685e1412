import numpy as np
import pytest

from algorithms.hamming import Hamming
from oracle_sim import UnsupportedGapError, compare
from tests.algorithms.baselines import run, small_pairs, trials, wrong


@pytest.mark.parametrize(("k", "K"), [(0, 50), (1, 50), (8, 4096), (16, 64), (30, 31)])
@pytest.mark.parametrize("side", ["close", "far"])
def test_it_tells_substitutions_apart(k, K, side):
    assert wrong(trials("hamming", "needle", side, 2**30, k, K, 100)) <= 5


def test_without_a_gap_it_counts_every_mismatch_and_the_overhang():
    for x, y, distance in small_pairs(1000, seed=6):
        common = min(len(x), len(y))
        apart = int(np.count_nonzero(x[:common] != y[:common])) + abs(len(x) - len(y))
        assert run(Hamming(), x, y, apart, apart + 1).verdict == "close"
        if distance:
            assert run(Hamming(), x, y, apart - 1, apart).verdict == "far"


def test_a_count_may_span_several_scans():
    x, y = np.zeros(200_000, dtype=np.uint8), (np.arange(200_000) % 2).astype(np.uint8)
    assert run(Hamming(), x, y, 100_000, 100_001).verdict == "close"
    assert run(Hamming(), x, y, 99_999, 100_000).verdict == "far"


def test_it_fails_on_indels_and_says_so():
    records = trials("hamming", "random", "close", 2**30, 8, 4096, 10)
    assert not records[0].supported
    assert wrong(records) == 10


@pytest.mark.parametrize(("y", "k"), [(b"ba" * 50, 2), (b"b" + b"ab" * 50, 1)])
def test_where_an_indel_fits_only_an_unreachable_K_is_supported(y, k):
    x = b"ab" * 50
    with pytest.raises(UnsupportedGapError, match=f"is {len(y) + 1}"):
        compare(x, y, k=k, K=len(y), algorithm="hamming")
    assert compare(x, y, k=k, K=len(y) + 1, algorithm="hamming").verdict == "close"
    assert compare(x, x, k=1, K=2, algorithm="hamming").verdict == "close"


@pytest.mark.parametrize("k", [0, 1, 256])
def test_it_costs_a_small_multiple_of_n_over_K(k):
    n, K = 2**60, 2**16
    (record,) = trials("hamming", "needle", "close", n, k, K, 1)
    assert 6 * n // K < record.queries <= record.declared_queries < 12 * n // K
