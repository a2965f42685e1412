"""The two bounds that hold whatever the coins: the close pairs' ceiling, and the claims' sum."""

import attrs
import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from algorithms.pruned_lean import PrunedLean
from algorithms.tree.claims import best_shifts, trace
from algorithms.tree.constants import close_ceiling, depth, shift_price
from algorithms.tree.walk import Walk
from oracle_sim.distance.partition import PartitionTree
from tests.support import mutated, oracles, reference_distance


@st.composite
def pairs(draw):
    """Periodic blocks with defects. Y moves some of the defects, and has a few more edits."""
    rng = np.random.default_rng(draw(st.integers(0, 2**32)))
    n, reach = draw(st.integers(300, 3000)), draw(st.integers(1, 8))
    blocks = []
    for _ in range(count := draw(st.integers(1, 4))):
        period = draw(st.sampled_from([1, 2, reach, 3 * reach, n]))
        pattern = rng.random(period) < draw(st.sampled_from([0.1, 0.5]))
        blocks.append(np.resize(pattern, n // count).astype(int))
    x = np.concatenate(blocks)
    y = x.copy()
    defects = rng.integers(8, len(x) - 8, size=draw(st.sampled_from([0, 3, 30])))
    x[defects] = 2
    y[
        defects + rng.choice([-reach, reach]) * (np.arange(len(defects)) < draw(st.integers(0, 4)))
    ] = 2
    return x, np.resize(mutated(y, draw(st.integers(0, 3)), rng, alphabet=3), len(x))


SEARCHES = pairs(), st.integers(2, 9), st.integers(0, 6), st.sampled_from([1e-9, 0.003, 0.03, 1.0])


def search(x, y, k, B, count, rate):
    lean = PrunedLean(B=B, unmatched_shortcut=False)
    constants = attrs.evolve(lean.constants(len(x), k, 10**6), count=count, root_rate=rate)
    walk, rng = Walk(*oracles(x, y), constants), np.random.default_rng(0)
    done = lean.search(walk, rng)
    return constants, done.solve(walk.root(rng)), done.levels


@settings(max_examples=300)
@given(*SEARCHES)
def test_a_close_pair_stays_under_its_ceiling_at_any_rate(pair, B, count, rate):
    k = reference_distance(*pair)
    constants, estimates, levels = search(*pair, k, B, count, rate)
    assert estimates[0, constants.w] <= close_ceiling(constants)
    assert max(level.edits.sum() for level in levels) <= k


@settings(max_examples=300)
@given(*SEARCHES)
def test_the_value_and_the_mismatches_of_the_claims_cover_the_distance(pair, B, count, rate):
    (x, y), distance, zero = pair, reference_distance(*pair), np.zeros(1, dtype=np.int64)
    _, estimates, levels = search(x, y, distance, B, count, rate)
    mismatches = 0
    for claims, _, _ in trace(levels, zero):
        for a, b, s in zip(claims.nodes.starts, claims.nodes.stops, claims.shifts, strict=True):
            inside = np.arange(max(a, -s), min(b, len(y) - s))
            mismatches += np.count_nonzero(x[inside] != y[inside + s])
    assert best_shifts(estimates, zero)[1][0] + mismatches >= distance
    assert mismatches == 0 or rate < 1


@given(st.integers(1, 3000), st.integers(2, 9), st.integers(1, 40))
def test_the_price_and_the_depth_are_those_of_the_dearest_path(n, B, leaf):
    tree = PartitionTree(n, B, leaf, shortest_child=max(leaf // 3, 1), fewest_inner=4)

    def dearest(start, stop, price):
        children = tree.children(start, stop)
        own = price(len(children), is_root=stop - start == n) if children else 0
        return own + max((dearest(*child, price) for child in children), default=0)

    assert depth(tree) == dearest(0, n, lambda degree, is_root: 1)
    assert shift_price(tree) == dearest(
        0, n, lambda degree, is_root: degree if is_root else degree - degree % 2
    )
