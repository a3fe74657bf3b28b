"""Writes to standard output and error, either of which may be full, closed, missing or unread."""

import errno
import os
import sys
import time
from contextlib import suppress
from typing import NoReturn, TextIO

from mzn_kcsat.errors import describe_failure
from mzn_kcsat.system import pipes
from mzn_kcsat.system.stopping import request

_POLL_SECONDS = 0.02
# How long a process that should stop waits for a reader that takes nothing.
_SECONDS_OF_PATIENCE = 2
_given_up: set[int] = set()


def write_results(text: str | bytes) -> None:
    """Raises OSError unless all of it has left this process."""
    if not sys.stdout:  # it was closed before Python started
        raise OSError(errno.EBADF, os.strerror(errno.EBADF))
    _write(sys.stdout, text)


def has_unread_results() -> bool:
    return bool(sys.stdout) and pipes.has_unread_bytes(sys.stdout.fileno())


def require_reader() -> None:
    """Raises OSError if nobody is left to read the results, as when MiniZinc was killed."""
    if sys.stdout and pipes.is_abandoned(sys.stdout.fileno()):
        raise OSError(errno.EPIPE, os.strerror(errno.EPIPE))


def say(line: str) -> None:
    """A remark that cannot be delivered is no reason to stop."""
    if sys.stderr:
        with suppress(OSError):
            _write(sys.stderr, line + "\n")


def _write(stream: TextIO, text: str | bytes) -> None:
    """In pieces that fit, because a write that blocks would not heed a request to stop."""
    # A name that the terminal's encoding lacks is no reason to fail.
    data = text if isinstance(text, bytes) else text.encode(stream.encoding, "backslashreplace")
    written = 0
    while written < len(data):
        room = _wait_for_room(stream.fileno())
        written += stream.buffer.write(data[written : written + room])
        stream.buffer.flush()


def _wait_for_room(descriptor: int) -> int:
    patient_since = None
    while descriptor not in _given_up:
        if room := pipes.room_in(descriptor, _POLL_SECONDS):
            return room
        if not request.cause():
            continue
        if patient_since is None:
            # What is left in a pipe can be read after this process has gone.
            pipes.enlarge(descriptor)
            patient_since = time.monotonic()
        elif time.monotonic() - patient_since > _SECONDS_OF_PATIENCE:
            _given_up.add(descriptor)
    raise OSError(errno.EAGAIN, "they are not being read")


def report(failure: BaseException) -> None:
    say(f"Error: {describe_failure(MemoryError() if _is_lack_of_memory(failure) else failure)}")


def exit_with(failure: BaseException) -> NoReturn:
    report(failure)
    # On its way out, Python would try to write standard output again, and complain.
    os._exit(1)


def _is_lack_of_memory(failure: BaseException) -> bool:
    if isinstance(failure, OSError):
        return failure.errno == errno.ENOMEM
    if isinstance(failure, ImportError | RuntimeError):
        # Python has no kind of its own for these.
        causes = ("failed to map segment", "can't start new thread", "can't allocate")
        return any(cause in str(failure) for cause in causes)
    return isinstance(failure, MemoryError)
