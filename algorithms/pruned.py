"""The pruned algorithm of Bringmann, Cassis, Fischer and Nakos: Algorithm 2 of their paper."""

import math
from typing import Any, ClassVar

import attrs
import numpy as np

from algorithms.tree.base import TreeAlgorithm
from algorithms.tree.constants import Constants
from algorithms.tree.cost import pruned_cost
from algorithms.tree.interrupt import Interrupt
from algorithms.tree.limits import Limits
from algorithms.tree.nodes import Estimates, Nodes
from algorithms.tree.rules import periodic_rule, random_like_rule
from algorithms.tree.testers import APERIODIC, UNMATCHED, Testers
from algorithms.tree.walk import Walk
from oracle_sim.distance.edit import most_passes
from oracle_sim.distance.partition import PartitionTree
from oracle_sim.gap import Gap
from oracle_sim.parameters import at_least, within

# The cost has a heavy tail: it passes t times its median with probability below about 1 / t.
_BUDGET_OVER_MEDIAN = 50
# A test that overlooks all K edits loses the run, so none samples below this over K. That lets the
# root's rate, which the cost of all lower levels is proportional to, be lower.
_LEAST_SAMPLES_OF_K = 5


@attrs.frozen
class Search:
    """One run. It takes the tree level by level, as the paper's "Implementation Details" do."""

    options: "Pruned"
    walk: Walk
    testers: Testers
    interrupt: Interrupt
    limits: Limits

    def solve(self, nodes: Nodes) -> Estimates:
        """Solve the Tree Distance Problem at the active nodes of one level."""
        options, walk, interrupt, w = self.options, self.walk, self.interrupt, self.testers.w
        lazy = options.switch(options.lazy_tests)
        estimates = walk.blank(nodes)

        # Short nodes are solved directly, by many_shifts.
        tested = walk.solve_short(nodes, estimates)

        # The Matching Test and the Periodicity Test.
        shifts = np.full(len(nodes), UNMATCHED)
        shifts[tested] = self.testers.matching_test(nodes[tested])
        matched = shifts != UNMATCHED
        self.limits.check_unmatched(nodes[tested & ~matched])
        periods = interrupt.periodicity_test(nodes, matched if lazy else tested)

        # A matched, periodic node falls to the periodic rule.
        periodic = matched & (periods > APERIODIC) & options.periodic_rule
        estimates[periodic] = periodic_rule(shifts[periodic], periods[periodic], w)
        walk.report("periodic rule", nodes[periodic])

        # A matched, aperiodic node goes on, but counts the aperiodic nodes below it.
        watching = interrupt.watch(
            nodes, matched & (periods == APERIODIC) & options.random_like_rule
        )
        branching = np.flatnonzero(tested & ~periodic)
        try:
            self.limits.check_budget(nodes[branching], interrupt)
            going_on, children = interrupt.descend(nodes[branching], look_ahead=lazy)
            if len(parents := branching[going_on]):
                # Recur, then combine by range_minimum and precision_sampling's recovery.
                estimates[parents] = walk.combine(nodes[parents], children, self.solve(children))
        finally:
            interrupt.report(nodes[branching], watching[branching])

        # Where the count ran over, the random-like rule gives the answer.
        random_like = watching & interrupt.fired(nodes)
        estimates[random_like] = random_like_rule(shifts[random_like], w)
        return estimates


@attrs.frozen(kw_only=True)
class Pruned(TreeAlgorithm):
    """Approximate the tree distance, pruning the subtrees of matched periodic or random-like nodes.

    The paper tells k from k B log_B(k) with n/k (log k)^O(log_B k) + poly(k, B) queries.
    Wrong with probability at most 0.1: proven for the `paper` profile, which reads everything at
    any size that can be run, and measured for `tuned`. docs/paper.md describes each parameter.
    """

    citation: ClassVar[str] = (
        "Bringmann, Cassis, Fischer and Nakos, Almost-Optimal Sublinear-Time Edit Distance in the "
        "Low Distance Regime, STOC 2022"
    )
    bound_formula: ClassVar[str] = "n/K (log K)^O(log_B K) + poly(k, B)"

    unmatched_shortcut: bool | None = None
    lazy_tests: bool | None = None
    interrupt_count: int | None = attrs.field(default=None, validator=at_least(0))
    leaf_factor: int | None = attrs.field(default=None, validator=within(16, 1 << 20))
    test_boost: float | None = attrs.field(default=None, validator=at_least(0.01))
    budget: bool = True
    periodic_rule: bool = True
    random_like_rule: bool = True
    leading_mismatch: bool = True

    def solve_root(self, walk: Walk, rng: np.random.Generator) -> Estimates:
        constants, testers = walk.constants, self.testers(walk, rng)
        interrupt = Interrupt(walk, testers, self._interrupt_count(constants.w))
        limits = Limits(
            walk,
            unmatched=self.switch(self.unmatched_shortcut),
            active_nodes=self.budget and self._prunes(),
            queries=self._query_budget(constants),
        )
        return Search(self, walk, testers, interrupt, limits).solve(walk.root(rng))

    def testers(self, walk: Walk, rng: np.random.Generator) -> Testers:
        w, K = walk.constants.w, walk.constants.K
        least_rate = _LEAST_SAMPLES_OF_K / K
        return Testers(walk.x, walk.y, rng, w, *self._boosts(K), least_rate, self.leading_mismatch)

    def tree(self, n: int, B: int, w: int) -> PartitionTree:
        leaf = (self.leaf_factor or (100 if self.profile == "paper" else 16)) * w * w
        # A node has twice the children that an interrupt needs, each with room for the Periodicity
        # Test's prefix. Leaves are read whole, so only short nodes are cut into leaves.
        fewest = 2 * self._interrupt_count(w) + 2
        return PartitionTree(n, B, leaf, max(8 * w, leaf // fewest), fewest_inner=fewest)

    def paper_accuracy(self, n: int, K: int) -> tuple[float, float]:
        return 1 / (200 * math.log2(max(K, 2))), math.log(100) + 101 * math.log(K)

    def _boosts(self, K: int) -> tuple[float, float, float]:
        """Multiples of a node's rate: for the Matching Test, its step 2, the Periodicity Test."""
        if self.profile == "tuned" or self.test_boost:
            return self.test_boost or 1, 1, self.test_boost or 1
        log_inverse_delta = math.log(100) + 100 * math.log(K)
        return 3 * (log_inverse_delta + math.log(3)), 2, 3 * log_inverse_delta

    def _interrupt_count(self, w: int) -> int:
        if self.interrupt_count is not None:
            return self.interrupt_count
        # Each probe reads 8w characters, and past 8 of them the overestimate that more would
        # prevent, about k^2 / 8, is far below the tree distance of k B.
        return 20 * w if self.profile == "paper" else min(w, 8)

    def keeps_proof(self) -> bool:
        untouched = self.interrupt_count is None and self.test_boost is None
        return super().keeps_proof() and untouched and self.leading_mismatch

    def predicted_queries(self, constants: Constants) -> float:
        boost, probes = self._boosts(constants.K)[0], self._interrupt_count(constants.w) + 1
        return pruned_cost(constants, boost, max(constants.k, 1), probes)

    def _worst_close_queries(self, constants: Constants) -> float:
        """Each child of an unmatched node may hide as many breaks as the interrupt lets pass."""
        count, tree = self._interrupt_count(constants.w), constants.tree
        split = (constants.k + 2) * tree.B * (count + 1)
        if not self._prunes():
            split = max(tree.n, 1)
        # A node is scanned up to five times, where a random one is scanned twice.
        return 2.5 * pruned_cost(constants, self._boosts(constants.K)[0], split, count + 1)

    def _prunes(self) -> bool:
        """Whether the bound on the number of active nodes applies."""
        return self.periodic_rule and self.random_like_rule and self.leading_mismatch

    def _query_budget(self, constants: Constants) -> float:
        return (
            _BUDGET_OVER_MEDIAN * self._worst_close_queries(constants) if self.budget else math.inf
        )

    def query_bound(self, n: int, gap: Gap) -> float:
        constants = self.constants(n, gap.k, gap.K)
        if not constants.tree.level_degrees:
            return 2 * n * most_passes(n, gap.K)
        if self.switch(self.unmatched_shortcut):
            return self._worst_close_queries(constants)
        return 2.5 * pruned_cost(constants, self._boosts(gap.K)[0], max(n, 1), 1)

    def explain(self, n: int, gap: Gap) -> dict[str, Any]:
        constants = self.constants(n, gap.k, gap.K)
        return super().explain(n, gap) | {
            "interrupt count": self._interrupt_count(constants.w),
            "tests' multiple of the rate": self._boosts(gap.K)[0],
            "query budget": self._query_budget(constants),
        }
