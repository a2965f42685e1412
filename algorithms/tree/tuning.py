"""From a profile and a user's parameters to the constants of a run.

No other module knows which profile runs. docs/paper.md has a table of the parameters.
"""

import math
from abc import ABC, abstractmethod
from functools import lru_cache
from typing import Any, Self

import attrs

from oracle_sim import PartitionTree, Verdict

from . import models
from .constants import OVERCHARGE_SHARE, Constants, count_for, required_K, tree_ceiling
from .nodes import leaf_sizes, pruned_tree
from .precision_sampling import UNIFORM, repetitions_for

_SWITCHES = ("narrow_window", "skip_short", "exact_sums", "unmatched_shortcut", "lazy_tests")
# What a profile gives to the parameters that the user leaves at None.
_PROFILES: dict[str, dict[str, Any]] = {
    # The paper's close pairs stay below 0.021 K and its far pairs above 0.099 K.
    "paper": dict.fromkeys(_SWITCHES, False)
    | {"by_lemmas": True, "root_rate": 1000, "threshold": 0.06, "leaf_factor": 100},
    "tuned": dict.fromkeys(_SWITCHES, True) | {"by_lemmas": False, "test_boost": 1},
}
_SAMPLING = {"repetitions", "root_rate", "threshold"}
# The paper's proof does not cover a value of the user's for any of these.
_UNPROVEN = {*_SAMPLING, "interrupt_count", "test_boost"}

_DEGREES = tuple(1 << power for power in range(2, 13))
_REPETITIONS = (3, 5, 7, 9, 13, 19, 31)
_MEDIAN_ROOT_RATE = 2
# A run visits about k B nodes a level, with k shifts each. These limits on k^2 B keep its memory
# within a few hundred megabytes; the lower one keeps its time to seconds.
_ESTIMATES_ON_A_LEVEL = {"median": 1 << 26, "threshold": 1 << 25}
# The cost has a heavy tail: it passes t times its median with probability below about 1 / t.
_BUDGET_OVER_MEDIAN = 50
# Too small a count can only raise the estimate, so a run starts with this one.
_FIRST_COUNT = 2


@attrs.frozen(kw_only=True)
class Tuning(ABC):
    """The parameters of a tree algorithm. One that is still None is chosen for each n, k and K."""

    by_lemmas: bool
    """Whether the paper's lemmas give the open constants and the supported gap, or our models."""
    proven: bool
    B: int | None = None
    branching: str | None = None
    epsilon: float
    recovery: str
    may_switch_to_median: bool
    repetitions: int | None = None
    root_rate: float | None = None
    threshold: float | None = None
    narrow_window: bool
    skip_short: bool
    exact_sums: bool

    @classmethod
    def of(cls, algorithm: Any) -> Self:
        given = {
            name: value
            for name, value in attrs.asdict(algorithm, recurse=False).items()
            if value is not None
        }
        values = _PROFILES[algorithm.profile] | given
        # Constants of sampling that are not the tuned ones imply the median.
        values.setdefault("recovery", "median" if _SAMPLING & values.keys() else "threshold")
        values["may_switch_to_median"] = "recovery" not in given
        untouched = not _UNPROVEN & given.keys() and given.get("leading_mismatch", True)
        values["proven"] = values["by_lemmas"] and untouched and values["recovery"] == "median"
        return cls(**{name: values[name] for name in values.keys() & attrs.fields_dict(cls).keys()})

    @abstractmethod
    def trees(self, n: int, B: int, w: int) -> list[PartitionTree]:
        """The trees to choose from. One with longer leaves serves only a gap that needs it."""

    @abstractmethod
    def paper_accuracy(self, n: int, K: int) -> tuple[float, float]:
        """The epsilon and the ln(1 / delta) that the paper gives to precision sampling."""

    @abstractmethod
    def with_rules(self, constants: Constants, allowance: float) -> Constants:
        """Add the constants of pruning rules, which may overcharge a close pair by `allowance`."""

    @abstractmethod
    def predicted_queries(self, constants: Constants) -> float:
        """A model of the median cost on a random string with k indels."""

    def constants(self, n: int, k: int, K: int) -> Constants:
        """The cheapest constants that support the gap, or else those that come nearest to it."""
        return _chosen_constants(self, n, k, K)

    def smallest_K(self, n: int, k: int) -> int:
        if self.by_lemmas:
            return _smallest_K(self, n, k)
        # A wide window only cuts the tree shorter, by an amount that would depend on K.
        narrow = attrs.evolve(self, narrow_window=True)
        # Where the median's gap is the narrower, longer leaves serve it, or else the median itself.
        median = attrs.evolve(narrow, recovery="median")
        return min(_smallest_K(narrow, n, k), _smallest_K(median, n, k))

    def required_K(self, constants: Constants) -> int:
        """The K from which these constants tell close from far."""
        tree, k = constants.tree, constants.k
        if self.by_lemmas:
            depth = len(PartitionTree(tree.n, tree.B).level_degrees)
            return max(k + 1, 1000 * tree.B * depth * k)
        if constants.repetitions == UNIFORM:
            return required_K(tree, k, min(models.kept_of_shifts(tree), 2 * (self.threshold or 1)))
        ceiling = k * models.median_close_ceiling(constants)
        return int(ceiling * (constants.K / constants.threshold)) + 1

    def candidates(self, n: int, k: int, K: int) -> list[Constants]:
        """All the constants that the parameters leave open."""
        w = max(1, -(-k // 2) if self.narrow_window else min(K, n))
        if self.recovery == "threshold":
            repetitions: tuple[int, ...] = (UNIFORM,)
        elif self.repetitions is not None:
            repetitions = (self.repetitions,)
        elif self.by_lemmas:
            repetitions = (repetitions_for(*self.paper_accuracy(n, K)),)
        else:
            repetitions = _REPETITIONS
        trees = [tree for B in self._degrees(k) for tree in self.trees(n, B, w)]
        return [self._candidate(k, K, w, tree, count) for tree in trees for count in repetitions]

    def _degrees(self, k: int) -> list[int]:
        if self.B is not None:
            return [self.B]
        if self.branching is not None:
            log_k, subpolynomial = math.log2(max(k, 2)), self.branching == "subpolynomial"
            B = 2 ** math.sqrt(log_k) if subpolynomial else log_k ** (1 / self.epsilon)
            return [min(max(2, round(B)), 1 << 20)]
        if self.by_lemmas:
            return [2]
        most = max(_DEGREES[0], _ESTIMATES_ON_A_LEVEL[self.recovery] // (k * k + 1))
        if self.recovery == "threshold":
            # Three children give the least tree distance.
            return [3, *(B for B in _DEGREES if max(most, 16) >= B)]
        return [B for B in _DEGREES if most >= B]

    def _candidate(self, k: int, K: int, w: int, tree: PartitionTree, count: int) -> Constants:
        constants = Constants(
            k=k,
            K=K,
            w=w,
            tree=tree,
            repetitions=count,
            root_rate=(self.root_rate or _MEDIAN_ROOT_RATE) / K,
            threshold=(self.threshold or 0) * K,
            skip_short_nodes=self.skip_short,
            skip_short_leaves=self.skip_short,
            exact_sums=self.exact_sums,
        )
        if count == UNIFORM:
            allowance = OVERCHARGE_SHARE * tree_ceiling(constants)
            modelled = models.fine_sampling(self.with_rules(constants, allowance))
            return attrs.evolve(
                modelled,
                root_rate=(constants if self.root_rate else modelled).root_rate,
                threshold=(constants if self.threshold else modelled).threshold,
            )
        if not self.threshold:
            constants = attrs.evolve(constants, threshold=models.median_far_floor(constants) * K)
        # The median's model has no term for the rules, so they get only what the gap has to spare.
        spare = min(OVERCHARGE_SHARE, max(0, K / self.required_K(constants) - 1))
        return self.with_rules(constants, spare * tree_ceiling(constants))


@lru_cache(maxsize=4096)
def _chosen_constants(tuning: Tuning, n: int, k: int, K: int) -> Constants:
    def merit(constants: Constants) -> tuple[int, int, float]:
        nearness = max(K, tuning.required_K(constants))
        return nearness, constants.tree.leaf_size, tuning.predicted_queries(constants)

    best = min(tuning.candidates(n, k, K), key=merit)
    if tuning.may_switch_to_median and tuning.required_K(best) > K:
        switched = attrs.evolve(tuning, recovery="median", may_switch_to_median=False)
        median = switched.constants(n, k, K)
        return median if tuning.required_K(median) <= K else best
    return best


@lru_cache(maxsize=4096)
def _smallest_K(tuning: Tuning, n: int, k: int) -> int:
    def least_required(K: int) -> int:
        candidates = tuning.candidates(n, k, K)
        shortest = min(constants.tree.leaf_size for constants in candidates)
        return min(tuning.required_K(c) for c in candidates if c.tree.leaf_size == shortest)

    # A smaller K has fewer noisy levels and so asks for less. Coming down from above ends at the
    # K from which every larger one works.
    K = 1 << 100
    while (needed := least_required(K)) < K:
        K = needed
    return needed


@attrs.frozen(kw_only=True)
class AKOTuning(Tuning):
    def trees(self, n: int, B: int, w: int) -> list[PartitionTree]:
        return [PartitionTree(n, B)]

    def paper_accuracy(self, n: int, K: int) -> tuple[float, float]:
        return 1 / (2 * math.log2(max(n, 2))), math.log(100 * K * max(n, 1))

    def with_rules(self, constants: Constants, allowance: float) -> Constants:
        # Its one rule, which every profile has, overcharges nothing.
        return attrs.evolve(constants, skip_short_nodes=True)

    def predicted_queries(self, constants: Constants) -> float:
        return models.ako_cost(constants)


@attrs.frozen(kw_only=True)
class PrunedTuning(Tuning):
    unmatched_shortcut: bool
    lazy_tests: bool
    interrupt_count: int | None = None
    leaf_factor: int | None = None
    test_boost: float | None = None
    budget: bool
    periodic_rule: bool
    random_like_rule: bool
    leading_mismatch: bool

    @property
    def prunes(self) -> bool:
        """Whether the bound on the number of active nodes applies."""
        return self.periodic_rule and self.random_like_rule and self.leading_mismatch

    @property
    def has_measured_shape(self) -> bool:
        return not self.by_lemmas and self.unmatched_shortcut and self.prunes

    def trees(self, n: int, B: int, w: int) -> list[PartitionTree]:
        leaves = leaf_sizes(w)
        if self.leaf_factor or not self.narrow_window or self.recovery == "median":
            leaves = [(self.leaf_factor or 16) * w * w]
        return [pruned_tree(n, B, w, leaf, self._fixed_count(w)) for leaf in leaves]

    def paper_accuracy(self, n: int, K: int) -> tuple[float, float]:
        return 1 / (200 * math.log2(max(K, 2))), math.log(100) + 101 * math.log(K)

    def with_rules(self, constants: Constants, allowance: float) -> Constants:
        count = self._fixed_count(constants.w)
        if count is None:
            count = max(_FIRST_COUNT, count_for(constants, allowance))
        most, shortcut = constants.k if self.budget else None, self.unmatched_shortcut
        return attrs.evolve(constants, count=count, leaf_budget=most, unmatched_shortcut=shortcut)

    def _fixed_count(self, w: int) -> int | None:
        return 20 * w if self.interrupt_count is None and self.by_lemmas else self.interrupt_count

    def boosts(self, K: int) -> tuple[float, float, float]:
        """Multiples of a node's rate: for the Matching Test, its step 2, the Periodicity Test."""
        if self.test_boost:
            return self.test_boost, 1, self.test_boost
        log_inverse_delta = math.log(100) + 100 * math.log(K)
        return 3 * (log_inverse_delta + math.log(3)), 2, 3 * log_inverse_delta

    def cheaper_runs(self, constants: Constants) -> list[tuple[Constants, Verdict]]:
        """Runs to try first, each with the one verdict that it can be trusted for."""
        if not constants.tree.level_degrees:
            return []
        runs, few = [], constants
        if self._fixed_count(constants.w) is None:
            few = attrs.evolve(constants, count=_FIRST_COUNT)
        modelled = constants.repetitions == UNIFORM and not (self.root_rate or self.threshold)
        if (first := models.coarse_sampling(few) if modelled else few) != constants:
            runs.append((first, Verdict.CLOSE))
        if few != constants:
            # The edits in leaves alone show most far pairs, and no count affects them.
            runs.append((attrs.evolve(few, free_shifts=True), Verdict.FAR))
            if (more := math.isqrt(_FIRST_COUNT * (constants.count or 0))) > 4 * _FIRST_COUNT:
                # At twice the rate, this adds little to the chance of calling a far pair close.
                finer = attrs.evolve(constants, count=more, root_rate=2 * constants.root_rate)
                runs.append((finer, Verdict.CLOSE))
        return runs

    def predicted_queries(self, constants: Constants) -> float:
        first = [*(run for run, _ in self.cheaper_runs(constants)), constants][0]
        boost, probes = self.boosts(first.K)[0], (first.count or 0) + 1
        return models.pruned_cost(first, boost, max(first.k, 1), probes)

    def worst_queries(self, constants: Constants, *, close: bool) -> float:
        """A model of one run's median cost on the worst close pair, or on the worst pair of all."""
        tree, probes = constants.tree, (constants.count or 0) + 1
        # Each child of an unmatched node may hide as many breaks as the interrupt lets pass.
        split = (constants.k + 2) * tree.B * probes
        if not (self.prunes and (close or self.unmatched_shortcut)):
            split = max(tree.n, 1)
        # A node is scanned up to five times, where a random one is scanned twice.
        return 2.5 * models.pruned_cost(constants, self.boosts(constants.K)[0], split, probes)

    def query_budget(self, constants: Constants) -> float:
        """It rests on a model of the cost, so the proven profile has none."""
        if self.budget and not self.by_lemmas:
            return _BUDGET_OVER_MEDIAN * self.worst_queries(constants, close=True)
        return math.inf
