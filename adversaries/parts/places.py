"""Where edits go. Every function returns distinct positions in rising order."""

from collections.abc import Callable

import numpy as np

from oracle_sim.arrays import Ints

Places = Callable[[int], Ints]
"""Gives that many positions."""


def cell_bounds(length: int, cells: int) -> Ints:
    """The `cells` + 1 bounds that cut [0, length) into near-equal parts."""
    index = np.arange(cells + 1)
    # index * length would overflow.
    size, spare = divmod(length, max(cells, 1))
    return index * size + index * spare // max(cells, 1)


def spread(start: int, length: int, count: int, rng: np.random.Generator) -> Ints:
    """One random position in each of `count` near-equal cells of [start, start + length)."""
    bounds = start + cell_bounds(length, count)
    return rng.integers(bounds[:-1], bounds[1:])
