"""The map of who reads least, over log k / log n and log K / log k."""

import sys
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import attrs
from matplotlib.axes import Axes
from matplotlib.patches import Patch, Rectangle

from oracle_sim import Runner, Verdict, family_names
from oracle_sim.analysis.summary import Variant
from oracle_sim.base.printing import format_percent
from oracle_sim.base.sizes import Sizes
from oracle_sim.reporting.figures.canvas import Picture, PortableFigure, house_style, render
from oracle_sim.reporting.figures.palette import assign_looks
from reports.races import Kind, Standing, race
from reports.study import compared

LENGTH = 1 << 24
ACROSS = (0.075, 0.15, 0.225, 0.3, 0.375, 0.45, 0.525, 0.6)
UP = (1.25, 1.5, 2, 2.4, 3, 4, 6)
NEAR = 1.25
"""A lead smaller than this is hatched."""

_ORDINARY = [Kind(family, side) for family in ("random", "hidden-shift") for side in Verdict]
# The usual culprits come first, so that a loser is found out early.
_EARLY = ("random", "sparse-drift", "rolled-leaves")
_PANELS = {"ordinary": "On ordinary text", "dearest": "Each on its dearest family"}

Place = tuple[float, float]


def places() -> Iterator[tuple[Place, Sizes]]:
    """Those with K up to n/4. No family has far pairs much beyond that."""
    for across in ACROSS:
        for up in UP:
            k = round(LENGTH**across)
            if (K := round(LENGTH ** (across * up))) <= LENGTH // 4:
                yield (across, up), Sizes(LENGTH, k, K)


@attrs.frozen
class Map:
    panels: Mapping[str, Mapping[Place, Standing]]

    @classmethod
    def measure(cls, folder: Path, jobs: int | None = None) -> "Map":
        families = dict.fromkeys([*_EARLY, *compared(family_names())])
        every = [Kind(family, side) for family in families for side in Verdict]
        panels: dict[str, dict[Place, Standing]] = {name: {} for name in _PANELS}
        with Runner(folder, jobs=jobs) as runner:
            for place, sizes in places():
                print(f"map at k = {sizes.k}, K = {sizes.K}", file=sys.stderr)
                panels["ordinary"][place] = race(runner, sizes, _ORDINARY, trials=7)
                panels["dearest"][place] = race(runner, sizes, every, trials=3)
        return cls(panels)

    def decided(self, panel: str) -> list[Standing]:
        return [standing for standing in self.panels[panel].values() if standing.entrants]

    def wins(self, panel: str) -> dict[str, int]:
        """How many cells each winner has, most first."""
        names = [standing.entrants[0].algorithm for standing in self.decided(panel)]
        return {name: names.count(name) for name in sorted(names, key=names.count, reverse=True)}

    def errors(self) -> str:
        """Of the winners, in the trials that they won with."""
        winners = [each.entrants[0] for panel in self.panels for each in self.decided(panel)]
        records = {record.key: record for winner in winners for record in winner.records}.values()
        return f"{sum(not record.correct for record in records)} of {len(records)}"

    def foretold(self) -> int:
        """The cells of ordinary text whose winner `explain` ranks first."""
        return sum(
            each.predicted == each.entrants[0].algorithm for each in self.decided("ordinary")
        )

    def picture(self) -> Picture:
        names = sorted({name for panel in self.panels for name in self.wins(panel)})
        looks = assign_looks(Variant(name, {}, "", name) for name in names)
        colours = {variant.name: look.colour for variant, look in looks.items()}
        with house_style():
            figure = PortableFigure(figsize=(10, 4.4), layout="constrained")
            for axes, (name, title) in zip(figure.subplots(1, 2), _PANELS.items(), strict=True):
                _draw(axes, self.panels[name], colours)
                axes.set_title(title, fontsize=10)
            legend = [Patch(facecolor=colours[name], label=name) for name in names]
            near = f"another may be within {NEAR - 1:.0%}"
            legend.append(Patch(facecolor="#999999", edgecolor="white", hatch="////", label=near))
            figure.legend(handles=legend, loc="outside lower center", ncols=len(legend))
            return render(figure, "map", "Who reads least", "", list(self._rows()))

    def _rows(self) -> Iterator[dict[str, Any]]:
        for panel, standings in self.panels.items():
            for (across, up), standing in standings.items():
                for number, entrant in enumerate(standing.entrants, 1):
                    yield {
                        **{"panel": panel, "log k / log n": across, "log K / log k": up},
                        **standing.sizes._asdict(),
                        **{"rank": number, "algorithm": entrant.algorithm},
                        "median_queries": entrant.cost,
                        "is": "at least" if entrant.waiting else "measured",
                        "dearest_pairs": str(entrant.dearest),
                        "finished_trials": len(entrant.records),
                        "wrong": sum(not record.correct for record in entrant.records),
                        "predicted_first": standing.predicted,
                    }


def _draw(axes: Axes, standings: Mapping[Place, Standing], colours: Mapping[str, str]) -> None:
    for (across, up), standing in standings.items():
        if not standing.entrants:
            continue
        column, row, name = ACROSS.index(across), UP.index(up), standing.entrants[0].algorithm
        hatch = "////" if standing.lead < NEAR and standing.share_read < 1 else ""
        colour = colours[name]
        corner = column - 0.5, row - 0.5
        axes.add_patch(Rectangle(corner, 1, 1, facecolor=colour, edgecolor="white", hatch=hatch))
        label = f"{name.replace('-', '-' + chr(10))}\n{format_percent(standing.share_read)}"
        backing = {"facecolor": colour, "edgecolor": "none", "pad": 1}
        axes.text(column, row, label, ha="center", va="center", color="white", size=7, bbox=backing)
    ticks = [f"{across:g}\nk = {round(LENGTH**across)}" for across in ACROSS]
    axes.set_xticks(range(len(ACROSS)), ticks, size=7)
    axes.set_yticks(range(len(UP)), [f"{up:g}" for up in UP])
    axes.set(xlim=(-0.5, len(ACROSS) - 0.5), ylim=(-0.5, len(UP) - 0.5))
    axes.set(xlabel="log k / log n", ylabel="log K / log k")
    axes.text(0.8, 0.8, "K > n/4", transform=axes.transAxes, ha="center", color="#777777")
