"""Runs a command within limits on time and memory, and leaves none of its processes behind."""

import tempfile
import threading
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import IO, NamedTuple

import psutil

from mzn_kcsat.system.children import Child

_LONGEST_PAUSE = 0.2
_SECONDS_TO_OBEY = 2  # between the request to stop and the kill
_ERROR_BYTES = 4000


class CancelledError(Exception):
    """The campaign was stopped, so this run says nothing about its solver."""


class Finished(NamedTuple):
    exit_status: int
    output: IO[bytes]
    errors: str  # the end of them
    seconds: float
    megabytes: int  # the largest sample of all its processes together
    exceeded: str | None  # "time" or "memory"


class _Watchdog(threading.Thread):
    def __init__(
        self, pid: int, seconds: float, megabytes: int | None, cancel: threading.Event
    ) -> None:
        super().__init__(daemon=True)
        self.finished = threading.Event()
        self.peak = 0
        self.exceeded: str | None = None
        self._root = psutil.Process(pid)
        # Kept by name: a solver leads its own process group, and outlives a killed MiniZinc.
        self._family = {self._root}
        self._deadline = time.monotonic() + seconds
        self._megabytes = megabytes
        self._cancel = cancel

    def run(self) -> None:
        pause = 0.02
        while not self.finished.wait(pause):
            pause = min(2 * pause, _LONGEST_PAUSE)
            self._sample()
            if self._megabytes is not None and self.peak > self._megabytes:
                self.exceeded = "memory"
            elif time.monotonic() > self._deadline:
                self.exceeded = "time"
            if self.exceeded or self._cancel.is_set():
                with suppress(psutil.Error):
                    self._root.terminate()
                self.finished.wait(_SECONDS_TO_OBEY)
                break
        for process in self._family:
            with suppress(psutil.Error):
                for member in (*process.children(recursive=True), process):
                    with suppress(psutil.Error):
                        member.kill()

    def _sample(self) -> None:
        with suppress(psutil.Error):
            self._family.update(self._root.children(recursive=True))
        total = 0
        for process in list(self._family):
            try:
                total += process.memory_info().rss
            except psutil.Error:
                self._family.discard(process)
        self.peak = max(self.peak, total >> 20)


@contextmanager
def execute(
    command: Sequence[str], seconds: float, megabytes: int | None, cancel: threading.Event
) -> Iterator[Finished]:
    if cancel.is_set():
        raise CancelledError
    with tempfile.TemporaryFile() as output, tempfile.TemporaryFile() as errors:
        started = time.monotonic()
        with Child(command, runs_solver=True, stdout=output, stderr=errors) as process:
            watchdog = _Watchdog(process.pid, seconds, megabytes, cancel)
            watchdog.start()
            try:
                status = process.wait()
                elapsed = time.monotonic() - started
            finally:
                watchdog.finished.set()
                watchdog.join()
        if cancel.is_set():
            raise CancelledError
        errors.seek(max(0, errors.seek(0, 2) - _ERROR_BYTES))
        output.seek(0)
        text = errors.read().decode(errors="replace")
        yield Finished(status, output, text, elapsed, watchdog.peak, watchdog.exceeded)
