"""`landmarks` on the inputs that decide. The long runs are in reports/worst-case.md."""

from statistics import mean

import numpy as np
import pytest

import oracle_sim
from algorithms.landmarks import Landmarks
from oracle_sim import Gap, ImplicitString, Ledger, Verdict, load_family, trace_gaps
from oracle_sim.oracle.access import open_oracles
from reports.experiments.hard import Hard
from reports.experiments.steered import Steered
from tests.algorithms.baselines import run, small_pairs, trials, wrong

N = 2**52
HIDDEN = {"drift": "none", "density": 0}


def on_marks(side, k, K, count, **parameters):
    return trials("landmarks", "marks", side, N, k, K, count, family_parameters=parameters)


def cost(records):
    return mean(record.queries * record.K / record.n for record in records)


@pytest.mark.parametrize(
    "parameters",
    [
        HIDDEN,
        HIDDEN | {"jump": 16},
        HIDDEN | {"jump": 16, "length": 16},
        HIDDEN | {"jump": 15, "period": 2},
        HIDDEN | {"jump": 15, "period": 2, "cluster": 2**20, "spacing": 16},
        HIDDEN | {"jump": 16, "group": 1024},
        {"roughness": "jitter", "jump": 16, "stretch": -10},
        {"roughness": "missing"},
    ],
    ids=str,
)
def test_rough_marks_are_far_at_the_smallest_K(parameters):
    K = Landmarks().smallest_K(N, 32)
    assert wrong(on_marks("far", 32, K, 20, **parameters)) <= 2


def test_flaws_in_every_block_do_not_hold_the_guide_out_of_phase():
    """Half a period out of phase, the text would end every walk before the next mark."""
    text = {"pattern": "sparse", "period": 128, "cluster": 2**20, "spacing": 8192, "flaws": 4}
    marks = {"jump": 128, "offset": 64, "length": 256, "mark": "block"}
    assert wrong(on_marks("far", 1024, 58 * 1024, 2, **HIDDEN, **text, **marks)) == 0


@pytest.mark.parametrize("case", ["chained combs", "jumps out of phase"])
def test_walks_go_far_enough_through_periodic_text(case):
    """Two combs always agree, and the block with a change of phase fits no one shift."""
    pair = Hard(case=case).build(N, 256, 52 * 256, Verdict.FAR, 0)
    verdicts = [run(Landmarks(), pair.x, pair.y, 256, 52 * 256, seed).verdict for seed in range(5)]
    assert verdicts == [Verdict.FAR] * 5


def test_the_text_cannot_steer_the_guide_onto_every_mark():
    pair = Steered().build(N, 256, 52 * 256, Verdict.FAR, 0)
    verdicts = [run(Landmarks(), pair.x, pair.y, 256, 52 * 256, seed).verdict for seed in range(5)]
    assert verdicts == [Verdict.FAR] * 5


@pytest.mark.parametrize("drift", ["even", "clusters", "doubling", "moved", "substitutions"])
def test_smooth_marks_are_close_at_the_smallest_K(drift):
    K = Landmarks().smallest_K(N, 32)
    assert wrong(on_marks("close", 32, K, 10, drift=drift, jump=16)) <= 1


@pytest.mark.parametrize("parameters", [{}, {"length": 4, "jump": 4}], ids=str)
def test_a_very_wide_gap_is_no_harder(parameters):
    records = on_marks("far", 8, 2**15, 20, **HIDDEN, **parameters)
    assert wrong(records) <= 2
    assert cost(records) < 80


def test_the_cost_hardly_grows_with_k_where_that_of_gks_follows_it():
    def growth(name):
        low, high = (trials(name, "marks", "close", N, k, 64 * k, 4) for k in (32, 512))
        return cost(high) / cost(low)

    assert growth("landmarks") < 3 < 8 < growth("gks")


@pytest.mark.parametrize("family", ["random", "periodic", "block-periodic"])
def test_plentiful_landmarks_cost_what_a_verified_guess_costs(family):
    records = trials("landmarks", family, "close", N, 64, 4096, 10)
    assert wrong(records) == 0
    assert cost(records) <= 20


@pytest.mark.parametrize("side", list(Verdict))
def test_strings_of_unequal_lengths(side):
    pair = load_family("marks", jump=4).build(N, 16, 2048 + 16, side, 0)
    longer = ImplicitString.join([ImplicitString.literal([9] * 16), pair.y])
    for x, y in (pair.x, longer), (longer, pair.x):
        verdicts = [run(Landmarks(), x, y, 32, 2048, seed).verdict for seed in range(10)]
        assert verdicts.count(side) >= 9


def test_short_close_pairs_without_the_guess():
    tester, wrongs = Landmarks(guess=False), []
    for seed, (x, y, distance) in enumerate(small_pairs(200, seed=2, longest=2000, most_edits=4)):
        K = tester.smallest_K(len(x), distance)
        wrongs.append(run(tester, x, y, distance, K, seed).verdict != Verdict.CLOSE)
    assert mean(wrongs) <= 0.08


def test_the_smallest_K_is_at_most_64k_up_to_k_4096():
    assert [Landmarks().smallest_K(2**60, k) // k for k in (2, 64, 4096)] == [31, 46, 64]


def test_a_trace_stops_after_the_step_that_passes_its_limit_on_queries():
    pair = load_family("random", indel_share=1.0).build(2**40, 64, 4096, Verdict.CLOSE, 0)

    def queries(**limit):
        x, y = open_oracles(pair.x, pair.y, Ledger())
        trace_gaps(x, y, 4096, 128, np.random.default_rng(0), **limit)
        return x.queries + y.queries

    whole = queries()
    assert whole / 4 < queries(most_queries=whole / 4) < whole / 2


def test_the_ceiling_holds_and_has_no_factor_of_k():
    tester = oracle_sim.load_algorithm("landmarks")
    for record in on_marks("close", 16, 1024, 3):
        assert record.queries < tester.query_bound(N, Gap(16, 1024))
    per_n_over_K = [
        (tester.query_bound(2**60, gap) - tester.query_bound(2**59, gap)) * gap.K / 2**59
        for gap in (Gap(64, 4096), Gap(4096, 2**18))
    ]
    assert per_n_over_K[1] < 2 * per_n_over_K[0]
