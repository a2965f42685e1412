import numpy as np
import pytest

from algorithms.parts.skipping import Skipper
from tests.support import oracles


@pytest.mark.parametrize("stride", [1, 6])
def test_a_periodic_skip_ends_where_all_diagonals_but_one_mismatch(stride):
    rng = np.random.default_rng(15)
    n, row, passed, stopped = 900, 50, [], 0
    for _ in range(400):
        period = int(rng.integers(1, 4))
        shifts = period * np.sort(rng.choice(np.arange(-3, 4), rng.integers(2, 5), replace=False))
        x, y = (np.arange(n) % period for _ in "xy")
        defects = 100 + rng.choice(n - 150, rng.choice([3, 30, 300]), replace=False)
        x[defects], y[defects + rng.choice(shifts)] = 9, 9
        y[rng.integers(100, n, size=2)] = 8
        resume = Skipper(*oracles(x, y), 9, stride, rng).skip(row, shifts, x[:row])
        passed.append(max(np.sum(x[row:resume] != y[row + d : resume + d]) for d in shifts))
        rows = np.arange(resume, resume + shifts[-1] - shifts[0] + 1)
        if rows[-1] + max(shifts[-1], 0) < n:
            stopped += 1
            assert sum((x[rows] == y[rows + d]).all() for d in shifts) <= 1
    assert stopped > 300
    assert np.mean(passed) <= stride - 1
