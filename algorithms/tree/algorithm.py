"""The base classes: any algorithm on the partition tree, and the parameters of the paper's two."""

from abc import abstractmethod
from typing import Any

import attrs
import numpy as np

from oracle_sim import (
    Algorithm,
    Decision,
    Gap,
    Guarantee,
    InputError,
    Oracle,
    Verdict,
    at_least,
    one_of,
    strictly_between,
    verdict_from_lengths,
    within,
)

from .constants import Constants
from .nodes import Estimates
from .tuning import Tuning
from .walk import EvidentlyFarError, Walk


@attrs.frozen(kw_only=True)
class OnTree(Algorithm):
    """An algorithm that walks the partition tree of two strings, the shorter one padded."""

    @abstractmethod
    def decide(
        self, x: Oracle, y: Oracle, constants: Constants, rng: np.random.Generator
    ) -> Decision:
        """The verdict, unless EvidentlyFarError gives it first."""

    @abstractmethod
    def constants(self, n: int, k: int, K: int) -> Constants: ...

    def __call__(self, x: Oracle, y: Oracle, gap: Gap, rng: np.random.Generator) -> Decision:
        if settled := verdict_from_lengths(x, y, gap):
            return settled
        # Padding the shorter string never lowers the distance, and adds at most the difference.
        constants = self.constants(max(len(x), len(y)), gap.k + abs(len(x) - len(y)), gap.K)
        try:
            return self.decide(x, y, constants, rng)
        except EvidentlyFarError as sign:
            return Decision(Verdict.FAR, {"reason": str(sign)})

    def smallest_K_for(self, length_x: int, length_y: int, k: int) -> int:
        difference = abs(length_x - length_y)
        if difference > k:
            return k + 1
        return self.smallest_K(max(length_x, length_y), k + difference)

    def explain(self, n: int, gap: Gap) -> dict[str, Any]:
        constants = self.constants(n, gap.k, gap.K)
        return {
            "branching factor B": constants.tree.B,
            "depth": len(constants.tree.level_degrees),
            "shift window w": constants.w,
            "longest leaf": constants.tree.leaf_size,
            "root rate times K": constants.root_rate * gap.K,
            "threshold over K": constants.threshold / gap.K,
        }


def by_threshold(estimate: float, threshold: float) -> Decision:
    return Decision(
        Verdict.FAR if estimate >= threshold else Verdict.CLOSE,
        {
            "reason": f"tree distance about {estimate:.0f}, against a limit of {threshold:.1f}",
            "estimate": estimate,
            "threshold": threshold,
        },
    )


@attrs.frozen(kw_only=True)
class TreeAlgorithm(OnTree):
    """What `ako` and `pruned` share. A parameter left at None takes its value from the profile."""

    profile: str = attrs.field(default="tuned", validator=one_of("tuned", "paper"))
    B: int | None = attrs.field(default=None, validator=within(2, 1 << 20))
    branching: str | None = attrs.field(default=None, validator=one_of("subpolynomial", "polylog"))
    epsilon: float = attrs.field(default=0.5, validator=within(0.05, 1))
    recovery: str | None = attrs.field(default=None, validator=one_of("threshold", "median"))
    repetitions: int | None = attrs.field(default=None, validator=within(1, 1001))
    root_rate: float | None = attrs.field(default=None, validator=at_least(0.01))
    threshold: float | None = attrs.field(default=None, validator=strictly_between(0, 1))
    narrow_window: bool | None = None
    skip_short: bool | None = None
    exact_sums: bool | None = None

    def __attrs_post_init__(self) -> None:
        if self.recovery == "threshold" and self.repetitions is not None:
            raise InputError("the threshold recovery has no repetitions: set recovery to median")

    @property
    @abstractmethod
    def tuning(self) -> Tuning:
        """The parameters, completed by the profile."""

    @abstractmethod
    def solve_root(self, walk: Walk, rng: np.random.Generator) -> Estimates:
        """Solve the Tree Distance Problem at the root."""

    def decide(
        self, x: Oracle, y: Oracle, constants: Constants, rng: np.random.Generator
    ) -> Decision:
        estimate = float(self.solve_root(Walk(x, y, constants), rng)[0, constants.w])
        return by_threshold(estimate, constants.threshold)

    def constants(self, n: int, k: int, K: int) -> Constants:
        return self.tuning.constants(n, k, K)

    def smallest_K(self, n: int, k: int) -> int:
        return self.tuning.smallest_K(n, k)

    def guarantee(self) -> Guarantee:
        return Guarantee(close_error=0.1, far_error=0.1, proven=self.tuning.proven)

    def explain(self, n: int, gap: Gap) -> dict[str, Any]:
        constants = self.constants(n, gap.k, gap.K)
        return super().explain(n, gap) | {
            "recovery": "median" if constants.repetitions else "threshold",
            "repetitions": constants.repetitions or 1,
            "predicted queries": self.tuning.predicted_queries(constants),
        }

    def presets(self) -> dict[str, Algorithm]:
        paper = attrs.evolve(self, profile="paper")
        return {
            "tuned": attrs.evolve(self, profile="tuned"),
            "paper": paper,
            "paper, subpolynomial": attrs.evolve(paper, B=None, branching="subpolynomial"),
            "paper, polylog": attrs.evolve(paper, B=None, branching="polylog"),
        }
