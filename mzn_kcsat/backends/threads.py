"""Threads in which the kernel can run out of memory without ending the process."""

import threading
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from mzn_kcsat.kernel import _native


def prepare_thread() -> None:
    """Have the kernel throw once, while there is memory.

    A thread's first C++ exception allocates thread-local data. If that is the exception for lack
    of memory, the allocation fails too, and glibc aborts.
    """
    with suppress(ValueError, MemoryError):
        _native.Engine(0, False).solution(0)


def search_thread(work: Callable[..., None], *arguments: Any) -> threading.Thread:
    """Not yet started."""

    def run() -> None:
        prepare_thread()
        work(*arguments)

    return threading.Thread(target=run, daemon=True)
