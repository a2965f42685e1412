"""Knuth-Morris-Pratt on rows of characters that are already paid for."""

import numpy as np

from oracle_sim.arrays import Ints, kernel

ABSENT = -1


@kernel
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


@kernel
def smallest_periods(words: Ints, limit: int) -> Ints:
    """The smallest period of each row, or ABSENT if it exceeds `limit`."""
    periods = np.empty(len(words), dtype=np.int64)
    borders = np.empty(words.shape[1], dtype=np.int64)
    for row in range(len(words)):
        periods[row] = _fill_borders(words[row], borders, limit)
    return periods


@kernel
def first_two_occurrences(words: Ints, texts: Ints) -> Ints:
    """Where each row of `words` first and next occurs in its row of `texts`, or ABSENT."""
    length = words.shape[1]
    occurrences = np.full((len(words), 2), ABSENT, dtype=np.int64)
    borders = np.empty(length, dtype=np.int64)
    for row in range(len(words)):
        word = words[row]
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
    return occurrences
