"""Starts solvers as child processes, and waits for them, in the way that each system allows."""

import os
import selectors
import signal
import subprocess
import sys
import time
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

if sys.platform == "win32":
    import _winapi
    import msvcrt

    _POLL_SECONDS = 0.002

    def start_shielded(
        command: Sequence[str], descriptors: Sequence[int] = (), **options: Any
    ) -> "subprocess.Popen[Any]":
        handles = [ticket_for(descriptor) for descriptor in descriptors]
        for handle in handles:
            os.set_handle_inheritable(handle, True)
        return subprocess.Popen(
            command,
            creationflags=subprocess.CREATE_NEW_PROCESS_GROUP,
            startupinfo=subprocess.STARTUPINFO(lpAttributeList={"handle_list": handles}),
            **options,
        )

    def ticket_for(descriptor: int) -> int:
        return msvcrt.get_osfhandle(descriptor)

    def descriptor_from(ticket: int) -> int:
        return msvcrt.open_osfhandle(ticket, os.O_BINARY)

    def is_readable(pipe: int, seconds: float) -> bool:
        deadline = time.monotonic() + seconds
        with suppress(BrokenPipeError):
            while not _winapi.PeekNamedPipe(ticket_for(pipe))[0]:
                if time.monotonic() >= deadline:
                    return False
                time.sleep(_POLL_SECONDS)
        return True

    def cause_of_death(status: int) -> str:
        return f"exit status {status}"

else:

    def start_shielded(
        command: Sequence[str], descriptors: Sequence[int] = (), **options: Any
    ) -> "subprocess.Popen[Any]":
        """Start a child that inherits `descriptors` and is deaf to requests to stop.

        Those reach the whole process group, and it is for the parent to act on them. A mask, unlike
        an ignored signal, also holds back any handler that the child installs.
        """
        mask = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT, signal.SIGTERM})
        try:
            return subprocess.Popen(command, pass_fds=descriptors, **options)
        finally:
            signal.pthread_sigmask(signal.SIG_SETMASK, mask)

    def ticket_for(descriptor: int) -> int:
        """What to tell a child, so that `descriptor_from` finds what it inherited."""
        return descriptor

    def descriptor_from(ticket: int) -> int:
        return ticket

    def is_readable(pipe: int, seconds: float) -> bool:
        """Wait at most so long for a pipe to hold data, or to be closed."""
        with selectors.DefaultSelector() as selector:
            selector.register(pipe, selectors.EVENT_READ)
            return bool(selector.select(seconds))

    def cause_of_death(status: int) -> str:
        if status == -signal.SIGKILL:
            return "killed, perhaps for lack of memory"
        return str(signal.strsignal(-status)) if status < 0 else f"exit status {status}"
