"""Runs the solver as a process that can be stopped at any moment without losing its answer.

MiniZinc 2.6.4 kills a solver 200 ms after asking it to stop. So reading and search run in a second
thread, while the main one only waits for a signal or the time limit, prints what is owed and exits.
"""

import gc
import os
import signal
import sys
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from typing import NoReturn

from mzn_kcsat.cli.printer import Printer
from mzn_kcsat.errors import InternalError, KcsatError
from mzn_kcsat.flatzinc.lower import FlatModel
from mzn_kcsat.search.run import Builder, Run
from mzn_kcsat.search.setup import build_engine
from mzn_kcsat.settings import Settings

_POLL_SECONDS = 0.01


def solve_and_exit(
    read: Callable[[], FlatModel], settings: Settings, started: float, build: Builder = build_engine
) -> NoReturn:
    """`started` is when the time limit began to run, on time.monotonic's clock."""
    printer = Printer(settings, started)
    printing = threading.Lock()
    finished = threading.Event()
    failures: list[BaseException] = []
    signals: list[int] = []

    def work() -> None:
        try:
            model, printer.outputs = read()
            printer.log(
                f"read {len(model.domains) - 1} variables, {len(model.constraints)} constraints"
            )
            printer.run = Run(model, settings, build)
            for solution in printer.run.solutions():
                if signals:
                    break
                with printing:
                    printer.solution(solution)
        except BaseException as error:
            failures.append(error.with_traceback(None) if _is_expected(error) else error)
        finally:
            finished.set()

    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda number, _: signals.append(number))
    # A model is millions of objects without cycles, which the collector would only rescan.
    gc.disable()
    threading.Thread(target=work, daemon=True).start()
    deadline = started + min(settings.time_limit, 2**53) / 1000 if settings.time_limit else None
    while not (finished.wait(_POLL_SECONDS) or signals):
        if deadline is not None and time.monotonic() >= deadline:
            signals.append(0)
        printer.log_progress()
    with printing:
        _exit(printer, failures[0] if failures else None)


def _is_expected(error: BaseException) -> bool:
    return isinstance(error, KcsatError | MemoryError | OSError)


def _exit(printer: Printer, failure: BaseException | None) -> NoReturn:
    try:
        printer.finish(failed=failure is not None)
    except OSError as error:
        failure = error
    if printer.run is not None:
        printer.run.abandon()
    if failure is not None:
        with suppress(OSError):
            print(f"Error: {describe_failure(failure)}", file=sys.stderr, flush=True)
    # Skips the search thread and the freeing of the model.
    os._exit(0 if failure is None else 1)


def describe_failure(failure: BaseException) -> str:
    if isinstance(failure, MemoryError):
        return "out of memory"
    if isinstance(failure, OSError):
        return f"cannot write the results: {failure.strerror}"
    if isinstance(failure, KcsatError):
        return str(failure)
    import traceback

    frame = traceback.extract_tb(failure.__traceback__)[-1]
    place = f"{os.path.basename(frame.filename)}:{frame.lineno}"
    return str(InternalError(f"{type(failure).__name__} at {place}: {failure}"))
