"""Points and their legends, drawn the same way in every figure."""

from collections.abc import Mapping, Sequence
from typing import Any

import attrs
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from oracle_sim.analysis.breaches import Breaches
from oracle_sim.analysis.summary import Cell, Variant, grouped
from oracle_sim.reporting import marks
from oracle_sim.reporting.figures.palette import GREY, Look, assign_looks, hollow_handle
from oracle_sim.reporting.figures.sheets import Sheet

Looks = Mapping[Variant, Look]

_FADED = 0.4
_CROSS: dict[str, Any] = {"marker": "x", "markeredgewidth": 1.3}


@attrs.frozen
class Scene:
    """What the figures of one run share."""

    looks: Looks
    breaches: Breaches
    sheet: Sheet

    @classmethod
    def of(cls, cells: Sequence[Cell], breaches: Breaches, sheet: Sheet) -> "Scene":
        return cls(assign_looks(cell.algorithm for cell in cells), breaches, sheet)


@attrs.frozen
class Point:
    x: float
    y: float
    cell: Cell


def draw_points(
    axes: Axes, points: Sequence[Point], look: Look, breaches: Breaches, size: float = 4.5
) -> None:
    """Markers: a cross where the error bound is broken, and hollow where there is none."""
    kinds = grouped(points, lambda point: (point.cell in breaches, point.cell.supported))
    for (is_breach, supported), own in kinds.items():
        style = look.points(hollow=not supported)
        style["markersize"] = look.size(size)
        if is_breach:
            style |= _CROSS | {"markersize": 1.2 * size}
        axes.plot([point.x for point in own], [point.y for point in own], zorder=3, **style)


def draw_curve(axes: Axes, points: Sequence[Point], look: Look, breaches: Breaches) -> None:
    across, up = [point.x for point in points], [point.y for point in points]
    alpha = _FADED if any(point.cell in breaches for point in points) else None
    axes.plot(across, up, color=look.colour, linestyle=look.line, alpha=alpha)
    draw_points(axes, points, look, breaches)


def legend_handle(cells: Sequence[Cell], look: Look, breaches: Breaches) -> Line2D:
    handle = look.handle()
    if all(cell in breaches for cell in cells):
        handle.set(**_CROSS)
    return handle


def legend_entries(cells: Sequence[Cell], scene: Scene) -> dict[str, Artist]:
    """The algorithms of `cells`, and then their marks."""
    own = grouped(cells, lambda cell: cell.algorithm)
    entries: dict[str, Artist] = {
        marks.marked_name(own[each], scene.breaches): legend_handle(own[each], look, scene.breaches)
        for each, look in scene.looks.items()
        if each in own
    }
    return entries | legend_marks(cells, scene.breaches)


def legend_marks(cells: Sequence[Cell], breaches: Breaches) -> dict[str, Artist]:
    entries: dict[str, Artist] = {
        f"{marks.BREACH} {marks.OFFENCES[each]}": Line2D([], [], color=GREY, ls="none", **_CROSS)
        for each in breaches.among(cells)
    }
    if not all(cell.supported for cell in cells):
        entries["unsupported gap"] = hollow_handle()
    if marks.is_measured(cells):
        entries[f"{marks.MEASURED} measured error bound"] = Line2D([], [], linestyle="none")
    return entries
