"""The published experiments ask for what their comments say, and the map names true winners."""

from pathlib import Path
from statistics import median

import pytest

from oracle_sim import (
    Runner,
    TrialSpec,
    Verdict,
    edit_distance,
    family_names,
    load_algorithm,
    load_experiment,
    run_trial,
)
from oracle_sim.base.sizes import Sizes
from reports.experiments.hard import Chain, Combs
from reports.experiments.steered import Steered
from reports.races import Kind, race
from reports.study import compared

EXPERIMENTS = Path(__file__).parent.parent / "reports" / "experiments"


def test_the_non_adaptive_testers_meet_every_family_at_their_smallest_K():
    cells = load_experiment(EXPERIMENTS / "non-adaptive.toml").cells
    for name in ("andoni-onak", "batu", "bcr"):
        smallest_K = load_algorithm(name).smallest_K
        specs = [cell.spec for cell in cells if cell.spec.algorithm == name and not cell.skipped]
        at_edge = {(s.family, s.side) for s in specs if smallest_K(s.n, s.k) == s.K}
        assert len(at_edge) == 2 * len(compared(family_names()))


def test_a_race_finds_the_winner_that_running_everything_finds(tmp_path):
    sizes, kinds = Sizes(2**16, 4, 2**12), [Kind("random", "close"), Kind("sparse-drift", "far")]
    with Runner(tmp_path, jobs=1) as runner:
        standing = race(runner, sizes, kinds, trials=3)

    def dearest(name):
        cell = {"algorithm": name, **sizes._asdict()}
        return max(
            median(run_trial(TrialSpec(**cell, **kind._asdict(), seed=s)).queries for s in range(3))
            for kind in kinds
        )

    costs = {each.algorithm: dearest(each.algorithm) for each in standing.entrants}
    winner = standing.entrants[0]
    assert len(costs) >= 9
    assert (winner.cost, winner.waiting) == (min(costs.values()), [])
    assert costs[winner.algorithm] == winner.cost
    # A sample that is announced and refused counts with its mean size.
    assert all(each.cost <= 1.1 * costs[each.algorithm] for each in standing.entrants)
    assert any(each.waiting for each in standing.entrants)


@pytest.mark.parametrize("name", ["errors", "drift"])
def test_the_error_rates_are_measured_at_the_smallest_K_and_at_4096k(name):
    for cell in load_experiment(EXPERIMENTS / f"{name}.toml").cells:
        spec = cell.spec
        algorithm = load_algorithm(spec.algorithm, **spec.algorithm_parameters)
        assert not cell.skipped
        assert spec.K in (algorithm.smallest_K(spec.n, spec.k), 4096 * spec.k)


@pytest.mark.parametrize(
    "family",
    [
        Combs(jump=4),
        Combs(jump=4, combed=True),
        Combs(jump=4, walls=1),
        Chain(near=2, teeth=7),
        Steered(),
    ],
    ids=repr,
)
def test_the_hard_pairs_are_as_far_apart_as_they_say(family):
    assert family.obstacle(2**19, 12, 48, Verdict.FAR) is None
    pair = family.build(2**19, 12, 48, Verdict.FAR, 0)
    assert 48 <= pair.lower <= edit_distance(pair.x, pair.y) <= pair.upper
