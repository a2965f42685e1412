import numpy as np
import pytest

from algorithms.gkks import GKKS
from oracle_sim import Gap
from oracle_sim.oracle import Ledger
from tests.algorithms.baselines import run, small_pairs, trials, wrong


def test_without_a_gap_the_one_block_is_the_whole():
    for x, y, distance in small_pairs(200, seed=7):
        assert run(GKKS(), x, y, distance, distance + 1).verdict == "close"
        assert not distance or run(GKKS(), x, y, distance - 1, distance).verdict == "far"


def test_no_sampled_block_of_a_close_pair_is_distant():
    sampled = 0
    for seed, (x, y, distance) in enumerate(small_pairs(1000, 8, longest=900, most_edits=4)):
        decision = run(GKKS(regime="distances"), x, y, distance, max(len(x), distance + 1), seed)
        assert decision.verdict == "close"
        sampled += decision.evidence.get("regime") == "distances"
    assert sampled > 500


@pytest.mark.parametrize("regime", ["distances", "shifts"])
@pytest.mark.parametrize("family", ["random", "periodic", "sparse-drift", "burst"])
@pytest.mark.parametrize("side", ["close", "far"])
def test_both_regimes_are_within_the_declared_error(regime, family, side):
    n, k = 2**18, 3
    K = GKKS(regime="shifts").smallest_K(n, k)
    records = trials("gkks", family, side, n, k, K, 20, algorithm_parameters={"regime": regime})
    assert {record.evidence["regime"] for record in records} == {regime}
    assert wrong(records) <= 1
    assert max(record.queries for record in records) <= records[0].declared_queries < n


@pytest.mark.parametrize("regime", ["distances", "shifts"])
def test_the_positions_read_do_not_depend_on_the_strings(regime):
    def positions(text):
        ledger = Ledger(distinct=True)
        run(GKKS(regime=regime), text, text, 3, 2**14, ledger=ledger)
        return [ledger.distinct_positions(name).tolist() for name in "xy"]

    first = positions(np.random.default_rng(9).integers(4, size=2**17))
    assert 0 < len(first[0]) < 2**16
    assert first == positions(np.zeros(2**17, dtype=np.uint8))


def test_shifts_take_over_at_large_k_and_grow_like_its_root():
    n, K = 2**50, 2**40

    def cost(regime, k):
        return GKKS(regime=regime).query_bound(n, Gap(k, K))

    assert GKKS().explain(n, Gap(8, K))["regime"] == "distances"
    assert GKKS().explain(n, Gap(1024, K))["regime"] == "shifts"
    assert 12 < cost("distances", 1024) / cost("distances", 64) < 20
    assert 3 < cost("shifts", 1024) / cost("shifts", 64) < 8


@pytest.mark.parametrize("delta", [1e-12, 0.05, 0.5])
def test_the_declared_gap_for_shifts_leaves_close_and_far_counts_apart(delta):
    algorithm = GKKS(regime="shifts", delta=delta)
    for n in (2**30, 2**60):
        for k in (0, 1, 2, 7, 100):
            gap = Gap(k, algorithm.smallest_K(n, k))
            # A stride above 1 is chosen only if both tails are within delta.
            assert algorithm.explain(n, gap)["stride, in blocks"] > 1


@pytest.mark.parametrize("K", [9, 32768])
def test_an_unreadable_size_ends_before_any_query(K):
    (record,) = trials("gkks", "random", "close", 2**60, 8, K, 1)
    assert (record.status, record.queries) == ("over-budget", 0)
