"""What `ako` and `pruned` have in common: parameters, profiles, the supported gap, the verdict."""

import math
from abc import abstractmethod
from functools import lru_cache
from typing import Any

import attrs
import numpy as np

from algorithms.tree import noise
from algorithms.tree.constants import Constants
from algorithms.tree.nodes import Estimates
from algorithms.tree.precision_sampling import repetitions_for
from algorithms.tree.walk import Walk
from oracle_sim.algorithm import Algorithm, Decision, Guarantee, verdict_from_lengths
from oracle_sim.distance.partition import PartitionTree
from oracle_sim.gap import Gap, Verdict
from oracle_sim.oracle import Oracle
from oracle_sim.parameters import at_least, one_of, strictly_between, within

_DEGREES = tuple(1 << power for power in range(2, 13))
_REPETITIONS = (3, 5, 7, 9, 13, 19, 31)
# Keeps a level of k * B nodes, with k shifts each, within a few hundred megabytes.
_ESTIMATES_ON_A_LEVEL = 1 << 26


class EvidentlyFarError(Exception):
    """The run has met something that close pairs do not show; the message says what."""


@attrs.frozen(kw_only=True)
class TreeAlgorithm(Algorithm):
    """A parameter left at None takes its value from the profile."""

    profile: str = attrs.field(default="tuned", validator=one_of("tuned", "paper"))
    B: int | None = attrs.field(default=None, validator=within(2, 1 << 20))
    branching: str | None = attrs.field(default=None, validator=one_of("subpolynomial", "polylog"))
    epsilon: float = attrs.field(default=0.5, validator=within(0.05, 1))
    repetitions: int | None = attrs.field(default=None, validator=within(1, 1001))
    root_rate: float | None = attrs.field(default=None, validator=at_least(0.01))
    threshold: float | None = attrs.field(default=None, validator=strictly_between(0, 1))
    narrow_window: bool | None = None
    skip_short: bool | None = None
    exact_sums: bool | None = None

    @abstractmethod
    def solve_root(self, walk: Walk, rng: np.random.Generator) -> Estimates:
        """Solve the Tree Distance Problem at the root."""

    @abstractmethod
    def tree(self, n: int, B: int, w: int) -> PartitionTree: ...

    @abstractmethod
    def paper_accuracy(self, n: int, K: int) -> tuple[float, float]:
        """The epsilon and the ln(1 / delta) that the paper gives to precision sampling."""

    @abstractmethod
    def predicted_queries(self, constants: Constants) -> float:
        """A model of the median cost on a random string with k indels."""

    def skips_short_inner_nodes(self) -> bool:
        return self.switch(self.skip_short)

    def __call__(self, x: Oracle, y: Oracle, gap: Gap, rng: np.random.Generator) -> Decision:
        if settled := verdict_from_lengths(x, y, gap):
            return settled
        # Padding the shorter string never lowers the distance, and adds at most the difference.
        constants = self.constants(max(len(x), len(y)), gap.k + abs(len(x) - len(y)), gap.K)
        try:
            estimate = float(self.solve_root(Walk(x, y, constants), rng)[0, constants.w])
        except EvidentlyFarError as sign:
            return Decision(Verdict.FAR, {"reason": str(sign)})
        threshold = constants.threshold
        return Decision(
            Verdict.FAR if estimate >= threshold else Verdict.CLOSE,
            {
                "reason": f"tree distance about {estimate:.0f}, against a limit of {threshold:.1f}",
                "estimate": estimate,
                "threshold": threshold,
            },
        )

    def switch(self, value: bool | None) -> bool:
        """Whether a tuned change is on."""
        return self.profile == "tuned" if value is None else value

    def keeps_proof(self) -> bool:
        overrides = self.repetitions, self.root_rate, self.threshold
        return self.profile == "paper" and all(value is None for value in overrides)

    def guarantee(self) -> Guarantee:
        return Guarantee(close_error=0.1, far_error=0.1, proven=self.keeps_proof())

    def smallest_K(self, n: int, k: int) -> int:
        if self.profile == "tuned":
            # A wide window only cuts the tree shorter, by an amount that would depend on K.
            return _smallest_K(attrs.evolve(self, narrow_window=True), n, k)
        return _smallest_K(self, n, k)

    def smallest_K_for(self, length_x: int, length_y: int, k: int) -> int:
        difference = abs(length_x - length_y)
        if difference > k:
            return k + 1
        return self.smallest_K(max(length_x, length_y), k + difference)

    def constants(self, n: int, k: int, K: int) -> Constants:
        """The cheapest constants that support the gap, or else those that come nearest to it."""
        return _chosen_constants(self, n, k, K)

    def candidates(self, n: int, k: int, K: int) -> list[Constants]:
        """All the constants that the parameters leave open."""
        w = max(1, -(-k // 2) if self.switch(self.narrow_window) else min(K, n))
        if self.repetitions is not None:
            repetitions: tuple[int, ...] = (self.repetitions,)
        elif self.profile == "paper":
            repetitions = (repetitions_for(*self.paper_accuracy(n, K)),)
        else:
            repetitions = _REPETITIONS
        trees = [self.tree(n, B, w) for B in self._degrees(k)]
        return [self._constants(k, K, w, tree, count) for tree in trees for count in repetitions]

    def _degrees(self, k: int) -> list[int]:
        log_k = math.log2(max(k, 2))
        if self.B is not None:
            return [self.B]
        if self.branching is not None:
            subpolynomial = self.branching == "subpolynomial"
            B = 2 ** math.sqrt(log_k) if subpolynomial else log_k ** (1 / self.epsilon)
            return [min(max(2, round(B)), 1 << 20)]
        if self.profile == "paper":
            return [2]
        return [B for B in _DEGREES if max(_DEGREES[0], _ESTIMATES_ON_A_LEVEL // (k * k + 1)) >= B]

    def _constants(self, k: int, K: int, w: int, tree: PartitionTree, count: int) -> Constants:
        paper = self.profile == "paper"
        constants = Constants(
            k=k,
            K=K,
            w=w,
            tree=tree,
            repetitions=count,
            root_rate=(self.root_rate or (1000 if paper else 2)) / K,
            # The paper's close pairs stay below 0.021 K and its far pairs above 0.099 K.
            threshold=(self.threshold or 0.06) * K,
            skip_short_nodes=self.skips_short_inner_nodes(),
            skip_short_leaves=self.switch(self.skip_short),
            exact_sums=self.switch(self.exact_sums),
        )
        if paper or self.threshold:
            return constants
        return attrs.evolve(constants, threshold=noise.far_floor(constants) * K)

    def required_K(self, constants: Constants) -> int:
        """The K from which these constants tell close from far."""
        tree, k = constants.tree, constants.k
        if self.profile == "paper":
            depth = len(PartitionTree(tree.n, tree.B).level_degrees)
            return max(k + 1, 1000 * tree.B * depth * k)
        return int(k * noise.close_ceiling(constants) * (constants.K / constants.threshold)) + 1

    def explain(self, n: int, gap: Gap) -> dict[str, Any]:
        constants = self.constants(n, gap.k, gap.K)
        return {
            "branching factor B": constants.tree.B,
            "depth": len(constants.tree.level_degrees),
            "shift window w": constants.w,
            "longest leaf": constants.tree.leaf_size,
            "repetitions": constants.repetitions,
            "root rate times K": constants.root_rate * gap.K,
            "threshold over K": constants.threshold / gap.K,
            "predicted queries": self.predicted_queries(constants),
        }

    def presets(self) -> dict[str, Algorithm]:
        paper = attrs.evolve(self, profile="paper")
        return {
            "tuned": attrs.evolve(self, profile="tuned"),
            "paper": paper,
            "paper, subpolynomial": attrs.evolve(paper, B=None, branching="subpolynomial"),
            "paper, polylog": attrs.evolve(paper, B=None, branching="polylog"),
        }


@lru_cache(maxsize=4096)
def _chosen_constants(algorithm: TreeAlgorithm, n: int, k: int, K: int) -> Constants:
    def merit(constants: Constants) -> tuple[int, float]:
        return max(K, algorithm.required_K(constants)), algorithm.predicted_queries(constants)

    return min(algorithm.candidates(n, k, K), key=merit)


@lru_cache(maxsize=4096)
def _smallest_K(algorithm: TreeAlgorithm, n: int, k: int) -> int:
    # A smaller K has fewer noisy levels and so asks for less. Coming down from above ends at the
    # K from which every larger one works.
    K = 1 << 100
    while (needed := min(map(algorithm.required_K, algorithm.candidates(n, k, K)))) < K:
        K = needed
    return needed
