import numpy as np
import pytest

from algorithms.parts.breaks import find_break
from oracle_sim import ImplicitString
from oracle_sim.oracle import Ledger, open_oracles
from oracle_sim.strings.sources import as_source


def test_a_break_is_bad_follows_a_clean_window_and_nothing_outside_is_read():
    rng = np.random.default_rng(0)
    for _ in range(500):
        pattern = rng.integers(3, size=rng.integers(1, 6))
        origin, clean, window = (int(value) for value in rng.integers([-9, 0, 1], [9, 9, 12]))
        bad = clean + window + int(rng.integers(300))
        spoilt = rng.random(bad + 9) < rng.choice([0, 0.02, 0.5])
        spoilt[clean : clean + window], spoilt[bad] = False, True
        text = as_source(pattern[(np.arange(bad + 9) - origin) % len(pattern)] + spoilt)
        ledger = Ledger(distinct=True)
        oracle, _ = open_oracles(text, text, ledger)
        found = find_break(oracle, pattern, origin, clean, bad, window)
        assert clean + window <= found <= bad
        assert spoilt[found]
        assert not spoilt[found - window : found].any()
        assert all(clean + window <= at < bad for at in ledger.distinct_positions("x"))


@pytest.mark.parametrize("window", [1, 64])
def test_the_cost_is_logarithmic_in_the_length(window):
    n, pattern = 2**60, np.array([0, 1, 1])
    edge = n // 3
    text = ImplicitString.join(
        [ImplicitString.repeat(pattern, edge), ImplicitString.repeat([2], n - edge)]
    )
    oracle, _ = open_oracles(text, text, Ledger())
    assert find_break(oracle, pattern, 0, 0, n - 1, window) == edge
    assert oracle.queries <= 62 * window
