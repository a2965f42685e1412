"""The pruned algorithm of Bringmann, Cassis, Fischer and Nakos: Algorithm 2 of their paper."""

from typing import Any, ClassVar

import attrs
import numpy as np

from oracle_sim import Decision, Gap, Oracle, at_least, most_passes, within

from .tree.algorithm import TreeAlgorithm
from .tree.claims import SolvedLevel
from .tree.constants import Constants
from .tree.nodes import Estimates, Nodes
from .tree.rules import Interrupt, periodic_rule, random_like_rule
from .tree.testers import APERIODIC, UNMATCHED, Testers
from .tree.tuning import PrunedTuning
from .tree.walk import Budget, Walk

# A test that overlooks all K edits loses the run, so none samples below this over K. That lets the
# root's rate, which the cost of all lower levels is proportional to, be lower.
_LEAST_SAMPLES_OF_K = 5


@attrs.frozen
class Search:
    """One run. It takes the tree level by level, as the paper's "Implementation Details" do."""

    walk: Walk
    testers: Testers
    budget: Budget
    lazy: bool = True
    uses_periodic_rule: bool = True
    uses_random_like_rule: bool = True
    levels: list[SolvedLevel] = attrs.Factory(list)
    interrupt: Interrupt = attrs.Factory(
        lambda self: Interrupt(self.walk, self.testers, self.walk.constants.count), takes_self=True
    )

    def solve(self, nodes: Nodes) -> Estimates:
        """Algorithm 2 on all active nodes v of a level: Delta[v, s] for each shift s within w.

        The comments give the paper's line numbers. Its K is w for shifts, and K for the cap.
        """
        walk, testers, interrupt, w = self.walk, self.testers, self.interrupt, self.testers.w
        estimates = walk.blank(nodes)

        # Lines 1-2: a short node is solved directly, by Edit Distance for Many Shifts.
        tested = walk.solve_short(nodes, estimates)

        # Line 4: the Periodicity Test gives the period P of Y_v. It runs first, so that the
        # Matching Test can use the breaks that it finds.
        periods = interrupt.periodicity_test(nodes, tested)

        # Line 3: the Matching Test gives the shift s* at which X_v nearly equals Y_v.
        shifts = np.full(len(nodes), UNMATCHED)
        shifts[tested] = testers.matching_test(nodes[tested])
        matched = shifts != UNMATCHED

        # Main Theorem: a run that passes the budget of a close pair answers far.
        self.budget.check(nodes[tested & ~matched])

        # Lines 5-7: the Periodic Rule solves a matched, periodic node that holds enough periods.
        periodic = matched & (periods > APERIODIC) & self.uses_periodic_rule
        periodic &= testers.periods_to_confirm(periods) <= nodes.lengths
        estimates[periodic] = periodic_rule(shifts[periodic], periods[periodic], w)
        walk.report("periodic rule", nodes[periodic])

        # Lines 8-9: a matched, aperiodic node goes on, but counts the aperiodic nodes below it.
        aperiodic = matched & (periods == APERIODIC) & self.uses_random_like_rule
        watching = interrupt.watch(nodes, aperiodic, shifts)
        split = tested & ~periodic
        branching = nodes[split]
        try:
            # Testing a few children early often fires the interrupt before the rest are made.
            probed = interrupt.look_ahead(branching) if self.lazy else []
            if len(parents := np.flatnonzero(split & ~interrupt.fired(nodes))):
                # Lines 10-11: each child draws a precision u, and gets the rate r_v / u.
                children = walk.precision_sampling(nodes[parents])
                children.copy_periods(probed)
                # Line 12: recur.
                below = self.solve(children)
                # Line 13: a child may take another shift than its parent, at 2 for each step.
                terms = walk.range_minimum(below)
                # Lines 14-16: precision sampling recovers the sum of the terms, capped at K.
                estimates[parents] = walk.recover(nodes[parents], children, terms)
        finally:
            interrupt.report(branching, watching[split])

        # Line 9, the interrupt: where the count ran over, the Random-Like Rule gives the answer.
        random_like = watching & interrupt.fired(nodes)
        estimates[random_like] = random_like_rule(shifts[random_like], w)

        ruled = periodic | random_like
        self.levels.insert(0, SolvedLevel.of(nodes, estimates, tested, shifts, ruled))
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
    bound_formula: ClassVar[str] = "nk/K log k log n + k^3 log n"
    """Measured. The paper's shape needs gaps and degrees far beyond those that can be run."""

    unmatched_shortcut: bool | None = None
    lazy_tests: bool | None = None
    interrupt_count: int | None = attrs.field(default=None, validator=at_least(0))
    leaf_factor: int | None = attrs.field(default=None, validator=within(16, 1 << 20))
    test_boost: float | None = attrs.field(default=None, validator=at_least(0.01))
    budget: bool = True
    periodic_rule: bool = True
    random_like_rule: bool = True
    leading_mismatch: bool = True

    @property
    def tuning(self) -> PrunedTuning:
        return PrunedTuning.of(self)

    def decide(
        self, x: Oracle, y: Oracle, constants: Constants, rng: np.random.Generator
    ) -> Decision:
        for cheaper, trusted in self.tuning.cheaper_runs(constants):
            if (decision := super().decide(x, y, cheaper, rng)).verdict == trusted:
                return decision
        return super().decide(x, y, constants, rng)

    def solve_root(self, walk: Walk, rng: np.random.Generator) -> Estimates:
        tuning = self.tuning
        budget = Budget(
            walk,
            active_nodes=tuning.budget and tuning.prunes,
            queries=walk.x.queries + walk.y.queries + tuning.query_budget(walk.constants),
        )
        options = tuning.lazy_tests, tuning.periodic_rule, tuning.random_like_rule
        return Search(walk, self.testers(walk, rng), budget, *options).solve(walk.root(rng))

    def testers(self, walk: Walk, rng: np.random.Generator) -> Testers:
        constants, tuning = walk.constants, self.tuning
        return Testers(
            *(walk.x, walk.y, rng, constants.w, *tuning.boosts(constants.K)),
            least_rate=_LEAST_SAMPLES_OF_K / constants.K,
            leading_mismatch=tuning.leading_mismatch,
            repeats=(constants.count or 0) + 1,
            share=tuning.lazy_tests,
        )

    def cost_formula(self) -> str:
        return self.bound_formula if self.tuning.has_measured_shape else ""

    def query_bound(self, n: int, gap: Gap) -> float:
        constants, tuning = self.constants(n, gap.k, gap.K), self.tuning
        if not constants.tree.level_degrees:
            return 2 * n * most_passes(n, gap.K)
        runs = 1 + len(tuning.cheaper_runs(constants))
        return runs * tuning.worst_queries(constants, close=False)

    def explain(self, n: int, gap: Gap) -> dict[str, Any]:
        constants, tuning = self.constants(n, gap.k, gap.K), self.tuning
        return super().explain(n, gap) | {
            "interrupt count": constants.count,
            "tests' multiple of the rate": tuning.boosts(gap.K)[0],
            "query budget": tuning.query_budget(constants),
        }
