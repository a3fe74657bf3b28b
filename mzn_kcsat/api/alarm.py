"""Cuts short Python code that does not watch the clock, such as presolve and the encoders.

A signal would need a handler and the main thread, and Windows has none for timers. So a timer
raises an exception in the thread, just as Ctrl-C does.
"""

import ctypes
import threading
import time
from collections.abc import Callable

# Long enough for the work to tidy up.
_SECONDS_BETWEEN_RINGS = 1


class _Alarm(BaseException):
    pass


class _RepeatingTimer(threading.Timer):
    """Python discards an exception that is raised in a finaliser, so one ring may go unheard."""

    def run(self) -> None:
        seconds = self.interval
        while not self.finished.wait(seconds):
            self.function(*self.args)
            seconds = _SECONDS_BETWEEN_RINGS


def call_until(deadline: float, work: Callable[[], None]) -> None:
    """Return when `work` does, or at the deadline, which is on time.monotonic's clock."""
    seconds = deadline - time.monotonic()
    if seconds > threading.TIMEOUT_MAX:
        work()
        return
    target = (ctypes.c_ulong(threading.get_ident()), ctypes.py_object(_Alarm))
    timer = _RepeatingTimer(seconds, ctypes.pythonapi.PyThreadState_SetAsyncExc, target)
    try:
        try:
            timer.start()
            work()
        finally:
            # If the timer has rung, its exception arrives before this ends, and never later.
            _dismiss(timer)
    except _Alarm:
        _dismiss(timer)


def _dismiss(timer: threading.Timer) -> None:
    timer.cancel()
    if timer.is_alive():
        timer.join()
