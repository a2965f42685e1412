"""Rare marks in a repeated pattern, whose shifts are smooth (close) or rough (far)."""

import attrs
import numpy as np

from oracle_sim import (
    PATTERN,
    STREAM,
    ImplicitString,
    Instance,
    Ints,
    Mask,
    PieceTable,
    Verdict,
    at_least,
    fresh_key,
    kernel,
    one_of,
    search_choice,
    search_span,
    within,
)

from .parts.base import BuiltIn
from .parts.places import cell_bounds, spread
from .parts.texts import LONGEST_PERIOD, VALID_PERIOD, primitive_pattern

DRIFTS = "even", "clusters", "doubling", "moved", "substitutions", "none"
ROUGHNESS = "jitter", "jumps", "missing"
# The text between the marks uses the letters below this one.
_FIRST_MARK_LETTER = 3
_MOST_MARKS, _MOST_MARKED_LETTERS = 1 << 23, 1 << 26
_DRIFT_CLUSTERS = 4


def _up_to_half_of_k(n: int, k: int, K: int) -> int:
    return min(max(k // 2, 1), LONGEST_PERIOD)


@attrs.frozen(kw_only=True)
class Marks(BuiltIn):
    """A repeated pattern with rare marks. Y is X with indels between the marks.

    The *shift* of a mark is its position in Y less its position in X. On both sides the shifts
    follow a `drift` that costs at most k edits. A far pair adds just enough `roughness` to be K
    edits apart. docs/families.md explains the parameters and proves the lower bound.
    """

    period: int = attrs.field(
        default=1, validator=VALID_PERIOD, metadata=search_span(1, _up_to_half_of_k)
    )
    pattern: str = attrs.field(
        default="random",
        validator=one_of("random", "sparse"),
        metadata=search_choice("random", "sparse"),
    )
    density: int = attrs.field(default=2, validator=at_least(0), metadata=search_span(0, 16))
    length: int = attrs.field(
        default=1, validator=at_least(1), metadata=search_span(1, lambda n, k, K: 2 * k + 1)
    )
    mark: str = attrs.field(
        default="run", validator=one_of("run", "block"), metadata=search_choice("run", "block")
    )
    cluster: int = attrs.field(
        default=1, validator=at_least(1), metadata=search_span(1, lambda n, k, K: K)
    )
    spacing: int = attrs.field(
        default=1, validator=at_least(1), metadata=search_span(1, lambda n, k, K: 4 * k + 1)
    )
    texts: int = attrs.field(
        default=0, validator=at_least(0), metadata=search_span(0, lambda n, k, K: k)
    )
    drift: str = attrs.field(
        default="even", validator=one_of(*DRIFTS), metadata=search_choice(*DRIFTS)
    )
    step: int | None = attrs.field(
        default=None, validator=at_least(1), metadata=search_span(1, _up_to_half_of_k)
    )
    roughness: str = attrs.field(
        default="jumps", validator=one_of(*ROUGHNESS), metadata=search_choice(*ROUGHNESS)
    )
    jump: int | None = attrs.field(
        default=None, validator=at_least(1), metadata=search_span(1, _up_to_half_of_k)
    )
    group: int | None = attrs.field(
        default=None, validator=at_least(1), metadata=search_span(1, lambda n, k, K: 4 * k + 1)
    )
    offset: int = attrs.field(
        default=0, validator=at_least(0), metadata=search_span(0, _up_to_half_of_k)
    )
    flaws: int = attrs.field(default=0, validator=within(0, 64), metadata=search_span(0, 8))
    scattered: bool = attrs.field(default=False, metadata=search_choice(False, True))
    stretch: int = attrs.field(default=0, validator=within(-20, 20), metadata=search_span(-12, 12))

    def obstacle(self, n: int, k: int, K: int, side: Verdict) -> str | None:
        groups = self._most_groups(k, K) if side == Verdict.FAR else 0
        marks = max(self._smooth_marks(k, K), groups * self._group)
        if marks > _MOST_MARKS or marks * (self.length + 8 * self.flaws) > _MOST_MARKED_LETTERS:
            return (
                f"{marks} marks of length {self.length} are too many to plant (the limits are 2^23 "
                "marks and 2^26 letters): lower K, density, group, length or flaws"
            )
        farthest = max(self._jump, self.period) + self.offset
        moves = k + farthest * (2 * groups + k * (self.drift == "moved"))
        if n < (needed := (marks + 1) * (self.length + 2 * self.spacing) + moves):
            return f"this pair needs n of at least {needed}: raise n, or lower K, density or jump"
        return None

    def pair(self, n: int, k: int, K: int, side: Verdict, seed: int) -> Instance:
        if side == Verdict.CLOSE:
            return self._with_rough_groups(0, n, k, K, seed)
        # Start from too few groups, and add what the bound says is missing.
        groups = K // (2 * self._group * self.length) + 1
        while (pair := self._with_rough_groups(groups, n, k, K, seed)).lower < K:
            enough = groups * K // max(pair.lower, K // 16 + 1) * 101 // 100 + 1
            groups = min(enough, self._most_groups(k, K))
        return pair

    def _with_rough_groups(self, groups: int, n: int, k: int, K: int, seed: int) -> Instance:
        rng, group = np.random.default_rng(seed), self._group
        count = max(self._smooth_marks(k, K), groups * group)
        # Gap i lies before mark i, and the last gap after the last mark.
        indels, substitutions, upper = self._drift(count, k, rng)
        busy = np.zeros(count + 1, dtype=np.bool_) if groups else indels != 0

        rough = self._rough_marks(groups, group, count, rng)
        busy[rough] = True
        present = np.ones(count, dtype=np.bool_)
        if self.roughness == "missing":
            present[rough] = False
            upper += len(rough) * self.length
        else:
            added = np.zeros(count + 1, dtype=np.int64)
            added[rough] = np.repeat(self._rough_shifts(groups, rng), group) + self.offset
            changes = np.diff(added, prepend=0)
            indels += changes
            upper += int(np.abs(changes).sum())

        gaps = self._gaps(n, indels, busy, rng)
        starts = np.cumsum(gaps[:-1] + self.length) - self.length
        shifts = np.cumsum(indels)
        # Marks that an alignment of fewer than K edits could confuse get different letters.
        reach = K + substitutions + int(np.abs(shifts).max()) + self.length
        crowd = int((np.searchsorted(starts, starts + reach) - np.arange(count)).max())
        kinds = 1 << (crowd - 1).bit_length()
        x = self._text(n, starts, kinds, indels == 0, rng)

        material, offset = x.table.material.copy(), x.table.offset.copy()
        material[1::2][~present], offset[1::2][~present] = 0, starts[~present]
        y = ImplicitString(x.table._replace(material=material, offset=offset))
        y = _with_indels(y, np.append(starts, n) - (gaps + indels) // 2, indels)
        if substitutions:
            places = spread(0, len(y), substitutions, rng)
            y = y.spliced(places, 1, 1, np.full(substitutions, _FIRST_MARK_LETTER))
        if self.flaws and groups:
            # These stay letters of the pattern's alphabet, which the lower bound ignores.
            room = np.minimum(gaps[rough, None], 2 * self.spacing)
            places = np.unique(starts[rough, None] - 1 - np.arange(self.flaws) * room // self.flaws)
            x = x.spliced(places, 1, 1, (x.read(places) + 1) % _FIRST_MARK_LETTER)
            upper += len(places)

        if present.all():
            lower = min(_cheapest_alignment(shifts, self.length, kinds), K + substitutions)
        else:
            lower = len(rough) * self.length
        proof = "marks kept and dropped" if groups else "planted edits"
        return Instance(x=x, y=y, lower=max(lower - substitutions, 0), upper=upper, proof=proof)

    def _drift(self, count: int, k: int, rng: np.random.Generator) -> tuple[Ints, int, int]:
        """The signed indel in each gap, the substitutions that use up k, and the cost of both."""
        indels, step = np.zeros(count + 1, dtype=np.int64), self.step or self.period
        if self.drift == "moved":
            moved = 2 * spread(0, count // 2, k // (2 * self.length), rng)
            indels[moved] = self._periods_in_a_jump * self.period
            indels[moved + 1] = -indels[moved]
            return indels, 0, 2 * len(moved) * self.length
        if self.drift == "none":
            return indels, 0, 0
        steps = k // (4 if self.drift == "substitutions" else 2) // step
        if self.drift == "doubling":
            rising = step << np.arange((steps + 1).bit_length() - 1)
        else:
            rising = np.full(steps, step)
        sizes = np.concatenate([rising, -rising])
        places = spread(0, count + 1, len(sizes), rng)
        if self.drift == "clusters":
            firsts = cell_bounds(len(sizes), _DRIFT_CLUSTERS)
            first = np.repeat(firsts[:-1], np.diff(firsts))
            places = places[first] + np.arange(len(sizes)) - first
        indels[places] = sizes
        return indels, k - 2 * int(rising.sum()), k

    def _rough_marks(self, groups: int, group: int, count: int, rng: np.random.Generator) -> Ints:
        """The marks of all rough groups, which lie side by side unless they are `scattered`."""
        spare = count - groups * group
        before = np.sort(rng.integers(spare + 1, size=groups if self.scattered else 1))
        skipped = np.repeat(np.broadcast_to(before, groups), group)
        marks: Ints = np.arange(groups * group) + skipped
        return marks

    def _rough_shifts(self, groups: int, rng: np.random.Generator) -> Ints:
        """Neighbours always differ. The drift is upward, so these go downward to stay near 0."""
        levels = self._periods_in_a_jump + 1
        if self.roughness == "jumps":
            return -self._jump * (np.arange(1, groups + 1) % 2)
        return -self.period * (np.cumsum(rng.integers(1, levels, size=groups)) % levels)

    def _gaps(self, n: int, indels: Ints, busy: Mask, rng: np.random.Generator) -> Ints:
        """Each gap has room for its indel. Those between clusters share the rest of the length."""
        gaps: Ints = rng.integers(self.spacing, 2 * self.spacing, size=len(indels))
        gaps += np.abs(indels)
        wide = np.arange(len(gaps)) % self.cluster == 0
        shares = wide * rng.uniform(1, 3, len(gaps)) * np.where(busy, 2.0**self.stretch, 1)
        spare = n - int(gaps.sum()) - (len(gaps) - 1) * self.length
        # Rounding errors must not add up to more than there is to share.
        extra = (shares / shares.sum() * (spare * (1 - 2**-30))).astype(np.int64)
        extra[shares.argmax()] += spare - int(extra.sum())
        gaps += extra
        return gaps

    def _text(
        self, n: int, starts: Ints, kinds: int, unmoved: Mask, rng: np.random.Generator
    ) -> ImplicitString:
        """X. Its pieces are gaps and marks in turn, and material 0 is the repeated pattern."""
        pattern = primitive_pattern(self.period, _FIRST_MARK_LETTER, rng)
        if self.pattern == "sparse":
            pattern = (np.arange(self.period) <= self.period // 8).astype(np.int64)
        shapes = rng.integers(2 if self.mark == "block" else 1, size=(kinds, self.length))
        letters = _FIRST_MARK_LETTER + 2 * np.arange(kinds)[:, None] + shapes
        materials = np.empty((2 + kinds, 3), dtype=np.int64)
        materials[:] = PATTERN, 0, self.length
        materials[:2] = (PATTERN, 0, self.period), (STREAM, fresh_key(rng), _FIRST_MARK_LETTER)
        materials[2:, 1] = self.period + self.length * np.arange(kinds)

        bounds = np.concatenate([[0], np.column_stack([starts, starts + self.length]).ravel(), [n]])
        material = np.zeros(len(bounds) - 1, dtype=np.int64)
        material[1::2] = 2 + np.arange(len(starts)) % kinds
        free = np.flatnonzero(unmoved)
        material[2 * free[spread(0, len(free), min(self.texts, len(free)), rng)]] = 1
        # A mark starts at its first letter, and all else at its position in X.
        offset = bounds[:-1].copy()
        offset[1::2] = 0
        pool = np.concatenate([pattern, letters.ravel()])
        return ImplicitString(PieceTable(bounds, material, offset, materials, pool))

    @property
    def _jump(self) -> int:
        return self.jump or self.period

    @property
    def _periods_in_a_jump(self) -> int:
        return max(self._jump // self.period, 1)

    @property
    def _group(self) -> int:
        """For jumps, the fewest marks that are cheaper to follow than to drop."""
        return self.group or (-(-self._jump // self.length) if self.roughness == "jumps" else 1)

    def _smooth_marks(self, k: int, K: int) -> int:
        return max(self.density * K // self.length, k + 2)

    def _most_groups(self, k: int, K: int) -> int:
        """Two neighbouring groups cost a change of shift, or the letters of one of them."""
        change = self._jump if self.roughness == "jumps" else self.period
        return 2 * (K + 3 * k) // min(change, self._group * self.length) + 4


def _with_indels(text: ImplicitString, places: Ints, indels: Ints) -> ImplicitString:
    """At each place, repeat the next indels[i] letters, or leave out the last -indels[i]."""
    cuts, sizes = places[indels != 0], indels[indels != 0]
    starts = np.append(0, cuts)
    return text.stretches(starts, np.append(cuts + sizes, len(text)) - starts)


def _cheapest_alignment(shifts: Ints, length: int, kinds: int) -> int:
    """A lower bound on every alignment that matches no mark with another's letters.

    `shifts` has one entry for each mark, and a last one for the end of the strings.
    """
    # Neighbours with one shift are best kept or dropped together. The two ends are always kept.
    firsts = np.flatnonzero(np.diff(shifts[:-1], prepend=shifts[0] + 1))
    letters = np.concatenate([[0], firsts, [len(shifts) - 1] * 2]) * length
    levels = np.concatenate([[0], shifts[firsts], shifts[-1:]])
    # Where marks are near each other, one substitution can pay for a letter of X and one of Y.
    return int(_shortest_path(levels, letters, 2 if kinds == 1 else 1))


@kernel
def _shortest_path(shifts: Ints, letters: Ints, price: int) -> int:
    """Group g holds the marked letters from letters[g] to letters[g + 1].

    Between two kept groups an alignment pays `price` for each dropped letter. It also pays one for
    each dropped letter plus the change of shift, and the larger of the two counts.
    """
    cost, floor = np.zeros(len(shifts), dtype=np.int64), np.zeros(len(shifts), dtype=np.int64)
    for group in range(1, len(shifts)):
        best = 1 << 62
        for last in range(group - 1, -1, -1):
            if floor[last] + price * letters[group] >= best:
                break
            dropped = letters[group] - letters[last + 1]
            step = max(price * dropped, dropped + abs(shifts[group] - shifts[last]))
            best = min(best, cost[last] + step)
        cost[group] = best
        # No group up to this one leads to a later group g for less than floor + price * letters[g].
        floor[group] = min(floor[group - 1], best - price * letters[group + 1])
    return int(cost[-1])
