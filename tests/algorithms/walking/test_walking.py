"""The parts of `landmarks`, against naive twins and the lemmas of docs/landmarks.md."""

import numpy as np
import pytest

from algorithms.landmarks import _hits
from algorithms.walking.blocks import Block, with_moves
from algorithms.walking.guide import find_guide
from algorithms.walking.plan import SAMPLES, Plan
from oracle_sim import Gap, Ledger, Verdict, load_family
from oracle_sim.oracle.access import open_oracles
from oracle_sim.strings.sources import as_source
from tests.algorithms.baselines import small_pairs


def naive_last_row(rows, columns, before, banded):
    width, index = len(before) - 1, np.arange(len(columns) + 1)
    costs = np.concatenate([before, np.full(len(rows), np.inf)])
    costs = costs if banded else np.minimum.accumulate(costs - index) + index
    for row, symbol in enumerate(rows):
        outside = banded & ((index <= row) | (index > row + 1 + width))
        costs = np.minimum(costs + 1, np.append(np.inf, costs[:-1] + (columns != symbol)))
        costs = np.minimum.accumulate(np.where(outside, np.inf, costs) - index) + index
        costs[outside] = np.inf
    return costs[len(rows) :]


def test_a_blocks_costs_lie_between_those_of_all_alignments_and_those_inside_the_band():
    rng = np.random.default_rng(0)
    for _ in range(150):
        length, width = rng.integers(1, 200), rng.integers(150)
        columns = rng.integers(rng.choice([1, 2, 1000]), size=length + width)
        columns *= rng.choice([1, -7, 2**50])
        rows = columns[rng.integers(width + 1) :][:length]
        for _ in range(rng.integers(8)):
            kept = np.delete(rows, rng.integers(length))
            rows = np.insert(kept, rng.integers(length), rng.choice(columns))
        before = np.cumsum(rng.integers(-1, 2, size=width + 1)) * rng.integers(2)
        costs = Block(0, length, range(width + 1), rows, columns).crossed(before)
        assert (naive_last_row(rows, columns, before, banded=False) <= costs).all()
        assert (costs <= naive_last_row(rows, columns, before, banded=True)).all()


def test_moves_cost_their_price_for_each_step():
    costs, index = np.random.default_rng(0).uniform(0, 9, 40), np.arange(40)
    naive = (costs + 0.3 * abs(index[:, None] - index)).min(axis=1)
    assert with_moves(costs, 0.3) == pytest.approx(naive)


@pytest.mark.parametrize(
    ("text", "radius", "least", "most"),
    [
        pytest.param(np.resize([1, 0, 0, 0], 200), 8, 0, 3, id="well within the radius"),
        pytest.param(np.resize([1, 0, 0, 0], 200), 2, 5, 25, id="half way: an eighth"),
        pytest.param(np.resize([1, 0, 0, 0], 200), 1, 100, 100, id="at the radius"),
        pytest.param(np.ones(200, dtype=int), 8, 6, 6, id="a run is a landmark"),
    ],
)
def test_only_periodic_text_loses_its_mismatches(text, radius, least, most):
    shift = 3 if text.all() else 1
    rows, columns = np.pad(text, 28), np.pad(text, (36 + shift, 36 - shift))
    block = Block(0, 256, range(-8, 9), rows, columns)
    assert least <= block.lasting_mismatches(0, radius, key=0).sum() <= most


def test_the_guide_proves_more_than_k_edits_only_where_there_are():
    refuted = 0
    for seed, (x, y, distance) in enumerate(small_pairs(300, seed=1, longest=900)):
        for k in range(abs(len(x) - len(y)), min(distance, 4) + 1):
            oracles = open_oracles(as_source(x), as_source(y), Ledger())
            if find_guide(*oracles, Plan(Gap(k, k + 1)), np.random.default_rng(seed)) is None:
                assert distance > k
                refuted += 1
    assert refuted > 20


@pytest.mark.parametrize(
    "parameters",
    [
        {},
        {"step": 4, "cluster": 16},
        {"drift": "moved", "jump": 8},
        {"length": 8, "mark": "block", "drift": "clusters"},
        {"period": 2, "step": 1, "texts": 8},
    ],
    ids=str,
)
def test_a_round_on_a_close_pair_keeps_to_the_lemmas_on_evidence_and_cost(parameters):
    n, plan, rounds = 2**50, Plan(Gap(16, 1024)), 100
    pair = load_family("marks", **parameters).build(n, 16, 1024, Verdict.CLOSE, 0)
    x, y = open_oracles(pair.x, pair.y, Ledger())
    rng = np.random.default_rng(0)
    guide, paid = find_guide(x, y, plan, rng), x.queries + y.queries
    evidence = sum(each.min() for _ in range(rounds) for each in _hits(guide, plan, rng))
    assert 0 < evidence / rounds <= plan.overcount * 16 / plan.stride
    cost = (x.queries + y.queries - paid) / rounds / (n / 1024)
    assert 2 * SAMPLES <= cost <= 2.25 * SAMPLES * (1 + 2 * plan.walks)
