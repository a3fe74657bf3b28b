"""`kcsat solve`."""

import os
import signal
import subprocess
import sys
import time
from collections.abc import Sequence
from typing import Any

import click

from mzn_kcsat.cli.models import with_model
from mzn_kcsat.cli.options import with_options
from mzn_kcsat.cli.supervise import solve_and_exit
from mzn_kcsat.options import OPTIONS
from mzn_kcsat.reading import needs_flattening, read_model
from mzn_kcsat.settings import Settings
from mzn_kcsat.toolchain.configuration import installed_configuration
from mzn_kcsat.toolchain.driver import find_minizinc, model_arguments, temporary_configuration


@click.command()
@with_model
@with_options()
def solve(model: str, data: Sequence[str], definitions: Sequence[str], **options: Any) -> None:
    """Solve a MiniZinc, FlatZinc or DIMACS (.cnf) MODEL. No registration is needed."""
    started = time.monotonic()
    settings = Settings(**options)
    for path in (model, *data) if settings.proof else ():
        if os.path.realpath(path) == os.path.realpath(options["proof"]):
            raise click.UsageError(f"--proof would overwrite {path}")
    if sys.stderr.isatty():
        settings = settings._replace(verbose=True)
    if not needs_flattening(model, data, definitions):
        if model.lower().endswith((".cnf", ".dimacs")):
            from mzn_kcsat.cli.competition import solve_dimacs_and_exit

            solve_dimacs_and_exit(model, settings, started)
        solve_and_exit(lambda: read_model(model), settings, started)
    sys.exit(_solve_through_minizinc(model_arguments([model, *data], definitions), settings))


def _solve_through_minizinc(arguments: list[str], settings: Settings) -> int:
    """MiniZinc flattens the model, and prints solutions as its output item says."""
    with temporary_configuration(installed_configuration()) as solver:
        command = [find_minizinc(), "--solver", str(solver), *_flags(settings), *arguments]
        with subprocess.Popen(command) as process:
            for number in (signal.SIGINT, signal.SIGTERM):
                signal.signal(number, lambda number, _: process.send_signal(number))
            return 1 if process.wait() else 0


def _flags(settings: Settings) -> list[str]:
    renamed = {"time_limit": "--time-limit", "verbose": "--verbose-solving"}
    if settings.solution_limit is not None:
        # Given both, MiniZinc would drop the limit.
        settings = settings._replace(all_solutions=False)
    flags = []
    for option in OPTIONS:
        value = getattr(settings, option.field)
        if value != option.default:
            flags.append(renamed.get(option.field, option.flags[0]))
            flags += [] if option.is_switch else [str(value)]
    return flags
