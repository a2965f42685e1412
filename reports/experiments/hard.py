"""The hardest known inputs of `landmarks`, each with parameters that follow k."""

from itertools import count
from math import isqrt
from typing import Any

import attrs
import numpy as np

from algorithms.walking.blocks import with_moves
from oracle_sim import (
    PATTERN,
    STREAM,
    Family,
    ImplicitString,
    Instance,
    Ints,
    PieceTable,
    Verdict,
    load_family,
)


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
        "jumps out of phase": few(jump=k // 4 | 1, period=2),
        "jumps behind flaws": few(jump=eighth, length=2 * eighth, **flawed, **crowded),
        "jumps behind combs": Combs(jump=max(k // 128, 1) * 2, walls=12),
        "chained combs": Chain(near=max(k // 6, 1), teeth=k * 3 // 5),
        "nearer chained combs": Chain(near=max(k // 12, 1), teeth=k // 2),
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
            stretch.append((2 * j, 2 * j * j, shift) if self.combed else (1, j, shift))
            stretch += [(j, self.walls * j * j, shift)] * bool(self.walls)
        stretch += [(0, 4 * K, 0)] * bool(self.walls)
        return _planted(stretch * stretches, n, min(stretches * j * (marks - 1), K), seed)


@attrs.frozen(kw_only=True)
class Chain(Family):
    """Combs of which any two neighbours fit a common shift, though three in a row do not.

    Each comb fits a near shift, `near` or -`near`, and a far one of about k/2 or -k/2. Neighbours
    share their far shift and their near shift in turn. Long combs keep leading the guide to 0.

    The lower bound is the cheapest path that pays for each change of shift, and either fits a comb
    or pays for all its teeth. It ignores the long combs, which can only add to the distance.
    """

    near: int
    teeth: int

    def obstacle(self, n: int, k: int, K: int, side: Verdict) -> str | None:
        if side == Verdict.CLOSE or not 0 < 6 * self.near <= k or self.teeth < 2 * self.near:
            return "there are only far pairs, with near at most k/6 and half the teeth"
        if n < 32 * (K // self.near + 4) * K * k:
            return "the combs must lie far apart: raise n"
        return None

    def build(self, n: int, k: int, K: int, side: Verdict, seed: int) -> Instance:
        shifts, items = np.arange(-K // 2 - k, K // 2 + k + 1), []
        costs = np.abs(shifts).astype(np.float64)
        for number in count():
            pair = number // 2
            near = self.near * (-1) ** ((number + 1) // 2)
            far = (k * 9 // 20 - pair % 7 * (k // 256)) * (-1) ** pair
            period = abs(far - near)
            items.append((period, period * self.teeth, near))
            if number % 4 == 0:
                items.append((abs(far), abs(far) * 2 * K, 0))
            costs = with_moves(costs + self.teeth * ((shifts - near) % period > 0), 1.0)
            if costs[-shifts[0]] >= K:
                break
        return _planted(items, n, K, seed)


def _planted(items: list[tuple[int, int, int]], n: int, lower: int, seed: int) -> Instance:
    """Far apart in one letter, each item is a comb with that period, length and shift."""
    periods, lengths, shifts = np.array(items).T
    room = n // (len(items) + 1)
    starts = room * np.arange(1, len(items) + 1)
    starts += np.random.default_rng(seed).integers(room // 4, size=len(items))

    # The pool is a tooth and then blanks. Period 0 stands for random text.
    sizes, kinds = np.unique(periods, return_inverse=True)
    materials = np.array(
        [(PATTERN, 1, 1), *((PATTERN, 0, size) if size else (STREAM, seed, 2) for size in sizes)]
    )
    pool = (np.arange(sizes.max() + 1) == 0).astype(np.int64)
    material = np.insert(
        np.zeros(len(items) + 1, dtype=np.int64), np.arange(len(items)) + 1, kinds + 1
    )

    def text(places: Ints) -> ImplicitString:
        bounds = np.concatenate([[0], np.column_stack([places, places + lengths]).ravel(), [n]])
        return ImplicitString(PieceTable(bounds, material, 0 * material, materials, pool))

    upper = np.abs(np.diff(shifts, prepend=0, append=0)).sum()
    x, y = text(starts), text(starts + shifts)
    return Instance(x=x, y=y, lower=lower, upper=upper, proof="marks kept and dropped")
