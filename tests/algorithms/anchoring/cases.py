"""Pairs on which many diagonals match at once, and a check of alignments."""

import numpy as np

from tests.support import mutated


def repetitive_pair(seed, n=3000, edits=8):
    """Periodic stretches with rare defects and a little noise, and a copy with some edits."""
    rng = np.random.default_rng(seed)
    periods = rng.choice([1, 1, 2, 3, 5, 40, n], size=rng.integers(1, 4))
    x = np.concatenate([np.resize(rng.integers(2, size=p), n // len(periods)) for p in periods])
    x[rng.integers(len(x), size=rng.integers(12))] = 2
    return x, mutated(x, int(rng.integers(edits + 1)), rng, alphabet=3)


def cost_of(evidence, x, y):
    """The edits between the segments, and the mismatches on them, counted afresh."""
    edits = mismatches = i = j = 0
    for segment in [*evidence["alignment"], {"x": len(x), "y": len(y), "length": 0}]:
        start, column, length = segment["x"], segment["y"], segment["length"]
        assert start >= i
        assert column >= j
        edits += max(start - i, column - j)
        i, j = start + length, column + length
        mismatches += np.count_nonzero(np.asarray(x[start:i]) != np.asarray(y[column:j]))
    return edits, mismatches
