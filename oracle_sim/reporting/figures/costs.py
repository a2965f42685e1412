"""A drawing of the queries as a report's picture, with its caption and its data."""

from collections.abc import Iterator, Sequence
from typing import Any

from oracle_sim.analysis.traits import PAIRING, describe
from oracle_sim.analysis.views import Cost
from oracle_sim.reporting import marks
from oracle_sim.reporting.figures.canvas import Picture, render_on
from oracle_sim.reporting.figures.queries import Drawing
from oracle_sim.reporting.figures.sheets import Sheet
from oracle_sim.reporting.table import cell_data

_MOST_SHAPES = 8
_BARS = {
    "median": ", with 95% intervals (the whole range, under six trials)",
    "mean": ", with Student's 95% intervals (the whole range, under six trials)",
}


def cost_picture(drawing: Drawing, sheet: Sheet, name: str, remarks: Sequence[str]) -> Picture:
    caption = " ".join([*_caption(drawing), *drawing.omissions(), *remarks])
    subject = "The worst case" if drawing.chart.view.is_worst else "Queries"
    title = f"{subject} against {drawing.chart.x.formula}"
    return render_on(sheet, drawing.figure, name, title, caption, list(_rows(drawing)))


def _caption(drawing: Drawing) -> Iterator[str]:
    y, lines = drawing.chart.y.formula.text, drawing.lines
    statistic = drawing.chart.view.statistic
    opening = "The" if y == "q" else f"{y} for the"
    yield f"{opening} {statistic} queries q{_BARS.get(statistic, '')}."
    if drawing.worst_inputs:
        yield from drawing.worst_inputs.notes()
    if drawing.fits and any(line.slope is not None for line in lines):
        yield "A slope is that of the line as drawn, fitted on the logarithms of both axes."
    if drawing.fits and (shaped := [line for line in lines if line.shape]):
        bands = "A band is the declared shape, with its constants fitted"
        if len(drawing.panels) == 1 and len(shaped) <= _MOST_SHAPES:
            fits = "; ".join(f"{each.shape} for {describe(each.facts) or 'q'}" for each in shaped)
            yield f"{bands}: {fits}."
        else:
            yield f"{bands}; they are in the data."
        yield "It bounds growth, so a flatter line may cross it."
    cells = [spot.cell for line in lines for spot in line.spots]
    yield from marks.breach_notes(cells, drawing.breaches)


def _rows(drawing: Drawing) -> Iterator[dict[str, Any]]:
    """Of every panel, drawn or not."""
    for panel in drawing.chart.panels:
        for line in panel.lines:
            for spot in line.spots:
                yield {
                    "panel": describe(fact for fact in panel.facts if fact.name not in PAIRING),
                    **cell_data(spot.cell, drawing.breaches),
                    "line": describe(line.facts),
                    "x": spot.x,
                    "y": spot.y,
                    "slope": line.slope,
                    "fitted_shape": line.shape,
                    "mean_queries": spot.cell.mean,
                    "statistic": drawing.chart.view.statistic,
                    **(_worst_case(spot.cost) if drawing.worst_inputs else {}),
                }


def _worst_case(cost: Cost) -> dict[str, Any]:
    """The other columns are those of the most costly cell alone."""
    return {
        "all_cells": len(cost.among),
        "all_trials": sum(cell.trials for cell in cost.among),
        "all_wrong": sum(cell.wrong for cell in cost.among),
        "all_failed": sum(cell.failed for cell in cost.among),
        "partial": cost.is_partial,
    }
