"""`kcsat solve`."""

import os
import subprocess
import sys
import time
from collections.abc import Sequence
from typing import Any

import click

from mzn_kcsat.cli.models import with_model
from mzn_kcsat.cli.options import with_options
from mzn_kcsat.cli.outputs import protect_inputs
from mzn_kcsat.cli.printer import solve_and_exit
from mzn_kcsat.cli.streams import exit_with, write_results
from mzn_kcsat.cli.supervise import on_stop_signals
from mzn_kcsat.formats.reading import is_dimacs, needs_flattening, read_model
from mzn_kcsat.options.settings import Settings
from mzn_kcsat.options.table import OPTIONS
from mzn_kcsat.toolchain.configuration import installed_configuration
from mzn_kcsat.toolchain.driver import (
    find_minizinc,
    model_arguments,
    starting_minizinc,
    temporary_configuration,
)

_CHUNK_BYTES = 1 << 16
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
        solve_and_exit(lambda: read_model(model), settings, started)
    try:
        sys.exit(_solve_through_minizinc(model_arguments([model, *data], definitions), settings))
    except OSError as error:
        exit_with(error)


def _solve_through_minizinc(arguments: list[str], settings: Settings) -> int:
    """MiniZinc flattens the model, and prints solutions as its output item says."""
    with temporary_configuration(installed_configuration()) as solver:
        command = [find_minizinc(), "--solver", str(solver), *_flags(settings), *arguments]
        with starting_minizinc():
            process = subprocess.Popen(command, stdout=subprocess.PIPE)
        with process:
            on_stop_signals(lambda number: _ask_to_stop(process, number))
            try:
                _relay(process)
            except OSError:
                process.terminate()
                process.communicate()
                raise
            return 1 if process.wait() else 0


def _ask_to_stop(process: subprocess.Popen[bytes], number: int) -> None:
    # On Windows the console has told MiniZinc already, and any signal from here would kill it.
    if sys.platform != "win32":
        process.send_signal(number)


def _relay(process: subprocess.Popen[bytes]) -> None:
    """MiniZinc does not notice that its output is lost, so it is passed on from here."""
    assert process.stdout is not None
    while chunk := os.read(process.stdout.fileno(), _CHUNK_BYTES):
        write_results(chunk)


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
