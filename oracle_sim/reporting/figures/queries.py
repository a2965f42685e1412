"""A chart of the queries, drawn on a figure of its own or on the caller's axes."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from itertools import cycle
from math import inf, nan
from typing import Any

import attrs
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.typing import LineStyleType

from oracle_sim.analysis.breaches import Breaches
from oracle_sim.analysis.charts import Chart, Line, Panel, Spot
from oracle_sim.analysis.summary import Cell, Variant, grouped
from oracle_sim.analysis.traits import PAIRING, Fact, Facts, Reference, facts_order, reference_at
from oracle_sim.analysis.views import Cost
from oracle_sim.base.errors import InputError
from oracle_sim.base.formulas import Formula
from oracle_sim.base.printing import counted, printable
from oracle_sim.reporting import marks
from oracle_sim.reporting.figures.canvas import choose_panels, power, shorten, text_width
from oracle_sim.reporting.figures.curves import (
    Point,
    Scene,
    draw_curve,
    legend_handle,
    legend_marks,
)
from oracle_sim.reporting.figures.grid import legend_inside, panel_grid
from oracle_sim.reporting.figures.palette import GREY, Look, assign_looks
from oracle_sim.reporting.figures.scales import log_limits, set_limits
from oracle_sim.reporting.figures.sheets import Sheet
from oracle_sim.reporting.figures.slopes import SLOPE_MARGIN, Slope, label_slopes

_USUAL_REFERENCES = {"n/K": "n/K", "n/k": "n/k", "read everything": "2n"}
"""These are drawn where they come into view, and never widen it."""
_DASHES: Sequence[LineStyleType] = (":", "--", "-", "-.")
_BAND: dict[str, Any] = {"linewidth": 5, "alpha": 0.22, "solid_capstyle": "butt", "zorder": 1.5}
_MOST_BESIDE = 20
"""Lines of text in a legend beside a panel."""
_PANEL_BESIDE_LEGEND = 5.2
"""Inches, with its labels."""
_SIZES_IN_WORDS = {
    "n": "n, the length of each string",
    "k": "k, the most edits in a close pair",
    "K": "K, the fewest edits in a far pair",
}
_REMARK: dict[str, Any] = {
    "textcoords": "offset points",
    "fontsize": 7,
    "va": "top",
    "parse_math": False,
    "usetex": False,
}


@attrs.frozen(kw_only=True)
class Drawing:
    """`panels` are those of the chart that there is room for, with the lines that have a look."""

    chart: Chart
    panels: Sequence[Panel]
    looks: Mapping[Facts, Look]
    breaches: Breaches
    references: Sequence[Reference] | None
    fits: bool

    @classmethod
    def of(
        cls, chart: Chart, scene: Scene, references: Sequence[Reference] | None, *, fits: bool
    ) -> "Drawing":
        looks = _line_looks(chart, scene)
        panels = [
            Panel(panel.facts, lines)
            for panel in chart.panels
            if (lines := [line for line in panel.lines if line.facts in looks])
        ]
        shown, _ = choose_panels(panels, _pairing, lambda panel: len(panel.spots))
        return cls(
            chart=chart,
            panels=shown,
            looks=looks,
            breaches=scene.breaches,
            references=references,
            fits=fits,
        )

    @property
    def lines(self) -> list[Line]:
        return [line for panel in self.panels for line in panel.lines]

    @cached_property
    def worst_inputs(self) -> marks.WorstInputs | None:
        return marks.WorstInputs(self._costs.values()) if self.chart.view.is_worst else None

    @cached_property
    def _costs(self) -> dict[Facts, list[Cost]]:
        """Those behind each entry of the legend, in all panels."""
        kinds = grouped(self.lines, lambda line: line.facts)
        return {
            facts: [spot.cost for line in kinds[facts] for spot in line.spots]
            for facts in self.looks
            if facts in kinds
        }

    def figure(self, sheet: Sheet) -> Figure:
        has_slopes = self.fits and any(line.slope is not None for line in self.lines)
        margin, legend = SLOPE_MARGIN if has_slopes else 0, self._legend()
        # The worst case has long labels, which read best beside the lines and in their order.
        beside = {label.replace(" on ", "\non ", 1): handle for label, handle in legend.items()}
        lines = "\n".join(beside).split("\n")
        room = 0.5 + text_width(lines)
        wide = attrs.evolve(sheet, width=sheet.width or _PANEL_BESIDE_LEGEND + room)
        has_room = room < 0.4 * (wide.width or 0) and len(lines) <= _MOST_BESIDE
        is_beside = (
            self.chart.view.is_worst and len(self.panels) == 1 and has_room and not sheet.height
        )
        figure, grid = panel_grid(
            [self._title(panel) for panel in self.panels],
            {} if is_beside else legend,
            wide if is_beside else sheet,
            x_label=self._x_label(),
            y_label=self._y_label(),
            margin=margin + room * is_beside,
        )
        if is_beside:
            figure.legend(list(beside.values()), list(beside), loc="center right", labelspacing=0.5)
        self._draw(grid)
        return figure

    def onto(self, grid: Sequence[Axes]) -> Figure:
        """In the caller's style, beside whatever is there already."""
        if len(grid) != len(self.panels):
            raise InputError(
                f"there are {counted(len(self.panels), 'panel')} and {len(grid)} axes: "
                "give as many, or choose panels or where"
            )
        for axes, panel in zip(grid, self.panels, strict=True):
            axes.set(xlabel=self._x_label(), ylabel=self._y_label())
            if not axes.get_title():
                axes.set_title(
                    self._title(panel), fontsize="medium", parse_math=False, usetex=False
                )
        self._draw(grid, headroom=legend_inside(grid[0], self._legend()))
        figure: Figure = grid[0].figure.figure
        return figure

    def omissions(self) -> Iterator[str]:
        """Whatever the records hold and the figure does not show."""
        if self.chart.left_out:
            cells = counted(self.chart.left_out, "cell")
            yield f"Left out: {cells} on no curve along {self.chart.x.formula}."
        if len(self.panels) < len(self.chart.panels):
            yield f"{len(self.panels)} of {len(self.chart.panels)} panels are drawn."
        kinds = {line.facts for panel in self.chart.panels for line in panel.lines}
        if len(self.looks) < len(kinds):
            yield f"{len(self.looks)} of {len(kinds)} lines are drawn."
        if missing := sum(not spot.is_drawn for line in self.lines for spot in line.spots):
            yield (
                f"Missing: {counted(missing, 'point')} where the {self.chart.view.statistic} "
                "depends on a trial that gave no verdict, or the value is 0 or undefined."
            )

    def name(self, facts: Facts, cells: Sequence[Cell]) -> str:
        def text(fact: Fact) -> str:
            if fact.name == "algorithm":
                return marks.marked_name(cells, self.breaches)
            return fact.text if fact.name in PAIRING else _with_powers(fact.text)

        return printable(", ".join(map(text, facts)))

    def _title(self, panel: Panel) -> str:
        parts = grouped(panel.facts, lambda fact: fact.name in PAIRING)
        cells = [spot.cell for spot in panel.spots]
        return "\n".join(
            self.name(tuple(parts[each]), cells) for each in (True, False) if each in parts
        )

    def _x_label(self) -> str:
        text = self.chart.x.formula.text
        return _SIZES_IN_WORDS.get(text, text) if self.chart.view.is_worst else text

    def _y_label(self) -> str:
        text, view = self.chart.y.formula.text, self.chart.view
        if view.is_worst:
            return f"{view.describe(text)},\non the most costly input"
        return text if view.statistic == "median" and text != "q" else view.describe(text)

    def _legend(self) -> dict[str, Artist]:
        legend: dict[str, Artist] = {}
        inputs = self.worst_inputs
        ends = {line.facts: line.spots[-1].y or inf for line in self.lines}
        for facts in sorted(self._costs, key=lambda each: -ends[each]) if inputs else self._costs:
            costs = self._costs[facts]
            cells = [cost.cell for cost in costs]
            parts = self.name(facts, cells), printable(inputs.usual(costs)) if inputs else ""
            if name := " on ".join(filter(None, parts)):
                legend[name] = legend_handle(cells, self.looks[facts], self.breaches)
        remarks = [f"({a}) {name}" for a, name in inputs.key.items()] if inputs else []
        if any(spot.cost.is_partial for line in self.lines for spot in line.spots):
            remarks.append(f"{marks.PARTIAL} fewer families or sides")
        legend |= {printable(each): Line2D([], [], linestyle="none") for each in remarks}
        for name, (_, dashes) in self._references().items():
            legend[name] = Line2D([], [], color=GREY, linestyle=dashes, linewidth=1)
        if self.fits and any(line.shape for line in self.lines):
            legend["declared shape"] = Line2D([], [], color=GREY, **_BAND)
        cells = [spot.cell for line in self.lines for spot in line.spots]
        return legend | legend_marks(cells, self.breaches)

    def _references(self) -> dict[str, tuple[Reference, LineStyleType]]:
        costs: dict[str, Reference]
        if self.references is not None:
            costs = {str(cost): cost for cost in self.references}
        else:
            costs = {name: Formula.parse(text) for name, text in _USUAL_REFERENCES.items()}
        return {
            name: (cost, dashes)
            for (name, cost), dashes in zip(costs.items(), cycle(_DASHES))
            if self.references is not None or self._is_in_view(cost)
        }

    def _reference(self, cost: Reference, line: Line) -> list[tuple[float, float]]:
        return self._path(line, [reference_at(cost, spot.cell) for spot in line.spots])

    def _path(self, line: Line, costs: Sequence[float | None]) -> list[tuple[float, float]]:
        """Where the line would run if its cells had these costs."""
        places = (
            (self.chart.x.at(spot.cell, cost), self.chart.y.at(spot.cell, cost))
            for spot, cost in zip(line.spots, costs, strict=True)
        )
        return [(float(x), float(y)) for x, y in places if x is not None and y is not None]

    def _is_in_view(self, cost: Reference) -> bool:
        heights = [spot.y for line in self.lines for spot in line.spots if spot.y is not None]
        if not heights or "q" not in self.chart.y.formula.variables:
            return False
        ends = min(heights), max(heights)
        low, high = log_limits(*ends) if self.chart.y.is_log else ends
        return any(low <= y <= high for line in self.lines for _, y in self._reference(cost, line))

    def _draw(self, grid: Sequence[Axes], headroom: float = 0) -> None:
        x, y = self.chart.x, self.chart.y
        references = self._references().values()
        for axes, panel in zip(grid, self.panels, strict=True):
            axes.set(xscale="log" if x.is_log else "linear", yscale="log" if y.is_log else "linear")
            for line in panel.lines:
                self._draw_line(axes, line)
            if self.worst_inputs:
                self._remark_on_points(axes, panel, self.worst_inputs)
            for cost, dashes in references:
                self._draw_reference(axes, panel, cost, dashes)
        set_limits(grid, self.panels, self.chart, headroom)
        for axes, panel in zip(grid, self.panels, strict=True):
            if self.fits:
                label_slopes(axes, list(self._slopes(panel)))

    def _draw_line(self, axes: Axes, line: Line) -> None:
        look = self.looks[line.facts]
        points = [_point(spot) for spot in line.spots if spot.x is not None]
        draw_curve(axes, points, look, self.breaches)
        ends = [
            [self.chart.y.at(spot.cell, end) for end in spot.cost.interval]
            for spot in line.spots
            if spot.x is not None
        ]
        bars = [
            (point.x, float(low), float(high))
            for point, (low, high) in zip(points, ends, strict=True)
            if low is not None and high is not None
        ]
        if bars:
            across, lows, highs = zip(*bars, strict=True)
            axes.vlines(across, lows, highs, color=look.colour, linewidth=0.8)
        if self.fits and line.shape and (path := self._path(line, line.shape_costs)):
            axes.plot(*zip(*path, strict=True), color=look.colour, **_BAND)

    def _remark_on_points(self, axes: Axes, panel: Panel, inputs: marks.WorstInputs) -> None:
        failures = Counter[float]()
        for line in panel.lines:
            style: dict[str, Any] = _REMARK | {"color": self.looks[line.facts].colour}
            for spot in line.spots:
                point, cost = _point(spot), spot.cost
                letter = inputs.letter(cost, self._costs[line.facts])
                if spot.is_drawn and (text := letter + marks.PARTIAL * cost.is_partial):
                    axes.annotate(text, (point.x, point.y), (3, -3), **style)
                elif cost.queries is None and spot.x is not None:
                    # A line that merely stopped would hide the very size that cost too much.
                    text = f"{shorten(spot.cell.algorithm.label, 16)} failed {letter}".rstrip()
                    offset, top = (-8 * failures[point.x], 0), ("data", "axes fraction")
                    axes.annotate(
                        text, (point.x, 1), offset, xycoords=top, rotation=90, ha="center", **style
                    )
                    failures[point.x] += 1

    def _draw_reference(
        self, axes: Axes, panel: Panel, cost: Reference, dashes: LineStyleType
    ) -> None:
        # Lines at different sizes each have their own.
        paths = {tuple(self._reference(cost, line)) for line in panel.lines}
        for path in sorted(paths):
            if path and not any(set(path) < set(other) for other in paths):
                across, up = zip(*path, strict=True)
                line = Line2D(across, up, color=GREY, linestyle=dashes, linewidth=1, zorder=1.8)
                (axes.add_artist if self.references is None else axes.add_line)(line)

    def _slopes(self, panel: Panel) -> Iterator[Slope]:
        for line in panel.lines:
            if line.slope is not None:
                last = [spot for spot in line.spots if spot.is_drawn][-1]
                mark = marks.breach_mark([spot.cell for spot in line.spots], self.breaches)
                yield Slope(
                    f"{line.slope:z.2f}{mark}", _point(last).y, self.looks[line.facts].colour
                )


def _point(spot: Spot) -> Point:
    x, y = (nan if each is None else float(each) for each in (spot.x, spot.y))
    return Point(x, y, spot.cell)


def _pairing(panel: Panel) -> Facts:
    return tuple(fact for fact in panel.facts if fact.name in PAIRING)


def _line_looks(chart: Chart, scene: Scene) -> dict[Facts, Look]:
    """An algorithm keeps its look from figure to figure, and its colour on all its lines."""
    lines = {line.facts: line for panel in chart.panels for line in panel.lines}
    variants = {}
    for facts in sorted(lines, key=facts_order):
        algorithm = lines[facts].spots[0].cell.algorithm
        label = ", ".join(fact.text for fact in facts)
        if any(fact.name == "algorithm" for fact in facts):
            variants[facts] = attrs.evolve(algorithm, label=label)
        else:
            variants[facts] = Variant(facts[0].text if facts else "", {}, "", label)
    is_usual = all(variant in scene.looks for variant in variants.values())
    looks = scene.looks if is_usual else assign_looks(variants.values())
    return {facts: looks[variant] for facts, variant in variants.items() if variant in looks}


def _with_powers(text: str) -> str:
    return re.sub(r"\b2\^(\d+)\b(?!\.)", lambda match: power(2, int(match[1])), text)
