"""An algorithm of your own: oracle-sim check examples/block_sampler.py:BlockSampler"""

import math

import attrs
import numpy as np

from oracle_sim import Algorithm, Gap, Guarantee, Oracle, Verdict, edit_distance


@attrs.frozen
class BlockSampler(Algorithm):
    """Cut both strings at the same places. Far if a sampled pair of blocks is over 2k apart."""

    effort: int = 3

    def __call__(self, x: Oracle, y: Oracle, gap: Gap, rng: np.random.Generator) -> Verdict:
        n, k = min(len(x), len(y)), gap.k
        if abs(len(x) - len(y)) > k:
            return Verdict.FAR
        # Blocks within 2k account for half of the K - k edits at most, so many blocks are not.
        size = n // ((gap.K - k) // (4 * k + 1)) + 1
        blocks = -(-n // size)
        samples = min(blocks, 2 * self.effort * size * blocks // (gap.K - k) + 1)
        for start in (size * rng.choice(blocks, samples, replace=False)).tolist():
            stop = min(start + size, n)
            if edit_distance(x.range(start, stop), y.range(start, stop), cap=2 * k + 1) > 2 * k:
                return Verdict.FAR
        return Verdict.CLOSE

    def guarantee(self) -> Guarantee:
        return Guarantee(close_error=0, far_error=math.exp(-self.effort), proven=True)

    def smallest_K(self, n: int, k: int) -> int:
        return 5 * k + 1

    def query_bound(self, n: int, gap: Gap) -> float:
        size = n // max((gap.K - gap.k) // (4 * gap.k + 1), 1) + 1
        return min(2 * n, 2 * size * (2 * self.effort * (n + size) / (gap.K - gap.k) + 1))
