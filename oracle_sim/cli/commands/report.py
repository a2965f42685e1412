"""`oracle-sim report`: the tables and figures of a stored run."""

from collections.abc import Sequence
from pathlib import Path
from typing import Annotated

import typer

from oracle_sim.base.errors import InputError

_NAMES = "algorithm, family, side, or a formula such as K/k"


def command(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="The folder of a run.")],
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Write here, not beside the records.")
    ] = None,
    x: Annotated[
        str | None,
        typer.Option(
            "--x", "-x", metavar="FORMULA", help="Add figures/plot.*, with this axis across."
        ),
    ] = None,
    y: Annotated[
        str,
        typer.Option(
            "--y", "-y", metavar="FORMULA", help="The cost, in n, k, K and the queries q."
        ),
    ] = "q/(n/K)",
    statistic: Annotated[
        str | None,
        typer.Option(
            metavar="mean|median|p90|max",
            help="What q is. By default the median, and for the worst case the mean.",
        ),
    ] = None,
    lines: Annotated[
        str | None, typer.Option(metavar="NAMES", help=f"What gets a line: {_NAMES}.")
    ] = None,
    panels: Annotated[
        str | None, typer.Option(metavar="NAMES", help="What gets a panel; by default all else.")
    ] = None,
    rows: Annotated[
        str | None, typer.Option(metavar="NAMES", help="What goes down the pivot.")
    ] = None,
    columns: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAMES|N",
            help="What goes across the pivot, or how many panels go in a row. Repeatable.",
        ),
    ] = None,
    where: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAME=VALUE", help="Show only these cells, such as side=close. Repeatable."
        ),
    ] = None,
    reference: Annotated[
        list[str] | None,
        typer.Option(
            metavar="FORMULA",
            help='A cost to draw in grey, such as nk/K, or "lower bounds". Repeatable.',
        ),
    ] = None,
    fits: Annotated[bool, typer.Option(help="Draw the slopes and the declared shapes.")] = True,
    size: Annotated[
        str | None, typer.Option(metavar="WxH", help="column, page, or inches such as 5 or 5x3.")
    ] = None,
    paper: Annotated[
        bool,
        typer.Option("--paper", help="Serif type, at one column's width."),
    ] = False,
) -> None:
    """Write a run's tables and figures as HTML, Markdown, CSV and LaTeX, and list the files."""
    from oracle_sim.harness.trials.store import read_records

    if not (records := read_records(folder)):
        raise InputError(f"{folder} holds no trials: run some first")

    from oracle_sim.analysis.summary import grouped
    from oracle_sim.reporting.report import write_report

    across = grouped(columns or (), str.isdecimal)
    files = write_report(
        records,
        out or (folder.parent if folder.is_file() else folder),
        x=x,
        y=y,
        lines=lines,
        panels=panels,
        where=_conditions(where or ()),
        statistic=statistic,
        references=reference,
        fits=fits,
        columns=int(across[True][-1]) if True in across else None,
        size=size,
        paper=paper,
        pivot_rows=rows,
        pivot_columns=",".join(across.get(False, ())) or None,
    )
    print(*files, sep="\n")


def _conditions(settings: Sequence[str]) -> dict[str, list[str]]:
    """A name that is given twice may have either value."""
    conditions: dict[str, list[str]] = {}
    for setting in settings:
        name, equals, value = setting.partition("=")
        if not equals:
            raise InputError(f"--where {setting!r} has no value: write NAME=VALUE")
        conditions.setdefault(name.strip(), []).append(value.strip())
    return conditions
