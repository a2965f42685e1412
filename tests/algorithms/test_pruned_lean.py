import attrs
import numpy as np
import pytest

from algorithms.pruned_lean import PrunedLean, Round
from algorithms.tree.claims import ClaimChecks, Claims
from algorithms.tree.constants import depth
from algorithms.tree.walk import Walk
from oracle_sim import Gap, ImplicitString, Ledger, TrialSpec, Verdict, load_family, run_trial
from oracle_sim.comparing.comparison import decide
from tests.algorithms.moved_runs import moved_runs, verdict
from tests.algorithms.tree.kit import nodes
from tests.support import oracles


def trials(count, algorithm="pruned-lean", **spec):
    return [run_trial(TrialSpec(algorithm=algorithm, seed=seed, **spec)) for seed in range(count)]


def cost(records):
    return np.median([record.queries * record.K / record.n for record in records])


@pytest.mark.parametrize("family", ["random", "periodic", "block-periodic"])
def test_right_and_near_the_price_of_hamming_distance(family):
    cell = {"family": family, "n": 2**30, "k": 8, "K": 32768}
    close, far = trials(10, side="close", **cell), trials(10, side="far", **cell)
    assert sum(not record.correct for record in close + far) <= 1
    assert cost(close) <= 80


def test_it_reads_a_tenth_of_what_gks_reads_at_k_squared():
    cell = {"family": "random", "side": "close", "n": 2**50, "k": 512, "K": 512**2}
    assert 10 * cost(trials(1, **cell)) <= cost(trials(1, "gks", **cell))


def test_close_sparse_drift_is_settled_without_seeing_every_group():
    records = trials(12, family="sparse-drift", side="close", n=2**40, k=64, K=64 * 256)
    assert sum(not record.correct for record in records) <= 1
    assert cost(records) < 2000


def test_where_no_check_fails_no_node_gets_more_precision():
    x, ledger = ImplicitString.stream(2**40, key=1), Ledger()
    decision = decide(PrunedLean(), x, x, Gap(8, 32768), seed=0, ledger=ledger)
    assert decision.evidence["estimate"] == 0
    assert "retests" not in ledger.queries_by_phase
    assert ledger.events["round", 0] == 1


@pytest.mark.parametrize("mismatches", [1, 5, 40])
def test_the_weight_of_a_failed_check_has_the_mean_of_one_over_its_chance(mismatches):
    x, stride, copies = np.zeros(4000, dtype=int), 20, 3000
    y = x.copy()
    y[100 * np.arange(mismatches)] = 1
    zeros = np.zeros(copies, dtype=np.int64)
    claims = Claims(nodes=nodes([(0, 4000)] * copies), tops=zeros, shifts=zeros, above=zeros)
    checks = ClaimChecks(
        *oracles(x, y), np.random.default_rng(0), 1, claims, np.full(copies, 1 / stride)
    )
    chance = 1 - (1 - 1 / stride) ** mismatches
    assert checks.inverse_chances(np.arange(copies), 3).mean() == pytest.approx(
        1 / chance, rel=0.04
    )


def rounds(pair, k, K, count):
    lean = PrunedLean(unmatched_shortcut=False)
    constants = attrs.evolve(
        lean.constants(len(pair.x), k, K), count=0, threshold=np.inf, leaf_budget=None
    )
    for seed in range(count):
        found = Round(lean, Walk(*oracles(pair.x, pair.y), constants), np.random.default_rng(seed))
        found.run(np.inf)
        yield found


@pytest.mark.parametrize("family", ["needle", "sparse-drift", "rolled-leaves"])
def test_the_estimate_is_on_average_at_least_the_distance(family):
    pair = load_family(family).build(2**20, 16, 1500, Verdict.FAR, 0)
    assert np.mean([found.estimate for found in rounds(pair, 16, 1500, 20)]) >= 0.85 * pair.lower


def test_the_weighted_edits_of_a_close_pair_are_on_average_those_that_it_has():
    n, k, K = 2**20, 16, 600
    pair = load_family("needle").build(n, k, K, Verdict.CLOSE, 0)
    most = k * (depth(PrunedLean().constants(n, k, K).tree) + 1)
    assert most / 3 < np.mean([found.edits for found in rounds(pair, k, K, 60)]) < 1.3 * most


@pytest.mark.parametrize("seed", [11, 240])
def test_a_far_pair_gets_no_second_chance_at_the_same_rate(seed, monkeypatch):
    run, rates, low = Round.run, [], []

    def watched(self, enough_edits):
        run(self, enough_edits)
        rates.append(self.walk.constants.root_rate)
        low.append(self.estimate < self.walk.constants.threshold)

    monkeypatch.setattr(Round, "run", watched)
    assert verdict(*moved_runs(), seed) == Verdict.FAR
    # These seeds are among the few at which a repeated round falls below the threshold.
    repeated = low.index(True)
    assert repeated > 0
    assert rates[0] == rates[repeated] < rates[repeated + 1]


def test_less_effort_than_was_measured_claims_nothing_for_far_pairs():
    assert PrunedLean().guarantee().far_error == 0.1
    assert PrunedLean(oversampling=0.5).guarantee().far_error == 1
    assert PrunedLean(oversampling=0.5).guarantee().close_error == 0.05


def test_edits_in_the_prefixes_of_many_short_nodes_end_the_search_early():
    k, ledger = 64, Ledger()
    spec = TrialSpec(
        algorithm="pruned-lean", family="moved-defects", side="far", n=2**27, k=k, K=2**18
    )
    assert run_trial(spec, ledger).correct
    assert sum(count for (event, _), count in ledger.events.items() if event == "split") < 16 * k
