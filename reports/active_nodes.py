"""What pruning achieves, and where it would pay: the figure and the sizes of docs/paper.md.

`python -m reports.active_nodes` draws the figure again and prints the sizes.
"""

from itertools import product
from pathlib import Path
from statistics import median
from typing import Any, NamedTuple

from algorithms.gks import GKS
from algorithms.pruned import Pruned
from oracle_sim import Gap, Ledger, TrialSpec, Verdict, run_trial
from oracle_sim.reporting.figures.canvas import Picture, PortableFigure, house_style, power, render
from oracle_sim.reporting.figures.palette import BLUE, ORANGE

_FAMILIES = ("random", "periodic", "block-periodic", "sparse-drift")
_GAP = Gap(8, 32768)
# One B for both and for every n, so that they walk the same tree down to the leaves of `pruned`.
_B = 16
# Lazy tests look at children that the recursion then never reaches, which would go uncounted.
_PARAMETERS: dict[str, dict[str, Any]] = {
    "ako": {"B": _B},
    "pruned": {"B": _B, "lazy_tests": False},
}
# Each node that the recursion reaches is reported once, with one of these.
_OUTCOMES = {"split", "too short", "many shifts", "periodic rule", "random-like rule", "abandoned"}
_TRIALS = 9
# Exponents of n. The time of `ako` grows with its nodes, so it stops early.
_LENGTHS = {"ako": range(18, 25, 2), "pruned": (18, 20, 22, 24, *range(28, 61, 4))}
_DECADES = range(2, 8)
_LOOKS: dict[str, dict[str, Any]] = {
    "ako": {"color": ORANGE, "marker": "s", "linestyle": "--", "mfc": "white"},
    "pruned": {"color": BLUE, "marker": "o"},
}


def active_nodes(spec: TrialSpec) -> tuple[int, bool]:
    """The nodes that the recursion reaches in all the runs of a trial, and whether it was right."""
    ledger = Ledger()
    record = run_trial(spec, ledger)
    if record.verdict is None or not record.supported:
        raise RuntimeError(f"{spec} gave no verdict in a supported gap: {record.message}")
    return sum(n for (event, _), n in ledger.events.items() if event in _OUTCOMES), record.correct


def _measure(algorithm: str, family: str, n: int) -> dict[str, Any]:
    cell: dict[str, Any] = {"algorithm": algorithm, "family": family, "n": n}
    cell |= {"k": _GAP.k, "K": _GAP.K, "side": Verdict.CLOSE}
    parameters = _PARAMETERS[algorithm]
    specs = (TrialSpec(**cell, algorithm_parameters=parameters, seed=s) for s in range(_TRIALS))
    counts, right = zip(*map(active_nodes, specs), strict=True)
    summary = {"median": median(counts), "least": min(counts), "most": max(counts)}
    return cell | {"B": _B, "trials": _TRIALS, "wrong": right.count(False)} | summary


def picture() -> Picture:
    """Run the trials, in one process, and draw them."""
    rows = []
    with house_style():
        figure = PortableFigure(figsize=(8, 5.5), layout="constrained")
        panels = figure.subplots(2, 2, sharex=True, sharey=True).ravel()
        for family, axes in zip(_FAMILIES, panels, strict=True):
            for algorithm, exponents in _LENGTHS.items():
                rows += (line := [_measure(algorithm, family, 2**each) for each in exponents])
                middle, low, high = ([row[y] for row in line] for y in ("median", "least", "most"))
                look = _LOOKS[algorithm]
                axes.plot(exponents, middle, label=algorithm, **look)
                axes.fill_between(exponents, low, high, color=look["color"], alpha=0.2, lw=0)
            axes.set(title=family, yscale="log")
            axes.set_yticks([10**each for each in _DECADES], [power(10, each) for each in _DECADES])
            axes.set_xticks(ticks := range(20, 61, 10), [power(2, each) for each in ticks])
        panels[0].legend()
        figure.suptitle(
            f"Close pairs with k = {_GAP.k}, K = {_GAP.K} and B = {_B}: "
            f"the median of {_TRIALS} trials, and their range"
        )
        figure.supxlabel("length of the strings, n", fontsize="medium")
        figure.supylabel("active nodes of the tree", fontsize="medium")
        return render(figure, "active-nodes", "Active nodes", "", rows)


class Crossing(NamedTuple):
    k: int
    K: int
    n: int
    B: int

    def __str__(self) -> str:
        sizes = self._asdict().items()
        return ", ".join(f"{name} = 2^{size.bit_length() - 1}" for name, size in sizes)


def predicted_crossing(*, worst_case: bool = True, any_B: bool = True) -> Crossing | None:
    """The least k, and then n, at which the models have `pruned` read less than `gks` at K = k^2/2.

    This is extrapolated: nothing is run. Both are judged by the queries that `explain` predicts for
    text without repeats, or else by their `query_bound`. With `any_B`, `pruned` may have a B that
    memory would not allow. k, n and B go through the powers of 4, until K nears its limit of 2^60.
    """

    def cost(algorithm: Pruned | GKS, n: int, gap: Gap) -> float:
        if worst_case:
            return algorithm.query_bound(n, gap)
        return float(algorithm.explain(n, gap)["predicted queries"])

    for log_k in range(8, 31, 2):
        gap = Gap(2**log_k, 2 ** (2 * log_k - 1))
        degrees = [2**each for each in range(2, min(log_k, 21), 2)] if any_B else [None]
        # The terms in k alone are near k^4, so n/K overtakes them within this range.
        for log_n, B in product(range(3 * log_k, 6 * log_k + 1, 2), degrees):
            pruned, n = Pruned(B=B), 2**log_n
            constants = pruned.constants(n, gap.k, gap.K)
            supported = pruned.tuning.required_K(constants) <= gap.K
            if supported and cost(pruned, n, gap) < min(cost(GKS(), n, gap), 2 * n):
                return Crossing(gap.k, gap.K, n, constants.tree.B)
    return None


if __name__ == "__main__":
    for name, content in picture().files().items():
        (Path(__file__).parent / "figures" / name).write_bytes(content)
    for worst_case, any_B in product((True, False), repeat=2):
        crossing = predicted_crossing(worst_case=worst_case, any_B=any_B)
        inputs, B = "worst case" if worst_case else "random text", "best" if any_B else "default"
        print(f"{inputs}, {B} B: {crossing or 'no crossing up to k = 2^30'}")
