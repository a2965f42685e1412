"""Who reads least at one size, on its own dearest kind of pair.

Only the winner has to finish. So the algorithm that is cheapest so far runs its next kind, under a
budget, until one has run them all. Each of the others has by then cost at least as much somewhere.
"""

from collections.abc import Sequence
from statistics import median_high
from typing import NamedTuple

import attrs

from oracle_sim import (
    Record,
    Runner,
    Status,
    TrialSpec,
    Verdict,
    algorithm_names,
    load_family,
    rank,
    summarise,
)
from oracle_sim.analysis.breaches import find_breaches
from oracle_sim.base.sizes import Sizes
from reports.study import compared

_WHOLE = "exact"
"""It wins a tie, since the others can match it only by reading everything too."""


class Kind(NamedTuple):
    family: str
    side: Verdict

    def __str__(self) -> str:
        return f"{self.side} {self.family}"


@attrs.define
class Entrant:
    algorithm: str
    waiting: list[Kind]
    cost: int = 0
    """Its largest median so far. Until no kind is waiting, this is a lower bound."""
    dearest: Kind | None = None
    records: list[Record] = attrs.Factory(list)
    refused: int = 0
    """The budget that was too small for the first waiting kind."""


@attrs.frozen
class Standing:
    sizes: Sizes
    predicted: str
    entrants: Sequence[Entrant]
    """The winner first. It is empty if a trial that matters could not be run."""

    @property
    def share_read(self) -> float:
        return self.entrants[0].cost / (2 * self.sizes.n)

    @property
    def lead(self) -> float:
        """The runner-up reads at least this many times what the winner does."""
        return self.entrants[1].cost / self.entrants[0].cost


def race(runner: Runner, sizes: Sizes, kinds: Sequence[Kind], trials: int) -> Standing:
    """The compared algorithms that support the gap, on those of `kinds` that can be built."""
    kinds = [kind for kind in kinds if not load_family(kind.family).obstacle(*sizes, kind.side)]
    predictions = rank(compared(algorithm_names()), **sizes._asdict()).predictions
    entrants = [Entrant(each.algorithm, list(kinds)) for each in predictions]
    predicted = min(predictions, key=lambda each: (each.cost, each.algorithm != _WHOLE))
    while True:
        entrants.sort(key=lambda each: (each.cost, each.algorithm != _WHOLE))
        leader, rival = entrants[0], entrants[:2][-1]
        if leader.waiting:
            enough = max(rival.cost, leader.refused, int(predicted.cost))
            if not _advance(leader, runner, sizes, trials, budget=_rounded_up(2 * enough)):
                return Standing(sizes, predicted.algorithm, [])
        elif _errs_too_often(leader):
            entrants.remove(leader)
        else:
            return Standing(sizes, predicted.algorithm, entrants)


def _rounded_up(budget: int) -> int:
    """To a power of 4, so that races share their trials."""
    return 1 << (budget.bit_length() + 1) // 2 * 2


def _advance(entrant: Entrant, runner: Runner, sizes: Sizes, trials: int, budget: int) -> bool:
    """Run the next kind. False if anything but the budget stopped a trial."""
    kind = entrant.waiting[0]
    spec = TrialSpec(
        algorithm=entrant.algorithm, **kind._asdict(), **sizes._asdict(), budget=budget
    )
    records = runner.run(attrs.evolve(spec, seed=seed) for seed in range(trials))
    stopped = [record for record in records if record.status != Status.OK]
    if (cost := median_high(record.least_queries for record in records)) > entrant.cost:
        entrant.cost, entrant.dearest = cost, kind
    entrant.refused = budget if stopped else 0
    if not stopped:
        entrant.records += records
        entrant.waiting.pop(0)
    return all(record.spent_its_budget for record in stopped)


def _errs_too_often(entrant: Entrant) -> bool:
    cells = summarise(entrant.records)
    return bool(find_breaches(cells).among(cells))
