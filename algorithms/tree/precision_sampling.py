"""The Precision Sampling Lemma: estimating a sum from terms of random precision.

Term i draws u[i, j] ~ Exp(1) for each repetition j, and is computed with additive error in
proportion to its precision, min over j of u[i, j]. The draws are a hash of the term's key, so
nothing has to be stored between choosing the precisions and the recovery.
"""

import math

import numpy as np

from algorithms.tree.nodes import Estimates
from oracle_sim.arrays import Floats, Ints, Mask, kernel
from oracle_sim.distance.tree import range_minimum
from oracle_sim.hashing import keyed_hash


def repetitions_for(epsilon: float, log_inverse_delta: float) -> int:
    """How many repetitions make the recovery a (1 + epsilon)-approximation, but for delta.

    One repetition is too large with probability 1 - 2^(-1 / (1 + epsilon)), which is the nearer to
    1/2 of the two tails. Hoeffding's bound on both tails then gives the count.
    """
    margin = 2 ** (-1 / (1 + epsilon)) - 0.5
    return math.ceil((log_inverse_delta + math.log(2)) / (2 * margin**2)) | 1


@kernel
def _uniform(key: int, repetition: int) -> float:
    # Negative indices keep these draws apart from the keys of the node's children.
    return (float(keyed_hash(key, -1 - repetition) >> np.uint64(12)) + 0.5) * 2.0**-52


@kernel
def exponentials(keys: Ints, repetitions: int) -> Floats:
    """The draws u[i, j]."""
    draws = np.empty((len(keys), repetitions))
    for i, key in enumerate(keys):
        for j in range(repetitions):
            draws[i, j] = -math.log(_uniform(key, j))
    return draws


@kernel
def precisions(keys: Ints, repetitions: int) -> Floats:
    """A sample of the lemma's distribution on (0, 1] for each key."""
    result = np.empty(len(keys))
    for i, key in enumerate(keys):
        largest = 0.0
        for j in range(repetitions):
            largest = max(largest, _uniform(key, j))
        result[i] = min(1.0, -math.log(largest))
    return result


@kernel
def recover(terms: Estimates, keys: Ints, repetitions: int) -> Floats:
    """Estimate the sum of each column: ln 2 times the median over j of max_i terms[i] / u[i, j]."""
    columns = terms.shape[1]
    maxima = np.zeros((repetitions, columns))
    for i, key in enumerate(keys):
        if terms[i].any():
            for j in range(repetitions):
                weight = -1 / math.log(_uniform(key, j))
                for s in range(columns):
                    maxima[j, s] = max(maxima[j, s], terms[i, s] * weight)
    sums = np.empty(columns)
    for s in range(columns):
        ordered = np.sort(maxima[:, s])
        sums[s] = math.log(2) * (ordered[repetitions // 2] + ordered[(repetitions - 1) // 2]) / 2
    return sums


@kernel
def combine(
    children: Estimates, keys: Ints, degrees: Ints, add_up: Mask, repetitions: int, cap: float
) -> Estimates:
    """The parents' estimates: range minimum on each child, then recovery, then the cap.

    Parents marked in `add_up` have children without additive error, and take their plain sum.
    """
    parents = np.zeros((len(degrees), children.shape[1]), dtype=np.float32)
    first = 0
    for parent, degree in enumerate(degrees):
        terms = children[first : first + degree].copy()
        if terms.any():
            total = np.zeros(children.shape[1])
            for child in range(degree):
                terms[child] = range_minimum(terms[child])
                total += terms[child]
            if not add_up[parent]:
                total = recover(terms, keys[first : first + degree], repetitions)
            for s, value in enumerate(total):
                parents[parent, s] = min(value, cap)
        first += degree
    return parents
