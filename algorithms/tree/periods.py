"""Periods and occurrences of words: the exact string algorithms inside the two tests.

A rolling hash of a word's first characters finds the few places worth comparing. Where it finds
too many, Knuth-Morris-Pratt keeps the time linear. Only `may_have_period` makes queries: it rules
out every period up to a limit from about the square root of that many characters.
"""

import math
from typing import Any

import numpy as np

from oracle_sim import Ints, Mask, Oracle, kernel

ABSENT = -1
GRAM = 16
"""A hash covers this many characters: each is shifted out of its 64 bits after as many steps."""
_UNSURE = -2
_MOST_COMPARISONS = 4
# A plain number as an argument would have `_quick_find` compiled once more, for that very value.
_ZERO: Any = np.int64(0)
_ONE: Any = np.int64(1)
# Below this limit, `may_have_period` reads about as much as it could save.
_LEAST_LIMIT = 128


@kernel(inline=True)
def rolled(hashed: int, symbol: int) -> int:
    return (hashed << 4) + symbol


@kernel(allocates=False)
def _quick_find(word: Ints, text: Ints, first: int, last: int) -> int:
    """The first place up to `last` where `word` agrees with what is left of `text`."""
    if len(word) < GRAM or last + GRAM > len(text):
        return _UNSURE
    wanted = hashed = comparisons = 0
    for i in range(GRAM):
        wanted = rolled(wanted, word[i])
    for i, symbol in enumerate(text[first : last + GRAM]):
        hashed = rolled(hashed, symbol)
        if hashed == wanted and i >= GRAM - 1:
            rest, differences = text[first + i + 1 - GRAM :], 0
            for j in range(min(len(word), len(rest))):
                differences |= word[j] ^ rest[j]
            if not differences:
                return first + i + 1 - GRAM
            if (comparisons := comparisons + 1) == _MOST_COMPARISONS:
                return _UNSURE
    return ABSENT


@kernel(allocates=False)
def _fill_borders(word: Ints, borders: Ints, longest_period: int) -> int:
    """The failure function of `word`. Returns its smallest period, or stops early with ABSENT."""
    borders[0] = border = 0
    for i in range(1, len(word)):
        while border and word[i] != word[border]:
            border = borders[border - 1]
        border += word[i] == word[border]
        borders[i] = border
        if i + 1 - border > longest_period:
            return ABSENT
    return len(word) - border


def smallest_periods(words: Ints, limit: int) -> Ints:
    """The smallest period of each row, or ABSENT if it exceeds `limit`."""
    periods = np.empty(len(words), dtype=np.int64)
    _fill_periods(words, limit, np.empty(words.shape[1], dtype=np.int64), periods)
    return periods


@kernel(allocates=False)
def _fill_periods(words: Ints, limit: int, borders: Ints, periods: Ints) -> None:
    for row in range(len(words)):
        periods[row] = _quick_find(words[row], words[row], _ONE, limit)
        if periods[row] == _UNSURE:
            periods[row] = _fill_borders(words[row], borders, limit)


def first_two_occurrences(words: Ints, texts: Ints) -> Ints:
    """Where each row of `words` first and next occurs in its row of `texts`, or ABSENT."""
    occurrences = np.full((len(words), 2), ABSENT, dtype=np.int64)
    _fill_occurrences(words, texts, np.empty(words.shape[1], dtype=np.int64), occurrences)
    return occurrences


@kernel(allocates=False)
def _fill_occurrences(words: Ints, texts: Ints, borders: Ints, occurrences: Ints) -> None:
    length, last = words.shape[1], texts.shape[1] - words.shape[1]
    for row in range(len(words)):
        word = words[row]
        first = second = _quick_find(word, texts[row], _ZERO, last)
        if first >= 0:
            second = _quick_find(word, texts[row], first + 1, last)
        if second != _UNSURE:
            occurrences[row, 0], occurrences[row, 1] = first, second
            continue
        _fill_borders(word, borders, length)
        matched = count = 0
        for i, symbol in enumerate(texts[row]):
            while matched and symbol != word[matched]:
                matched = borders[matched - 1]
            matched += symbol == word[matched]
            if matched == length:
                occurrences[row, count] = i + 1 - length
                matched = borders[matched - 1]
                count += 1
                if count == 2:
                    break


def may_have_period(text: Oracle, starts: Ints, limit: int) -> Mask:
    """False only if the 2 `limit` characters from that start have no period up to `limit`.

    The first `step` grams and every `step`-th one lie apart by each distance up to the limit. So
    under any such period, two of them are equal.
    """
    if limit < _LEAST_LIMIT:
        return np.ones(len(starts), dtype=np.bool_)
    step = math.isqrt(limit * GRAM)
    offsets = np.arange(step, limit + step, step)
    heads = text.padded_windows(starts, step + GRAM - 1)
    grams = text.padded_windows((starts[:, None] + offsets).ravel(), GRAM)
    return _share_a_gram(heads, grams)


@kernel
def _share_a_gram(heads: Ints, grams: Ints) -> Mask:
    shared, each = np.zeros(len(heads), dtype=np.bool_), len(grams) // max(len(heads), 1)
    hashes = np.empty(heads.shape[1], dtype=np.int64)
    for row in range(len(heads)):
        hashed = equal = 0
        for i, symbol in enumerate(heads[row]):
            hashes[i] = hashed = rolled(hashed, symbol)
        complete = hashes[GRAM - 1 :]
        for gram in range(row * each, (row + 1) * each):
            for symbol in grams[gram]:
                hashed = rolled(hashed, symbol)
            for i in range(len(complete)):
                equal += complete[i] == hashed
        shared[row] = equal > 0
    return shared
