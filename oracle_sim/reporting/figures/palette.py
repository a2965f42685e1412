"""One look for each algorithm. The colours are Okabe and Ito's, then Tol's muted ones."""

from collections.abc import Iterable
from itertools import cycle
from typing import Any

import attrs
from matplotlib.lines import Line2D

from oracle_sim.analysis.summary import Variant, grouped

BLUE, VERMILION, GREEN, ORANGE = "#0072b2", "#d55e00", "#009e73", "#e69f00"
SKY, PINK, WINE, BLACK = "#56b4e9", "#cc79a7", "#882255", "#222222"
PURPLE, INDIGO, OLIVE, TEAL = "#aa4499", "#332288", "#999933", "#44aa99"
COLOURS = (BLUE, VERMILION, GREEN, ORANGE, SKY, PINK, WINE, BLACK, PURPLE, INDIGO, OLIVE, TEAL)
GREY = "#6f6f6f"

MOST_ALGORITHMS = 20
_MARKERS = "osD^vph<*>dP"
_LINES = ("-", (0, (4, 1.5)), (0, (1, 1)), (0, (5, 1.5, 1, 1.5)))
_RESERVED = (
    *("pruned", "gks", "anchored", "ako", "ks", "gkks", "exact", "landmarks", "pruned-lean"),
    *("andoni-onak", "bcr", "batu"),
)
"""These keep their colour from one report to the next."""


@attrs.frozen
class Look:
    colour: str
    marker: str
    line: Any

    def points(self, *, hollow: bool = False) -> dict[str, Any]:
        fill = "white" if hollow else self.colour
        return {"color": self.colour, "marker": self.marker, "mfc": fill, "linestyle": "none"}

    def handle(self) -> Line2D:
        style: dict[str, Any] = {"color": self.colour, "marker": self.marker, "ls": self.line}
        return Line2D([], [], markersize=self.size(4.5), **style)

    def size(self, usual: float) -> float:
        """A star has so little ink that at the usual size it would pass for a dot in print."""
        return usual * (1.6 if self.marker == "*" else 1)


def assign_looks(algorithms: Iterable[Variant]) -> dict[Variant, Look]:
    """Colour by name, and tell variants apart by marker and line. Those past the limit get none."""
    by_name = grouped(dict.fromkeys(algorithms), lambda variant: variant.name)
    slots = {name: _RESERVED.index(name) for name in by_name if name in _RESERVED}
    # From the far end, so that adding a built-in to a run seldom recolours a user's algorithm.
    every = range(len(COLOURS))[::-1]
    spare = cycle([slot for slot in every if slot not in slots.values()] or every)
    slots |= {name: next(spare) for name in by_name if name not in slots}
    looks, turns = {}, {}
    for slot, names in grouped(by_name, slots.__getitem__).items():
        for turn, variant in enumerate(each for name in names for each in by_name[name]):
            marker = _MARKERS[(slot + turn) % len(_MARKERS)]
            # With no rival to tell them from, the variants may as well differ in colour too.
            colour = COLOURS[(slot + turn) % len(COLOURS) if len(by_name) == 1 else slot]
            looks[variant] = Look(colour, marker, _LINES[turn % len(_LINES)])
            turns[variant] = turn
    kept = set(sorted(turns, key=turns.__getitem__)[:MOST_ALGORITHMS])
    return {each: looks[each] for own in by_name.values() for each in own if each in kept}


def hollow_handle() -> Line2D:
    return Line2D([], [], **Look(GREY, "o", "-").points(hollow=True))
