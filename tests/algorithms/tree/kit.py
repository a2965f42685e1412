"""Naive twins of the paper's definitions, and strings that exercise them."""

import numpy as np
from hypothesis import strategies as st

from algorithms.tree.nodes import NOBODY, UNTESTED, Nodes


def nodes(intervals, rate=1.0, level=1):
    starts, stops = np.array(intervals).T.copy()
    constant = [np.full(len(starts), value) for value in (float(rate), 0, NOBODY, UNTESTED)]
    return Nodes(level, starts, stops, *constant)


def padded(text, start, stop, pad=-2):
    return [int(text[i]) if 0 <= i < len(text) else pad for i in range(start, stop)]


def smallest_period(word):
    word = list(word)
    return next(p for p in range(1, len(word) + 2) if word[p:] == word[: max(len(word) - p, 0)])


def block_periodicity(word, limit):
    """Greedy is optimal, since a part of a periodic string is periodic."""
    blocks, start = 1, 0
    for stop in range(1, len(word) + 1):
        if smallest_period(word[start:stop]) > limit:
            blocks, start = blocks + 1, stop - 1
    return blocks


@st.composite
def nearly_periodic(draw, length, longest_period=4, defects=3):
    pattern = draw(st.lists(st.integers(0, 2), min_size=1, max_size=longest_period))
    text = np.resize(pattern, length)
    for at in draw(st.lists(st.integers(0, length - 1), max_size=defects)):
        text[at] = draw(st.integers(0, 2))
    return text
