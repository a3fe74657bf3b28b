"""Writes to standard output and error, either of which may be full, closed or missing."""

import errno
import os
import sys
from contextlib import suppress
from typing import NoReturn

from mzn_kcsat.errors import describe_failure


def write_results(text: str | bytes) -> None:
    """Raises OSError unless all of it has left this process."""
    if not sys.stdout:  # it was closed before Python started
        raise OSError(errno.EBADF, os.strerror(errno.EBADF))
    if isinstance(text, bytes):
        sys.stdout.buffer.write(text)
    else:
        sys.stdout.write(text)
    sys.stdout.flush()


def say(line: str) -> None:
    """A remark that cannot be delivered is no reason to stop."""
    if sys.stderr:
        with suppress(OSError):
            print(line, file=sys.stderr, flush=True)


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
