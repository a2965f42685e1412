"""A far pair built against the rounds of `pruned-lean`. docs/pruned-lean.md explains it.

`python -m tests.algorithms.moved_runs` measures the error on it, in about ten minutes.
"""

import numpy as np

from algorithms.pruned_lean import PrunedLean
from oracle_sim import Gap, ImplicitString, Ledger, Verdict, edit_distance
from oracle_sim.comparing.comparison import decide

# About the least K whose threshold is K/5, where the rate is at its lowest.
N, GAP = 2**32, Gap(32, 6576)
# A round then counts about five times the edits of a close pair: just enough to keep its rate.
RUN = 8
_LETTERS = 4


def moved_runs():
    """Random text with stretches of one letter. Each holds a run of a new letter, which Y moves."""
    count, margin = GAP.K // (2 * RUN), 32 * GAP.k
    cell = N // count
    places = np.random.default_rng(0).integers(margin, cell - margin, size=count)
    starts = cell * np.arange(count) + places
    zeros = np.zeros(2 * margin * count, dtype=np.int64)
    text = ImplicitString.stream(N, key=5, alphabet=_LETTERS)
    text = text.spliced(starts - margin, 2 * margin, 2 * margin, zeros)
    moves, marks = RUN * (-1) ** np.arange(count), np.full(RUN * count, _LETTERS)
    return text.spliced(starts, RUN, RUN, marks), text.spliced(starts + moves, RUN, RUN, marks)


def verdict(x, y, seed):
    return decide(PrunedLean(), x, y, GAP, seed=seed, ledger=Ledger()).verdict


if __name__ == "__main__":
    pair = moved_runs()
    wrong = sum(verdict(*pair, seed) == Verdict.CLOSE for seed in range(1000))
    print(f"distance {edit_distance(*pair, cap=2 * GAP.K)}, wrong on {wrong} of 1000 runs")
