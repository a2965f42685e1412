"""The signs that qualify a cost, the same in every table and figure."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from string import ascii_lowercase

from oracle_sim.analysis.breaches import Breaches, Offence, declares_error
from oracle_sim.analysis.summary import Cell
from oracle_sim.analysis.views import Cost, cells_of

BREACH, UNSUPPORTED, MEASURED, PARTIAL = "!", "?", "*", "+"
MEASURED_NOTE = f"{MEASURED} The error bound is measured, not proven."
UNSUPPORTED_NOTE = f"{UNSUPPORTED} The algorithm promises nothing for this gap."
PARTIAL_NOTE = f"{PARTIAL} Run on fewer families or sides than the rest, so it may cost more."

OFFENCES = {
    Offence.BROKEN: "broke its error bound",
    Offence.UNDECLARED: "wrong over 1/3 of the time",
    Offence.SUSPECTED: "more errors than declared",
}
_NOTES = {
    Offence.BROKEN: "Broke its error bound, on close or far pairs.",
    Offence.UNDECLARED: "No error bound declared, and wrong over 1/3 of the time on some pairs.",
    Offence.SUSPECTED: "More errors than declared at these sizes, but too few trials to refute it.",
}


def marked_name(cells: Sequence[Cell], breaches: Breaches) -> str:
    """The algorithm of these cells, with what weakens any of them."""
    measured = MEASURED if is_measured(cells) else ""
    return cells[0].algorithm.label + measured + breach_mark(cells, breaches)


def is_measured(cells: Sequence[Cell]) -> bool:
    """A bound that nobody declared is neither measured nor proven."""
    return any(declares_error(cell) and not cell.proven for cell in cells)


def breach_mark(cells: Sequence[Cell], breaches: Breaches) -> str:
    return BREACH if any(cell in breaches for cell in cells) else ""


def cost_mark(cells: Sequence[Cell], breaches: Breaches) -> str:
    unsupported = "" if all(cell.supported for cell in cells) else UNSUPPORTED
    return breach_mark(cells, breaches) + unsupported


def breach_notes(cells: Sequence[Cell], breaches: Breaches) -> list[str]:
    return [f"{BREACH} {_NOTES[offence]}" for offence in breaches.among(cells)]


class WorstInputs:
    """Names the family and side behind each worst case of some rows or lines.

    A row is named after the input that is most often its worst. An entry with another input gets
    a letter, and `key` explains the letters.
    """

    def __init__(self, rows: Iterable[Sequence[Cost]]) -> None:
        rows = list(rows)
        self._costs = [cost for row in rows for cost in row]
        others = (name for row in rows for name in map(_input, row) if name != self.usual(row))
        self._letters = {name: _letter(index) for index, name in enumerate(dict.fromkeys(others))}
        self.key = {letter: name for name, letter in self._letters.items()}

    @staticmethod
    def usual(row: Sequence[Cost]) -> str:
        """Of inputs that are the worst equally often, the one that comes last."""
        return Counter(map(_input, reversed(row))).most_common(1)[0][0]

    def letter(self, cost: Cost, row: Sequence[Cost]) -> str:
        return "" if _input(cost) == self.usual(row) else f"({self._letters[_input(cost)]})"

    def scope(self) -> str:
        cells = cells_of(self._costs)
        sides = listed(sorted({str(cell.side) for cell in cells}))
        families = listed(sorted({cell.family.label for cell in cells}))
        return f"The worst case is taken over {sides} pairs of {families}."

    def notes(self) -> Iterator[str]:
        yield self.scope()
        if self.key:
            letters = "; ".join(f"({letter}) {name}" for letter, name in self.key.items())
            yield f"A letter shows where another input costs more: {letters}."
        if any(cost.is_partial for cost in self._costs):
            yield PARTIAL_NOTE


def _input(cost: Cost) -> str:
    return f"{cost.cell.family.label}, {cost.cell.side}"


def _letter(index: int) -> str:
    return ascii_lowercase[index % 26] * (1 + index // 26)


def listed(items: Iterable[str]) -> str:
    *others, last = items
    return f"{', '.join(others)} and {last}" if others else last
