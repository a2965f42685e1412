"""`pruned-lean`, this project's variant of the pruned algorithm. docs/pruned-lean.md has proofs."""

from collections.abc import Iterator, Sequence
from typing import Any, ClassVar, NamedTuple

import attrs
import numpy as np

from oracle_sim import Decision, Floats, Gap, Guarantee, Ints, Oracle, Verdict, at_least, within

from .pruned import Search
from .tree.algorithm import OnTree, by_threshold
from .tree.claims import ClaimChecks, Claims, PrefixTesters, best_shifts, trace
from .tree.constants import (
    OVERCHARGE_SHARE,
    Constants,
    close_ceiling,
    count_for,
    depth,
    required_K,
    tree_ceiling,
)
from .tree.models import lean_cost
from .tree.nodes import Nodes, leaf_sizes, pruned_tree
from .tree.walk import Budget, EvidentlyFarError, Walk

_CLOSE_ERROR = 0.05
_FAR_ERROR = 0.1
_DEGREES = (16, 8, 4, 3)
# The threshold is at least this share of K, and B is the largest whose close pairs stay below it.
_LEAST_THRESHOLD = 0.2
# Measured: checks at this rate, times K, keep a far pair's estimate above the least threshold.
_CHECK_RATE = 9
# The first search only guesses, so it samples this share of what the checks do.
_SEARCH_SHARE = 0.5
# A round in doubt raises the rate or the count by this, unless it raised the odds by the next.
_GROWTH = 4
_CLEAR_GAIN = 2.5


class Suspects(NamedTuple):
    """Nodes to solve afresh. Each stands for `weights` like it, and has been charged `paid`."""

    nodes: Nodes
    weights: Floats
    above: Ints
    paid: Ints

    @classmethod
    def join(cls, groups: Sequence["Suspects"]) -> "Suspects":
        nodes, *columns = zip(*groups, strict=True)
        joined = cls(Nodes.join(nodes), *map(np.concatenate, columns))
        return joined.part(np.argsort(joined.nodes.starts))

    def part(self, rows: slice | Ints) -> "Suspects":
        return Suspects(self.nodes[rows], self.weights[rows], self.above[rows], self.paid[rows])


@attrs.define
class Round:
    """One estimate: search the tree, check what the rules claimed, and solve again what fails."""

    options: "PrunedLean"
    walk: Walk
    rng: np.random.Generator
    estimate: float = 0
    """Its mean is at least the edit distance."""
    edits: float = 0
    """Unmatched nodes and edits in leaves, weighted. Its mean is at most their true number."""
    weighted: bool = False
    """Whether a failed check has had a part in these."""

    def run(self, enough_edits: float) -> None:
        zero = np.zeros(1, dtype=np.int64)
        root = Suspects(self.walk.root(self.rng), np.ones(1), zero, zero)
        waiting, solved = list(self._solve(root)), 0
        while waiting and self.edits < enough_edits:
            # Deepest first, since a few paths show most far pairs. The batches grow, to save time.
            self.weighted, level = True, max(each.nodes.level for each in waiting)
            deepest = Suspects.join([each for each in waiting if each.nodes.level == level])
            waiting, size = [each for each in waiting if each.nodes.level < level], 1 + solved // 2
            if len(deepest.nodes) > size:
                waiting.append(deepest.part(slice(size, None)))
            waiting += self._solve(deepest.part(slice(size)))
            solved += min(size, len(deepest.nodes))

    def _solve(self, suspects: Suspects) -> Iterator[Suspects]:
        search = self.options.search(self.walk, self.rng)
        values = best_shifts(search.solve(suspects.nodes), suspects.above)[1]
        self.estimate += float(suspects.weights @ np.maximum(values - suspects.paid, 0))
        for claims, tops, edits in trace(search.levels, suspects.above):
            self.edits += float(suspects.weights[tops] @ edits)
            # If the root's search reaches the threshold unaided, no check can change that.
            if self.weighted or self.estimate < self.walk.constants.threshold:
                yield from self._check(claims, suspects.weights[claims.tops])

    def _check(self, claims: Claims, weights: Floats) -> Iterator[Suspects]:
        walk, options = self.walk, self.options
        rates = np.maximum(claims.nodes.rates, walk.constants.root_rate / _SEARCH_SHARE)
        checks = ClaimChecks(walk.x, walk.y, self.rng, walk.constants.w, claims, rates)
        with walk.x.phase("checks"):
            failed = np.flatnonzero(checks.fail(np.arange(len(rates))))
        if len(failed):
            # Precision only where a test fails: the rarer the failure, the more.
            with walk.x.phase("retests"):
                rarity = checks.inverse_chances(failed, options.retests)
            nodes = claims.nodes[failed].afresh(rates[failed] * options.gain * rarity)
            walk.report("failed check", nodes)
            paid = 2 * np.abs(claims.above - claims.shifts)
            yield Suspects(nodes, weights[failed] * rarity, claims.above[failed], paid[failed])


@attrs.frozen(kw_only=True)
class PrunedLean(OnTree):
    """This project's variant of `pruned`: its tree, tests and rules, with precision on demand.

    Children inherit their parent's rate. What the rules claim is then checked on a fresh sample,
    and only a node that fails gets a weight and a higher rate. The paper's lemmas do not cover
    that. Wrong on close pairs at most 5% of the time, proven; on far pairs 10%, measured.
    """

    citation: ClassVar[str] = (
        "This project's variant of the algorithm of Bringmann, Cassis, Fischer and Nakos: "
        "docs/pruned-lean.md"
    )
    bound_formula: ClassVar[str] = "nk/K log n + k^3 log n"
    """On the worst input. Ordinary text costs n/K."""

    B: int | None = attrs.field(default=None, validator=within(2, 1 << 20))
    oversampling: float = attrs.field(default=1.0, validator=at_least(0.01))
    gain: float = attrs.field(default=2.0, validator=within(1.1, 1000))
    retests: int = attrs.field(default=3, validator=within(1, 1000))
    unmatched_shortcut: bool = True

    def decide(
        self, x: Oracle, y: Oracle, constants: Constants, rng: np.random.Generator
    ) -> Decision:
        # A close pair has at most k unmatched nodes on each level, and k edits in its leaves.
        most_edits = max(constants.k, 1) * (depth(constants.tree) + 1)
        # Too small a count can only raise the estimate, so the rounds start with none.
        current, odds = attrs.evolve(constants, count=0), 1.0
        # Each rate has one chance to answer close. More would add up to a far pair's error.
        may_accept = True
        while True:
            x.tally("round")
            # On a close pair the odds are a supermartingale, and seldom reach 1 / _CLOSE_ERROR.
            enough = most_edits * (2 / _CLOSE_ERROR / odds - 1)
            (found := Round(self, Walk(x, y, current), rng)).run(enough)
            if found.edits >= enough:
                raise EvidentlyFarError(
                    f"about {found.edits:.0f} edits show over the levels of the tree, where a "
                    f"close pair has at most {most_edits}"
                )
            certain = not found.weighted and found.estimate > close_ceiling(current)
            is_low = found.estimate < constants.threshold
            if may_accept if is_low else certain:
                return by_threshold(found.estimate, constants.threshold)
            odds *= (gained := (1 + found.edits / most_edits) / 2)
            if found.weighted or is_low:
                # While the odds grow fast, cheap rounds at the same rate soon prove a pair far.
                may_accept = gained < _CLEAR_GAIN
                growth = _GROWTH if may_accept else 1
                current = attrs.evolve(current, root_rate=current.root_rate * growth)
            elif (count := current.count or 0) < (needed := constants.count or 0):
                current = attrs.evolve(current, count=min(needed, _GROWTH * (count + 1)))
            else:
                # Only below the supported gap can a close pair's value reach the threshold.
                return by_threshold(found.estimate, constants.threshold)

    def search(self, walk: Walk, rng: np.random.Generator) -> Search:
        constants = walk.constants
        repeats, crowd = (constants.count or 0) + 1, (constants.k + 2) * constants.tree.B
        testers = PrefixTesters(
            walk.x, walk.y, rng, constants.w, repeats=repeats, share=True, crowd=crowd
        )
        return Search(walk, testers, Budget(walk, active_nodes=True, queries=np.inf))

    def constants(self, n: int, k: int, K: int) -> Constants:
        options = [self._constants(n, k, K, B) for B in self._degrees()]
        return min(options, key=lambda constants: constants.threshold)

    def _degrees(self) -> tuple[int, ...]:
        return _DEGREES if self.B is None else (self.B,)

    def _constants(self, n: int, k: int, K: int, B: int) -> Constants:
        w = max(1, -(-k // 2))
        constants = Constants(
            k=k,
            K=K,
            w=w,
            tree=pruned_tree(n, B, w, leaf_sizes(w)[0]),
            root_rate=0,
            threshold=0,
            repetitions=None,
            skip_short_nodes=False,
            skip_short_leaves=False,
            exact_sums=True,
            unmatched_shortcut=self.unmatched_shortcut,
            leaf_budget=k,
        )
        ceiling = tree_ceiling(constants)
        allowance = max(OVERCHARGE_SHARE * ceiling, _LEAST_THRESHOLD * K - ceiling - 1)
        constants = attrs.evolve(constants, count=count_for(constants, allowance))
        threshold = min(K, max(_LEAST_THRESHOLD * K, close_ceiling(constants) + 1))
        # The nearer the threshold is to K, the less a far pair's estimate may stray.
        margin = (1 - min(threshold / K, 0.8) ** 0.5) / (1 - _LEAST_THRESHOLD**0.5)
        rate = _SEARCH_SHARE * self.oversampling * _CHECK_RATE / margin**2 / K
        return attrs.evolve(constants, threshold=threshold, root_rate=rate)

    def smallest_K(self, n: int, k: int) -> int:
        trees = (self._constants(n, k, k + 1, B).tree for B in self._degrees())
        return min(required_K(tree, k, kept=1) for tree in trees)

    def guarantee(self) -> Guarantee:
        # Nothing is claimed for far pairs below the effort that was measured.
        measured = self.oversampling >= 1 and self.gain >= 2 and self.retests >= 3
        return Guarantee(
            close_error=_CLOSE_ERROR,
            far_error=_FAR_ERROR if measured else 1,
            proven=False,
            proven_side=Verdict.CLOSE,
        )

    def query_bound(self, n: int, gap: Gap) -> float:
        return lean_cost(self.constants(n, gap.k, gap.K), _SEARCH_SHARE)

    def explain(self, n: int, gap: Gap) -> dict[str, Any]:
        constants = self.constants(n, gap.k, gap.K)
        return super().explain(n, gap) | {
            "rate of checks times K": constants.root_rate / _SEARCH_SHARE * gap.K,
            "interrupt count": constants.count,
            "predicted queries": _ordinary_cost(constants),
        }


def _ordinary_cost(constants: Constants) -> float:
    """One search and its checks, and, as measured, about 10w queries for each node visited."""
    tree, active, nodes = constants.tree, 1, 1
    for degree in tree.level_degrees:
        active = min(active, max(constants.k, 1)) * degree
        nodes += active
    samples = tree.n * min(1, constants.root_rate * (1 + 1 / _SEARCH_SHARE))
    return 2 * samples + 10 * constants.w * nodes
