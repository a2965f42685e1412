"""One run over the partition tree: the steps that every tree algorithm takes."""

import attrs
import numpy as np

from algorithms.tree import precision_sampling
from algorithms.tree.constants import Constants
from algorithms.tree.many_shifts import many_shifts
from algorithms.tree.nodes import NOBODY, UNTESTED, Estimates, Nodes
from oracle_sim.arrays import Ints, Mask, kernel, ranks_within
from oracle_sim.errors import OverBudgetError
from oracle_sim.hashing import fresh_key, keyed_hash
from oracle_sim.oracle import Oracle

_MOST_ESTIMATES = 1 << 28
_MOST_MAXIMA = 1 << 22
_MOST_STEPS = 1 << 34


@kernel
def _child_keys(keys: Ints, ranks: Ints) -> Ints:
    children = np.empty_like(keys)
    for i, key in enumerate(keys):
        children[i] = np.int64(keyed_hash(key, ranks[i]) >> np.uint64(1))
    return children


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
        self.report("many shifts", nodes[leaves])
        with self.x.phase("many shifts"):
            estimates[leaves] = many_shifts(self.x, self.y, nodes[leaves], constants.w, constants.K)
        others: Mask = ~(leaves | negligible)
        return others

    def degrees(self, parents: Nodes) -> Ints:
        return self.constants.tree.degrees(parents.lengths)

    def children(self, parents: Nodes) -> Nodes:
        """All children of `parents`, in order."""
        degrees = self.degrees(parents)
        return self.child(
            parents[np.repeat(np.arange(len(parents)), degrees)], ranks_within(degrees)
        )

    def child(self, parents: Nodes, ranks: Ints) -> Nodes:
        """Child number `ranks[i]` of each node, at the rate that precision sampling gives it."""
        repetitions = self.constants.repetitions
        # The recovery keeps a maximum for each repetition and shift, and each child meets them all.
        maxima = repetitions * (2 * self.constants.w + 1)
        if len(parents) and (maxima > _MOST_MAXIMA or len(parents) * maxima > _MOST_STEPS):
            raise OverBudgetError(
                f"precision sampling with {repetitions} repetitions is more than a machine can do"
            )
        starts, stops = self.constants.tree.child_intervals(parents.starts, parents.stops, ranks)
        keys = _child_keys(parents.keys, ranks)
        rates = parents.rates / precision_sampling.precisions(keys, repetitions)
        untested = np.full(len(parents), UNTESTED)
        return Nodes(parents.level + 1, starts, stops, rates, keys, parents.watchers, untested)

    def combine(self, parents: Nodes, children: Nodes, estimates: Estimates) -> Estimates:
        """The parents' estimates, from those of all their children."""
        constants = self.constants
        add_up = (parents.rates > 1) & constants.exact_sums
        degrees, cap = self.degrees(parents), float(constants.K)
        return precision_sampling.combine(
            estimates, children.keys, degrees, add_up, constants.repetitions, cap
        )
