import numpy as np
import pytest

from algorithms.gks import GKS
from oracle_sim import Gap, ImplicitString, OverBudgetError, edit_distance
from oracle_sim.oracle import Ledger
from tests.algorithms.baselines import run, small_pairs, tied_defects, trials, wrong


def test_at_the_narrowest_gap_it_finds_the_exact_distance():
    ledger = Ledger()
    for x, y, distance in small_pairs(700, seed=1):
        decision = run(GKS(), x, y, distance, distance + 1, ledger=ledger)
        assert decision.verdict == "close"
        assert decision.evidence.get("edits_seen", distance) == distance
        if distance:
            assert run(GKS(), x, y, distance - 1, distance, ledger=ledger).verdict == "far"
    assert ledger.events["periodic skip", 0] > 500
    assert ledger.events["diagonal skip", 0] > 500
    assert ledger.queries_by_phase["finding breaks"] > 0


def test_sampling_never_overestimates():
    ledger, lower = Ledger(), 0
    for seed, (x, y, distance) in enumerate(small_pairs(1500, seed=2)):
        decision = run(GKS(), x, y, distance, 16 * (distance + 2), seed, ledger)
        assert decision.verdict == "close"
        lower += decision.evidence.get("edits_seen", distance) < distance
    assert lower > 300
    assert ledger.events["periodic skip", 0] > 500


@pytest.mark.parametrize("family", ["needle", "periodic", "sparse-drift", "burst", "zigzag"])
@pytest.mark.parametrize("k", [0, 4])
def test_far_pairs_are_within_the_declared_error(family, k):
    assert wrong(trials("gks", family, "far", 2**30, k, 256, 80)) <= 5


def test_the_rate_suffices_on_tied_diagonals_and_half_of_it_does_not():
    x, y = tied_defects(100)
    K = edit_distance(x, y)
    assert K >= 295

    def errors(algorithm, count):
        return sum(run(algorithm, x, y, 8, K, seed).verdict == "close" for seed in range(count))

    assert errors(GKS(), 200) <= 10
    assert errors(GKS(oversampling=0.5), 50) >= 15
    assert GKS(oversampling=0.5).guarantee().far_error == 1


@pytest.mark.parametrize(("n", "k", "K"), [(2**30, 8, 32768), (2**60, 256, 2**18)])
def test_periodic_text_costs_about_what_random_text_does(n, k, K):
    def cost(family, **parameters):
        (record,) = trials("gks", family, "close", n, k, K, 1, family_parameters=parameters)
        assert record.correct
        assert record.declared_queries / 2 < record.queries <= record.declared_queries
        return record.queries

    ceiling = 1.2 * cost("random")
    assert cost("periodic") < ceiling
    assert cost("periodic", period=1) < ceiling
    assert cost("block-periodic") < ceiling


def test_the_bound_holds_where_sampling_is_the_smaller_cost():
    for family in ("random", "periodic", "block-periodic", "composite"):
        (record,) = trials("gks", family, "close", 2**60, 32, 2**59, 1)
        assert record.correct
        assert record.queries <= record.declared_queries


def test_dense_edits_without_a_gap_are_read_whole():
    x, y = np.random.default_rng(3).integers(4, size=(2, 2000))
    distance = edit_distance(x, y)
    assert GKS().explain(2000, Gap(distance, distance + 1))["reads everything"]
    assert run(GKS(), x, y, distance, distance + 1).verdict == "close"
    assert run(GKS(), x, y, distance - 1, distance).verdict == "far"


def test_more_diagonals_than_memory_holds_end_the_run_at_once():
    text = ImplicitString.stream(2**60, 1)
    with pytest.raises(OverBudgetError, match="diagonals"):
        run(GKS(), text, text, 2**40, 2**50)
