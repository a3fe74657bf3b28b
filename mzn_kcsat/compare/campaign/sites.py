"""Where runs take place. This machine is here; a cluster is in `cluster.py`."""

import threading
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed

from mzn_kcsat.compare.campaign.results import RunResult
from mzn_kcsat.compare.campaign.runner import Task, perform
from mzn_kcsat.compare.campaign.solvers import InstalledSolver, prepare_solver


class Site(ABC):
    @abstractmethod
    def prepare(self, solver: str) -> InstalledSolver:
        """Raise an error unless the solver can be used there."""

    @abstractmethod
    def perform(self, tasks: Sequence[Task], record: Callable[[RunResult], None]) -> None:
        """Record each task's result once, from the calling thread."""

    def close(self) -> None:  # noqa: B027 - only a cluster holds a connection
        """Give up whatever was not finished."""


class ThisMachine(Site):
    """Each run is a MiniZinc process, which a thread waits for."""

    def __init__(self, jobs: int) -> None:
        self._jobs = jobs

    def prepare(self, solver: str) -> InstalledSolver:
        return prepare_solver(solver)

    def perform(self, tasks: Sequence[Task], record: Callable[[RunResult], None]) -> None:
        cancel = threading.Event()
        pool = ThreadPoolExecutor(self._jobs)
        try:
            for future in as_completed([pool.submit(perform, task, cancel) for task in tasks]):
                record(future.result())
        finally:
            cancel.set()
            pool.shutdown(cancel_futures=True)
