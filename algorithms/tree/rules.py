"""The two pruning rules: the distances of a matched node, known without looking below it."""

import numpy as np

from algorithms.tree.nodes import Estimates
from oracle_sim.arrays import Ints


def random_like_rule(matching_shifts: Ints, w: int) -> Estimates:
    """2 |s - s*|, for a node whose Y_v has a large block periodicity."""
    shifts = np.arange(-w, w + 1, dtype=np.float32)
    estimates: Estimates = 2 * np.abs(shifts - matching_shifts.astype(np.float32)[:, None])
    return estimates


def periodic_rule(matching_shifts: Ints, periods: Ints, w: int) -> Estimates:
    """2 min over j of |s - s* + j |P||, for a node whose Y_v has the primitive period P."""
    period = periods.astype(np.int32)[:, None]
    phase = (
        np.arange(-w, w + 1, dtype=np.int32) - matching_shifts.astype(np.int32)[:, None]
    ) % period
    estimates: Estimates = (2 * np.minimum(phase, period - phase)).astype(np.float32)
    return estimates
