"""How work is stopped, by a signal or at a time limit.

A command notes signals from its first line on, in `request`. Work that can look at the request now
and then does so. Python code that never looks, such as presolve and the encoders, is cut short by
an exception, just as Ctrl-C does it: `until_stopped` is for commands, and `call_until` is for the
library, which may run in any thread and must leave signals alone.

This module loads before any signal is caught, so it imports little.
"""

import _thread
import signal
import sys
import time
from collections.abc import Callable

INTERRUPTED = "Interrupted"
OUT_OF_TIME = "Time ran out"
OUT_OF_MEMORY = "Memory ran out"

# SIGBREAK is Ctrl-Break, on Windows.
_SIGNALS = [getattr(signal, s) for s in ("SIGINT", "SIGTERM", "SIGBREAK") if hasattr(signal, s)]
_SECONDS_BETWEEN_SIGNALS = 0.02
# An exception from another thread cannot tell whether the work is tidying up, so it leaves time.
_SECONDS_BETWEEN_EXCEPTIONS = 1


class StopRequest:
    """Whether this process should stop. Any thread may ask."""

    def __init__(self) -> None:
        self.deadline = float("inf")  # on time.monotonic's clock
        self._cause = ""

    def make(self, cause: str = INTERRUPTED) -> None:
        self._cause = self.cause() or cause

    def cause(self) -> str:
        """Why to stop, or nothing."""
        return self._cause or (OUT_OF_TIME if time.monotonic() >= self.deadline else "")

    def limit_time(self, started: float, milliseconds: int) -> None:
        """A limit of 0 is none."""
        if 0 < milliseconds < 1000 * _thread.TIMEOUT_MAX:
            self.deadline = started + milliseconds / 1000


request = StopRequest()


def note_signals() -> None:
    """From now on, Ctrl-C and SIGTERM only make the request."""
    for number in _SIGNALS:
        signal.signal(number, lambda *_: request.make())


class _Stop(KeyboardInterrupt):
    pass


class _Timeout(BaseException):
    pass


class _Alarm:
    """Rings in a thread of its own, again and again until it is dismissed.

    Python discards an exception that is raised in a finaliser or in a callback of its import
    system, so one ring may go unheard. Plain locks, unlike `threading`, are safe to use in a signal
    handler and in a thread that an exception may hit at any moment.
    """

    def __init__(self, ring: Callable[[], object], seconds_between: float) -> None:
        self._ring, self._seconds_between = ring, seconds_between
        self._is_dismissed = False
        self._ringing = _thread.allocate_lock()
        self._asleep = _thread.allocate_lock()
        self._asleep.acquire()

    def set(self, deadline: float) -> None:
        if deadline - time.monotonic() < _thread.TIMEOUT_MAX:
            _thread.start_new_thread(self._run, (deadline,))

    def dismiss(self) -> None:
        """Once this has returned, there is no further ring."""
        with self._ringing:
            self._is_dismissed = True
            if self._asleep.locked():
                self._asleep.release()

    def _run(self, deadline: float) -> None:
        while not self._asleep.acquire(timeout=max(0, deadline - time.monotonic())):
            with self._ringing:
                if self._is_dismissed:
                    return
                self._ring()
            deadline = time.monotonic() + self._seconds_between


def call_until(deadline: float, work: Callable[[], None]) -> None:
    """Return when `work` does, or at the deadline, which is on time.monotonic's clock."""
    import ctypes

    target = (ctypes.c_ulong(_thread.get_ident()), ctypes.py_object(_Timeout))
    raise_in_thread = ctypes.pythonapi.PyThreadState_SetAsyncExc
    alarm = _Alarm(lambda: raise_in_thread(*target), _SECONDS_BETWEEN_EXCEPTIONS)
    try:
        try:
            alarm.set(deadline)
            work()
        finally:
            # If the alarm has rung, its exception arrives before this ends, and never later.
            alarm.dismiss()
    except _Timeout:
        alarm.dismiss()


def until_stopped(work: Callable[[], object], time_limit: int = 0) -> str:
    """Work in the main thread. Return why it was cut short, or nothing if it was not.

    The work sees a KeyboardInterrupt, also for a signal that was noted before it began.
    """
    # A signal's handler also runs where the kernel looks for Ctrl-C, so the alarm imitates one.
    alarm = _Alarm(_thread.interrupt_main, _SECONDS_BETWEEN_SIGNALS)
    is_over = False

    def stop(*_: object) -> None:
        if not request.cause():
            request.make()
            alarm.set(time.monotonic() + _SECONDS_BETWEEN_SIGNALS)
        if not is_over and not _is_giving_way():
            raise _Stop

    request.limit_time(time.monotonic(), time_limit)
    handlers = {number: signal.getsignal(number) for number in _SIGNALS}
    hook, sys.unraisablehook = sys.unraisablehook, _report_unless_stop
    try:
        try:
            for number in _SIGNALS:
                signal.signal(number, stop)
            if request.cause():
                raise _Stop
            alarm.set(request.deadline)
            work()
        finally:
            is_over = True
    except _Stop:
        is_over = True
        return request.cause()
    except MemoryError:
        return OUT_OF_MEMORY
    finally:
        alarm.dismiss()
        sys.unraisablehook = hook
        for number, handler in handlers.items():
            signal.signal(number, handler)
    return ""


def stop_on_hangup() -> None:
    """Treat a closed terminal like Ctrl-C, unless the command was started with `nohup`."""
    if sys.platform != "win32" and signal.getsignal(signal.SIGHUP) is not signal.SIG_IGN:
        signal.signal(signal.SIGHUP, lambda *_: signal.raise_signal(signal.SIGINT))


def _is_giving_way() -> bool:
    """Whether the work is tidying up after a stop."""
    error = sys.exc_info()[1]
    while error is not None and not isinstance(error, _Stop):
        error = error.__context__
    return error is not None


def _report_unless_stop(lost: "sys.UnraisableHookArgs") -> None:
    if lost.exc_type is not _Stop:
        sys.__unraisablehook__(lost)
