"""What the records show, in at most three sentences."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from itertools import groupby

from oracle_sim.analysis.breaches import Offence
from oracle_sim.analysis.highlights import Highlights
from oracle_sim.analysis.summary import Cell, Variant, grouped
from oracle_sim.analysis.sweeps import describe_sizes
from oracle_sim.analysis.views import Cost, cells_of
from oracle_sim.base.printing import counted, format_ratio
from oracle_sim.base.sizes import format_size
from oracle_sim.reporting.marks import listed

_FEWEST_TRIALS = 3
"""Of two equal algorithms, one reads less in all of three trials each only one time in twenty."""
_MOST_NAMES = 5
_CHARGES = {
    Offence.BROKEN: "{} broke the declared error bound",
    Offence.UNDECLARED: "{} erred over a third of the time on some inputs",
    Offence.SUSPECTED: "{} erred more often than declared, in too few trials to be sure",
}

_Curves = Mapping[Variant, Mapping[int, Cost]]


def state_findings(highlights: Highlights) -> list[str]:
    """Who reads least, how the cost grows with k, and what went wrong, as far as records tell."""
    curves = highlights.curves()
    ranked = {
        algorithm: {k: cost for k, cost in curve.items() if highlights.is_ranked(cost)}
        for algorithm, curve in curves.items()
    }
    costs = [cost for curve in curves.values() for cost in curve.values()]
    ks = sorted({cost.cell.k for cost in costs})
    scope = _scope(cells_of(costs), highlights.view.statistic)
    return [*_least(ranked, ks, scope), *_growth(ranked, scope), _errors(highlights)]


def _scope(cells: Sequence[Cell], statistic: str) -> str:
    """One input must not pass for a worst case."""
    if len({(cell.family, cell.side) for cell in cells}) == 1:
        scope = f"on {cells[0].side} pairs of {cells[0].family.label}"
    else:
        scope = "on the most costly input tried"
    return scope if statistic == "mean" else f"{scope}, by the {statistic}"


def _least(curves: _Curves, ks: Sequence[int], scope: str) -> Iterator[str]:
    rivals = {k: [curve[k] for curve in curves.values() if k in curve] for k in ks}
    # The only algorithm at some k has beaten nobody.
    contests = {k: sorted(own, key=_queries) for k, own in rivals.items() if len(own) > 1}
    if not contests:
        return
    first = next(iter(contests.values()))[0].cell

    def at(chosen: Sequence[int]) -> str:
        if len(ks) == 1:
            return describe_sizes(first)
        return "every k" if len(chosen) == len(ks) else _spans(chosen, ks)

    wins = grouped(contests, lambda k: _leaders(contests[k]))
    (names, own), *others = wins.items()
    clauses = [f"{names} read the least at {at(own)}"]
    clauses += [f"{names} at {at(own)}" for names, own in others]
    sentence = f"{scope[0].upper()}{scope[1:]}, {_joined(clauses)}"
    if unclear := [k for k, own in contests.items() if not _is_clear(own)]:
        where = "" if len(unclear) == len(contests) else f" at {at(unclear)}"
        sentence += f", though the lead{where} may be chance"
    absent = grouped(curves, lambda each: tuple(k for k in contests if k not in curves[each]))
    gaps = [
        _few([each.label for each in own]) + (f" at {at(gap)}" if len(gap) < len(contests) else "")
        for gap, own in absent.items()
        if gap
    ]
    yield sentence + (f" (not compared: {'; '.join(gaps)})." if gaps else ".")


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


def _growth(curves: _Curves, scope: str) -> Iterator[str]:
    """Over the widest range of k that any one algorithm covers. A cost of 0 has no ratio."""
    usable = [{k: c for k, c in curve.items() if c.queries} for curve in curves.values()]
    if len(longest := max(usable, key=len)) < 2:
        return
    low, high = min(longest), max(longest)
    factors = {
        curve[low].cell.algorithm.label: (_queries(curve[high]) * curve[high].cell.K)
        / (_queries(curve[low]) * curve[low].cell.K)
        for curve in usable
        if low in curve and high in curve
    }
    names = sorted(factors, key=factors.__getitem__)
    if len(names) > _MOST_NAMES:
        names = [names[0], names[-1]]
    changes = _joined(
        f"{verb} {listed(f'{_fold(factors[name])} for {name}'.lstrip() for name in own)}"
        for verb, own in grouped(names, lambda name: _direction(factors[name])).items()
    )
    if between := len(factors) - len(names):
        changes += f", with {between} others in between"
    span = f"From k = {format_size(low)} to k = {format_size(high)}"
    yield f"{span}, {scope}, the cost in units of n/K {changes}."


def _direction(factor: float) -> str:
    return "stayed level" if not _fold(factor) else "grew" if factor > 1 else "fell"


def _fold(factor: float) -> str:
    fold = format_ratio(float(f"{max(factor, 1 / factor):.2g}"))
    return "" if fold == "1" else f"{fold}-fold"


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
