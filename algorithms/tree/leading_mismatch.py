"""Step 3 of the Matching Test: where both strings leave a period fixes their shift."""

import attrs
import numpy as np

from oracle_sim.arrays import Ints, Mask
from oracle_sim.oracle import NO_MISMATCH, Oracle, Pattern


@attrs.frozen(eq=False)
class Periodic:
    """Stretches of one string. Stretch i starts at `origins[i]` with row i of `pattern`."""

    oracle: Oracle
    origins: Ints
    pattern: Pattern

    def __getitem__(self, chosen: Mask | Ints) -> "Periodic":
        rows = Pattern(self.pattern.symbols[chosen], self.pattern.periods[chosen])
        return Periodic(self.oracle, self.origins[chosen], rows)

    def first_mismatch(
        self, starts: Ints, stops: Ints, strides: Ints | int = 1, keys: Ints | int = 0
    ) -> Ints:
        """The first sampled position of each range that is off the pattern, or NO_MISMATCH.

        Padding matches nothing, so it is a mismatch that costs no query.
        """
        ends = np.minimum(stops, len(self.oracle))
        found = self.oracle.scans(
            np.minimum(starts, ends),
            ends,
            self.pattern,
            shifts=-self.origins,
            strides=strides,
            keys=keys,
        )[:, 0]
        return np.where((found == NO_MISMATCH) & (ends < stops), np.maximum(starts, ends), found)

    def leading_mismatch(self, mismatches: Ints, window: int) -> Ints:
        """Step 3a: bisect to a mismatch that follows `window` positions without one."""
        low, high = self.origins + window, mismatches.copy()
        while len(wide := np.flatnonzero(high - low > 2 * window)):
            middle = (low[wide] + high[wide] - window) // 2
            found = self[wide].first_mismatch(middle, middle + window)
            clean = found == NO_MISMATCH
            low[wide[clean]] = middle[clean] + window
            high[wide[~clean]] = found[~clean]
        return self.first_mismatch(low, high + 1)


def candidate_shifts(
    x: Periodic, y: Periodic, x_bad: Ints, y_bad: Ints, w: int
) -> tuple[Mask, Ints]:
    """Step 3b: whether some shift maps the break of X onto that of Y, and the only one that can.

    `y` starts at the smallest shift under which the prefixes agree, so the search goes one way.
    Each row has a mismatch in `x_bad`, or else in `y_bad`.
    """
    in_x = x_bad != NO_MISMATCH
    i, j = np.empty_like(x_bad), np.empty_like(x_bad)
    smallest = y.origins - x.origins

    i[in_x] = x[in_x].leading_mismatch(x_bad[in_x], 2 * w)
    # This may run past the end of Y_{v,s}, into the rest of Y_v.
    j[in_x] = y[in_x].first_mismatch((i + smallest)[in_x], i[in_x] + w + 1)

    in_y = ~in_x
    j[in_y] = y[in_y].leading_mismatch(y_bad[in_y], 2 * w)
    i[in_y] = x[in_y].first_mismatch(j[in_y] - w, (j - smallest)[in_y] + 1)
    return (i != NO_MISMATCH) & (j != NO_MISMATCH), j - i
