"""What `pruned-lean` adds to a search: reading off what the rules claimed, and checking it.

A claim says that a node equals Y at one shift. docs/pruned-lean.md describes the steps.
"""

from collections.abc import Iterator, Sequence

import attrs
import numpy as np

from oracle_sim import NO_MISMATCH, Floats, Ints, Mask, Oracle

from .constants import LEAF_PRICE
from .nodes import Estimates, Nodes
from .testers import APERIODIC, UNMATCHED, Testers, fresh_samples

_TIE_BREAK = 2.0**-20
_SCANS_AT_ONCE = 1 << 16


@attrs.frozen(eq=False, kw_only=True)
class SolvedLevel:
    """The active nodes of one level. `estimates` has a row for each `split` one."""

    nodes: Nodes
    shifts: Ints
    ruled: Mask
    split: Mask
    estimates: Estimates
    edits: Floats
    """What a node certainly holds: one edit if it is unmatched, and all those of a leaf."""

    @classmethod
    def of(
        cls, nodes: Nodes, estimates: Estimates, tested: Mask, shifts: Ints, ruled: Mask
    ) -> "SolvedLevel":
        split, edits = tested & ~ruled, (shifts == UNMATCHED).astype(np.float64)
        edits[~tested] = estimates[~tested].min(axis=1) / LEAF_PRICE
        rows = estimates[split]
        return cls(
            nodes=nodes, shifts=shifts, ruled=ruled, split=split, estimates=rows, edits=edits
        )


@attrs.frozen(eq=False, kw_only=True)
class Claims:
    """Node i, below top node `tops[i]`, is said to equal Y at `shifts[i]`.

    Its parent lies at the shift `above[i]`, so the estimate holds 2 |above - shifts| for it.
    """

    nodes: Nodes
    tops: Ints
    shifts: Ints
    above: Ints


def best_shifts(estimates: Estimates, above: Ints) -> tuple[Ints, Floats]:
    """The shift that the range minimum takes under a parent at `above`, and what that costs."""
    w = estimates.shape[1] // 2
    totals = estimates + 2.0 * np.abs(np.arange(-w, w + 1) - above[:, None])
    # In a tie, follow the children: they are a sample, and stand for others like them.
    chosen = (totals + _TIE_BREAK * estimates).argmin(axis=1)
    return chosen - w, totals[np.arange(len(chosen)), chosen]


def trace(levels: Sequence[SolvedLevel], above: Ints) -> Iterator[tuple[Claims, Ints, Floats]]:
    """Follow the cheapest shifts down from the top level, whose parents lie at `above`.

    Gives each level's claims, and then the top node and the certain edits of each of its nodes.
    Nodes below an interrupt play no part in the estimate, and are passed over.
    """
    parents = levels[0].nodes
    tops, shifts = np.arange(len(parents)), above
    for level in levels:
        if not len(parents):
            return
        nodes = level.nodes
        parent = np.maximum(np.searchsorted(parents.starts, nodes.starts, side="right") - 1, 0)
        live = (parents.starts[parent] <= nodes.starts) & (nodes.starts < parents.stops[parent])
        tops, above = tops[parent], shifts[parent]

        ruled = live & level.ruled
        own, periods = level.shifts[ruled], nodes.periods[ruled]
        steps = (above[ruled] - own + periods // 2) // np.maximum(periods, 1)
        own = np.where(periods == APERIODIC, own, own + steps * periods)
        claims = Claims(nodes=nodes[ruled], tops=tops[ruled], shifts=own, above=above[ruled])
        yield claims, tops[live], level.edits[live]

        split = live & level.split
        shifts = best_shifts(level.estimates[live[level.split]], above[split])[0]
        parents, tops = nodes[split], tops[split]


@attrs.frozen
class ClaimChecks:
    """The Equality Test of each claim at its own rate, with a fresh sample every time.

    A claim covers only what its shift keeps within Y_v, and within Y. The shift's price pays for
    the rest.
    """

    x: Oracle
    y: Oracle
    rng: np.random.Generator
    w: int
    claims: Claims
    rates: Floats

    def fail(self, rows: Ints) -> Mask:
        nodes, shifts = self.claims.nodes, self.claims.shifts[rows]
        beyond = shifts - np.clip(shifts, -self.w, self.w)
        starts = np.maximum(nodes.starts[rows] - np.minimum(beyond, 0), -shifts)
        stops = np.minimum(nodes.stops[rows] - np.maximum(beyond, 0), len(self.x))
        stops = np.minimum(stops, len(self.y) - shifts)
        strides, keys = fresh_samples(self.rates[rows], self.rng)
        found = self.x.scans(starts, stops, self.y, shifts=shifts, strides=strides, keys=keys)
        failed: Mask = found[:, 0] != NO_MISMATCH
        return failed

    def inverse_chances(self, rows: Ints, retests: int) -> Floats:
        """Unbiased estimates of 1 / P(the check fails), for claims that have failed once.

        The wait for the next failure has that mean. A claim that fails again at once, as most do,
        gets 1. Any other gets 1 plus the mean of several waits, which has less variance.
        """
        weights = np.ones(len(rows))
        lucky = ~self.fail(rows)
        waits = self._waits(np.repeat(rows[lucky], retests))
        weights[lucky] += waits.reshape(-1, retests).mean(axis=1)
        return weights

    def _waits(self, rows: Ints) -> Ints:
        waits, going = np.zeros(len(rows), dtype=np.int64), np.arange(len(rows))
        while len(going):
            # Checks past the failure are wasted, so a batch is a small part of the wait so far.
            batch = max(1, min(int(waits[going[0]]) // 4, _SCANS_AT_ONCE // len(going)))
            failed = self.fail(np.repeat(rows[going], batch)).reshape(-1, batch)
            done = failed.any(axis=1)
            waits[going] += np.where(done, failed.argmax(axis=1) + 1, batch)
            going = going[~done]
        return waits


@attrs.frozen
class PrefixTesters(Testers):
    """On a level of more than `crowd` nodes, the Matching Test also compares longer prefixes whole.

    Dense edits can spoil the prefixes of many nodes that are too short for any sample. Each would
    pass as matched and be split, and so would its children, with no limit ever reached.
    """

    crowd: int = 0

    def matching_test(self, nodes: Nodes) -> Ints:
        shifts = super().matching_test(nodes)
        if len(nodes) > self.crowd:
            rows = np.flatnonzero((shifts != UNMATCHED) & (nodes.periods == APERIODIC))
            prefixes = nodes[rows].afresh(np.ones(len(rows)))
            prefixes = attrs.evolve(prefixes, stops=prefixes.starts + 9 * self.w)
            shifts[rows[super().matching_test(prefixes) == UNMATCHED]] = UNMATCHED
        return shifts
