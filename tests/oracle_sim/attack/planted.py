"""Testers for k <= 1, where a close pair has no indel: one sound, the others faulty."""

import attrs
import numpy as np

from oracle_sim import Algorithm, Family, Guarantee, Verdict


@attrs.frozen
class Sound(Algorithm):
    """One random position in each cell of K/4; far on the second mismatch."""

    def positions(self, n, stride, rng):
        cells = np.arange(0, n, stride)
        return np.minimum(cells + rng.integers(stride, size=len(cells)), n - 1)

    def __call__(self, x, y, gap, rng):
        at = self.positions(len(x), gap.K // 4, rng)
        return Verdict.FAR if np.count_nonzero(x.read(at) != y.read(at)) > 1 else Verdict.CLOSE

    def guarantee(self):
        return Guarantee(close_error=0, far_error=0.15, proven=False)

    def smallest_K(self, n, k):
        return 64 if k <= 1 else n + 1

    def query_bound(self, n, gap):
        return 9 * n / gap.K


class FixedGrid(Sound):
    def positions(self, n, stride, rng):
        return np.arange(0, n, 32)


class FixedPositions(Sound):
    """On average over a family it is as good as the sound one: only single pairs fool it."""

    def positions(self, n, stride, rng):
        return super().positions(n, stride, np.random.default_rng(0))


class IgnoresTheEnd(Sound):
    def positions(self, n, stride, rng):
        return super().positions(n - n // 100, stride, rng)


class SlowOnRepeats(Sound):
    """Reads everything if the text begins with a period of 2."""

    def __call__(self, x, y, gap, rng):
        head = x.range(0, 32)
        if head[0] != head[1] and (head[2:] == head[:-2]).all():
            x.range(0, len(x))
        return super().__call__(x, y, gap, rng)


class Raises(Sound):
    def __call__(self, x, y, gap, rng):
        raise RuntimeError("planted")


class Unsound(Family):
    def build(self, n, k, K, side, seed):
        raise RuntimeError("planted")
