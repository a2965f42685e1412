"""The checks on an algorithm."""

import hashlib
import itertools
import math
from collections.abc import Callable, Iterator
from functools import cache, partial
from typing import NamedTuple

from oracle_sim.analysis.intervals import chance_of_at_least
from oracle_sim.base.arrays import Ints, Symbols
from oracle_sim.base.errors import OverBudgetError
from oracle_sim.base.gap import Gap, Verdict
from oracle_sim.comparing.comparison import decide
from oracle_sim.conformance.cases import Sizes
from oracle_sim.conformance.findings import Broken, Untestable, blamed_on
from oracle_sim.conformance.footprints import Footprint, require_one_plan
from oracle_sim.distance.edit import edit_distance
from oracle_sim.oracle import Ledger
from oracle_sim.plugins.algorithm import Algorithm, describe_guarantee
from oracle_sim.plugins.family import Instance
from oracle_sim.plugins.registry import load_family
from oracle_sim.strings.sources import Source, as_source

# Named here, so that installing another family does not change what passing means.
FAMILIES = (
    *("random", "periodic", "block-periodic", "zigzag", "moved-defects"),
    *("sparse-drift", "needle", "burst", "file", "composite"),
    *("rolled-leaves", "moved-clusters", "scripted", "hidden-shift", "unrelated", "marks"),
)
_READ_LIMIT, _FOOTPRINT_LIMIT = 1 << 30, 1 << 27
_COINS, _WIDE_GAPS = 2, (64, 16, 4)
# A suspect case is run this many times afresh, and fails if luck so bad has at most this chance.
_RETRIALS, _LEVEL = 60, 1e-5


class _Run(NamedTuple):
    verdict: Verdict
    queries_x: int
    queries_y: int


class _Case(NamedTuple):
    family: str
    side: Verdict
    sizes: Sizes

    def build(self, seed: int) -> Instance:
        return load_family(self.family).build(*self.sizes, self.side, seed)

    def __str__(self) -> str:
        return f"{self.side} pairs of {self.family} at {self.sizes}"


class _Witness:
    """A Source that keeps its own account of what is read."""

    def __init__(self, source: Source) -> None:
        self._source = source
        self.reads = 0
        self.digest = hashlib.sha256()

    def __len__(self) -> int:
        return len(self._source)

    def read(self, positions: Ints) -> Symbols:
        self.reads += len(positions)
        self.digest.update(positions.tobytes())
        return self._source.read(positions)


class AlgorithmChecks:
    """Each check returns what it covered, or raises Broken or Untestable."""

    def __init__(self, algorithm: Algorithm, sizes: Sizes | None, quick: bool) -> None:
        self._algorithm, self._sizes, self._quick = algorithm, sizes, quick
        self._trials = 2 if quick else 20
        self._trial = cache(self._run_trial)

    def all(self) -> dict[str, Callable[[], str]]:
        return {
            "declarations": self.declarations,
            "tiny cases": self.tiny_cases,
            "determinism": self.determinism,
            "counts": self.counts,
            **({"non-adaptive": self.non_adaptivity} if self._algorithm.non_adaptive else {}),
            "error rate": self.error_rate,
            "query bound": self.query_bound,
        }

    def declarations(self) -> str:
        guarantee = self._algorithm.guarantee()
        if not all(0 <= guarantee.error(side) <= 1 for side in Verdict):
            raise Broken(f"{guarantee} holds a chance outside 0 to 1")
        for n, k in itertools.product((0, 1, 1000, 1 << 60), (0, 1, 8)):
            with blamed_on(f"n = {n}, k = {k}"):
                if (K := self._algorithm.smallest_K(n, k)) <= k:
                    raise Broken(f"smallest_K({n}, {k}) is {K}, which does not exceed k")
                if K <= 1 << 60 and not (bound := self._algorithm.query_bound(n, Gap(k, K))) >= 0:
                    raise Broken(f"query_bound is {bound} at {Sizes(n, k, K)}")
        return f"error: {describe_guarantee(guarantee)}"

    def tiny_cases(self) -> str:
        longest = 3 if self._quick else 5
        words = ["".join(w) for n in range(longest + 1) for w in itertools.product("ab", repeat=n)]
        judged = 0
        for x, y in itertools.product(words, repeat=2):
            distance = edit_distance(x, y)
            for k in range(3):
                gap = Gap(k, self._algorithm.smallest_K_for(len(x), len(y), k))
                case = f"{x!r} and {y!r} with k = {k}, K = {gap.K}"
                run = partial(self._run, case, as_source(x), as_source(y), gap)
                side = Verdict.CLOSE if distance <= k else Verdict.FAR
                if k < distance < gap.K or not self._algorithm.guarantee().declares(side):
                    run(0)
                    continue
                self._require_right(case, side, run, range(judged, judged + 1))
                judged += 1
        answers = f"{judged} are held to an error bound" if judged else "no answer is judged"
        return f"it runs on all pairs of up to {longest} letters with k up to 2; {answers}"

    def determinism(self) -> str:
        for case in (cases := self._witnessed_cases()):
            first, second = (self._witnessed(case) for _ in range(2))
            if first[0] != second[0] or any(
                one.digest.digest() != other.digest.digest()
                for one, other in zip(first[1:], second[1:], strict=True)
            ):
                raise Broken(f"two runs with one seed differ on {case}: take all chance from rng")
        return f"one seed gives the same reads and verdict on {len(cases)} pairs"

    def counts(self) -> str:
        for case in (cases := self._witnessed_cases()):
            run, x, y = self._witnessed(case)
            if (x.reads, y.reads) != (run.queries_x, run.queries_y):
                raise Broken(
                    f"on {case}, {x.reads + y.reads} characters were read but "
                    f"{run.queries_x + run.queries_y} paid for: read through the oracle alone"
                )
            if run != self._trial(case, 0):
                raise Broken(f"fast-forward changes the verdict or the counts on {case}")
        return (
            f"a self-counting Source and fast-forward agree with the oracle on {len(cases)} pairs"
        )

    def non_adaptivity(self) -> str:
        tried = [self._sampled_sizes(), *([self._sizes] if self._sizes else [])]
        for sizes, seed in itertools.product(tried, range(_COINS)):
            cases = self._cases(sizes)[: 8 if self._quick else None]
            require_one_plan({str(case): self._footprint(case, seed) for case in cases})
        return (
            f"with the same coins, all pairs at {' and at '.join(map(str, tried))} are read at "
            "the same positions, or at some of them if the answer is far"
        )

    def _sampled_sizes(self) -> Sizes:
        """Reading everything shows nothing, so K grows until something is left out, or to n/4."""
        n, k, K = self._cases(None)[0].sizes
        for share in _WIDE_GAPS:
            case = self._cases(Sizes(n, k, max(K, n // share)))[0]
            if len((run := self._footprint(case, 0)).x) + len(run.y) < 2 * n:
                break
        return case.sizes

    def _footprint(self, case: _Case, seed: int) -> Footprint:
        instance, ledger = case.build(0), Ledger(read_limit=_FOOTPRINT_LIMIT, distinct=True)
        try:
            run = self._run(str(case), instance.x, instance.y, case.sizes.gap, seed, ledger)
        except Broken as fault:
            if isinstance(fault.__cause__, OverBudgetError):
                raise Untestable(f"at {case.sizes} it reads too many positions to keep") from None
            raise
        return Footprint(run.verdict, *map(ledger.distinct_positions, "xy"))

    def error_rate(self) -> str:
        guarantee, cases = self._algorithm.guarantee(), self._cases(self._sizes)
        claimed = [case for case in cases if guarantee.declares(case.side)]
        for case in claimed:
            self._require_right(
                str(case), case.side, partial(self._trial, case), range(self._trials)
            )
        if len(claimed) == len(cases):
            return self._coverage(cases)
        unclaimed = f"no bound is declared {self._measured([c for c in cases if c not in claimed])}"
        if not claimed:
            raise Untestable(unclaimed)
        return f"{self._coverage(claimed)}; {unclaimed}"

    def _measured(self, cases: list[_Case]) -> str:
        """Without a claim nothing can fail, but the author will want to know."""
        seeds = range(self._trials)
        wrong = {c: sum(self._trial(c, seed).verdict != c.side for seed in seeds) for c in cases}
        worst, sides = max(cases, key=wrong.__getitem__), sorted({case.side for case in cases})
        return (
            f"for {' or '.join(sides)} pairs; it was wrong in {sum(wrong.values())} of "
            f"{len(cases) * len(seeds)} runs{f', most often on {worst}' if wrong[worst] else ''}"
        )

    def query_bound(self) -> str:
        cases = self._cases(self._sizes)
        bound = self._algorithm.query_bound(cases[0].sizes.n, cases[0].sizes.gap)
        if bound == math.inf:
            raise Untestable("no ceiling is declared")
        for case in cases:

            def is_over(seed: int, case: _Case = case) -> bool:
                run = self._trial(case, seed)
                return run.queries_x + run.queries_y > bound

            if count := _too_often(is_over, range(self._trials), 1 / 2):
                raise Broken(f"more than the declared {bound:.0f} queries in {count} on {case}")
        return self._coverage(cases)

    def _coverage(self, cases: list[_Case]) -> str:
        return (
            f"{self._trials} trials on each of {len(cases)} sides of families at {cases[0].sizes}"
        )

    def _require_right(
        self, case: str, side: Verdict, run: Callable[[int], _Run], seeds: range
    ) -> None:
        declared = self._algorithm.guarantee().error(side)
        if count := _too_often(lambda seed: run(seed).verdict != side, seeds, declared):
            raise Broken(f"not {side} in {count} on {case}; the declared rate is {declared:g}")

    def _run(
        self, case: str, x: Source, y: Source, gap: Gap, seed: int, ledger: Ledger | None = None
    ) -> _Run:
        ledger = ledger or Ledger(read_limit=_READ_LIMIT)
        with blamed_on(case):
            # Families seed their generators with small numbers, and the two must be unrelated.
            decision = decide(self._algorithm, x, y, gap, seed=(1 << 64) + seed, ledger=ledger)
        return _Run(decision.verdict, ledger.queries["x"], ledger.queries["y"])

    def _run_trial(self, case: _Case, seed: int) -> _Run:
        instance = case.build(seed)
        return self._run(str(case), instance.x, instance.y, case.sizes.gap, seed)

    def _witnessed(self, case: _Case) -> tuple[_Run, _Witness, _Witness]:
        instance = case.build(0)
        x, y = _Witness(instance.x), _Witness(instance.y)
        return self._run(str(case), x, y, case.sizes.gap, 0), x, y

    def _witnessed_cases(self) -> list[_Case]:
        """These are read literally, so they stay at the kit's own sizes."""
        return self._cases(None)[: 4 if self._quick else None]

    def _cases(self, sizes: Sizes | None) -> list[_Case]:
        sizes = sizes or next(self._supported_sizes(), None)
        if sizes is None:
            raise Untestable(
                "it supports no gap with k up to 4 and K at most n/8, for n up to 2^26"
            )
        cases = [
            _Case(family, side, sizes)
            for family, side in itertools.product(FAMILIES, Verdict)
            if load_family(family).obstacle(*sizes, side) is None
        ]
        if not cases:
            raise Untestable(f"no family builds a pair at {sizes}")
        return cases

    def _supported_sizes(self) -> Iterator[Sizes]:
        for k, exponent in itertools.product((4, 1, 0), range(14 if self._quick else 20, 27)):
            n = 1 << exponent
            if (K := max(self._algorithm.smallest_K(n, k), 256)) <= n // 8:
                yield Sizes(n, k, K)


def _too_often(happens: Callable[[int], bool], seeds: range, rate: float) -> str | None:
    """How often `happens` holds, if that refutes `rate`.

    `seeds` only raise a suspicion. Fresh ones settle it, since among many cases some are unlucky.
    """
    events = sum(map(happens, seeds))
    if events <= rate * len(seeds):
        return None
    if rate == 0:
        return f"{events} of {len(seeds)} runs"
    events = sum(map(happens, range(seeds.stop, seeds.stop + _RETRIALS)))
    refuted = chance_of_at_least(events, _RETRIALS, rate) < _LEVEL
    return f"{events} of {_RETRIALS} runs" if refuted else None
