"""Solves a DIMACS file, and answers in the format of the SAT competition."""

import os
import signal
import sys
import threading
import time
from collections.abc import Sequence
from concurrent.futures import Future, wait
from typing import NoReturn

import click

from mzn_kcsat.cli.supervise import describe_failure
from mzn_kcsat.dimacs.text import read_dimacs
from mzn_kcsat.options import OPTIONS
from mzn_kcsat.search.formula import FormulaRun
from mzn_kcsat.settings import Settings

_MODEL_OPTIONS = (
    "all_solutions",
    "solution_limit",
    "encoding",
    "no_amo",
    "project_nogoods",
    "consistency",
    "singleton",
)
_SATISFIABLE, _UNSATISFIABLE, _UNKNOWN, _FAILED = 10, 20, 0, 1
_LITERALS_PER_LINE = 10
_POLL_SECONDS = 0.01
_SECONDS_BETWEEN_LOGS = 2


def solve_dimacs_and_exit(path: str, settings: Settings, started: float) -> NoReturn:
    """Search runs in a second thread, so that this one can answer a signal at once."""
    for option in OPTIONS:
        if option.field in _MODEL_OPTIONS and getattr(settings, option.field) != option.default:
            raise click.UsageError(f"{option.flags[-1]} does not apply to a DIMACS file")
    run = FormulaRun(settings)
    outcome: Future[tuple[int, str]] = Future()

    def work() -> None:
        try:
            outcome.set_result(_answer(run.solve(read_dimacs(path))))
        except BaseException as error:
            outcome.set_exception(error)

    signals: list[int] = []
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda number, _: signals.append(number))
    threading.Thread(target=work, daemon=True).start()
    next_log = _SECONDS_BETWEEN_LOGS
    while not (wait([outcome], _POLL_SECONDS).done or signals):
        seconds = time.monotonic() - started
        if 0 < settings.time_limit <= 1000 * seconds:
            break
        if settings.verbose and seconds >= next_log:
            next_log += _SECONDS_BETWEEN_LOGS
            conflicts = run.statistics.get("failures")
            progress = "searching" if conflicts is None else f"conflicts {conflicts}"
            print(f"c {seconds:7.2f} s  {progress}", file=sys.stderr, flush=True)
    try:
        status, text = outcome.result() if outcome.done() else (_UNKNOWN, "s UNKNOWN\n")
        if settings.statistics:
            figures = {"time": f"{time.monotonic() - started:.3f}", **run.statistics}
            text = "".join(f"c {key}={value}\n" for key, value in figures.items()) + text
        print(text, end="", flush=True)
    except Exception as error:
        status = _FAILED
        print(f"Error: {describe_failure(error)}", file=sys.stderr, flush=True)
    finally:
        run.close()
    # Skips the search thread.
    os._exit(status)


def _answer(truths: Sequence[int] | None) -> tuple[int, str]:
    if truths is None:
        return _UNSATISFIABLE, "s UNSATISFIABLE\n"
    words = [str(v if truths[v] else -v) for v in range(1, len(truths))] + ["0"]
    lines = [
        f"v {' '.join(words[start : start + _LITERALS_PER_LINE])}\n"
        for start in range(0, len(words), _LITERALS_PER_LINE)
    ]
    return _SATISFIABLE, "s SATISFIABLE\n" + "".join(lines)
