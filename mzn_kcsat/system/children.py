"""The one way to start a child process.

Ctrl-C and MiniZinc signal a whole process group. A child that heard them could pass for one that
has failed or finished, so children hear nothing, and it is for the parent to stop them.

Nor does a child outlive its parent. A parent that is killed cannot tidy up, but the system closes
its pipes. So each child has a guard: a shell that waits for such a pipe to close, and then kills
the child with all that it started. Windows has no such guard.
"""

import os
import signal
import subprocess
import sys
import time
from collections.abc import Sequence
from contextlib import suppress
from subprocess import DEVNULL, PIPE, STDOUT, CompletedProcess, TimeoutExpired
from typing import Any

__all__ = ["DEVNULL", "PIPE", "STDOUT", "Child", "CompletedProcess", "TimeoutExpired", "run"]

_POLL_SECONDS = 0.05
_SECONDS_TO_OBEY = 2
_GUARD = 'read child || exit; read nothing; {ask} kill -s KILL -- "-$child"'
_ASK = f'kill -s TERM -- "-$child" || exit; sleep {_SECONDS_TO_OBEY};'


class Child(subprocess.Popen[Any]):
    """A running program. Leaving its `with` block ends it. Other options are those of Popen.

    - `descriptors` are inherited.
    - `runs_solver` is for MiniZinc when it solves. Killed outright, it would leave its solver
      running, so it is asked to stop first.
    - `guards_itself` is for a program that exits when its parent does. It stays in the parent's
      process group, where Ctrl-Z reaches it.
    """

    def __init__(
        self,
        command: Sequence[str],
        *,
        descriptors: Sequence[int] = (),
        runs_solver: bool = False,
        guards_itself: bool = False,
        **options: Any,
    ) -> None:
        self._runs_solver = runs_solver
        self._guard: subprocess.Popen[bytes] | None = None
        options.setdefault("stdin", DEVNULL)
        if sys.platform == "win32":
            handles = [ticket_for(descriptor) for descriptor in descriptors]
            for handle in handles:
                os.set_handle_inheritable(handle, True)
            startup = subprocess.STARTUPINFO(lpAttributeList={"handle_list": handles})
            group = subprocess.CREATE_NEW_PROCESS_GROUP
            super().__init__(command, creationflags=group, startupinfo=startup, **options)
        else:
            # A mask is inherited and, unlike an ignored signal, holds back the child's handlers.
            mask = signal.pthread_sigmask(signal.SIG_BLOCK, ())
            try:
                try:
                    signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT, signal.SIGTERM})
                    if not guards_itself:
                        self._guard = _start_guard(runs_solver)
                    if runs_solver:
                        signal.pthread_sigmask(signal.SIG_SETMASK, mask)
                    super().__init__(
                        command,
                        pass_fds=descriptors,
                        start_new_session=not guards_itself,
                        **options,
                    )
                    if self._guard is not None and self._guard.stdin is not None:
                        self._guard.stdin.write(b"%d\n" % self.pid)
                finally:
                    signal.pthread_sigmask(signal.SIG_SETMASK, mask)
            except BaseException:
                if getattr(self, "pid", None) and self.returncode is None:
                    self.__exit__()
                self._dismiss_guard()
                raise

    def end(self) -> None:
        """Stop the program and whatever it started, and wait for it. Any thread may call this."""
        try:
            if self._runs_solver:
                self.terminate()
                with suppress(TimeoutExpired):
                    self.wait(_SECONDS_TO_OBEY)
        finally:
            if sys.platform != "win32" and self._guard is not None:
                with suppress(ProcessLookupError, PermissionError):  # none of them is left
                    os.killpg(self.pid, signal.SIGKILL)
            self.kill()
            self._dismiss_guard()
            self.wait()

    def __exit__(self, *exception: object) -> None:
        self.end()
        with suppress(BrokenPipeError):  # from input that it will never read
            super().__exit__(None, None, None)

    def _dismiss_guard(self) -> None:
        guard, self._guard = self._guard, None
        if guard is not None:
            with guard:
                guard.kill()


def run(
    command: Sequence[str], seconds: float = float("inf"), **options: Any
) -> CompletedProcess[str]:
    """Run a program to its end, and return what it printed. Raises TimeoutExpired or OSError."""
    deadline = time.monotonic() + seconds
    options.setdefault("stderr", PIPE)
    with Child(command, stdout=PIPE, encoding="utf-8", errors="replace", **options) as child:
        while (left := deadline - time.monotonic()) > 0:
            # Only between waits can a time limit cut this thread short.
            with suppress(TimeoutExpired):
                output, errors = child.communicate(timeout=min(left, _POLL_SECONDS))
                return CompletedProcess(command, child.returncode, output, errors)
    raise TimeoutExpired(command, seconds)


def _start_guard(asks_first: bool) -> subprocess.Popen[bytes]:
    """In a session of its own, so that it survives the killing of the parent's whole group."""
    return subprocess.Popen(
        ["/bin/sh", "-c", _GUARD.format(ask=_ASK if asks_first else "")],
        bufsize=0,
        stdin=PIPE,
        stdout=DEVNULL,
        stderr=DEVNULL,
        env={"PATH": os.defpath},
        start_new_session=True,
    )


if sys.platform == "win32":
    import msvcrt

    def ticket_for(descriptor: int) -> int:
        return msvcrt.get_osfhandle(descriptor)

    def descriptor_from(ticket: int) -> int:
        return msvcrt.open_osfhandle(ticket, os.O_BINARY)

    def cause_of_death(status: int) -> str:
        return f"exit status {status}"

else:

    def ticket_for(descriptor: int) -> int:
        """What to tell a child, so that `descriptor_from` finds what it inherited."""
        return descriptor

    def descriptor_from(ticket: int) -> int:
        return ticket

    def cause_of_death(status: int) -> str:
        if status == -signal.SIGKILL:
            return "killed, perhaps for lack of memory"
        return str(signal.strsignal(-status)) if status < 0 else f"exit status {status}"
