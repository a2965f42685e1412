import pytest
from scipy.special import gammaincc

from algorithms.ks import KS
from oracle_sim import Gap, UnsupportedGapError, compare
from oracle_sim.oracle import Ledger
from tests.algorithms.baselines import run, small_pairs, trials, wrong


def greedy_by_reading(x, y, k):
    row = 0
    for _ in range(k + 1):
        ends = []
        for shift in range(-k, k + 1):
            end = row
            while end < len(x) and 0 <= end + shift < len(y) and x[end] == y[end + shift]:
                end += 1
            ends.append(end)
        row = max(ends) + 1
    return "close" if row > len(x) and abs(len(x) - len(y)) <= k else "far"


def test_at_stride_one_it_is_the_plain_greedy_algorithm():
    ledger, verdicts = Ledger(), []
    for number, (x, y, distance) in enumerate(small_pairs(700, seed=4, most_edits=14)):
        k = number % 5
        if max(len(x), len(y)) > k:
            verdicts.append(run(KS(), x, y, k, k + 1, ledger=ledger).verdict)
            assert verdicts[-1] == greedy_by_reading(x.tolist(), y.tolist(), k)
            assert verdicts[-1] == "far" or distance <= (2 * k + 4) * k
    assert min(verdicts.count("close"), verdicts.count("far")) > 100
    assert ledger.events["periodic skip", 0] > 200


def test_sampling_is_never_wrong_on_close_pairs():
    ledger = Ledger()
    for seed, (x, y, distance) in enumerate(small_pairs(1200, seed=5, most_edits=5)):
        K = max(len(x), distance + 1)
        assert run(KS(), x, y, distance, K, seed, ledger).verdict == "close"
    assert ledger.events["periodic skip", 0] > 500
    assert ledger.events["diagonal skip", 0] > 500


@pytest.mark.parametrize("family", ["needle", "periodic", "sparse-drift", "zigzag"])
@pytest.mark.parametrize("k", [0, 6])
def test_far_pairs_are_within_the_declared_error(family, k):
    records = trials("ks", family, "far", 2**30, k, max((3 * k + 5) * k + 1, 99), 40)
    assert records[0].supported
    assert wrong(records) <= 2


def test_outside_its_gap_it_fails_on_zigzag_where_gks_does_not():
    records = trials("ks", "zigzag", "far", 2**30, 16, 128, 10)
    assert not records[0].supported
    assert wrong(records) == 10
    assert wrong(trials("gks", "zigzag", "far", 2**30, 16, 128, 10)) == 0


def test_a_narrow_gap_is_refused_with_the_quadratic_one():
    with pytest.raises(UnsupportedGapError, match="is 233"):
        compare(b"a" * 999, b"a" * 999, k=8, K=232, algorithm="ks")


@pytest.mark.parametrize("family", ["random", "periodic", "block-periodic"])
@pytest.mark.parametrize("K", [2**14, 2**59])
def test_the_bound_holds_at_the_largest_length(family, K):
    (record,) = trials("ks", family, "close", 2**60, 32, K, 1)
    assert record.correct
    assert record.declared_queries / 20 < record.queries <= record.declared_queries


@pytest.mark.parametrize("delta", [0.001, 0.05])
def test_the_stride_keeps_the_proven_bound_at_the_narrowest_gaps(delta):
    for k in range(60):
        for K in range((3 * k + 5) * k + 1, (3 * k + 7) * k + 2):
            stride = KS(delta=delta).explain(2**40, Gap(k, K))["stride"]
            assert stride == 1 or gammaincc(2 * k + 2, (K - (2 * k + 4) * k) / stride) <= delta
