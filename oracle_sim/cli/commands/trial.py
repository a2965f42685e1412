"""`oracle-sim trial`: one algorithm on one instance."""

import json
from typing import Annotated

import typer

from oracle_sim.cli import options
from oracle_sim.errors import InputError
from oracle_sim.gap import Verdict
from oracle_sim.sizes import parse_size

_CRASHED = 1


def _count(text: str | None, name: str) -> int | None:
    """A size, or a plain number of any length: counts and seeds may pass 2^60."""
    if text is None:
        return None
    return int(text) if text.isdecimal() and len(text) < 40 else parse_size(text, name)


def command(
    algorithm: options.AlgorithmName,
    family: Annotated[str, typer.Option(help="A name from `oracle-sim list`, or FILE.py:Class.")],
    n: options.Length,
    k: options.CloseLimit,
    K: options.FarLimit,
    side: Annotated[Verdict | None, typer.Option(help="The side of the instance.")] = None,
    distance: Annotated[
        str | None,
        typer.Option(metavar="SIZE", help="In place of --side: build for this distance."),
    ] = None,
    seed: Annotated[str, typer.Option(metavar="S", help="The number of the trial.")] = "0",
    settings: options.AlgorithmSettings = None,
    family_settings: Annotated[
        list[str] | None,
        typer.Option("--family-set", metavar="NAME=VALUE", help="A parameter of the family."),
    ] = None,
    budget: Annotated[
        str | None, typer.Option(metavar="SIZE", help="The most queries allowed.")
    ] = None,
    time_limit: Annotated[
        float | None, typer.Option(metavar="SECONDS", help="Stop the trial after this long.")
    ] = None,
    literal: Annotated[bool, typer.Option("--literal", help="Turn fast-forward off.")] = False,
    allow_unsupported: Annotated[
        bool, typer.Option("--allow-unsupported", help="Run outside the algorithm's guarantee.")
    ] = False,
    isolate: Annotated[
        bool, typer.Option("--isolate", help="Run in a process of its own, which may crash.")
    ] = False,
    explain: Annotated[
        bool, typer.Option("--explain", help="Add nodes by level and outcome, and queries by test.")
    ] = False,
    as_json: options.AsJson = False,
) -> None:
    """Run one trial. The exit status is 1 if the plug-in crashed."""
    if (side is None) == (distance is None):
        raise InputError("give one of --side close, --side far and --distance D")

    from oracle_sim.harness.breakdown import breakdown, format_breakdown
    from oracle_sim.harness.cell import prepare
    from oracle_sim.harness.listings import format_record
    from oracle_sim.harness.record import Status, TrialSpec
    from oracle_sim.harness.runner import run_isolated
    from oracle_sim.harness.trial import run_in_cell
    from oracle_sim.oracle import Ledger

    spec = TrialSpec(
        algorithm=algorithm,
        algorithm_parameters=options.parse_settings(settings),
        family=family,
        family_parameters=options.parse_settings(family_settings),
        side=side or Verdict.FAR,
        n=parse_size(n, "n"),
        k=parse_size(k, "k"),
        K=parse_size(K, "K"),
        distance=None if distance is None else parse_size(distance, "the distance"),
        seed=_count(seed, "the seed") or 0,
        budget=_count(budget, "the budget"),
        time_limit=time_limit,
        literal=literal,
    )
    cell, ledger = prepare(spec), Ledger()
    if not allow_unsupported:
        cell.require_supported()
    if isolate or time_limit is not None:
        record = run_isolated(spec)
        # The ledger stayed in the worker. A trial that ended there ends the same way here.
        explain = explain and record.queries is not None
        if explain:
            run_in_cell(cell, spec.seed, ledger)
    else:
        record = run_in_cell(cell, spec.seed, ledger)

    if as_json:
        print(json.dumps(record.as_dict() | ({"breakdown": breakdown(ledger)} if explain else {})))
    else:
        print(format_record(record) + (f"\n\n{format_breakdown(ledger)}" if explain else ""))
    if record.status in (Status.EXCEPTION, Status.KILLED):
        raise typer.Exit(_CRASHED)
