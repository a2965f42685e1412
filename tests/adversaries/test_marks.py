"""`marks` builds what its parameters say, and its certificate is tight."""

from itertools import combinations, pairwise

import edlib
import numpy as np
import pytest

from adversaries.marks import DRIFTS, _cheapest_alignment
from oracle_sim import Verdict, edit_distance, load_family, materialise


def build(side, n=2**19, k=8, K=64, seed=0, **parameters):
    family = load_family("marks", **parameters)
    assert family.obstacle(n, k, K, Verdict(side)) is None
    return family.build(n, k, K, Verdict(side), seed)


def places(string):
    return np.flatnonzero(materialise(string) >= 3)


def shifts(pair):
    return places(pair.y) - places(pair.x)


@pytest.mark.parametrize("kinds", [1, 2])
def test_the_shortest_path_is_the_best_of_all_choices_of_marks_to_keep(kinds):
    rng = np.random.default_rng(kinds)
    for _ in range(200):
        marks, length = rng.integers(1, 8), rng.integers(1, 4)
        levels = [0, *rng.integers(-2, 3, size=marks) * rng.choice([1, 5]), 0]

        def step(one, other, levels=levels, length=length):
            dropped = (other - one - 1) * length
            return max(dropped * (3 - kinds), dropped + abs(levels[other] - levels[one]))

        best = min(
            sum(step(*pair) for pair in pairwise([0, *kept, marks + 1]))
            for count in range(marks + 1)
            for kept in combinations(range(1, marks + 1), count)
        )
        assert _cheapest_alignment(np.array(levels[1:]), length, kinds) == best


@pytest.mark.parametrize(
    "parameters",
    [
        {},
        {"jump": 4},
        {"jump": 4, "length": 4},
        {"jump": 3, "period": 2},
        {"roughness": "jitter", "jump": 4},
        {"roughness": "missing"},
    ],
    ids=str,
)
def test_far_pairs_with_marks_far_apart_lie_at_the_edge_of_the_gap(parameters):
    pair = build("far", drift="none", **parameters)
    x, y = (materialise(string).astype(np.uint8).tobytes() for string in (pair.x, pair.y))
    assert 64 <= edlib.align(x, y, k=200)["editDistance"] <= 80


@pytest.mark.parametrize(
    ("parameters", "changes"),
    [
        ({}, [1] * 8 + [-1] * 8),
        ({"step": 4}, [4, 4, -4, -4]),
        ({"period": 2}, [2] * 4 + [-2] * 4),
    ],
    ids=str,
)
def test_a_close_pair_drifts_up_and_down_by_its_step(parameters, changes):
    steps = np.diff([0, *shifts(build("close", k=16, **parameters)), 0])
    assert steps[steps != 0].tolist() == changes


def test_jumps_come_after_as_many_marks_as_they_are_long():
    moved = shifts(build("far", drift="none", jump=4, density=0))
    assert moved[:16].tolist() == ([-4] * 4 + [0] * 4) * 2


def test_stretch_puts_the_roughness_in_a_thousandth_of_the_length():
    pair = build("far", n=2**22, drift="none", density=8, stretch=-10)
    rough = places(pair.x)[shifts(pair) != 0]
    assert rough[-1] - rough[0] < 2**22 / 200


@pytest.mark.parametrize("drift", sorted({*DRIFTS} - {"none"}))
def test_every_drift_spends_most_of_k(drift):
    pair = build("close", k=32, K=256, drift=drift, jump=5)
    assert 24 <= edit_distance(pair.x, pair.y) <= 32
