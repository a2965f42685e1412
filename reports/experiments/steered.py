"""A far pair that leads the guide of `landmarks` through each jump before a mark shows it."""

import attrs
import numpy as np

from oracle_sim import PATTERN, Family, ImplicitString, Instance, Ints, PieceTable, Verdict


@attrs.frozen(kw_only=True)
class Steered(Family):
    """Marks whose shifts are 0 and j = k/2 - 1 in turn, with periodic text between them.

    The periods are k/2 and 2 in turn. Halfway between two marks the text of Y slips by one letter.
    The middle one of the shifts that fit it then is the next mark's, so a guide that took the
    middle one would meet no mark at a wrong shift.

    A mark is k different letters that occur only in marks, which are over 2K apart. An alignment of
    fewer than K edits can match such a letter only at its mark's shift. So it pays j between two
    neighbours that it matches, and k > 2j for a mark that it does not: j for each gap.
    """

    def obstacle(self, n: int, k: int, K: int, side: Verdict) -> str | None:
        if side == Verdict.CLOSE or k % 4 or k < 8:
            return "there are only far pairs, with k a multiple of 4 from 8 up"
        if n < 8 * K * (K // (k // 2 - 1) + 4):
            return "the marks must lie far apart: raise n"
        return None

    def build(self, n: int, k: int, K: int, side: Verdict, seed: int) -> Instance:
        j = k // 2 - 1
        gaps = 2 * -(-K // (2 * j))
        room, odd = n // (gaps + 1), np.arange(gaps + 1) % 2
        starts = room * np.arange(gaps + 1)
        starts[1:] += np.random.default_rng(seed).integers(room // 4, size=gaps)
        periods, half = np.where(odd, 2, k // 2), room // 2
        materials = np.array([(PATTERN, k, k), (PATTERN, 0, k // 2), (PATTERN, 0, 2)])
        material = np.column_stack([0 * odd, 1 + odd, 1 + odd]).ravel()

        def text(shifts: Ints) -> ImplicitString:
            bounds = (starts + shifts)[:, None] + [0, k, k + half]
            phases = (half - np.diff(shifts, append=0)) % periods
            offset = np.column_stack([0 * odd, 0 * odd, phases]).ravel()
            table = np.append(bounds, n), material, offset, materials, np.arange(2 * k)
            return ImplicitString(PieceTable(*table))

        x, y, proof = text(0 * odd), text(j * odd), "marks kept and dropped"
        return Instance(x=x, y=y, lower=K, upper=gaps * (j + 2), proof=proof)
