"""Models of the error and of the cost of a run. They choose constants, and measure nothing.

Threshold recovery: the root's estimate is at worst a Poisson number of grains, the units that small
terms are rounded to, after two losses. The tests overlook a share on each level, which is smaller
if a grain is many times their additive error. And a node moves to the shift at which its noisy sum
happens to be lowest. Both losses are fitted to simulations.

Median recovery: on the hardest input all the distance lies on one path of the tree, so the noise of
each recovery multiplies it and never averages out.

The measured error rates check both models. Neither is a proof.
"""

import itertools
import math
from functools import cache

import attrs
import numpy as np
from scipy.special import gammainccinv, gammaincinv

from oracle_sim import Floats, PartitionTree

from .constants import Constants, depth, tree_ceiling
from .constants import close_ceiling as proven_ceiling
from .precision_sampling import exponentials

# The shares of close and of far pairs that a run may get wrong, against a declared error of 10%.
_FINE_TAILS = 0.06, 0.025
# A coarse run need only pass most ordinary close pairs, whose value is well below the worst.
_COARSE_TAILS = 0.3, 0.05
_ORDINARY_SHARE = 0.25
_GRAINS = (1.0, 1.25, 1.5, 2, 3, 4, 6, 8, 12, 16, 24, 32)
_MOST_GRAINS = 1000

# The median's noise is simulated on this many paths.
_PATHS = 4000
# The shares of paths that may fall on the wrong side, against a declared error of 10%. Far pairs
# get more room, since ordinary ones come near their model and few close ones do.
_CLOSE_TAIL = 0.06
_FAR_TAIL = 0.025


def fine_sampling(constants: Constants) -> Constants:
    """With the cheapest sampling that is seldom wrong on either side."""
    return _sampled(constants, proven_ceiling(constants), _FINE_TAILS)


def coarse_sampling(constants: Constants) -> Constants:
    """With the cheapest sampling that seldom calls a far pair close. Its far needs confirming."""
    return _sampled(constants, _ORDINARY_SHARE * tree_ceiling(constants), _COARSE_TAILS)


def kept_of_shifts(tree: PartitionTree) -> float:
    """The mean share that is left of a distance which lies in the shifts below one level.

    The worst children alternate between two shifts, or have coprime periods. The root cannot move.
    """
    degrees = tree.level_degrees[1:]
    return max(0.28, 0.75 * math.pow(max(degrees), -0.18)) if degrees else 1


def _sampled(constants: Constants, close_value: float, tails: tuple[float, float]) -> Constants:
    K, (close_means, far_means) = constants.K, _poisson_means(*tails)
    # Leaving nothing to chance is always possible.
    options = [(2.0, 1.0, min(K, (K + close_value) / 2))]
    for (least_rate, in_shifts), grain in itertools.product(_shift_shares(constants), _GRAINS):
        sizes = _kept(constants, in_shifts, grain) * K / far_means
        for allowed in np.flatnonzero(close_value <= close_means * sizes)[:1].tolist():
            size = float(sizes[allowed])
            rate = max(least_rate, grain / size)
            options.append((rate, rate * size, (allowed + 0.95) * size))
    rate, grain, threshold = min(options)
    return attrs.evolve(constants, root_rate=rate, grain=grain, threshold=threshold)


def _kept(constants: Constants, in_shifts: float, grain: float) -> float:
    """The least mean of a far pair's estimate, over K."""
    # Distance is lost while it is spread over several children, which it cannot be for long.
    levels, bits = max(depth(constants.tree) - 1, 0), math.log2(constants.K)
    rounded = math.exp(-0.03 * min(levels, bits / 2))
    seen = math.exp(-min(levels, bits / 5) / (3 * grain))
    unmoved = 1 - in_shifts * (1 - kept_of_shifts(constants.tree))
    # With no tests, only edits so dense that no shift helps can be overlooked.
    return rounded * (min(seen, unmoved) if constants.count is None else seen * unmoved)


def _shift_shares(constants: Constants) -> list[tuple[float, float]]:
    """From each of these rates on, at most this share of K can lie in shifts unnoticed."""
    k, K, tree = constants.k, constants.K, constants.tree
    if not constants.unmatched_shortcut:
        return [(0, 1)]
    # A node whose children disagree is unmatched, and at this rate well over k such nodes show.
    nodes = 1.3 * (k + 1)
    return [(0, 1), (nodes / K, min(1, nodes * 2 * constants.w * sum(tree.level_degrees[1:]) / K))]


@cache
def _poisson_means(close_tail: float, far_tail: float) -> tuple[Floats, Floats]:
    """For each j, the largest mean that seldom exceeds j, and the least that seldom does not."""
    counts = np.arange(1.0, _MOST_GRAINS)
    close, far = gammaincinv(counts, close_tail), gammainccinv(counts, far_tail)
    return close.astype(np.float64), far.astype(np.float64)


def median_far_floor(constants: Constants) -> float:
    """The share of K that the estimate of a far pair seldom falls below."""
    return _median_far_floor(constants.repetitions or 1, _noisy_levels(constants))


def median_close_ceiling(constants: Constants) -> float:
    """The multiple of k that the estimate of a close pair seldom exceeds."""
    degrees = constants.tree.level_degrees
    return _median_close_ceiling(constants.repetitions or 1, _noisy_levels(constants), degrees)


def _noisy_levels(constants: Constants) -> int:
    """How many nodes of a typical path run the recovery."""
    levels = len(constants.tree.level_degrees)
    if not constants.exact_sums:
        return levels
    growth = (constants.repetitions or 1) * math.exp(np.euler_gamma)
    return max(0, min(levels, math.ceil(-math.log(constants.root_rate) / math.log(growth))))


@cache
def _noise(repetitions: int, level: int) -> Floats:
    """What the recovery makes of a single term of 1, on each path."""
    draws = exponentials(level * _PATHS + np.arange(_PATHS), repetitions)
    noise: Floats = math.log(2) / np.median(draws, axis=1)
    return noise


@cache
def _median_far_floor(repetitions: int, noisy: int) -> float:
    estimate = np.ones(_PATHS)
    for level in range(noisy):
        estimate = np.minimum(1, estimate * _noise(repetitions, level))
    # The tests overlook some of the distance even where the recovery adds no noise.
    return min(0.5, float(np.quantile(estimate, _FAR_TAIL)))


@cache
def _median_close_ceiling(repetitions: int, noisy: int, degrees: tuple[int, ...]) -> float:
    estimate = np.ones(_PATHS)
    for level in reversed(range(len(degrees))):
        # An indel moves up to half of its node's children by one shift, at a price of 2 each.
        estimate = estimate + degrees[level]
        if level < noisy:
            estimate = estimate * _noise(repetitions, level)
    return float(np.quantile(estimate, 1 - _CLOSE_TAIL))


def _growth(constants: Constants, nodes: float) -> float:
    """The typical mean of 1 / u over that many nodes. Its expectation is infinite."""
    return (constants.repetitions or 1) * (math.log(nodes) + 1)


def pruned_cost(constants: Constants, boost: float, split: int, probes: int) -> float:
    """The queries if `split` nodes a level have children, and each node tests `probes`."""
    w, length = constants.w, float(constants.tree.n)
    active, queries = 1.0, 0.0
    rate = split_rate = constants.root_rate
    for degree in constants.tree.level_degrees:
        prefixes = (14 + 24 * min(probes, degree)) * w
        queries += active * (2 * length * min(1, boost * rate) + prefixes)
        active, length = min(active, split) * degree, length / degree
        rate = split_rate * _growth(constants, active)
        split_rate *= _growth(constants, min(active, split))
    return queries + active * (2 * length + 2 * w)


def ako_cost(constants: Constants) -> float:
    """Each leaf that is reached reads one character of X and 2w + 1 of Y."""
    levels = len(constants.tree.level_degrees)
    share = 1.0
    if constants.skip_short_leaves and levels:
        # A leaf is read if the product of its precisions is below the root's rate. A product of
        # uniform variables stands in for that product: its tail is a Poisson sum.
        excess = -math.log(constants.root_rate) - levels * math.log(constants.repetitions or 1)
        if excess > 0:
            share = math.exp(-excess) * sum(excess**i / math.factorial(i) for i in range(levels))
    return constants.tree.n * share * (2 * constants.w + 2)


def lean_cost(constants: Constants, search_share: float) -> float:
    """The rounds end once a search sees every child of k nodes, and each reads a few samples."""
    tree, probes = constants.tree, (constants.count or 0) + 1
    nodes = (constants.k + 2) * tree.B * (len(tree.level_degrees) + 1)
    samples = tree.n * constants.root_rate / search_share
    return 16 * nodes * (samples + probes * (tree.leaf_size + 2 * constants.w))
