"""When a search has done well enough, or long enough, to stop without a proof."""

from __future__ import annotations

import math
import time

from mzn_kcsat.model.model import Model
from mzn_kcsat.options.settings import Settings
from mzn_kcsat.search.board import Board

GAP, TARGET, STALL = "The gap is small enough", "The target was reached", "The search stalled"


def gap_between(objective: float | None, bound: float | None) -> float | None:
    """As a fraction of the objective, or of 1 if that is larger."""
    if objective is None or bound is None:
        return None
    return abs(objective - bound) / max(1, abs(objective))


class Patience:
    """For one call of the solver. Nothing stops it before its first solution."""

    def __init__(self, settings: Settings, board: Board, model: Model) -> None:
        self._settings, self._board, self._model = settings, board, model
        self._solution_count = 0
        self.stall_deadline = math.inf  # on time.monotonic's clock
        self.cause = ""  # why it ran out

    def has_run_out(self) -> bool:
        """Ask once the solutions so far have been taken: their reader's time is no stall."""
        settings, board = self._settings, self._board
        if settings.stall and self._solution_count < (count := board.solution_count):
            self._solution_count = count
            self.stall_deadline = time.monotonic() + settings.stall / 1000
        if settings.target is not None and self._has_reached(settings.target):
            self.cause = TARGET
        elif settings.gap and self._is_within(settings.gap):
            self.cause = GAP
        elif settings.stall and time.monotonic() >= self.stall_deadline:
            self.cause = STALL
        return bool(self.cause)

    def _has_reached(self, target: float) -> bool:
        if (best := self._model.shown_objective(self._board.best_objective)) is None:
            return False
        return best >= target if self._model.maximises else best <= target

    def _is_within(self, most: float) -> bool:
        board, shown = self._board, self._model.shown_objective
        gap = gap_between(shown(board.best_objective), shown(board.objective_bound))
        return gap is not None and gap <= most
