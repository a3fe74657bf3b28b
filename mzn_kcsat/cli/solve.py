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
from mzn_kcsat.cli.streams import exit_with, require_reader, say, write_results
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
    include_arguments,
    model_arguments,
    starting_minizinc,
    temporary_configuration,
)

_CHUNK_BYTES = 1 << 16
_POLL_SECONDS = 0.01
_VERDICT = re.compile(rb"^=====\w*=====", re.MULTILINE)
# The last line of the log, if the solver was never started.
_BY_MINIZINC = {
    b"=====UNSATISFIABLE=====": "Refuted while flattening: no solution.",
    b"=====UNKNOWN=====": "Time ran out while flattening: no solution.",
}
_LARGEST_FOR_MINIZINC = 2**31 - 1  # beyond it, a count is refused or wraps round


@click.command()
@with_model
@click.option(
    "--output-mode",
    type=click.Choice(["item", "dzn", "json"]),
    help="Print a .mzn model's solutions by its output item (the default), as data, or as JSON.",
)
@with_options()
def solve(
    model: str,
    data: Sequence[str],
    definitions: Sequence[str],
    includes: Sequence[str],
    output_mode: str | None,
    **options: Any,
) -> None:
    """Solve a MiniZinc, FlatZinc or DIMACS (.cnf) MODEL. No registration is needed."""
    started = time.monotonic()
    settings = Settings(**options)
    protect_inputs("--proof", settings.proof, [model, *data])
    protect_inputs("--certificate", settings.certificate, [model, *data])
    if sys.stderr and sys.stderr.isatty():
        settings = settings._replace(verbose=True)
    if not needs_flattening(model, data, definitions):
        if output_mode is not None:
            raise click.UsageError(f"--output-mode is for a .mzn model, and {model} is not one")
        if is_dimacs(model):
            if settings.certificate is not None:
                raise click.UsageError("a DIMACS file gets a DRAT proof: use --proof")
            from mzn_kcsat.cli.competition import solve_dimacs_and_exit

            solve_dimacs_and_exit(model, settings, started)
        solve_and_exit(model, read_model, settings, started)
    note_signals()
    request.limit_time(started, settings.time_limit)
    flags = [*_flags(settings), *include_arguments(includes)]
    flags += ["--output-mode", output_mode] if output_mode else []
    try:
        status, summary = _solve_through_minizinc([model, *data], definitions, flags)
        if settings.verbose and summary:
            say(f"% {time.monotonic() - started:7.2f} s  {summary}")
        sys.exit(status)
    except OSError as error:
        exit_with(error)


def _solve_through_minizinc(
    files: list[str], definitions: Sequence[str], flags: Sequence[str]
) -> tuple[int, str]:
    """MiniZinc flattens the model, and prints solutions as its output item says.

    Return the exit status, and the last line of the log.
    """
    with temporary_configuration(installed_configuration()) as solver:
        arguments = model_arguments(files, definitions, solver.parent)
        command = [find_minizinc(), "--solver", str(solver), *flags, *arguments]
        with writing_scratch():
            permit = Permit.issue(solver.parent)
        # If MiniZinc is stopped, it leaves its files behind.
        environment = permit.environment() | {"TMPDIR": str(solver.parent)}
        with starting_minizinc():
            minizinc = Child(command, runs_solver=True, stdin=None, stdout=PIPE, env=environment)
        with minizinc:
            try:
                status, summary = _relay(minizinc, permit)
            finally:
                was_started = permit.withdraw()
    if status == 0 and not was_started and "--certificate" in flags:
        say("Warning: MiniZinc ended before kcsat was started, so there is no certificate")
    return status, summary


def _relay(minizinc: Child, permit: Permit) -> tuple[int, str]:
    """MiniZinc does not notice that its output is lost, so it is passed on from here."""
    assert minizinc.stdout is not None
    pipe = minizinc.stdout.fileno()
    is_ending, verdict = False, b""
    while True:
        if is_readable(pipe, _POLL_SECONDS):
            if not (chunk := os.read(pipe, _CHUNK_BYTES)):
                if minizinc.wait():
                    return 1, ""
                return 0, permit.summary() or _BY_MINIZINC.get(verdict, "")
            write_results(chunk)
            # Flattening alone can end in a verdict.
            if found := _VERDICT.search(chunk):
                is_ending, verdict = True, found[0]
        else:
            require_reader()
        if request.cause() and not is_ending:
            is_ending = True
            if not permit.withdraw(request.cause()):
                write_results(UNKNOWN)
                return 0, f"{request.cause()} while flattening: no solution."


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
