"""A shortcut for testers whose gap can be wider than the strings are long."""

from oracle_sim.algorithm import Decision, verdict_from_lengths
from oracle_sim.gap import Gap, Verdict
from oracle_sim.oracle import Oracle


def verdict_without_reading(x: Oracle, y: Oracle, gap: Gap) -> Decision | None:
    """As `verdict_from_lengths`, and close also if no pair this short can be far."""
    if settled := verdict_from_lengths(x, y, gap):
        return settled
    if max(len(x), len(y)) < gap.K:
        return Decision(Verdict.CLOSE, {"reason": "both strings are shorter than K"})
    return None
