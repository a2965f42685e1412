"""The quick searches against their definitions, at lengths where the quick paths run."""

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from algorithms.tree.periods import ABSENT, first_two_occurrences, may_have_period, smallest_periods
from tests.algorithms.tree.kit import nearly_periodic, smallest_period
from tests.support import oracles


@settings(max_examples=300)
@given(nearly_periodic(80, longest_period=45, defects=2))
def test_smallest_periods(word):
    period = smallest_period(word)
    assert smallest_periods(word[None], 40).tolist() == [period if period <= 40 else ABSENT]


@settings(max_examples=300)
@given(nearly_periodic(80, longest_period=30, defects=2), st.integers(0, 40), st.integers(0, 60))
def test_first_two_occurrences(text, start, spoilt):
    word = text[start : start + 40].copy()
    word[spoilt : spoilt + 1] = 2
    places = [i for i in range(41) if (text[i : i + 40] == word).all()]
    assert (
        first_two_occurrences(word[None], text[None])[0].tolist() == [*places, ABSENT, ABSENT][:2]
    )


def test_the_sieve_passes_every_period_and_stops_random_text_for_little():
    limit, rng = 300, np.random.default_rng(0)
    rows = [np.resize(rng.integers(4, size=period), 2 * limit) for period in range(1, limit + 1)]
    starts = 2 * limit * np.arange(limit)
    assert may_have_period(oracles(np.concatenate(rows), [])[0], starts, limit).all()
    noise = oracles(rng.integers(4, size=2 * limit * limit), [])[0]
    assert not may_have_period(noise, starts, limit).any()
    assert noise.queries < len(noise) / 3
