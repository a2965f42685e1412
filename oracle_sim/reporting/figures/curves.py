"""Points with intervals, drawn the same way in every figure."""

from collections.abc import Iterable, Mapping, Sequence
from math import inf, log2

import attrs
from matplotlib.artist import Artist
from matplotlib.axes import Axes

from oracle_sim.reporting.figures.canvas import size_label
from oracle_sim.reporting.figures.palette import Look, hollow_handle
from oracle_sim.reporting.summary import Cell, Variant

Looks = Mapping[Variant, Look]


@attrs.frozen
class Point:
    x: float
    y: float
    cell: Cell


def draw_points(axes: Axes, points: Sequence[Point], look: Look) -> None:
    """Markers, hollow where the gap is not supported."""
    for supported in (True, False):
        if own := [point for point in points if point.cell.supported == supported]:
            across, up = [point.x for point in own], [point.y for point in own]
            axes.plot(across, up, zorder=3, **look.points(hollow=not supported))


def draw_curve(axes: Axes, points: Sequence[Point], look: Look) -> None:
    across, up = [point.x for point in points], [point.y for point in points]
    axes.plot(across, up, color=look.colour, linestyle=look.line)
    draw_points(axes, points, look)


def legend_entries(cells: Iterable[Cell], looks: Looks) -> dict[str, Artist]:
    drawn = [cell for cell in cells if cell.algorithm in looks]
    names = {cell.algorithm: legend_name(cell) for cell in drawn}
    entries: dict[str, Artist] = {
        names[algorithm]: look.handle() for algorithm, look in looks.items() if algorithm in names
    }
    if not all(cell.supported for cell in drawn):
        entries["unsupported gap"] = hollow_handle()
    return entries


def legend_name(cell: Cell) -> str:
    return cell.algorithm.label + ("" if cell.proven else " (measured)")


def tick_sizes(axes: Axes, sizes: Iterable[int]) -> None:
    """Label the measured sizes on a logarithmic x axis, as many as fit."""
    places = {size: log2(size or 0.5) for size in sorted(set(sizes))}
    room, last = (max(places.values()) - min(places.values())) / 7, -inf
    ticks = []
    for size, place in places.items():
        if place - last >= room:
            ticks.append(size)
            last = place
    axes.set_xticks([float(size) for size in ticks], [size_label(size) for size in ticks])
    axes.minorticks_off()
