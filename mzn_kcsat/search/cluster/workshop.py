"""A model on a worker, with its searchers. Dask frees it when the search ends."""

from __future__ import annotations

import pickle
from functools import cached_property
from typing import Any

from mzn_kcsat import __version__
from mzn_kcsat.backends.threads import prepare_thread
from mzn_kcsat.errors import KcsatError
from mzn_kcsat.search.cluster.messages import Errand
from mzn_kcsat.search.cluster.searcher import CubeSearcher


class Workshop:
    """It takes and gives bytes, so that nothing is read before the versions have been compared."""

    def __init__(self, version: str, problem: bytes) -> None:
        """`problem` is a pickled model, with settings and a planner."""
        self._version, self._problem = version, problem
        self._searchers: dict[int, CubeSearcher] = {}

    def __reduce__(self) -> tuple[Any, ...]:
        """Searchers stay behind when Dask copies it to another worker."""
        return Workshop, (self._version, self._problem)

    @cached_property
    def _unpacked(self) -> Any:
        return pickle.loads(self._problem)

    def perform(self, message: bytes) -> bytes:
        if self._version != __version__:
            raise KcsatError(f"it has kcsat {__version__}, but this is {self._version}")
        prepare_thread()
        errand: Errand = pickle.loads(message)
        # Taken out while in use, in case Dask runs two errands of one seat at once.
        searcher = self._searchers.pop(errand.seat, None)
        if searcher is None or searcher.receipt != errand.receipt:
            model, settings, planner = self._unpacked
            settings = settings._replace(seed=settings.seed + errand.seat)
            searcher = CubeSearcher(model, settings, planner)
        findings = searcher.run(errand)
        self._searchers[errand.seat] = searcher
        return pickle.dumps(findings)
