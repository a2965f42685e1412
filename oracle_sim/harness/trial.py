"""Running one trial in this process."""

import hashlib
import json
import time
from typing import Any

import attrs

from oracle_sim.comparison import decide
from oracle_sim.errors import OverBudgetError, UnbuildableError
from oracle_sim.gap import Gap
from oracle_sim.harness.record import Record, Status, TrialSpec
from oracle_sim.oracle import Ledger
from oracle_sim.registry import load_algorithm, load_family

READ_LIMIT = 1 << 34


def _stable_hash(*parts: Any) -> int:
    digest = hashlib.sha256(json.dumps(parts, sort_keys=True).encode()).digest()
    # 53 bits survive every JSON reader.
    return int.from_bytes(digest[:8]) >> 11


def run_trial(spec: TrialSpec, ledger: Ledger | None = None) -> Record:
    """Build the instance, run the algorithm behind the oracle, and score its answer."""
    algorithm = load_algorithm(spec.algorithm, **spec.algorithm_parameters)
    family = load_family(spec.family, **spec.family_parameters)
    gap, sizes = Gap(spec.k, spec.K), (spec.n, spec.k, spec.K)
    instance_seed = _stable_hash(spec.family, spec.family_parameters, spec.side, sizes, spec.seed)
    algorithm_seed = _stable_hash(spec.algorithm, instance_seed)
    if obstacle := family.obstacle(*sizes, spec.side):
        raise UnbuildableError(obstacle)
    started = time.perf_counter()
    instance = family.build(*sizes, spec.side, instance_seed)
    if not instance.is_on(spec.side, gap):
        raise UnbuildableError(f"{spec.family} built an instance that is not {spec.side}")
    ledger = ledger or Ledger(budget=spec.budget, read_limit=READ_LIMIT)
    outcome: dict[str, Any]
    try:
        x, y, jump = instance.x, instance.y, not spec.literal
        decision = decide(
            algorithm, x, y, gap, seed=algorithm_seed, ledger=ledger, fast_forward=jump
        )
        outcome = {
            "status": Status.OK,
            "verdict": decision.verdict,
            "correct": decision.verdict == spec.side,
            "evidence": {
                name: value
                for name, value in decision.evidence.items()
                if isinstance(value, str | int | float)
            },
        }
    except OverBudgetError as error:
        outcome = {"status": Status.OVER_BUDGET, "message": str(error)}
    return Record(
        **attrs.asdict(spec),
        **outcome,
        key=str(algorithm_seed),
        version="0.1.0",
        algorithm_source="",
        family_source="",
        instance_seed=instance_seed,
        algorithm_seed=algorithm_seed,
        supported=algorithm.smallest_K_for(len(instance.x), len(instance.y), spec.k) <= spec.K,
        proven=algorithm.guarantee().proven,
        declared_error=algorithm.guarantee().error(spec.side),
        declared_queries=algorithm.query_bound(spec.n, gap),
        bound_formula=algorithm.bound_formula,
        queries=ledger.total,
        queries_x=ledger.queries["x"],
        queries_y=ledger.queries["y"],
        length_x=len(instance.x),
        length_y=len(instance.y),
        distance_lower=instance.lower,
        distance_upper=instance.upper,
        proof=instance.proof,
        seconds=time.perf_counter() - started,
    )
