"""Gives the tactics of one thread their turns.

This is stride scheduling (Waldspurger and Weihl, 1995). Each tactic has a share of the work. After
a turn it is due again in the work that it spent, divided by its share, and the one that is due
first goes next. A share grows while its tactic narrows the gap between the best solution and the
bound. Turns are measured in work, never in time, so a seed fixes the whole run.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from mzn_kcsat.search.tactics.tactic import Tactic
from mzn_kcsat.search.workbench import Turn, Workbench

FIRST_TURN = 1_000_000
# A turn is this fraction of all work so far. Switching loses focus, so turns are short only where
# there is progress to react to.
_TURN_FRACTION_WITH_SOLUTION, _TURN_FRACTION_WITHOUT = 30, 5
# A tactic that has just made progress gets up to this much more than its idle share.
_GREATEST_BONUS = 4.0
_LEAST_SHARE = 0.02

_Gap = tuple[int, int] | None  # a floor of the cost and the best cost, once there is a solution


@dataclass(slots=True)
class Entry:
    tactic: Tactic
    idle_share: float = 1
    bonus: float = 0
    due: float = 0


def _progress(before: _Gap, after: _Gap) -> float:
    """From 0 to 1: whether a turn narrowed the gap, and by how much."""
    if before is None or after is None:
        return 0
    gap = max(1, before[1] - before[0])
    found = 0.25 + 10 * (before[1] - after[1]) / gap if after[1] < before[1] else 0
    return min(1, found + 10 * max(0, after[0] - before[0]) / gap)


class Scheduler:
    def __init__(
        self, bench: Workbench, entries: Sequence[Entry], first_turn: int = FIRST_TURN
    ) -> None:
        self._bench, self._entries, self._first_turn = bench, entries, first_turn
        self._present: tuple[Tactic, int] | None = None  # with its clock at the start of the turn

    def search(self) -> Turn:
        try:
            yield from self._give_turns()
        finally:
            for entry in self._entries:
                entry.tactic.retire()

    def _give_turns(self) -> Turn:
        bench = self._bench
        now, has_first_floor = 0.0, bench.board.objective is None
        while True:
            entry = min(self._candidates(), key=lambda e: e.due)
            tactic, now = entry.tactic, max(now, entry.due)
            bench.origin = tactic.name
            if tactic.needs_backend:
                yield from bench.catch_up()
            started, gap = tactic.work(), self._gap(tactic)
            self._present, others = (tactic, started), bench.board.gains_of_others()
            fraction = _TURN_FRACTION_WITHOUT if gap is None else _TURN_FRACTION_WITH_SOLUTION
            yield from tactic.turn(self._first_turn + bench.spent // fraction)
            spent = tactic.work() - started
            self._present, bench.spent = None, bench.spent + spent
            if tactic.needs_backend and not has_first_floor:
                bench.first_floor, has_first_floor = bench.cost_floor, True
            after = self._own_gap(tactic, others)
            bench.gains.note(tactic.name, gap[1] - after[1] if gap and after else 0, bench.spent)
            progress = _progress(gap, after)
            entry.bonus = (entry.bonus + _GREATEST_BONUS * progress) / 2
            share = entry.idle_share * tactic.promise()
            entry.due = now + spent / (max(_LEAST_SHARE, share) + entry.bonus)
            yield

    def _candidates(self) -> list[Entry]:
        ready = [entry for entry in self._entries if entry.tactic.is_ready()]
        if holder := next((entry for entry in ready if entry.tactic.holds_backend()), None):
            ready = [entry for entry in ready if entry is holder or not entry.tactic.needs_backend]
        return [entry for entry in ready if entry.tactic.is_leading()] or ready

    def _gap(self, tactic: Tactic) -> _Gap:
        board = self._bench.board
        return None if board.best_objective is None else (tactic.cost_floor(), board.best_cost)

    def _own_gap(self, tactic: Tactic, earlier: tuple[int, int]) -> _Gap:
        """As it would be without what other threads have gained during the turn."""
        board = self._bench.board
        if (gap := self._gap(tactic)) is None:
            return None
        raised, lowered = board.gains_of_others()
        is_own_floor = gap[0] != board.floor
        return gap[0] - (0 if is_own_floor else raised - earlier[0]), gap[1] + lowered - earlier[1]

    def work(self) -> int:
        present = self._present
        return self._bench.spent + (0 if present is None else present[0].work() - present[1])

    def statistics(self) -> dict[str, int]:
        backend = self._bench.loaded
        figures = {} if backend is None else backend.statistics()
        for entry in self._entries:
            figures = figures | entry.tactic.statistics()
        return figures

    def stop(self) -> None:
        """From any thread: end any process that the search started."""
        for entry in self._entries:
            entry.tactic.stop()
        if (backend := self._bench.loaded) is not None:
            backend.stop()
