import itertools
import json
from pathlib import Path

import numpy as np
import pytest

from algorithms.ako import AKO
from algorithms.pruned import Pruned
from oracle_sim import (
    Gap,
    ImplicitString,
    InputError,
    Ledger,
    TrialSpec,
    load_family,
    run_trial,
    tree_distance,
)
from oracle_sim.comparing.comparison import decide
from oracle_sim.strings.sources import as_source
from reports.experiments.untested import Untested
from tests.support import mutated, reference_distance

N, GAP = 2**24, Gap(8, 2**15)
# Every test reads all of its node and the sums are plain, so nothing is left to chance.
EXACT = {"root_rate": 2.0**30, "unmatched_shortcut": False}


def run(x, y, gap=GAP, seed=0, **parameters):
    ledger = Ledger()
    decision = decide(
        Pruned(**parameters), as_source(x), as_source(y), gap, seed=seed, ledger=ledger
    )
    return decision, {event for event, _ in ledger.events}, ledger


def drifted(x):
    """Two edits that shift the middle of `x` by one."""
    return x.spliced([len(x) // 7, len(x) - len(x) // 5], [0, 1], [1, 0], [1])


def trials(count, **spec):
    return [run_trial(TrialSpec(algorithm="pruned", seed=seed, **spec)) for seed in range(count)]


def test_a_random_string_falls_to_the_interrupt_at_the_root():
    x = ImplicitString.stream(N, key=1)
    decision, events, ledger = run(x, x)
    assert events == {"matching step 1", "random-like rule"}
    assert decision.evidence["estimate"] == 0
    # One sample of each string at the root's rate, and a few prefixes.
    assert ledger.total < 30 * N / GAP.K


@pytest.mark.parametrize(
    ("rule", "x"),
    [
        ("periodic_rule", ImplicitString.repeat([0, 1, 2, 2, 3], 2**20)),
        ("random_like_rule", ImplicitString.stream(2**20, key=1)),
    ],
)
def test_each_rule_fires_saves_queries_and_leaves_the_estimate_alone(rule, x):
    event = {"periodic_rule": "periodic rule", "random_like_rule": "random-like rule"}[rule]
    pruned, events, ledger = run(x, drifted(x), B=16, **EXACT)
    whole, events_without, ledger_without = run(x, drifted(x), B=16, **EXACT, **{rule: False})
    assert event in events - events_without
    assert ledger.total < ledger_without.total
    assert whole.evidence["estimate"] <= pruned.evidence["estimate"]
    assert pruned.evidence["estimate"] <= 2 * whole.evidence["estimate"]


@pytest.mark.parametrize("lazy", [True, False])
@pytest.mark.parametrize(("breaks", "fires"), [(4, False), (5, True)])
def test_the_interrupt_fires_just_past_its_count(breaks, fires, lazy):
    # The two ends are aperiodic too, but there X cannot be compared with the padding of Y.
    defects = (2 * np.arange(breaks) + 5) * N // 32 + 12345
    x = ImplicitString.repeat([0], N).spliced(defects, 1, 1, [1] * len(defects))
    _, events, _ = run(x, x, B=16, interrupt_count=4, lazy_tests=lazy, **EXACT)
    assert ("random-like rule" in events) == fires


def test_the_interrupt_counts_across_parents_and_abandons_what_is_below():
    defects = np.array([3.1, 3.4, 3.7, 9.1, 9.4, 9.7]) * N // 16
    x = ImplicitString.repeat([0], N).spliced(defects.astype(int), 1, 1, [1] * 6)
    _, _, ledger = run(x, x, B=16, interrupt_count=4, **EXACT)
    assert ledger.events["random-like rule", 0] == 1
    assert ledger.events["abandoned", 1] == 4


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.parametrize("lazy", [True, False])
def test_without_sampling_the_estimate_lies_between_the_two_distances(seed, lazy):
    rng = np.random.default_rng(seed)
    x = np.resize(rng.integers(3, size=[1, 3, 7, 4096][seed % 4]), 4096)
    x[rng.integers(4096, size=seed)] = 2
    y = np.resize(mutated(x, 2, rng, alphabet=3), 4096)
    decision, _, _ = run(x, y, Gap(4, 1000), B=4, interrupt_count=40, lazy_tests=lazy, **EXACT)
    estimate = decision.evidence["estimate"]
    assert reference_distance(x, y) <= estimate <= 2 * tree_distance(x, y, B=4, leaf_size=64)


@pytest.mark.parametrize(
    ("parameters", "reason"),
    [
        ({}, "match at no shift"),
        ({"unmatched_shortcut": False}, "budget of active nodes"),
        ({"unmatched_shortcut": False, "budget": False}, "tree distance about"),
    ],
)
def test_three_ways_to_far(parameters, reason):
    x, y = (ImplicitString.stream(2**19, key) for key in (1, 2))
    decision, _, _ = run(x, y, Gap(1, 2**12), B=8, **parameters)
    assert decision.verdict == "far"
    assert reason in decision.evidence["reason"]


def test_the_query_budget_ends_a_run(monkeypatch):
    monkeypatch.setattr("algorithms.tree.tuning._BUDGET_OVER_MEDIAN", 1e-6)
    x = ImplicitString.stream(N, key=1)
    assert "budget of queries" in run(x, drifted(x))[0].evidence["reason"]


def test_skipping_the_test_overestimates_moved_defects_by_a_factor_that_grows_with_k():
    def factor(algorithm, k):
        pair = load_family("moved-defects").build(2**40, k, 2**20, "close", 0)
        decision = decide(algorithm, pair.x, pair.y, Gap(k, 2**20), seed=0, ledger=Ledger())
        return decision.evidence["estimate"] / k

    options = {"B": 2, **EXACT}
    real = [factor(Pruned(**options), k) for k in (8, 16, 32, 64)]
    untested = [factor(Untested(**options), k) for k in (8, 16, 32, 64)]
    assert max(real) <= 2
    assert all(2 * 0.8 * a <= b for a, b in itertools.pairwise(untested))
    assert untested[-1] >= 8


@pytest.mark.parametrize(
    ("family", "most"), [("random", 300), ("periodic", 600), ("block-periodic", 600)]
)
def test_right_and_sublinear_at_a_billion_characters(family, most):
    cell = {"family": family, "n": 2**30, "k": 8, "K": 32768}
    close, far = trials(20, side="close", **cell), trials(20, side="far", **cell)
    assert sum(not record.correct for record in close) <= 2
    assert sum(not record.correct for record in far) <= 2
    assert np.median([record.queries for record in close]) <= most * 2**30 / 32768


def test_the_paper_profile_is_proven_and_reads_everything():
    x = np.random.default_rng(0).integers(4, size=3000)
    paper = Pruned(profile="paper")
    decision, _, ledger = run(x, np.roll(x, 1), Gap(2, paper.smallest_K(3000, 2)), profile="paper")
    assert (decision.verdict, ledger.total) == ("close", 6000)
    assert paper.guarantee().proven
    assert not Pruned(profile="paper", repetitions=3).guarantee().proven
    assert not Pruned(profile="paper", leading_mismatch=False).guarantee().proven
    assert not Pruned(profile="paper", recovery="threshold").guarantee().proven
    assert not Pruned().guarantee().proven
    assert paper.explain(N, GAP)["query budget"] == float("inf")


def test_unequal_lengths_widen_the_gap():
    pruned = Pruned()
    assert pruned.smallest_K_for(N, N - 5, 8) == pruned.smallest_K(N, 13) > pruned.smallest_K(N, 8)
    x = ImplicitString.repeat([0, 1, 1], N)
    shorter = x.spliced([5, N // 2], [2, 3], 0, [])
    for pair in [(x, shorter), (shorter, x)]:
        assert run(*pair)[0].verdict == "close"


@pytest.mark.parametrize("n", [1000, 2**20, 2**60])
@pytest.mark.parametrize("k", [0, 1, 8, 100])
def test_every_gap_from_the_smallest_up_has_constants_that_support_it(n, k):
    pruned = Pruned()
    smallest = pruned.smallest_K(n, k)
    for K in (smallest, smallest + 1, 2 * smallest, 7 * smallest, 1000 * smallest):
        assert k < pruned.tuning.required_K(pruned.constants(n, k, K)) <= K


# n, k and the smallest K of `pruned` and of `ako` that programs may rely on.
ACCEPTED_GAPS = json.loads((Path(__file__).parent / "accepted_gaps.json").read_text())


@pytest.mark.parametrize("algorithm", [Pruned, AKO])
def test_a_gap_that_a_release_accepted_stays_accepted(algorithm):
    for parameters, rows in ACCEPTED_GAPS[algorithm.__name__]:
        tester = algorithm(**parameters)
        assert [row for row in rows if tester.smallest_K(*row[:2]) > row[2]] == [], parameters


@pytest.mark.parametrize(
    ("parameters", "recovery"),
    [
        ({}, "threshold"),
        ({"B": 16}, "threshold"),
        ({"profile": "paper"}, "median"),
        ({"recovery": "median"}, "median"),
        ({"repetitions": 3}, "median"),
        ({"root_rate": 2}, "median"),
        ({"root_rate": 2, "recovery": "threshold"}, "threshold"),
    ],
)
def test_constants_set_by_hand_keep_the_median_unless_told(parameters, recovery):
    pruned = Pruned(**parameters)
    assert pruned.explain(N, GAP)["recovery"] == recovery
    assert (pruned.constants(N, GAP.k, GAP.K).repetitions > 0) == (recovery == "median")


def test_repetitions_are_refused_for_the_threshold_recovery():
    with pytest.raises(InputError, match="no repetitions"):
        Pruned(recovery="threshold", repetitions=3)


def test_the_threshold_recovery_is_several_times_cheaper_than_the_median():
    def cost(recovery):
        cell = {"family": "random", "side": "close", "n": 2**30, "k": 8, "K": 32768}
        records = trials(15, algorithm_parameters={"recovery": recovery}, **cell)
        return np.median([record.queries for record in records])

    assert 2.5 * cost("threshold") < cost("median")


def test_leaves_with_more_than_k_edits_pass_the_budget_of_steps():
    x = np.random.default_rng(0).integers(4, size=2**14)
    y = x.copy()
    y[5000:5040] = 4
    gap, options = Gap(8, 2000), {"B": 16, **EXACT}
    assert "budget of steps" in run(x, y, gap, **options)[0].evidence["reason"]
    assert 40 <= run(x, y, gap, budget=False, **options)[0].evidence["estimate"] <= 80
