"""Array types, and the decorator for compiled inner loops."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numpy.typing import NDArray

Ints = NDArray[np.int64]
Floats = NDArray[np.float64]
Mask = NDArray[np.bool_]
Symbols = NDArray[np.integer[Any]]

_Function = TypeVar("_Function", bound=Callable[..., Any])


def kernel(function: _Function) -> _Function:
    """Compile `function` with Numba, keeping its signature for the type checker.

    Numba's cache watches only the kernel's own file: after changing a kernel that others call,
    delete the `__pycache__` folders.
    """
    return cast(_Function, numba.njit(cache=True, nogil=True, error_model="numpy")(function))


def exact_sum(counts: Ints) -> int:
    """Add non-negative counts whose total may pass 2^63."""
    if len(counts) == 1:
        return int(counts[0])
    return (int((counts >> 32).sum()) << 32) + int((counts & 0xFFFFFFFF).sum())


def ranks_within(sizes: Ints) -> Ints:
    """Number the members of consecutive groups: sizes 2, 3 give 0, 1, 0, 1, 2."""
    ranks: Ints = np.arange(sizes.sum()) - np.repeat(np.cumsum(sizes) - sizes, sizes)
    return ranks
