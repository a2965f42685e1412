from itertools import product

import numpy as np

from algorithms.parts.prefixes import common_prefixes


def test_every_short_binary_pattern_and_text():
    for size, symbols in product(range(5), product((0, 1), repeat=9)):
        pattern, text = symbols[:size], symbols[size:]
        expected = [
            max(end for end in range(size + 1) if pattern[:end] == text[at : at + end])
            for at in range(len(text) - size + 1)
        ]
        arrays = (np.array(string, dtype=np.int64) for string in (pattern, text))
        assert common_prefixes(*arrays).tolist() == expected
