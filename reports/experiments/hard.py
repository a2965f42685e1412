"""The hardest known inputs of `landmarks`, each with parameters that follow k."""

from math import isqrt
from typing import Any

import attrs
import numpy as np

from oracle_sim import (
    PATTERN,
    STREAM,
    Family,
    ImplicitString,
    Instance,
    PieceTable,
    Verdict,
    load_family,
)

_BLANK, _WALL, _RUN, _COMB, _TEXT = range(5)


@attrs.frozen(kw_only=True)
class Hard(Family):
    """One of the `cases`. Each has one side only."""

    case: str

    def obstacle(self, n: int, k: int, K: int, side: Verdict) -> str | None:
        family = cases(k, side).get(self.case)
        return family.obstacle(n, k, K, side) if family else "the case is on the other side"

    def build(self, n: int, k: int, K: int, side: Verdict, seed: int) -> Instance:
        return cases(k, side)[self.case].build(n, k, K, side, seed)


def cases(k: int, side: Verdict) -> dict[str, Family]:
    def marks(**parameters: Any) -> Family:
        return load_family("marks", **parameters)

    def few(**parameters: Any) -> Family:
        """No marks but the rough ones, so that half of them agree with any guide."""
        return marks(drift="none", density=0, **parameters)

    half, root, eighth = max(k // 2, 1), isqrt(k), max(k // 16, 1) * 2
    if side == Verdict.CLOSE:
        return {
            "short indels": marks(step=max(k // 256, 1), density=1, stretch=10),
            "clustered indels": marks(drift="clusters", stretch=10),
            "doubling indels": marks(drift="doubling", period=max(k // 64, 1)),
            "moved marks": marks(drift="moved", jump=half),
            "crowded marks": marks(drift="substitutions", cluster=64, spacing=8),
            "blocks and text": marks(length=root, mark="block", texts=16),
            "changes of phase": marks(period=2, step=k // 32 | 1),
        }
    flawed = {"pattern": "sparse", "period": eighth, "offset": eighth // 2, "flaws": 4}
    crowded = {"cluster": 2**20, "spacing": 8 * k, "mark": "block"}
    return {
        "jumps of 1": few(jump=1),
        "jumps of sqrt k": few(jump=root),
        "jumps of k/5": few(jump=max(k // 5, 1)),
        "jumps of k/2": few(jump=half),
        "runs that jump": few(jump=half, length=half),
        "combs that jump": Combs(jump=max(root // 4, 1) * 2, combed=True),
        "jumps out of phase": few(jump=half - 1 | 1, period=2),
        "jumps behind flaws": few(jump=eighth, length=2 * eighth, **flawed, **crowded),
        "jumps behind combs": Combs(jump=max(k // 128, 1) * 2, walls=12),
        "long blocks": few(jump=half, group=4 * k),
        "squeezed jitter": marks(roughness="jitter", jump=root, stretch=-10),
        "missing marks": marks(roughness="missing", scattered=True),
    }


@attrs.frozen(kw_only=True)
class Combs(Family):
    """Marks far apart in one letter, whose shifts differ by j = `jump` from one to the next.

    A *comb* is one letter repeated at a fixed distance. A mark is a run of j letters, or with
    `combed` a comb of j teeth that are 2j apart. Without `walls` the shifts are 0 and j.

    With `walls` they are j/2 and -j/2, and after each mark comes a comb of `walls` * j teeth that
    are j apart. It fits both shifts, but mismatches everywhere at shift 0. The marks come in
    stretches with K/8 mismatches, and between those random text leads the guide back to 0.

    An alignment of fewer than K edits can match a mark only with itself, and only at its own shift
    modulo 2j. So it pays j between two neighbours that it matches, and 2j for a mark that it does
    not. Either way, m marks in a stretch cost at least j(m - 1).
    """

    jump: int = 32
    walls: int = 0
    combed: bool = False

    def obstacle(self, n: int, k: int, K: int, side: Verdict) -> str | None:
        if side == Verdict.CLOSE or self.jump % 2 or self.jump > k // 2:
            return "there are only far pairs, with an even jump of at most k/2"
        if n < 8 * K * (4 * K + (self.walls + 2) * self.jump**2):
            return "the marks must lie far apart: raise n"
        return None

    def build(self, n: int, k: int, K: int, side: Verdict, seed: int) -> Instance:
        j = self.jump
        marks = max(K // (16 * j * (self.walls + 1)), 2) if self.walls else K // j + 2
        stretches, stretch = -(-K // (j * (marks - 1))), []
        for number in range(marks):
            shift = j * (number % 2) - (j // 2 if self.walls else 0)
            stretch.append((_COMB, 2 * j * j, shift) if self.combed else (_RUN, j, shift))
            stretch += [(_WALL, self.walls * j * j, shift)] * bool(self.walls)
        stretch += [(_TEXT, 4 * K, 0)] * bool(self.walls)
        kinds, lengths, shifts = np.array(stretch * stretches).T

        room = n // (len(kinds) + 1)
        starts = room * np.arange(1, len(kinds) + 1)
        starts += np.random.default_rng(seed).integers(room // 4, size=len(kinds))
        patterns = [[0], [1] + [0] * (j - 1), [2], [3] + [0] * (2 * j - 1)]
        periods = np.array([len(pattern) for pattern in patterns])
        materials = np.column_stack([np.full(4, PATTERN), np.cumsum(periods) - periods, periods])
        materials = np.vstack([materials, [STREAM, seed % 2**63, 2]])
        material = np.insert(np.full(len(kinds) + 1, _BLANK), np.arange(1, len(kinds) + 1), kinds)

        def text(places: np.ndarray) -> ImplicitString:
            bounds = np.concatenate([[0], np.column_stack([places, places + lengths]).ravel(), [n]])
            pool = np.concatenate(patterns)
            return ImplicitString(PieceTable(bounds, material, 0 * material, materials, pool))

        return Instance(
            x=text(starts),
            y=text(starts + shifts),
            lower=min(stretches * j * (marks - 1), K),
            upper=np.abs(np.diff(shifts, prepend=0, append=0)).sum(),
            proof="marks kept and dropped",
        )
