"""At rate 1 the three tests are exact, so they must equal their definitions."""

import itertools
import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from algorithms.tree import testers
from algorithms.tree.testers import APERIODIC, UNMATCHED
from oracle_sim.oracle import Ledger, open_oracles
from oracle_sim.strings.sources import as_source
from tests.algorithms.tree.kit import nearly_periodic, nodes, padded, smallest_period


def bench(x, y, w, **options):
    ledger = Ledger()
    pair = open_oracles(as_source(x), as_source(y), ledger)
    return testers.Testers(*pair, np.random.default_rng(0), w, **options), ledger


def assert_matching_is_exact(x, y, w, intervals):
    found = bench(x, y, w)[0].matching_test(nodes(intervals))
    for (a, b), shift in zip(intervals, found, strict=True):
        mine = padded(x, a, b, pad=-1)
        matching = [s for s in range(-w, w + 1) if mine == padded(y, a + s, b + s)]
        assert shift in (matching or [UNMATCHED])


@settings(max_examples=400)
@given(nearly_periodic(90), st.integers(1, 4), st.data())
def test_matching_test_finds_a_shift_exactly_when_there_is_one(text, w, data):
    shift, shortfall = data.draw(st.integers(-w - 1, w + 1)), data.draw(st.integers(-w, w))
    x, y = text[5:85], text[5 + shift : 85 + shift].copy()
    for at in data.draw(st.lists(st.integers(0, 79), max_size=1)):
        y[at] = 2 - y[at]
    x, y = x[: 80 + min(shortfall, 0)], y[: 80 - max(shortfall, 0)]
    assert_matching_is_exact(x, y, w, [(0, 80), (0, 40), (10, 70), (30, 45), (40, 80)])


@pytest.mark.parametrize("pattern", [[0], [0, 1], [0, 0, 1]])
def test_matching_test_on_every_place_of_one_defect_in_each_string(pattern):
    for i, j, phase in itertools.product(range(28), range(28), range(len(pattern))):
        x, y = np.resize(pattern, 28), np.resize(np.roll(pattern, phase), 28)
        x[i] = y[j] = 2
        assert_matching_is_exact(x, y, 3, [(3, 25)])


@pytest.mark.parametrize(
    ("step", "x", "y", "expected"),
    [
        (1, np.arange(60), np.arange(60) - 2, 2),
        (2, np.resize([0, 1, 2], 60), np.resize([1, 2, 0], 60), -1),
        (3, np.arange(60) == 40, np.arange(60) == 42, 2),
    ],
)
def test_each_step_of_the_matching_test_fires(step, x, y, expected):
    tests, ledger = bench(x.astype(int), y.astype(int), 3)
    assert tests.matching_test(nodes([(5, 55)])).tolist() == [expected]
    assert ledger.events == {(f"matching step {step}", 1): 1}


def test_step_3_works_from_a_sampled_mismatch_in_either_string():
    x = np.zeros(4000, dtype=int)
    x[1000:1040] = 1
    tests, _ = bench(x, np.roll(x, 3), 4)
    shifts = tests.matching_test(nodes([(10, 3990)] * 300, rate=1 / 60))
    assert set(shifts.tolist()) == {-4, 3}
    # The smallest shift is accepted only if the samples of both strings miss all 40 defects.
    assert np.mean(shifts == -4) < math.exp(-80 / 60) + 0.05


@settings(max_examples=300)
@given(nearly_periodic(80, longest_period=10, defects=1), st.integers(1, 2))
def test_periodicity_test_finds_the_smallest_period(y, w):
    intervals = [(0, 40), (5, 21), (10, 70), (40, 80)]
    periods = bench(y, y, w)[0].periodicity_test(nodes(intervals))
    for (a, b), period in zip(intervals, periods, strict=True):
        true = smallest_period(padded(y, a - w, b + w))
        assert period == (true if true <= 4 * w else APERIODIC)


def test_sampled_tests_accept_the_truth_always_and_distant_strings_seldom():
    rate, mismatches = 1 / 20, 60
    clean = np.resize([0, 1, 2], 3000)
    dirty = clean.copy()
    dirty[np.random.default_rng(1).choice(np.arange(100, 2900), mismatches, replace=False)] = 3
    batch, zeros = nodes([(10, 2990)] * 1000, rate), np.zeros(1000, dtype=np.int64)
    for y, low, high in [(clean, 1, 1), (dirty, 0, math.exp(-mismatches * rate) + 0.02)]:
        tests, ledger = bench(clean, y, 3)
        assert low <= tests.equality_test(batch, zeros).mean() <= high
        assert ledger.total <= 1000 * 2 * (3000 * rate + 1)
        assert low <= np.mean(tests.periodicity_test(batch) == 3) <= high
        assert low <= np.mean(tests.matching_test(batch) != UNMATCHED) <= high
