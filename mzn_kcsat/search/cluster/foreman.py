"""Keeps account of the open cubes, and decides what each thread of the cluster does next.

The open cubes always cover all that is left to find. The first findings on a cube replace it by
what they leave open, and later ones give only their solutions. So an errand may be lost, late or
repeated, and the search is complete exactly when no cube is open.

Splitting repeats work, so a cube is split only while there are too few to go round. Otherwise its
thread goes on with it. One thread in four also runs free search on the whole model, and does so
less often while that gains nothing.
"""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from mzn_kcsat.backends.base import STEP_WORK
from mzn_kcsat.search.board import Board, Exhaustion
from mzn_kcsat.search.cluster.cubes import Cube, share_of
from mzn_kcsat.search.cluster.messages import Errand, ErrandResult

# About half a second: news waits this long, and so does a cluster that is told to stop.
ERRAND_WORK = 25 * STEP_WORK
_WARM_UP = 4  # a seat's first errands are shorter, by as many halvings
_IMPROVER_EVERY, _LONGEST_REST, _SEATS_TO_SPARE_ONE = 4, 7, 8
_OVERDUE_SECONDS = 3


@dataclass(eq=False, slots=True)
class _OpenCube:
    cube: Cube
    owner: int | None = None  # the seat that knows it best
    sent: float | None = None  # when it was last given out


@dataclass(slots=True)
class _Seat:
    receipt: str = ""
    errands: int = 0
    is_busy: bool = False
    holds: _OpenCube | None = None
    rest: int = 0  # how many cubes it takes between turns of free search
    next_free_search: int = 0


class Foreman:
    def __init__(self, board: Board, shown: Sequence[int] | None, work: int = ERRAND_WORK) -> None:
        self._board, self._work = board, work
        board.share(shown)
        self._open = [_OpenCube(())]
        self._seats: dict[int, _Seat] = {}
        self._needs_range = False
        self.counts: Counter[str] = Counter()

    @property
    def closed_share(self) -> float:
        if self._board.exhaustion is not None:
            return 1
        return 1 - math.fsum(share_of(each.cube) for each in self._open)

    @property
    def open_count(self) -> int:
        return len(self._open)

    @property
    def has_waiting_cube(self) -> bool:
        return any(each.sent is None for each in self._open)

    def lend(self, number: int) -> Cube | None:
        """To a thread of this process, which needs no errand and is never overdue."""
        self._seats.setdefault(number, _Seat()).holds = held = self._take(number, 0)
        return None if held is None else held.cube

    def errands(self, present: Sequence[int], now: float) -> Iterator[Errand]:
        """For those of the present seats that are idle, as far as there is something to do."""
        board = self._board
        for place, number in enumerate(present):
            seat = self._seats.setdefault(number, _Seat())
            if seat.is_busy:
                continue
            improves = place % _IMPROVER_EVERY == 0 and not board.lists_solutions
            is_spare = place == 0 and len(present) >= _SEATS_TO_SPARE_ONE
            is_due = improves and (is_spare or seat.errands >= seat.next_free_search)
            seat.holds = held = None if is_due else self._take(number, now)
            if held is None and not improves:
                continue
            seat.is_busy = True
            yield Errand(
                number,
                seat.receipt,
                None if held is None else held.cube,
                max(1, self._work >> max(0, _WARM_UP - seat.errands)),
                len(self._open) <= len(present),
                None if board.objective is None else board.best,
                board.floor,
            )

    def _take(self, seat: int, now: float) -> _OpenCube | None:
        """With none waiting, one that is overdue: its worker may have stalled."""
        waiting = [each for each in self._open if each.sent is None]
        overdue = (e for e in self._open if e.sent is not None and now - e.sent > _OVERDUE_SECONDS)
        choices = [each for each in waiting if each.owner == seat] or waiting[::-1]
        if (chosen := next(iter(choices or overdue), None)) is not None:
            chosen.sent = now
        return chosen

    def accept(self, number: int, findings: ErrandResult) -> None:
        board, seat = self._board, self._seats[number]
        seat.is_busy, seat.receipt, seat.errands = False, findings.receipt, seat.errands + 1
        self.counts.update(findings.counts)
        before = (board.solution_count, board.floor)
        for solution in findings.solutions:
            board.post(solution, "free search" if seat.holds is None else "cubes")
        if board.is_full:  # it may have turned a solution away, so nothing more is proved
            return
        board.raise_floor(findings.floor, "free search")
        if findings.exhaustion is not None:
            board.exhaust(findings.exhaustion)
        if seat.holds is None:
            has_gained = before != (board.solution_count, board.floor)
            seat.rest = 0 if has_gained else min(2 * seat.rest + 1, _LONGEST_REST)
            seat.next_free_search = seat.errands + seat.rest
        elif seat.holds in self._open:
            self.take_back(number, findings.open_cubes, findings.needs_range)

    def take_back(self, number: int, open_cubes: Sequence[Cube], needs_range: bool) -> None:
        """Replace the cube that a seat holds by what is left of it."""
        held = self._seats[number].holds
        assert held is not None
        self._open.remove(held)
        for place, cube in enumerate(open_cubes):
            self._open.append(_OpenCube(cube, None if place else number))
        self._needs_range |= needs_range
        self.counts["closedCubes"] += not open_cubes
        if not self._open:
            self._board.exhaust(Exhaustion.IN_RANGE if self._needs_range else Exhaustion.PROVED)
