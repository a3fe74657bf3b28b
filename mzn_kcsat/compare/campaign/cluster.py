"""Runs on the workers of a Dask cluster, which need not see the suite's files."""

import io
import logging
import os
import tempfile
import threading
import zipfile
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import CancelledError
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from typing import Any

import distributed

from mzn_kcsat.compare.campaign.results import RunResult
from mzn_kcsat.compare.campaign.runner import Task, perform
from mzn_kcsat.compare.campaign.sites import Site
from mzn_kcsat.compare.campaign.solvers import InstalledSolver, prepare_solver
from mzn_kcsat.compare.campaign.suites import SuiteInstance
from mzn_kcsat.errors import KcsatError

_dask: Any = distributed  # only partly annotated


class Cluster(Site):
    def __init__(self, address: str, say: Callable[[str], None]) -> None:
        self._address = address
        # Dask logs a traceback for each failure that is reported here in a sentence.
        logging.getLogger("distributed.client").setLevel(logging.CRITICAL)
        try:
            self._client = _dask.Client(address, set_as_default=False)
        except (OSError, ValueError, RuntimeError) as error:
            raise KcsatError(f"no Dask scheduler answers at {address}: {error}") from None
        if not self._client.nthreads():
            say(f"Waiting for a worker to join {address}")

    def prepare(self, solver: str) -> InstalledSolver:
        with self._translated_errors():
            prepared: InstalledSolver = self._submit(partial(prepare_solver, solver)).result()
        return prepared

    def perform(self, tasks: Sequence[Task], record: Callable[[RunResult], None]) -> None:
        """The scheduler gives a dead worker's runs to another; each future still ends once."""
        lost = 0
        with self._translated_errors():
            for future in _dask.as_completed(self._submit_all(tasks), loop=self._client.loop):
                try:
                    result = future.result()
                except _dask.KilledWorker:
                    lost += 1
                else:
                    record(result)
                future.release()
        if lost:
            raise KcsatError(
                f"workers kept dying during {lost} of the runs; run the same command to retry them"
            )

    def close(self) -> None:
        self._client.close()

    def _submit(self, function: Callable[..., Any], *arguments: Any) -> Any:
        return self._client.submit(function, *arguments, pure=False)

    def _submit_all(self, tasks: Sequence[Task]) -> list[Any]:
        packed = {}
        for instance in dict.fromkeys(task.instance for task in tasks):
            portable, archive = _pack(instance)
            # As a task, not scattered data: the scheduler can then replace a lost copy.
            packed[instance] = portable, self._submit(bytes, archive)
        return [
            self._submit(partial(_perform_packed, replace(task, instance=instance)), files)
            for task in tasks
            for instance, files in [packed[task.instance]]
        ]

    @contextmanager
    def _translated_errors(self) -> Iterator[None]:
        try:
            yield
        except (CancelledError, OSError, ImportError, _dask.KilledWorker) as error:
            raise KcsatError(
                f"the cluster at {self._address} failed: {error}\n"
                "Finished runs are kept. Every worker needs this version of kcsat."
            ) from None


def _pack(instance: SuiteInstance) -> tuple[SuiteInstance, bytes]:
    """An archive of its files, and the instance with its paths inside that."""
    paths = instance.all_files()
    root = os.path.commonpath([path.parent for path in paths])
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED, strict_timestamps=False) as archive:
        for path in paths:
            archive.write(path, path.relative_to(root))
    files = tuple(path.relative_to(root) for path in paths[: len(instance.files)])
    return replace(instance, files=files), buffer.getvalue()


def _perform_packed(task: Task, packed: bytes) -> RunResult:
    with tempfile.TemporaryDirectory(prefix="kcsat-") as folder:
        with zipfile.ZipFile(io.BytesIO(packed)) as archive:
            archive.extractall(folder)
        files = tuple(folder / path for path in task.instance.files)
        unpacked = replace(task, instance=replace(task.instance, files=files))
        return perform(unpacked, threading.Event())
