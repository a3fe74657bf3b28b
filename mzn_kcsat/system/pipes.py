"""Looks into pipes without blocking, as far as each system allows."""

import sys

if sys.platform == "win32":
    import _winapi
    import msvcrt
    import time
    from contextlib import suppress

    _POLL_SECONDS = 0.002

    def is_readable(pipe: int, seconds: float) -> bool:
        deadline = time.monotonic() + seconds
        with suppress(BrokenPipeError):
            while not _winapi.PeekNamedPipe(msvcrt.get_osfhandle(pipe))[0]:
                if time.monotonic() >= deadline:
                    return False
                time.sleep(_POLL_SECONDS)
        return True

    def room_in(descriptor: int, seconds: float) -> int:
        """Windows does not tell, so a write may block."""
        return sys.maxsize

    def is_abandoned(pipe: int) -> bool:
        return False

    def has_unread_bytes(pipe: int) -> bool:
        return False

    def enlarge(pipe: int) -> None:
        """Windows fixes a pipe's size when it is made."""

else:
    import fcntl
    import os
    import select
    import stat
    from contextlib import suppress

    _LARGEST_PIPE = 1 << 20  # what Linux allows any user

    def is_readable(pipe: int, seconds: float) -> bool:
        """Wait at most so long for a pipe to hold data, or to be closed."""
        return bool(_events(pipe, select.POLLIN, seconds))

    def room_in(descriptor: int, seconds: float) -> int:
        """Wait at most so long for room. Return how many bytes can be written without blocking."""
        return select.PIPE_BUF if _events(descriptor, select.POLLOUT, seconds) else 0

    def is_abandoned(pipe: int) -> bool:
        """Whether this is a pipe whose reader has gone."""
        return bool(_events(pipe, 0, 0) & (select.POLLERR | select.POLLHUP)) and _is_pipe(pipe)

    def has_unread_bytes(pipe: int) -> bool:
        """Whether this is a pipe whose reader has yet to take some of what was written."""
        import termios

        with suppress(OSError):
            return _is_pipe(pipe) and any(fcntl.ioctl(pipe, termios.FIONREAD, bytes(4)))
        return False

    def enlarge(pipe: int) -> None:
        """If this is a pipe, and the system allows it."""
        if sys.platform == "linux":
            with suppress(OSError):
                fcntl.fcntl(pipe, fcntl.F_SETPIPE_SZ, _LARGEST_PIPE)

    def _is_pipe(descriptor: int) -> bool:
        return stat.S_ISFIFO(os.fstat(descriptor).st_mode)

    def _events(descriptor: int, wanted: int, seconds: float) -> int:
        watcher = select.poll()
        watcher.register(descriptor, wanted)
        return sum(events for _, events in watcher.poll(1000 * seconds))
