"""The connection to a Dask scheduler. Whatever may block does so in a thread of its own."""

from __future__ import annotations

import logging
import pickle
import threading
import time
from collections.abc import Iterator
from concurrent.futures import CancelledError
from contextlib import suppress
from queue import Empty, SimpleQueue
from typing import Any

import distributed

from mzn_kcsat import __version__
from mzn_kcsat.errors import InternalError, KcsatError, describe_failure
from mzn_kcsat.search.cluster.messages import Errand, ErrandResult
from mzn_kcsat.search.cluster.workshop import Workshop

_dask: Any = distributed  # only partly annotated
_CONNECT_SECONDS, _ROLL_CALL_SECONDS, _SILENT_SECONDS, _WAIT_SECONDS = 5, 0.5, 60, 0.02


class DaskLink:
    def __init__(self, address: str, problem: bytes) -> None:
        self.seats: list[int] = []  # one for each thread of the present workers
        self._address, self._problem = address, problem
        self._workers: dict[int, str] = {}  # by seat
        self._arrivals: SimpleQueue[tuple[int, ErrandResult] | KcsatError] = SimpleQueue()
        self._closing = threading.Event()
        self._client: Any = None
        self._workshop: Any = None
        self._asked: float | None = None  # when the roll call began that is not yet answered
        # Dask logs a traceback for each failure that is reported here in a sentence.
        logging.getLogger("distributed.client").setLevel(logging.CRITICAL)
        threading.Thread(target=self._attend, daemon=True).start()

    def send(self, errand: Errand) -> None:
        threading.Thread(target=self._see_through, args=(errand,), daemon=True).start()

    def arrivals(self) -> Iterator[tuple[int, ErrandResult]]:
        """Wait a moment for findings, each with its seat."""
        if (asked := self._asked) is not None and time.monotonic() - asked > _SILENT_SECONDS:
            raise self._lost()
        with suppress(Empty):
            arrival = self._arrivals.get(timeout=_WAIT_SECONDS)
            if isinstance(arrival, KcsatError):
                raise arrival
            yield arrival

    def close(self) -> None:
        """The scheduler drops all that belongs to a client that leaves, or dies."""
        self._closing.set()

    def _lost(self) -> KcsatError:
        return KcsatError(f"the Dask scheduler at {self._address} was lost")

    def _attend(self) -> None:
        try:
            client = _dask.Client(self._address, set_as_default=False, timeout=_CONNECT_SECONDS)
        except Exception as error:
            self._arrivals.put(KcsatError(f"no Dask scheduler answers at {self._address}: {error}"))
            return
        try:
            # As a task, not scattered data: the scheduler can then replace a lost copy.
            self._workshop = client.submit(Workshop, __version__, self._problem, pure=False)
            self._client = client
            self._call_rolls()
        except Exception:
            self._arrivals.put(self._lost())
        with suppress(Exception):
            client.close()

    def _call_rolls(self) -> None:
        numbers: dict[tuple[str, int], int] = {}
        while not self._closing.is_set():
            self._asked = time.monotonic()
            threads = self._client.nthreads()
            self._asked = None
            present = [(worker, n) for worker, count in threads.items() for n in range(count)]
            for each in present:
                self._workers[numbers.setdefault(each, len(numbers))] = each[0]
            self.seats = sorted(numbers[each] for each in present)
            self._closing.wait(_ROLL_CALL_SECONDS)

    def _see_through(self, errand: Errand) -> None:
        """If the worker dies, Dask gives the errand to another."""
        try:
            future = self._client.submit(
                _perform,
                self._workshop,
                pickle.dumps(errand),
                pure=False,
                workers=[self._workers[errand.seat]],
                allow_other_workers=True,
            )
            self._arrivals.put((errand.seat, pickle.loads(future.result())))
        except Exception as error:
            self._arrivals.put(self._explained(error))

    def _explained(self, error: Exception) -> KcsatError:
        if isinstance(error, KcsatError):
            return error
        if isinstance(error, _dask.KilledWorker):
            return KcsatError(f"workers of {self._address} keep dying; they may lack memory")
        if self._client.status != "running" or isinstance(error, OSError | CancelledError):
            return self._lost()
        return KcsatError(
            f"the cluster at {self._address} failed: {type(error).__name__}: {error}\n"
            f"The scheduler and every worker need kcsat {__version__}."
        )


def _perform(workshop: Workshop, message: bytes) -> bytes:
    try:
        return workshop.perform(message)
    except InternalError:
        raise
    except (KcsatError, MemoryError) as error:
        cause = describe_failure(error)
        raise KcsatError(f"the worker {_dask.get_worker().address} failed: {cause}") from None
