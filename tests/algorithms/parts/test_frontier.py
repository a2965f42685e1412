import numpy as np

from algorithms.parts.frontier import Frontier
from tests.support import oracles, reference_distance


def test_a_sweep_in_any_blocks_gives_the_capped_distance():
    rng = np.random.default_rng(14)
    for _ in range(2000):
        a, b = (rng.integers(2, size=size) for size in rng.integers(1, 14, size=2))
        k, cut = abs(len(a) - len(b)) + int(rng.integers(6)), int(rng.integers(len(a) + 1))
        frontier, (x, y) = Frontier(len(a), len(b), k), oracles(a, b)
        for start, stop in ((0, cut), (cut, len(a))):
            columns = y.padded_range(start + frontier.shifts[0], stop + frontier.shifts[-1])
            frontier.sweep(x.padded_range(start, stop), columns)
        assert frontier.final_cost == min(reference_distance(a, b), k + 1)
