"""One run over the partition tree: the steps that every tree algorithm takes, and its budget."""

import attrs
import numpy as np

from oracle_sim import (
    Floats,
    Ints,
    Mask,
    Oracle,
    OverBudgetError,
    fresh_key,
    kernel,
    keyed_hash,
    ranks_within,
)

from .constants import LEAF_PRICE, Constants
from .many_shifts import many_shifts
from .nodes import NOBODY, UNTESTED, Estimates, Nodes
from .precision_sampling import (
    precision,
    precisions,
    range_minima,
    sums_by_median,
    sums_by_threshold,
)

_MOST_ESTIMATES = 1 << 29
_MOST_MAXIMA = 1 << 22
_MOST_STEPS = 1 << 34
_LEAF_CHARACTERS_AT_ONCE = 1 << 20
# In periodic text a distant shift often steps around an edit near a leaf's end, and so looks best.
_LEAST_PATIENCE = 3


class EvidentlyFarError(Exception):
    """The run has met something that close pairs do not show; the message says what."""


@kernel(inline=True)
def _child_key(key: int, rank: int) -> np.int64:
    return np.int64(keyed_hash(key, rank) >> np.uint64(1))


@kernel(allocates=False)
def _fill_child_keys(keys: Ints, ranks: Ints, children: Ints) -> None:
    for i in range(len(keys)):
        children[i] = _child_key(keys[i], ranks[i])


@kernel
def _precise_children(keys: Ints, degrees: Ints, limits: Floats, repetitions: int) -> Mask:
    """Which children, in order, have a precision below their parent's limit."""
    precise = np.empty(degrees.sum(), dtype=np.bool_)
    slot = 0
    for parent, key in enumerate(keys):
        for rank in range(degrees[parent]):
            precise[slot] = precision(int(_child_key(key, rank)), repetitions) < limits[parent]
            slot += 1
    return precise


@attrs.frozen
class Walk:
    x: Oracle
    y: Oracle
    constants: Constants

    def root(self, rng: np.random.Generator) -> Nodes:
        n, rate, key = self.constants.tree.n, self.constants.root_rate, fresh_key(rng)
        return Nodes(0, *(np.array([value]) for value in (0, n, rate, key, NOBODY, UNTESTED)))

    def blank(self, nodes: Nodes) -> Estimates:
        shape = len(nodes), 2 * self.constants.w + 1
        if shape[0] * shape[1] > _MOST_ESTIMATES:
            raise OverBudgetError(f"{shape[0]} nodes with {shape[1]} shifts do not fit in memory")
        return np.zeros(shape, dtype=np.float32)

    def report(self, outcome: str, nodes: Nodes) -> None:
        self.x.report(outcome, nodes.starts, nodes.stops, level=nodes.level)

    def solve_short(self, nodes: Nodes, estimates: Estimates) -> Mask:
        """Fill in the nodes that are negligible or leaves. Returns the others."""
        constants, lengths = self.constants, nodes.lengths
        leaves = lengths <= constants.tree.leaf_size
        # AKO's rule: zero is within the additive error of a node shorter than that error.
        applies = np.where(leaves, constants.skip_short_leaves, constants.skip_short_nodes)
        negligible = applies & (lengths * nodes.rates <= 1)
        leaves &= ~negligible
        self.report("too short", nodes[negligible])
        if leaves.any():
            self.report("many shifts", nodes[leaves])
            with self.x.phase("many shifts"):
                estimates[leaves] = self._leaves(nodes[leaves])
        others: Mask = ~(leaves | negligible)
        return others

    def _leaves(self, leaves: Nodes) -> Estimates:
        """Between the distance and twice it: a value below it would let a far pair pass."""
        constants = self.constants
        w, K, count, most = constants.w, constants.K, constants.count, constants.leaf_budget
        if leaves.level == 0:
            return many_shifts(self.x, self.y, leaves, w, K)
        cap = K if most is None else min(K, most + 1)
        patience = None if count is None else max(count, _LEAST_PATIENCE)
        found, edits = self.blank(leaves), 0.0
        step = max(1, _LEAF_CHARACTERS_AT_ONCE // constants.tree.leaf_size)
        for rows in (slice(first, first + step) for first in range(0, len(leaves), step)):
            found[rows] = many_shifts(self.x, self.y, leaves[rows], w, cap, patience)
            if most is not None and (edits := edits + found[rows].min(axis=1).sum()) > most:
                raise EvidentlyFarError("the leaves used up the budget of steps for a close pair")
        found[found == cap] = K
        doubled: Estimates = np.minimum(LEAF_PRICE * found, np.minimum(leaves.lengths, K)[:, None])
        return doubled

    def degrees(self, parents: Nodes) -> Ints:
        return self.constants.tree.degrees(parents.lengths)

    def precision_sampling(self, parents: Nodes) -> Nodes:
        """All children of `parents`, in order, each at its parent's rate over its precision u."""
        degrees = self.degrees(parents)
        return self.child(
            parents[np.repeat(np.arange(len(parents)), degrees)], ranks_within(degrees)
        )

    def weighty_children(self, parents: Nodes) -> Nodes:
        """As `precision_sampling`, less most of the negligible ones, which are only counted."""
        repetitions, degrees = self.constants.repetitions, self.degrees(parents)
        if repetitions is None or not self.constants.skip_short_leaves:
            return self.precision_sampling(parents)
        self._require_feasible(int(degrees.sum()))
        limits = -(-parents.lengths // degrees) * parents.rates
        slots = np.flatnonzero(_precise_children(parents.keys, degrees, limits, repetitions))
        self.x.tally("too short", degrees.sum() - len(slots), level=parents.level + 1)
        ends = np.cumsum(degrees)
        owners = np.searchsorted(ends, slots, side="right")
        return self.child(parents[owners], slots - (ends - degrees)[owners])

    def child(self, parents: Nodes, ranks: Ints) -> Nodes:
        """Child number `ranks[i]` of each node, at the rate that precision sampling gives it."""
        self._require_feasible(len(parents))
        starts, stops = self.constants.tree.child_intervals(parents.starts, parents.stops, ranks)
        keys, rates = np.empty_like(parents.keys), parents.rates
        _fill_child_keys(parents.keys, ranks, keys)
        if self.constants.repetitions is not None:
            rates = rates / precisions(keys, self.constants.repetitions)
        untested = np.full(len(parents), UNTESTED)
        return Nodes(parents.level + 1, starts, stops, rates, keys, parents.watchers, untested)

    def _require_feasible(self, children: int) -> None:
        # The median keeps a maximum for each repetition and shift, and each child meets them all.
        repetitions = self.constants.repetitions or 0
        maxima = repetitions * (2 * self.constants.w + 1)
        if children and (maxima > _MOST_MAXIMA or children * maxima > _MOST_STEPS):
            raise OverBudgetError(
                f"precision sampling with {repetitions} repetitions is more than a machine can do"
            )

    def range_minimum(self, estimates: Estimates) -> Estimates:
        """For each shift s, the least estimates[s'] + 2 |s - s'|. `estimates` is overwritten."""
        if self.constants.free_shifts:
            estimates = estimates.min(axis=1, keepdims=True)
        range_minima(estimates)
        return estimates

    def recover(self, parents: Nodes, children: Nodes, terms: Estimates) -> Estimates:
        """The sum of each parent's terms, capped at K. A child that is left out counts as zero."""
        constants, keys = self.constants, children.keys
        degrees = np.diff(np.searchsorted(children.starts, parents.stops), prepend=0)
        # Past a rate of 1 the children have no additive error, and a plain sum is right.
        add_up = (parents.rates > 1) & constants.exact_sums
        grains = np.where(add_up, 0, constants.grain / parents.rates)
        sums = sums_by_threshold(terms, keys, degrees, grains)
        if constants.repetitions and not add_up.all():
            theirs = np.repeat(~add_up, degrees)
            sums[~add_up] = sums_by_median(
                terms[theirs], keys[theirs], degrees[~add_up], constants.repetitions
            )
        capped: Estimates = np.minimum(sums, np.float32(constants.K))
        return capped


@attrs.frozen
class Budget:
    """The limits that close pairs keep to. A run that passes one answers far.

    Only `queries` rests on a model. No close pair passes the others, whatever the coins.
    """

    walk: Walk
    active_nodes: bool
    queries: float

    def check(self, unmatched: Nodes) -> None:
        """A close pair has at most k unmatched nodes on a level, and the test's Far is certain."""
        constants, level = self.walk.constants, unmatched.level
        if constants.unmatched_shortcut and len(unmatched) > constants.k:
            self.walk.report("unmatched", unmatched)
            raise EvidentlyFarError(
                f"{len(unmatched)} nodes on level {level} match at no shift, more than k"
            )
        # The time budget of the main theorem, in its two terms. By its lemma, this many nodes of
        # a level branch in a close pair, matched ones included.
        watchers = 1 + constants.k * constants.tree.B * level
        most = constants.k + ((constants.count or 0) + 1) * watchers
        if self.active_nodes and len(unmatched) > most:
            raise EvidentlyFarError("the run used up the budget of active nodes for a close pair")
        if self.walk.x.queries + self.walk.y.queries > self.queries:
            raise EvidentlyFarError("the run used up the budget of queries for a close pair")
