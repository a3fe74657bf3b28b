"""The tactic that stands for a whole cluster."""

from __future__ import annotations

import pickle
import time
from typing import TYPE_CHECKING

from mzn_kcsat.errors import KcsatError
from mzn_kcsat.model.model import Model
from mzn_kcsat.options.settings import Settings
from mzn_kcsat.search.cluster.foreman import Foreman
from mzn_kcsat.search.plan import Plan, Planner
from mzn_kcsat.search.scheduler import Entry
from mzn_kcsat.search.tactics.tactic import Tactic
from mzn_kcsat.search.workbench import Turn, Workbench
from mzn_kcsat.system.extras import missing_extra

if TYPE_CHECKING:
    from mzn_kcsat.search.cluster.link import DaskLink


def cluster_plan(model: Model, settings: Settings, planner: Planner) -> Plan | None:
    """`planner` makes the plans of the workers, for the lazy encoding."""
    if advice := missing_extra("cluster"):
        raise KcsatError(f"--scheduler needs Dask: {advice}")
    if model.is_continuous:
        raise KcsatError("a cluster cannot search continuous variables: leave out --scheduler")
    if model.guidance.on_restart is not None:
        raise KcsatError("a cluster cannot follow on_restart: leave out --scheduler")
    address, alone = settings.scheduler, settings._replace(scheduler=None, threads=1)
    assert address is not None
    if (local := planner(model, alone, {})) is None:
        return None
    problem = pickle.dumps((model, alone, planner))
    # Only a hint loads a back end here.
    return Plan(lambda bench, _thread: [Entry(OnCluster(bench, address, problem))], local.load)


class OnCluster(Tactic):
    name = "cluster"
    needs_backend = False

    def __init__(self, bench: Workbench, address: str, problem: bytes) -> None:
        super().__init__(bench)
        self._address, self._problem = address, problem
        self._link: DaskLink | None = None
        self._figures: dict[str, int] = {}
        self._work = 0

    def turn(self, work: int) -> Turn:
        """Its one turn never ends."""
        from mzn_kcsat.search.cluster.link import DaskLink

        foreman = Foreman(self.board, self.bench.model.shown)
        self._link = link = DaskLink(self._address, self._problem)
        try:
            while True:
                for errand in foreman.errands(link.seats, time.monotonic()):
                    link.send(errand)
                for seat, findings in link.arrivals():
                    foreman.accept(seat, findings)
                self._figures = {
                    **foreman.counts,
                    "workerThreads": len(link.seats),
                    "closedMillionths": int(1_000_000 * foreman.closed_share),
                }
                self._work = self._figures.pop("work", 0)
                yield
        finally:
            link.close()

    def work(self) -> int:
        return self._work

    def statistics(self) -> dict[str, int]:
        return self._figures

    def stop(self) -> None:
        if self._link is not None:
            self._link.close()
