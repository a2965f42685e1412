"""The command line. Commands import heavy libraries inside their functions, to start at once."""

import pkgutil
import sys
from collections.abc import Sequence
from importlib import import_module

import typer

from oracle_sim.cli import commands
from oracle_sim.errors import InputError, OverBudgetError

TROUBLE = 2


def build_app() -> typer.Typer:
    app = typer.Typer(
        help="A laboratory for sublinear edit distance: an oracle counts every character read.",
        add_completion=False,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
    )
    app.callback()(lambda: None)
    for module in pkgutil.iter_modules(commands.__path__):
        app.command(module.name)(import_module(f"{commands.__name__}.{module.name}").command)
    return app


def main(arguments: Sequence[str] | None = None) -> int:
    """Run one command and return its exit status."""
    try:
        status = build_app()(args=arguments, prog_name="oracle-sim", standalone_mode=False)
    except (InputError, OverBudgetError) as error:
        print(f"oracle-sim: {error}", file=sys.stderr)
        return TROUBLE
    return status if isinstance(status, int) else 0
