"""Runs a solver as a process that can be stopped at any moment without losing its answer.

MiniZinc 2.6.4 kills a solver 200 ms after asking it to stop. So reading and search run in a second
thread, while the main one only waits for a signal or the time limit, prints what is owed and exits.
"""

import _thread
import gc
import os
import sys
import threading
import time
from abc import ABC, abstractmethod
from contextlib import suppress
from typing import NoReturn

from mzn_kcsat.backends.threads import search_thread
from mzn_kcsat.cli.permit import Permit
from mzn_kcsat.cli.streams import report, require_reader, say
from mzn_kcsat.options.settings import Settings
from mzn_kcsat.system.stopping import INTERRUPTED, note_signals, request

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
        self.permit = Permit.take()
        # `work` holds this while it prints, and returns if it then finds a request to stop.
        self.printing = threading.Lock()

    @abstractmethod
    def work(self) -> None: ...

    def attend(self) -> None:
        """Called every few milliseconds, while `work` is not printing."""
        if self.settings.verbose and time.monotonic() - self.last_log > _SECONDS_BETWEEN_LOGS:
            self.log(self.progress())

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

    def sum_up(self, line: str) -> None:
        """The last line of the log."""
        if self.permit is None:
            self.log(line)
        elif self.settings.verbose:
            self.permit.leave_summary(line)


def run_and_exit(job: Job) -> NoReturn:
    note_signals()
    request.limit_time(job.started, job.settings.time_limit)
    # A model is millions of objects without cycles, which the collector would only rescan.
    gc.disable()
    failure = _wait_for(job)
    if failure is not None:
        request.make()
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
            if not request.cause():
                job.work()
        except BaseException as error:
            failures[0] = error
        finally:
            reserve.clear()
            working.release()

    def note_lost_thread(lost: threading.ExceptHookArgs) -> None:
        """An engine's thread may lack even the memory to pass its failure on."""
        failures[0] = lost.exc_value
        request.make()

    threading.excepthook = note_lost_thread
    working.acquire()
    try:
        reserve = [bytes(_RESERVE_BYTES)]
        search_thread(work).start()
    except (MemoryError, RuntimeError):  # there was no room for the thread's stack
        return MemoryError()
    try:
        while not (working.acquire(timeout=_POLL_SECONDS) or request.cause()):
            with suppress(MemoryError):  # the search will run into it too
                _look_in_on(job)
    except Exception as error:
        failures[0] = error
    reserve.clear()
    return failures[0]


def _look_in_on(job: Job) -> None:
    if job.permit is not None and job.permit.is_withdrawn():
        request.make(job.permit.cause() or INTERRUPTED)
    require_reader()
    if job.printing.acquire(blocking=False):
        try:
            job.attend()
        finally:
            job.printing.release()


def _tidy(job: Job) -> None:
    """An engine may wait for its threads, which is not worth a long delay before the exit."""

    def abandon() -> None:
        with suppress(Exception):
            job.abandon()
        tidying.release()

    with suppress(MemoryError, RuntimeError):
        tidying = threading.Lock()
        tidying.acquire()
        if job.settings.proof or job.settings.certificate:  # which must not be left in part
            abandon()
        else:
            # Thread.start would wait for ever if the thread died for lack of memory.
            _thread.start_new_thread(abandon, ())
            tidying.acquire(timeout=_SECONDS_TO_TIDY)
