"""What the records show, in at most three findings."""

from collections.abc import Callable, Iterable, Sequence
from itertools import groupby

from oracle_sim.analysis.breaches import Offence
from oracle_sim.analysis.highlights import Highlights
from oracle_sim.analysis.summary import Cell, grouped
from oracle_sim.analysis.sweeps import describe_sizes
from oracle_sim.analysis.views import Cost, cells_of
from oracle_sim.base.printing import counted, format_ratio
from oracle_sim.base.sizes import format_size
from oracle_sim.reporting.marks import listed

_FEWEST_TRIALS = 3
"""Of two equal algorithms, one reads less in all of three trials each only one time in twenty."""
_MOST_NAMES = 5
_MOST_RANGES = 3
_MOST_WHEN_FLAT = 4
"""A flat cost varies by at most this factor, and by at most the cube root of the growth of k."""
_CHARGES = {
    Offence.BROKEN: "{} broke the declared error bound",
    Offence.UNDECLARED: "{} erred over a third of the time on some inputs",
    Offence.SUSPECTED: "{} erred more often than declared, in too few trials to be sure",
}


def state_findings(highlights: Highlights) -> list[str]:
    """How the worst case grows with k, who reads least, and what went wrong, if records tell."""
    costs = [cost for curve in highlights.curves().values() for cost in curve.values()]
    ranked = list(filter(highlights.is_ranked, costs))
    scope = _scope(cells_of(costs), highlights.view.statistic)
    growth, least = _growth(ranked), _least(ranked, sorted({cost.cell.k for cost in costs}))
    unranked = [cost.cell.algorithm.label for cost in costs if not highlights.is_ranked(cost)]
    if least and unranked:
        least += f" This leaves out the marked or failed results of {_few(sorted(set(unranked)))}."
    return [*(f"{scope}, {each}" for each in (growth, least) if each), _errors(highlights)]


def _scope(cells: Sequence[Cell], statistic: str) -> str:
    """One input must not pass for a worst case."""
    if len({(cell.family, cell.side) for cell in cells}) == 1:
        scope = f"On {cells[0].side} pairs of {cells[0].family.label}"
    else:
        scope = "In the worst case found"
    return scope if statistic == "mean" else f"{scope}, by the {statistic}"


def _growth(costs: Sequence[Cost]) -> str:
    """A sentence for each range of k, since factors over different ranges cannot be compared."""
    # A cost of 0 has no ratio.
    curves = grouped(filter(_queries, costs), lambda cost: cost.cell.algorithm).values()
    ranges = grouped(
        (curve for curve in curves if len(curve) > 1),
        lambda curve: (curve[0].cell.k, curve[-1].cell.k),
    )
    sentences: list[str] = []
    for low, high in sorted(ranges, key=lambda ends: ends[0] / ends[1])[:_MOST_RANGES]:
        own = sorted(ranges[low, high], key=lambda each: _in_units(each[-1]) / _in_units(each[0]))
        named = own if len(own) <= _MOST_NAMES else [own[0], own[-1]]
        changes = _joined(
            f"{verb} {listed(amount for _, amount in alike)}"
            for verb, alike in grouped(map(_change, named), lambda change: change[0]).items()
        )
        if between := len(own) - len(named):
            changes += f", with {between} others in between"
        span = f"k = {format_size(low)} to {format_size(high)}"
        opening = f"From {span} it" if sentences else f"from {span}, the cost in units of n/K"
        sentences.append(f"{opening} {changes}.")
    return " ".join(sentences)


def _change(curve: Sequence[Cost]) -> tuple[str, str]:
    """A verb and the rest of its clause. Level ends do not make a curve flat."""
    name, values = curve[0].cell.algorithm.label, list(map(_in_units, curve))
    spread, factor = max(values) / min(values), values[-1] / values[0]
    flat = min(_MOST_WHEN_FLAT, (curve[-1].cell.k / max(curve[0].cell.k, 1)) ** (1 / 3))
    if _rounded(spread) == "1":
        return "stayed flat", f"for {name}"
    if spread <= flat:
        return "stayed nearly flat", f"for {name} (within a factor of {_rounded(spread)})"
    if 1 / flat <= factor <= flat:
        return "varied", f"{_rounded(spread)}-fold for {name}"
    return "grew" if factor > 1 else "fell", f"{_rounded(max(factor, 1 / factor))}-fold for {name}"


def _in_units(cost: Cost) -> float:
    return _queries(cost) * cost.cell.K / max(cost.cell.n, 1)


def _rounded(factor: float) -> str:
    return format_ratio(float(f"{factor:.2g}"))


def _least(costs: Sequence[Cost], ks: Sequence[int]) -> str:
    rivals = grouped(sorted(costs, key=_queries), lambda cost: cost.cell.k)
    # The only algorithm at some k has beaten nobody.
    contests = {k: rivals[k] for k in ks if len(rivals.get(k, ())) > 1}
    if not contests:
        return ""

    def at(chosen: Sequence[int]) -> str:
        if len(ks) == 1:
            return describe_sizes(costs[0].cell)
        if len(chosen) == len(contests):
            return "every k" if len(chosen) == len(ks) else "every k where there was a rival"
        return _spans(chosen, ks)

    (names, own), *others = grouped(contests, lambda k: _leaders(contests[k])).items()
    clauses = [f"{names} read the least at {at(own)}"]
    sentence = _joined([*clauses, *(f"{names} at {at(own)}" for names, own in others)])
    if unclear := [k for k, own in contests.items() if not _is_clear(own)]:
        where = "" if len(unclear) == len(contests) else f" at {at(unclear)}"
        sentence += f", though the lead{where} may be chance"
    fields = {frozenset(cost.cell.algorithm for cost in own) for own in contests.values()}
    return sentence + ("." if len(fields) == 1 else ". Not all were compared at every k.")


def _leaders(ordered: Sequence[Cost]) -> str:
    tied = [cost.cell.algorithm.label for cost in ordered if cost.queries == ordered[0].queries]
    return tied[0] if len(tied) == 1 else f"{_few(tied)} equally"


def _is_clear(ordered: Sequence[Cost]) -> bool:
    """Whether the cheapest has its interval below those of all that read more."""
    first = ordered[0]

    def lies_above(other: Cost) -> bool:
        top, bottom = first.interval[1], other.interval[0]
        enough = min(first.cell.trials, other.cell.trials) >= _FEWEST_TRIALS
        return enough and top is not None and bottom is not None and top < bottom

    return all(lies_above(other) for other in ordered if other.queries != first.queries)


def _errors(highlights: Highlights) -> str:
    cells = highlights.cells
    trials = counted(sum(cell.trials for cell in cells), "trial")
    clauses = [f"Of {trials}, {_tally(cells, lambda cell: cell.wrong, 'a wrong answer')}"]
    if any(cell.failed for cell in cells):
        clauses[0] += f" and {_tally(cells, lambda cell: cell.failed, 'no verdict')}"
    own = grouped(cells, lambda cell: cell.algorithm.label)
    gravest = {name: found[0] for name in own if (found := highlights.breaches.among(own[name]))}
    for offence, names in grouped(gravest, gravest.__getitem__).items():
        clauses.append(_CHARGES[offence].format(listed(names)))
    return "; ".join(clauses) + "."


def _tally(cells: Sequence[Cell], count: Callable[[Cell], int], outcome: str) -> str:
    culprits = grouped(filter(count, cells), lambda cell: cell.algorithm.label)
    shares = ", ".join(f"{sum(map(count, own))} by {label}" for label, own in culprits.items())
    return (
        f"{sum(map(count, cells))} gave {outcome} ({shares})" if shares else f"none gave {outcome}"
    )


def _spans(chosen: Sequence[int], ks: Sequence[int]) -> str:
    """Such as "k = 2 to 32 and 512", where neighbours in `ks` make a range."""
    runs = [list(run) for is_chosen, run in groupby(ks, chosen.__contains__) if is_chosen]
    ends = (dict.fromkeys([run[0], run[-1]]) for run in runs)
    return f"k = {listed(' to '.join(map(format_size, each)) for each in ends)}"


def _joined(clauses: Iterable[str]) -> str:
    """With a comma before the last, since a clause may hold a list of its own."""
    *others, last = clauses
    return ", ".join([*others, f"and {last}"]) if others else last


def _few(names: Sequence[str]) -> str:
    if len(names) <= _MOST_NAMES:
        return listed(names)
    return listed([*names[: _MOST_NAMES - 1], f"{len(names) - _MOST_NAMES + 1} others"])


def _queries(cost: Cost) -> float:
    return cost.queries or 0
