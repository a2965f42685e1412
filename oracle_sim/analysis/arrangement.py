"""Every cost with all the facts that tell it from the others, for a figure or a pivot to show."""

from collections.abc import Iterator, Sequence

import attrs

from oracle_sim.analysis.regimes import Regime, find_regimes, fixed
from oracle_sim.analysis.summary import Cell, grouped
from oracle_sim.analysis.sweeps import sizes_of
from oracle_sim.analysis.traits import PAIRING, Fact, Facts, Trait, evaluate, tell_limits_apart
from oracle_sim.analysis.views import INPUT, Cost, View, side_by_side
from oracle_sim.base.formulas import SIZES, Formula


@attrs.frozen
class Placed:
    """`facts` are of the chosen traits, and `rest` is all else that sets the cost apart."""

    cost: Cost
    facts: dict[Trait, Fact]
    rest: Facts
    is_swept: bool
    """Whether it lies on a line along which the axis changes."""

    def of(self, traits: Sequence[Trait]) -> Facts:
        return tuple(self.facts[trait] for trait in traits)


def arrange(
    cells: Sequence[Cell],
    chosen: Sequence[Trait],
    view: View,
    axis: Formula | None = None,
    drivers: Sequence[str] = SIZES,
) -> list[Placed]:
    """With an `axis`, the sizes are told by the regime in which one of `drivers` moves along it.

    A cell that lies in two regimes is placed in both.
    """
    costs, pooled = view.costs(tell_limits_apart(cells, chosen), chosen), view.pooled(chosen)
    if axis is None:
        return list(_place(costs, chosen, pooled, None, None))
    ways = {driver: list(_place(costs, chosen, pooled, axis, driver)) for driver in drivers}

    def merit(driver: str) -> tuple[bool, int, int]:
        swept = [each for each in ways[driver] if each.is_swept]
        is_own = bool(swept) and driver in axis.variables
        return (
            is_own,
            len({id(each.cost.cell) for each in swept}),
            -len({each.rest for each in swept}),
        )

    return ways[max(ways, key=merit)]


def common_facts(placed: Sequence[Placed]) -> Facts:
    """What is true of all, and so belongs in a heading."""
    first = placed[0].rest if placed else ()
    return tuple(fact for fact in first if all(fact in each.rest for each in placed))


def _place(
    costs: Sequence[Cost],
    chosen: Sequence[Trait],
    pooled: Sequence[Trait],
    axis: Formula | None,
    driver: str | None,
) -> Iterator[Placed]:
    names = {trait.name.replace(" ", "") for trait in [*chosen, *pooled]}
    pairing = [Trait(name) for name in PAIRING if name not in names]
    of_inputs = [trait for trait in INPUT if trait not in pooled]
    of_sizes = [trait for trait in chosen if trait.formula and trait.formula != axis]

    def placed(cost: Cost, regime: Regime, is_swept: bool) -> Placed:
        rules = [Fact.stating(rule.subject, rule.text, rule.rank) for rule in regime]
        rest = [*(trait.fact(cost.cell) for trait in pairing), *rules]
        facts = {trait: trait.fact(cost.cell) for trait in chosen}
        unsaid = tuple(fact for fact in rest if fact.name not in names)
        return Placed(cost, facts, unsaid, is_swept)

    def series(cost: Cost) -> tuple[object, ...]:
        return tuple(trait.fact(cost.cell) for trait in [*of_inputs, *of_sizes])

    for own in grouped(costs, series).values():
        at = grouped(own, lambda cost: sizes_of(cost.cell))
        lone = set(at)
        regimes = find_regimes(frozenset(at), driver) if driver else {}
        for regime, line in regimes.items():
            on_line = [cost for point in sorted(line) for cost in at[point]]
            if axis and len({evaluate(axis, cost.cell, cost.queries) for cost in on_line}) > 1:
                lone -= line
                yield from (placed(cost, regime, True) for cost in side_by_side(on_line))
        for point in sorted(lone):
            held = tuple(fixed(point, size) for size in SIZES if not axis or size != axis.text)
            yield from (placed(cost, held, False) for cost in side_by_side(at[point]))
