"""`kcsat solve`."""

import os
import re
import sys
import time
from collections.abc import Sequence
from typing import Any

import click

from mzn_kcsat.cli.model_job import solve_and_exit
from mzn_kcsat.cli.models import with_model
from mzn_kcsat.cli.options import with_options
from mzn_kcsat.cli.outputs import protect_inputs
from mzn_kcsat.cli.permit import Permit
from mzn_kcsat.cli.printer import UNKNOWN
from mzn_kcsat.cli.streams import exit_with, require_reader, write_results
from mzn_kcsat.formats.reading import is_dimacs, needs_flattening, read_model
from mzn_kcsat.options.settings import Settings
from mzn_kcsat.options.table import OPTIONS
from mzn_kcsat.system.children import PIPE, Child
from mzn_kcsat.system.pipes import is_readable
from mzn_kcsat.system.scratch import writing_scratch
from mzn_kcsat.system.stopping import note_signals, request
from mzn_kcsat.toolchain.configuration import installed_configuration
from mzn_kcsat.toolchain.driver import (
    find_minizinc,
    model_arguments,
    starting_minizinc,
    temporary_configuration,
)

_CHUNK_BYTES = 1 << 16
_POLL_SECONDS = 0.01
_VERDICT = re.compile(rb"^=====\w*=====", re.MULTILINE)
_LARGEST_FOR_MINIZINC = 2**31 - 1  # beyond it, a count is refused or wraps round


@click.command()
@with_model
@with_options()
def solve(model: str, data: Sequence[str], definitions: Sequence[str], **options: Any) -> None:
    """Solve a MiniZinc, FlatZinc or DIMACS (.cnf) MODEL. No registration is needed."""
    started = time.monotonic()
    settings = Settings(**options)
    protect_inputs("--proof", settings.proof, [model, *data])
    if sys.stderr and sys.stderr.isatty():
        settings = settings._replace(verbose=True)
    if not needs_flattening(model, data, definitions):
        if is_dimacs(model):
            from mzn_kcsat.cli.competition import solve_dimacs_and_exit

            solve_dimacs_and_exit(model, settings, started)
        solve_and_exit(model, read_model, settings, started)
    note_signals()
    request.limit_time(started, settings.time_limit)
    try:
        sys.exit(_solve_through_minizinc([model, *data], definitions, settings))
    except OSError as error:
        exit_with(error)


def _solve_through_minizinc(
    files: list[str], definitions: Sequence[str], settings: Settings
) -> int:
    """MiniZinc flattens the model, and prints solutions as its output item says."""
    with temporary_configuration(installed_configuration()) as solver:
        arguments = model_arguments(files, definitions, solver.parent)
        command = [find_minizinc(), "--solver", str(solver), *_flags(settings), *arguments]
        with writing_scratch():
            permit = Permit.issue(solver.parent)
        # If MiniZinc is stopped, it leaves its files behind.
        environment = permit.environment() | {"TMPDIR": str(solver.parent)}
        with starting_minizinc():
            minizinc = Child(command, runs_solver=True, stdin=None, stdout=PIPE, env=environment)
        with minizinc:
            try:
                return _relay(minizinc, permit)
            finally:
                permit.withdraw()


def _relay(minizinc: Child, permit: Permit) -> int:
    """MiniZinc does not notice that its output is lost, so it is passed on from here.

    Return the exit status.
    """
    assert minizinc.stdout is not None
    pipe = minizinc.stdout.fileno()
    is_ending = False
    while True:
        if is_readable(pipe, _POLL_SECONDS):
            if not (chunk := os.read(pipe, _CHUNK_BYTES)):
                return 1 if minizinc.wait() else 0
            write_results(chunk)
            # Flattening alone can end in a verdict.
            is_ending = is_ending or bool(_VERDICT.search(chunk))
        else:
            require_reader()
        if request.cause() and not is_ending:
            is_ending = True
            if not permit.withdraw():
                write_results(UNKNOWN)
                return 0


def _flags(settings: Settings) -> list[str]:
    renamed = {"time_limit": "--time-limit", "verbose": "--verbose-solving"}
    if settings.solution_limit is not None:
        # Given both, MiniZinc would drop the limit.
        settings = settings._replace(all_solutions=False)
    flags = []
    for option in OPTIONS:
        value = getattr(settings, option.field)
        if value != option.default:
            if option.is_standard and option.least is not None and value > _LARGEST_FOR_MINIZINC:
                most = f"at most {_LARGEST_FOR_MINIZINC} for a .mzn model"
                raise click.BadParameter(f"it can be {most}", param_hint=option.flags)
            flags.append(renamed.get(option.field, option.flags[0]))
            flags += [] if option.is_switch else [str(value)]
    return flags
