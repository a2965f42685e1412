"""What counting, the tree and the length cost, on top of bare reading."""

import resource
import statistics
import subprocess
import sys
import timeit
from collections.abc import Callable
from functools import partial

import numpy as np
from tabulate import tabulate

from oracle_sim import ArraySource, Ledger, TrialSpec, Verdict, build_instance, run_trial
from oracle_sim.oracle import open_oracles

BATCH = 1 << 16
FAMILIES = ("random", "periodic", "block-periodic")
SEEDS = range(15)


def seconds(work: Callable[[], object], repeat: int = 3) -> float:
    return min(timeit.repeat(work, number=1, repeat=repeat))


def pruned(family: str, n: int, seed: int, *, literal: bool = False) -> TrialSpec:
    return TrialSpec(
        algorithm="pruned",
        family=family,
        side=Verdict.CLOSE,
        n=n,
        k=8,
        K=32768,
        seed=seed,
        literal=literal,
    )


def counted_over_bare_gather(length: int) -> float:
    rng = np.random.default_rng(0)
    text, positions = rng.integers(4, size=length, dtype=np.uint8), rng.integers(length, size=BATCH)
    x, _ = open_oracles(ArraySource(text), ArraySource(text), Ledger())
    bare = min(seconds(lambda: text[positions], 500), seconds(lambda: text.take(positions), 500))
    return seconds(lambda: x.read(positions), 500) / bare


def trial_over_bare_generation(spec: TrialSpec) -> float:
    """Against reading as many characters straight from X, in rising batches that fit the cache."""
    queries, x = run_trial(spec).queries or 0, build_instance(spec).x
    positions = np.arange(BATCH) * (spec.n // BATCH)

    def generate() -> None:
        for done in range(0, queries, BATCH):
            x.read(positions[: queries - done])

    return seconds(lambda: run_trial(spec), 2) / seconds(generate, 2)


def median_seconds(family: str, n: int) -> float:
    return statistics.median(seconds(partial(run_trial, pruned(family, n, s))) for s in SEEDS)


def megabytes_at_the_largest_length() -> float:
    for family in FAMILIES:
        for side in Verdict:
            trial = (
                f"trial --algorithm pruned --family {family} --side {side} -n 2^60 -k 8 -K 32768"
            )
            command = [sys.executable, "-m", "oracle_sim", *trial.split()]
            subprocess.run(command, check=True, capture_output=True)
    return resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss * 1024 / 1e6


def main() -> None:
    rows = [
        ("Peak memory of a `pruned` trial at 2^60, in MB", megabytes_at_the_largest_length(), 500.0)
    ]
    for power in (16, 28):
        name = f"Counted batch / bare gather, from 2^{power} bytes"
        rows.append((name, counted_over_bare_gather(1 << power), 1.5))
    for family in FAMILIES:
        for mode, literal in (("fast-forward", False), ("literal", True)):
            specs = [pruned(family, 1 << 30, seed, literal=literal) for seed in SEEDS[:5]]
            ratio = statistics.median(map(trial_over_bare_generation, specs))
            rows.append((f"`pruned` trial / bare generation, `{family}`, {mode}", ratio, 5))
    for family in FAMILIES:
        ratio = median_seconds(family, 1 << 60) / median_seconds(family, 1 << 30)
        rows.append((f"`pruned` trial at 2^60 / at 2^30, `{family}`", ratio, 5))
    table = [
        (name, f"{value:.2f}", target, "yes" if value <= target else "no")
        for name, value, target in rows
    ]
    print(tabulate(table, ["", "Measured", "At most", "Met"], "github", disable_numparse=True))


if __name__ == "__main__":
    main()
