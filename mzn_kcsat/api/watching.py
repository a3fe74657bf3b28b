"""Tells Python's `logging` how a search is getting on."""

from __future__ import annotations

import logging
import time

from mzn_kcsat.search.progress import Progress, ending_of, progress_of
from mzn_kcsat.search.solver import Solver

LOGGER = logging.getLogger("mzn_kcsat")
_SECONDS_BETWEEN_RECORDS = 2


class Watcher:
    """There is a record for each better solution, one now and then, and one at the end."""

    def __init__(self, started: float) -> None:
        self._started = self._last_record = started
        self._solution_count = 0

    def look(self, solver: Solver) -> None:
        if not LOGGER.isEnabledFor(logging.INFO):
            return
        board, now = solver.board, time.monotonic()
        has_improved = board.objective is not None and board.solution_count > self._solution_count
        if has_improved or now - self._last_record > _SECONDS_BETWEEN_RECORDS:
            self._solution_count, self._last_record = board.solution_count, now
            _log(progress_of(solver, now - self._started))

    def sum_up(self, solver: Solver, interruption: str) -> None:
        if LOGGER.isEnabledFor(logging.INFO):
            progress = progress_of(solver, time.monotonic() - self._started)
            _log(progress._replace(ending=ending_of(solver, interruption)))


def _log(progress: Progress) -> None:
    LOGGER.info("%.2f s  %s", progress.seconds, str(progress), extra={"progress": progress})
