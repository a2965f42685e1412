"""The Andoni-Krauthgamer-Onak algorithm, as Appendix D of the pruned algorithm's paper gives it."""

from typing import ClassVar

import attrs
import numpy as np

from oracle_sim import Gap

from .tree.algorithm import TreeAlgorithm
from .tree.models import ako_cost
from .tree.nodes import Estimates, Nodes
from .tree.tuning import AKOTuning
from .tree.walk import Walk

_ESTIMATES_AT_ONCE = 1 << 20


@attrs.frozen(kw_only=True)
class AKO(TreeAlgorithm):
    """Approximate the tree distance by precision sampling, down to single characters.

    Its one pruning rule skips nodes shorter than their additive error. That samples X, but every
    leaf that is reached reads all its shifts of Y, so the algorithm is not sublinear in Y.
    Wrong with probability at most 0.1: proven for the `paper` profile, measured for `tuned`.
    """

    citation: ClassVar[str] = (
        "Andoni, Krauthgamer and Onak, Polylogarithmic Approximation for Edit Distance and the "
        "Asymmetric Query Complexity, FOCS 2010"
    )
    bound_formula: ClassVar[str] = "nk/K log^3 n"
    """Measured. The paper has (log n)^O(log_B n), at degrees B that grow with the gap."""

    @property
    def tuning(self) -> AKOTuning:
        return AKOTuning.of(self)

    def solve_root(self, walk: Walk, rng: np.random.Generator) -> Estimates:
        # The rate only grows on the way down, so about this many leaves are read at the least.
        walk.x.reserve(int(walk.constants.tree.n * min(1, walk.constants.root_rate)))
        return self.solve(walk, walk.root(rng))

    def solve(self, walk: Walk, nodes: Nodes) -> Estimates:
        estimates = walk.blank(nodes)
        split = np.flatnonzero(walk.solve_short(nodes, estimates))
        walk.report("split", nodes[split])
        step = max(1, _ESTIMATES_AT_ONCE // (walk.constants.tree.B * estimates.shape[1]))
        for first in range(0, len(split), step):
            rows = split[first : first + step]
            children = walk.weighty_children(nodes[rows])
            terms = walk.range_minimum(self.solve(walk, children))
            estimates[rows] = walk.recover(nodes[rows], children, terms)
        return estimates

    def cost_formula(self) -> str:
        return self.bound_formula if self == type(self)() else "nk"

    def query_bound(self, n: int, gap: Gap) -> float:
        constants = self.constants(n, gap.k, gap.K)
        return min(2 * ako_cost(constants), n * (2 * constants.w + 2))
