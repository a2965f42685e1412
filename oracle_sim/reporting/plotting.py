"""Any formula of the cost against any other, as a Matplotlib figure."""

import logging
from collections.abc import Sequence

import attrs
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from oracle_sim.analysis.charts import Chart, make_chart, most_varied_size
from oracle_sim.analysis.summary import Cell
from oracle_sim.analysis.traits import Choice, Reference, Trait, parse_references, parse_traits
from oracle_sim.analysis.views import View
from oracle_sim.base.errors import InputError
from oracle_sim.base.formulas import SIZES, Formula
from oracle_sim.reporting.figures.canvas import house_style
from oracle_sim.reporting.figures.curves import Scene
from oracle_sim.reporting.figures.queries import Drawing
from oracle_sim.reporting.figures.sheets import Sheet, Size
from oracle_sim.reporting.inputs import (
    USUAL_COST,
    Results,
    Where,
    judged_cells,
    limit_notes,
    parse_quantity,
    require_distinct,
)

logger = logging.getLogger(__name__)


def plot(
    records: Results,
    x: str | None = None,
    y: str = USUAL_COST,
    *,
    lines: Choice | None = None,
    panels: Choice | None = None,
    where: Where = None,
    statistic: str | None = None,
    worst: bool = False,
    references: Choice | None = None,
    fits: bool = True,
    columns: int | None = None,
    size: Size = None,
    paper: bool = False,
    ax: Axes | Sequence[Axes] | None = None,
) -> Figure:
    """Draw `y` against `x`, both formulas in n, k, K and the queries q.

    `x` is by default the size with most values. `lines` and `panels` name what gets one of its
    own: "algorithm", "family", "side", or a formula such as "K/k". Whatever else differs gets
    panels, or lines if the panels are chosen, so a point is always one cell. `where` keeps some
    cells, as in `{"side": "close"}`. `references` are costs to draw in grey, such as "nk/K" or
    "lower bounds", and `fits` adds the slopes and the declared shapes.

    `statistic` makes q the "mean", "median", "p90" or "max" of a cell's trials. `worst` draws each
    algorithm on its most costly family and side, and names them. q is by default the median, or
    with `worst` the mean.

    `columns` is the number of panels in a row. `size` is "column", "page", or inches as a width
    or as (width, height). `paper` sets a serif type, at one column's width. With `ax`, these three
    are the caller's to set, and the figure returned is the caller's.
    """
    sheet = Sheet.choose(size, columns, paper=paper)
    given = None if ax is None else _callers_axes(ax, sheet)
    if given and len(given) == 1 and panels is None:
        panels = ()
    plan = Plan.parse(y, lines, panels, references, View.choose(statistic, worst=worst), fits=fits)
    cells, breaches = judged_cells(records, where)
    chart = plan.require_chart(cells, most_varied_size(cells) if x is None else x)
    drawing = plan.drawing(chart, Scene.of(cells, breaches, sheet))
    if given:
        figure = drawing.onto(given)
    else:
        with house_style(serif=sheet.is_serif):
            figure = drawing.figure(sheet)
    for remark in [*drawing.omissions(), *plan.limit_notes(chart)]:
        logger.warning("%s", remark)
    return figure


@attrs.frozen
class Plan:
    """The choices that a report's figures share with `plot`."""

    y: Formula
    lines: Sequence[Trait]
    panels: Sequence[Trait] | None
    references: Sequence[Reference] | None
    view: View
    fits: bool

    @classmethod
    def parse(
        cls,
        y: str,
        lines: Choice | None,
        panels: Choice | None,
        references: Choice | None,
        view: View,
        *,
        fits: bool,
    ) -> "Plan":
        apart = parse_traits(panels or (), "panels")
        together = parse_traits("algorithm" if lines is None else lines, "lines")
        if lines is None and together[0] in apart:
            together = ()
        require_distinct(together, apart, "lines and panels")
        return cls(
            parse_quantity(y, "y"),
            together,
            None if panels is None else apart,
            None if references is None else parse_references(references, "a reference"),
            view,
            fits,
        )

    def chart(self, cells: Sequence[Cell], x: str, drivers: Sequence[str] = SIZES) -> Chart:
        across = parse_quantity(x, "x")
        return make_chart(cells, across, self.y, self.lines, self.panels, self.view, drivers)

    def require_chart(self, cells: Sequence[Cell], x: str) -> Chart:
        chart = self.chart(cells, x)
        if not any(spot.is_drawn for panel in chart.panels for spot in panel.spots):
            raise InputError(
                f"no cell has a value of both {chart.x.formula} and {chart.y.formula}: "
                f"no {self.view.statistic} is known, or a formula is undefined at these sizes"
            )
        return chart

    def drawing(self, chart: Chart, scene: Scene) -> Drawing:
        return Drawing.of(chart, scene, self.references, fits=self.fits)

    def limit_notes(self, chart: Chart) -> list[str]:
        return list(limit_notes(chart.cells, [*self.lines, *(self.panels or ())]))


def _callers_axes(ax: Axes | Sequence[Axes], sheet: Sheet) -> list[Axes]:
    given = list(np.ravel(np.array(ax, dtype=object)))
    if not given or not all(isinstance(each, Axes) for each in given):
        raise InputError(f"ax is a {type(ax).__name__}: give Matplotlib axes, or a list of them")
    if sheet != Sheet():
        raise InputError("size, columns and paper shape a new figure: leave out them or ax")
    return given
