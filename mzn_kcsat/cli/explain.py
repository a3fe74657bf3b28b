"""`kcsat explain`."""

import sys
import time
from collections.abc import Sequence

import click

from mzn_kcsat.cli.models import with_model
from mzn_kcsat.cli.options import with_options
from mzn_kcsat.errors import InputError
from mzn_kcsat.explain.flattener import Flattener
from mzn_kcsat.explain.flatzinc import FlatZincSubject
from mzn_kcsat.explain.minizinc import MiniZincSubject
from mzn_kcsat.explain.report import report
from mzn_kcsat.explain.shrinking import Shrinker
from mzn_kcsat.formats.reading import needs_flattening
from mzn_kcsat.options.table import OPTIONS
from mzn_kcsat.system.stopping import until_stopped
from mzn_kcsat.toolchain.configuration import installed_configuration
from mzn_kcsat.toolchain.driver import temporary_configuration


@click.command()
@with_model
@with_options([option for option in OPTIONS if option.field in ("time_limit", "verbose")])
def explain(
    model: str, data: Sequence[str], definitions: Sequence[str], time_limit: int, verbose: bool
) -> None:
    """Name a minimal set of constraints that leave MODEL without a solution.

    The exit code is 0 for a minimal set, 3 if the model is satisfiable, 4 for a set that may not
    be minimal, and 5 if time ran out before any was found.
    """
    started = time.monotonic()
    is_minizinc = needs_flattening(model, data, definitions)
    if model.lower().endswith((".wcsp", ".cp", ".cnf", ".dimacs")):
        raise InputError(model, "only MiniZinc and FlatZinc models can be explained")
    shrinker = None

    def log(message: str) -> None:
        if verbose or sys.stderr.isatty():
            click.echo(f"% {time.monotonic() - started:.1f} s: {message}", err=True)

    with temporary_configuration(installed_configuration()) as solver:

        def search() -> None:
            nonlocal shrinker
            shrinker = Shrinker(
                MiniZincSubject(Flattener(solver), [model, *data], definitions)
                if is_minizinc
                else FlatZincSubject(model),
                log,
            )
            shrinker.run()

        stop = until_stopped(search, time_limit)
    outcome, text = report(shrinker, stop)
    click.echo(text)
    sys.exit(outcome)
