"""Cuts short work in the main thread, on a signal or at a time limit.

Python discards an exception that is raised in a finaliser or in a callback of its import system. So
the work is interrupted again and again until it gives way.
"""

import _thread
import signal
import sys
import threading
import time
from collections.abc import Callable

_POLL_SECONDS = 0.02


class _Stop(BaseException):
    pass


def until_stopped(work: Callable[[], None], time_limit: int) -> str:
    """Return why the work was cut short, or nothing if it was not. Later signals are ignored."""
    started = time.monotonic()
    is_over = False
    cause = ""

    def stop(*_: object) -> None:
        nonlocal cause
        cause = cause or "Interrupted"
        if not is_over and not _is_giving_way():
            raise _Stop

    def watch() -> None:
        nonlocal cause
        while not is_over:
            if not cause and 0 < time_limit <= 1000 * (time.monotonic() - started):
                cause = "Time ran out"
            if cause:
                _thread.interrupt_main()
            time.sleep(_POLL_SECONDS)

    sys.unraisablehook = _report_unless_stop
    try:
        try:
            for number in (signal.SIGINT, signal.SIGTERM):
                signal.signal(number, stop)
            threading.Thread(target=watch).start()
            work()
        finally:
            is_over = True
    except _Stop:
        is_over = True
        return cause
    except MemoryError:
        return "Memory ran out"
    return ""


def _is_giving_way() -> bool:
    """Whether the work is tidying up after a stop."""
    error = sys.exc_info()[1]
    while error is not None and not isinstance(error, _Stop):
        error = error.__context__
    return error is not None


def _report_unless_stop(lost: "sys.UnraisableHookArgs") -> None:
    if lost.exc_type is not _Stop:
        sys.__unraisablehook__(lost)
