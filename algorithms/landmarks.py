"""A worst case near n/K: estimate how rough the best alignment is, without finding it."""

import math
from collections.abc import Iterator
from typing import Any, ClassVar

import attrs
import numpy as np

from oracle_sim import (
    Algorithm,
    Decision,
    Floats,
    Gap,
    Guarantee,
    Oracle,
    Verdict,
    fresh_key,
    most_trace_queries,
    segments_between,
    trace_gaps,
)

from .anchoring import rounds
from .anchoring.checks import Look, anchor_radius, most_mismatches
from .parts.alignment import Alignment
from .parts.lengths import verdict_without_reading
from .walking.blocks import with_moves
from .walking.guide import Guide, find_guide
from .walking.plan import ALLOWANCE, MOST_ROUNDS, Plan, smallest_K
from .walking.walks import walk

# The shares of the chance of error. That of the guess holds on both sides.
_GUESS_ERROR, _ROUNDS_ERROR = 0.02, 0.08
_FAR_SCORE, _CLOSE_SCORE = math.log(1 / _ROUNDS_ERROR), -1.9
_LOOKS = 1, 2


@attrs.frozen
class Landmarks(Algorithm):
    """Samples mismatches, and asks of each how far the landmarks after it disagree on the shift.

    A *landmark* is a block of X that fits Y much better at some shifts than at others. Recovering
    an alignment with k corners costs nk/K where landmarks are rare. Sampling how often neighbouring
    landmarks disagree costs O(n/K log k) + poly(k, log n) in expectation, on every input.

    It is this project's own. The cost and the error on close pairs are proven, and the error on
    far pairs is measured. docs/landmarks.md has the proofs, and the credit for its ideas.

    With `guess`, it first tries to trace an alignment and verify it, as `anchored` does. That
    settles most pairs with many landmarks for about 10 n/K queries.
    """

    citation: ClassVar[str] = "oracle-sim, docs/landmarks.md"
    bound_formula: ClassVar[str] = "n/K log k + k^3 log^2 k + k^2 log n"

    guess: bool = True

    def __call__(self, x: Oracle, y: Oracle, gap: Gap, rng: np.random.Generator) -> Decision:
        if settled := verdict_without_reading(x, y, gap):
            return settled
        if self.guess and (settled := _test_a_guess(x, y, gap, rng)):
            return settled
        plan = Plan(gap)
        with x.phase("guide"):
            guide = find_guide(x, y, plan, rng)
        if guide is None:
            return Decision(Verdict.FAR, {"reason": "the blocks read need more than k edits"})

        # On a close pair exp(score) is below a supermartingale that starts at 1.
        score = 0.0
        for _ in range(MOST_ROUNDS):
            x.tally("round")
            # For each shift, the score of the alignment that ends there and explains the hits best.
            scores = np.full(len(guide.band), score - ALLOWANCE)
            for evidence in _hits(guide, plan, rng):
                scores = with_moves(scores, plan.stake / plan.stride)
                scores += np.log1p(plan.stake * evidence)
                if scores.min() >= _FAR_SCORE:
                    reason = "the sampled landmarks disagree too often for a distance of k"
                    return Decision(Verdict.FAR, {"reason": reason, "score": scores.min().item()})
            if (score := scores.min().item()) <= _CLOSE_SCORE:
                break
        reason = "the sampled landmarks agree too well for a distance of K"
        return Decision(Verdict.CLOSE, {"reason": reason, "score": score})

    def guarantee(self) -> Guarantee:
        return Guarantee(close_error=0.1, far_error=0.1, proven=False, proven_side=Verdict.CLOSE)

    def smallest_K(self, n: int, k: int) -> int:
        return smallest_K(k)

    def query_bound(self, n: int, gap: Gap) -> float:
        """Twice the bound on the mean, by Markov's inequality."""
        return 2 * (Plan(gap).most_expected_queries(n) + self.guess * _most_for_a_guess(n, gap))

    def explain(self, n: int, gap: Gap) -> dict[str, Any]:
        plan, first_look = Plan(gap), rounds.Levels(_GUESS_ERROR).expected(1)
        # Measured: a trace pays about 500 queries for an edit, and a close pair lasts 4 rounds.
        guessing = (
            2 * n / rounds.Plan(n, gap).thin_stride + 2 * first_look * n / gap.K + 500 * gap.k
        )
        walking = 2 * n / plan.guide_stride + 8 * n / plan.stride + 200 * gap.k**2
        return {
            "block length": plan.block_length,
            "stride of a round": plan.stride,
            "walks from a hit, on average": plan.walks,
            "predicted queries": guessing if self.guess else walking,
        }


def _hits(guide: Guide, plan: Plan, rng: np.random.Generator) -> Iterator[Floats]:
    """For each sampled mismatch of the guide, its share of an edit, by the shift of its block."""
    guide = guide.cut(int(rng.choice(plan.offsets)), fresh_key(rng))
    x, key, hit = guide.x, fresh_key(rng), guide.starts[0] - 1
    while True:
        with x.phase("sample"):
            hit = guide.next_mismatch(hit + 1, plan.stride, key)
        if hit == guide.stop:
            return
        x.tally("hit")
        block = guide.block_at(hit)
        strides = plan.walk_strides[rng.integers(plan.spacing)]
        with x.phase("walks"):
            rough = sum(walk(guide, block, hit, d, plan.radius(d), rng) for d in strides)
        yield block.costs / block.mismatches(guide.shift_at(hit)).sum() + rough


def _test_a_guess(x: Oracle, y: Oracle, gap: Gap, rng: np.random.Generator) -> Decision | None:
    """The first round of `anchored`, with a limit on the queries of its trace."""
    n, levels = max(len(x), len(y)), rounds.Levels(_GUESS_ERROR)
    plan = rounds.Plan(n, gap)
    with x.phase("guess: tracing"):
        most = _most_for_a_trace(plan)
        gaps = trace_gaps(x, y, plan.thin_stride, plan.trace_limit, rng, most_queries=most)
    traced = Alignment(*segments_between(gaps, len(x)), len(x), len(y))
    for size in _LOOKS:
        if traced.edits > plan.trace_limit or not levels.allow_a_look(gap, size):
            break
        look = Look(traced, gap, levels.expected(size), levels.take())
        look.take(x, y, rng)
        if look.rules_out_close():
            reason = "a sample met too many mismatches that no shift explains"
            return Decision(Verdict.FAR, {"reason": reason})
        if look.rules_out_far():
            reason = f"a sample confirmed an alignment with {traced.edits} edits"
            return Decision(Verdict.CLOSE, {"reason": reason, **traced.evidence()})
        if not look.is_promising():
            break
    return None


def _most_for_a_trace(plan: rounds.Plan) -> float:
    """Two passes, and the searches. A trace that keeps starting over could make k passes."""
    return 4 * plan.n / plan.thin_stride + most_trace_queries(plan.n, plan.n + 1, plan.trace_limit)


def _most_for_a_guess(n: int, gap: Gap) -> float:
    """The trace may overrun its limit by one step. A look weighs each mismatch by two windows."""
    plan = rounds.Plan(n, gap)
    expected = sum(rounds.Levels(_GUESS_ERROR, t).expected(s) for t, s in enumerate(_LOOKS))
    weighing = (most_mismatches(expected) + 1) * (8 * anchor_radius(gap.k) + 2)
    sampling = 3 * expected * n / max(gap.K - plan.trace_limit, 1) + 64 * (plan.trace_limit + 2)
    return 2 * _most_for_a_trace(plan) + sampling + weighing
