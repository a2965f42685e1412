"""The lengths, strides and weights that follow from the gap."""

from functools import cached_property

import attrs

from oracle_sim import Gap

SAMPLES = 4
"""A round samples this many rows in every K."""
ALLOWANCE = 0.7
"""What a round takes from the score. The hits of a close pair add at most as much on average."""
MOST_ROUNDS = 24

_UNITS_IN_A_BLOCK = 4
_LEAST_SPACING = 4


def _log2(k: int) -> int:
    """Rounded up, and at least 1."""
    return (max(k, 2) - 1).bit_length()


def smallest_K(k: int) -> int:
    """Measured: below about 6.4 `Plan.overcount` k, the hardest far pairs score too little."""
    return (28 + 3 * _log2(k)) * max(k, 1)


@attrs.frozen
class Plan:
    gap: Gap

    @property
    def unit(self) -> int:
        """Blocks begin at multiples of this power of two, so no shorter stride straddles them."""
        return 1 << _log2(self.gap.k)

    @property
    def block_length(self) -> int:
        return _UNITS_IN_A_BLOCK * self.unit

    @property
    def offsets(self) -> range:
        return range(0, self.block_length, self.unit)

    @property
    def guide_stride(self) -> int:
        return max(self.gap.K // 2, 1)

    @property
    def stride(self) -> int:
        return max(self.gap.K // SAMPLES, 1)

    @cached_property
    def spacing(self) -> int:
        """The walks from one hit have strides 2^spacing apart. A wider gap needs fewer walks."""
        return _LEAST_SPACING + (self.gap.K // (128 * max(self.gap.k, 1))).bit_length()

    @cached_property
    def walk_strides(self) -> list[list[int]]:
        """Each hit draws one of these lists. Together they hold the powers of two to past k."""
        strides = [1 << exponent for exponent in range(_log2(self.gap.k) + self.spacing - 1)]
        return [strides[first :: self.spacing] for first in range(self.spacing)]

    def radius(self, stride: int) -> int:
        """How far out of phase periodic text may be, for a walk to go further in it.

        Measured: a larger radius overlooks jumps between periodic marks, and a smaller one lets
        periodic text hide the jumps behind it.
        """
        return stride // (3 << self.spacing - _LEAST_SPACING)

    @property
    def walks(self) -> float:
        """How many walks a hit tries, on average."""
        return sum(map(len, self.walk_strides)) / self.spacing

    @cached_property
    def overcount(self) -> float:
        """The most times that a round counts one edit, on average (proven)."""
        longer = sum(stride > self.unit for strides in self.walk_strides for stride in strides)
        return 2 + 2 * self.walks + longer / self.spacing

    @cached_property
    def stake(self) -> float:
        """The weight of the evidence: as high as the allowance permits."""
        return ALLOWANCE * self.stride / (self.overcount * max(self.gap.k, 1))

    def most_expected_queries(self, n: int) -> float:
        """Of the guide and the rounds, on any pair: see docs/landmarks.md."""
        k, block = self.gap.k, self.block_length
        # A window leaves 3/4 of the possible shifts on average, and three windows leave under half.
        parts = (k + 1) * 3 * (_log2(k + 1) + 2)
        hits = (parts + 1) * (self.guide_stride + 3 * block) / self.stride
        # A scan reads both strings, and up to an eighth more than it needs.
        scans = 2.25 * (
            n / self.guide_stride + MOST_ROUNDS * (1 + 2 * self.walks) * n / self.stride
        )
        blocks = parts + MOST_ROUNDS * hits * (1 + self.walks * 5 * block)
        return scans + blocks * (5 * block + 64)
