"""`kcsat explain` and `kcsat repair`."""

import json
import sys
import time
from collections.abc import Sequence
from dataclasses import asdict
from functools import partial
from typing import Any, NoReturn

import click

from mzn_kcsat.api.diagnosis import FINDINGS, Clash, Repair, clash_from, repair_from
from mzn_kcsat.api.investigation import Investigation
from mzn_kcsat.api.recipe import Recipe
from mzn_kcsat.api.values import Solution
from mzn_kcsat.cli.models import with_model
from mzn_kcsat.cli.options import Command, with_options
from mzn_kcsat.errors import InputError
from mzn_kcsat.formats.reading import needs_flattening
from mzn_kcsat.options.table import OPTIONS
from mzn_kcsat.system.stopping import until_stopped

_JSON_VERSION = 1
_EXIT_CODES = {finding: outcome for outcome, finding in FINDINGS.items()}


def _with_shared_options(command: Command) -> Command:
    for add in (
        with_options([option for option in OPTIONS if option.field in ("time_limit", "verbose")]),
        click.option("--json", "as_json", is_flag=True, help="Print JSON, for programs."),
        click.option(
            "--keep",
            multiple=True,
            metavar="NAME",
            help="Constraints with this name are not negotiable. May be repeated.",
        ),
    ):
        command = add(command)
    return with_model(command)


@click.command()
@_with_shared_options
def explain(time_limit: int, as_json: bool, **arguments: Any) -> None:
    """Name a minimal set of constraints that leave MODEL without a solution.

    The exit code is 0 for a minimal set, 3 if the model is satisfiable, 4 for a set that may not
    be minimal, and 5 if time ran out before any was found.
    """
    investigation = _investigation("explained", **arguments)
    clash = clash_from(*investigation.shrink(partial(until_stopped, time_limit=time_limit)))
    if as_json:
        _exit_with_json(clash, constraints=[*map(asdict, clash.constraints)])
    click.echo(clash)
    sys.exit(_EXIT_CODES[clash.status])


@click.command()
@_with_shared_options
def repair(time_limit: int, as_json: bool, **arguments: Any) -> None:
    """Name the fewest constraints to drop from MODEL, and print a solution without them.

    The exit code is 0 for the fewest, 3 if the model is satisfiable, 4 if fewer might do, 5 if
    time ran out before any repair was found, and 6 if there is none.
    """
    investigation = _investigation("repaired", **arguments)
    found = repair_from(*investigation.repair(partial(until_stopped, time_limit=time_limit)))
    if as_json:
        solution = None if found.solution is None else dict(found.solution)
        dropped = [*map(asdict, found.dropped)]
        _exit_with_json(found, dropped=dropped, bound=found.bound, solution=solution)
    click.echo(found)
    if found.solution is not None:
        click.echo(f"\n{_printed(found.solution).rstrip()}")
    sys.exit(_EXIT_CODES[found.status])


def _investigation(
    done: str,
    model: str,
    data: Sequence[str],
    definitions: Sequence[str],
    includes: Sequence[str],
    keep: Sequence[str],
    verbose: bool,
) -> Investigation:
    started = time.monotonic()
    is_minizinc = needs_flattening(model, data, definitions)
    if model.lower().endswith((".wcsp", ".cp", ".cnf", ".dimacs")):
        raise InputError(model, f"only MiniZinc and FlatZinc models can be {done}")

    def log(message: str) -> None:
        if verbose or sys.stderr.isatty():
            click.echo(f"% {time.monotonic() - started:.1f} s: {message}", err=True)

    source = Recipe(model, [model, *data], (), (), definitions) if is_minizinc else model
    return Investigation(source, keep, log, includes)


def _exit_with_json(answer: Clash | Repair, **fields: object) -> NoReturn:
    document = {"version": _JSON_VERSION, "status": answer.status, **fields}
    click.echo(json.dumps(document, default=sorted))  # a set becomes a list
    sys.exit(_EXIT_CODES[answer.status])


def _printed(solution: Solution) -> str:
    """By the model's output item, if it has one."""
    if (text := str(solution)) != repr(solution):
        return text
    return "\n".join(f"{name} = {_written(value)};" for name, value in solution.items())


def _written(value: object) -> str:
    if isinstance(value, set):
        return "{" + ", ".join(map(_written, sorted(value))) + "}"
    if isinstance(value, list):
        return f"[{', '.join(map(_written, value))}]"
    if isinstance(value, bool):
        return str(value).lower()
    return "<>" if value is None else str(value)
