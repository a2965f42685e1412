import numpy as np

from algorithms.parts.edit_table import EditTable
from tests.support import oracles, reference_distance


def test_a_sweep_in_any_blocks_gives_the_capped_distance():
    rng = np.random.default_rng(14)
    for _ in range(2000):
        a, b = (rng.integers(2, size=size) for size in rng.integers(1, 14, size=2))
        k, cut = abs(len(a) - len(b)) + int(rng.integers(6)), int(rng.integers(len(a) + 1))
        table, (x, y) = EditTable(len(a), len(b), k), oracles(a, b)
        for start, stop in ((0, cut), (cut, len(a))):
            columns = y.padded_range(start + table.shifts[0], stop + table.shifts[-1])
            table.cross(start, x.padded_range(start, stop), columns)
        assert table.totals().min(initial=k + 1) == min(reference_distance(a, b), k + 1)
