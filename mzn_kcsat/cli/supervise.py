"""Runs a solver as a process that can be stopped at any moment without losing its answer.

MiniZinc 2.6.4 kills a solver 200 ms after asking it to stop. So reading and search run in a second
thread, while the main one only waits for a signal or the time limit, prints what is owed and exits.
"""

import _thread
import gc
import io
import os
import signal
import sys
import threading
import time
from abc import ABC, abstractmethod
from collections.abc import Callable
from contextlib import suppress
from typing import NoReturn

from mzn_kcsat.cli.streams import report, say
from mzn_kcsat.options.settings import Settings
from mzn_kcsat.search.threads import search_thread

_POLL_SECONDS = 0.01
_SECONDS_BETWEEN_LOGS = 2
_SECONDS_TO_TIDY = 0.5
# Given back when the search ends, so that there is memory to report in even if it used all.
_RESERVE_BYTES = 4 << 20
_FAILED = 1


class Job(ABC):
    """What is supervised. Only `work` runs in the second thread."""

    _LOG_PREFIX = "%"

    def __init__(self, settings: Settings, started: float) -> None:
        """`started` is when the time limit began to run, on time.monotonic's clock."""
        self.settings = settings
        self.started = started
        self.last_log = started
        # `work` holds this while it prints, and prints no more once `is_stopping` is set.
        self.printing = threading.Lock()
        self.is_stopping = False

    @abstractmethod
    def work(self) -> None: ...

    @abstractmethod
    def progress(self) -> str | None:
        """A line for the log."""

    @abstractmethod
    def finish(self, failed: bool) -> int:
        """Print what is still owed, whether or not `work` has ended. Return the exit status."""

    @abstractmethod
    def abandon(self) -> None:
        """Stop any process, and remove any partial file, because this process is about to exit."""

    def log(self, message: str | None) -> None:
        if self.settings.verbose and message is not None:
            self.last_log = time.monotonic()
            say(f"{self._LOG_PREFIX} {self.last_log - self.started:7.2f} s  {message}")


def on_stop_signals(handle: Callable[[int], object]) -> None:
    # SIGBREAK is Ctrl-Break, on Windows.
    for name in ("SIGINT", "SIGTERM", "SIGBREAK"):
        if hasattr(signal, name):
            signal.signal(getattr(signal, name), lambda number, _: handle(number))


def run_and_exit(job: Job) -> NoReturn:
    on_stop_signals(lambda _: setattr(job, "is_stopping", True))
    if isinstance(sys.stdout, io.TextIOWrapper):
        # A name that the terminal's encoding lacks is no reason to fail.
        sys.stdout.reconfigure(errors="backslashreplace")
    # A model is millions of objects without cycles, which the collector would only rescan.
    gc.disable()
    failure = _wait_for(job)
    job.is_stopping = True
    status = _FAILED
    with job.printing:
        try:
            status = job.finish(failed=failure is not None)
        except (OSError, MemoryError) as error:
            failure = error
        try:
            if failure is not None:
                status = _FAILED
                report(failure)
            # With no memory left, Python would follow that with complaints about threads.
            sys.stderr = None
            _tidy(job)
        finally:
            # Skips the search thread and the freeing of the model.
            os._exit(status)


def _wait_for(job: Job) -> BaseException | None:
    """Return when the job ends or must stop, with its failure if it had one."""
    failures: list[BaseException | None] = [None]
    # Waiting on a plain lock, unlike an event, needs no memory.
    working = threading.Lock()

    def work() -> None:
        try:
            job.work()
        except BaseException as error:
            failures[0] = error
        finally:
            reserve.clear()
            working.release()

    def note_lost_thread(lost: threading.ExceptHookArgs) -> None:
        """An engine's thread may lack even the memory to pass its failure on."""
        failures[0] = lost.exc_value
        job.is_stopping = True

    threading.excepthook = note_lost_thread
    working.acquire()
    try:
        reserve = [bytes(_RESERVE_BYTES)]
        search_thread(work).start()
    except (MemoryError, RuntimeError):  # there was no room for the thread's stack
        return MemoryError()
    limit = job.settings.time_limit or sys.maxsize
    while not (working.acquire(timeout=_POLL_SECONDS) or job.is_stopping):
        with suppress(MemoryError):  # the search will run into it too
            now = time.monotonic()
            if 1000 * (now - job.started) >= limit:
                break
            if job.settings.verbose and now - job.last_log > _SECONDS_BETWEEN_LOGS:
                job.log(job.progress())
    reserve.clear()
    return failures[0]


def _tidy(job: Job) -> None:
    """An engine may wait for its threads, which is not worth a long delay before the exit."""

    def abandon() -> None:
        with suppress(Exception):
            job.abandon()
        tidying.release()

    with suppress(MemoryError, RuntimeError):
        tidying = threading.Lock()
        tidying.acquire()
        if job.settings.proof:  # which must not be left in part
            abandon()
        else:
            # Thread.start would wait for ever if the thread died for lack of memory.
            _thread.start_new_thread(abandon, ())
            tidying.acquire(timeout=_SECONDS_TO_TIDY)
