"""Running one algorithm on two strings."""

from collections.abc import Mapping
from typing import Any

import attrs
import numpy as np

from oracle_sim.algorithm import Algorithm, Decision, Guarantee, require_supported
from oracle_sim.gap import Gap, Verdict
from oracle_sim.oracle import Ledger, open_oracles
from oracle_sim.registry import load_algorithm
from oracle_sim.sizes import whole_number
from oracle_sim.strings.sources import Source, as_source


@attrs.frozen(kw_only=True)
class Result:
    """A verdict, what backs it, and the oracle's count of what it cost."""

    verdict: Verdict
    queries_x: int
    queries_y: int
    algorithm: str
    guarantee: Guarantee
    evidence: Mapping[str, Any]

    @property
    def queries(self) -> int:
        return self.queries_x + self.queries_y


def decide(
    algorithm: Algorithm,
    x: Source,
    y: Source,
    gap: Gap,
    *,
    seed: int | None,
    ledger: Ledger,
    fast_forward: bool = True,
) -> Decision:
    """Run `algorithm` behind fresh oracles that pay into `ledger`, whatever the gap."""
    oracles = open_oracles(x, y, ledger, fast_forward=fast_forward)
    answer = algorithm(*oracles, gap, np.random.default_rng(seed))
    return answer if isinstance(answer, Decision) else Decision(answer)


def compare(
    x: Any,
    y: Any,
    *,
    k: int,
    K: int,
    algorithm: str | Algorithm = "exact",
    seed: int | None = None,
    budget: int | None = None,
) -> Result:
    """Tell edit distance at most `k` (close) from at least `K` (far)."""
    gap, x, y = Gap(k, K), as_source(x), as_source(y)
    name = algorithm if isinstance(algorithm, str) else type(algorithm).__name__
    tester = load_algorithm(algorithm) if isinstance(algorithm, str) else algorithm
    require_supported(tester, name, len(x), len(y), gap)
    ledger = Ledger(budget=None if budget is None else whole_number(budget, "the budget"))
    seed = None if seed is None else whole_number(seed, "the seed")
    decision = decide(tester, x, y, gap, seed=seed, ledger=ledger)
    return Result(
        verdict=decision.verdict,
        queries_x=ledger.queries["x"],
        queries_y=ledger.queries["y"],
        algorithm=name,
        guarantee=tester.guarantee(),
        evidence=decision.evidence,
    )
