"""Plug-ins that cost nothing and misbehave on request. Tests copy this file and name it."""

import os
import signal
import time
from pathlib import Path

import attrs
import numba
from numba.extending import overload

from oracle_sim import Algorithm, Decision, Family, Guarantee, Instance


@attrs.frozen
class Letters(Family):
    """A run of one letter, with k or K of them replaced."""

    letter: int = 98
    lie: bool = False

    def build(self, n, k, K, side, seed):
        distance = min(n, k if side == "close" or self.lie else K)
        y = bytes([self.letter]) * distance + b"a" * (n - distance)
        return Instance(x=b"a" * n, y=y, lower=distance, upper=distance, proof="letter counts")


@attrs.frozen
class Counter(Algorithm):
    """Counts mismatches, and then reads a random number of characters."""

    trouble: str = "no"
    pause: float = 0.0
    factor: int = 1
    marker_path: str | None = None

    def __call__(self, x, y, gap, rng):
        time.sleep(self.pause)
        with x.phase("counting"):
            mismatches = int((x.range(0, len(x)) != y.range(0, len(y))).sum())
        x.report("leaf", [0, 1], [1, 2], level=1)
        self.misbehave()
        x.range(0, int(rng.integers(len(x) + 1)))
        return Decision("close" if mismatches <= gap.k else "far", {"mismatches": mismatches})

    def misbehave(self):
        if self.marker_path:
            if Path(self.marker_path).exists():
                return
            Path(self.marker_path).write_text(str(os.getpid()))
        match self.trouble:
            case "raise":
                raise ZeroDivisionError("on purpose")
            case "exit":
                os._exit(3)
            case "kill":
                os.kill(os.getpid(), signal.SIGKILL)
            case "spin":
                # Compiled code that holds the GIL, as no Python signal handler can interrupt.
                sum(range(1 << 62))
            case "compile":
                numba.njit(lambda: _slow_to_compile())()
            case "print":
                print("chatter")

    def guarantee(self):
        return Guarantee(close_error=0, far_error=0.25, proven=False)

    def query_bound(self, n, gap):
        return 3 * n

    def smallest_K(self, n, k):
        return self.factor * k + 1


def _slow_to_compile():
    pass


@overload(_slow_to_compile)
def _compile_slowly():
    time.sleep(1.5)
    return lambda: None
