"""Branch and bound on a wide cost network, with bounds from moving costs between its tables.

The fringe of the network, such as trees and chains that hang on it, is eliminated first. The search
of the rest is in kernel/costs/shifting.hpp. It gets more work as its bound nears the best solution.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

from mzn_kcsat.search.tactics.elimination import Elimination
from mzn_kcsat.search.tactics.tactic import Tactic
from mzn_kcsat.search.workbench import UNLIMITED, Turn, Workbench

if TYPE_CHECKING:
    from mzn_kcsat.kernel import _costs

_STEP = 3_000_000
_MOST_FRINGE_CELLS = 2500
_FIRST_WORK, _FIRST_PROMISE = 10_000_000, 5
_PROMISE_OF_BOUND, _PROMISE_OF_BEST_BOUND = 2, 14
_FEWEST_PAIRS_EACH = 2  # tables for each variable of a dense network
_CREDIT_IF_DENSE, _WORK_THAT_HALVES_CREDIT = 30, 100_000_000


def is_dense(tables: _costs.Tables) -> bool:
    scopes = [scope for scope in tables.soft_scopes() if len(scope) > 1]
    return len(scopes) >= _FEWEST_PAIRS_EACH * len({x for scope in scopes for x in scope}) > 0


def promise_of_shifting(bench: Workbench, floor: int | None, work: int, is_dense: bool) -> float:
    """On dense tables a weak bound at the root may still close the search, so there is credit."""
    half_life = _WORK_THAT_HALVES_CREDIT
    credit = is_dense * _CREDIT_IF_DENSE * half_life / (half_life + work)
    if work < _FIRST_WORK:
        return max(credit, _FIRST_PROMISE)
    if floor is None or bench.board.best is None:
        return credit
    factor = _PROMISE_OF_BEST_BOUND if floor >= bench.board.floor else _PROMISE_OF_BOUND
    return max(credit, factor * bench.promise_of(floor))


class Shifting(Tactic):
    name = "shifting"
    needs_backend = False

    def __init__(self, bench: Workbench, elimination: Elimination) -> None:
        super().__init__(bench)
        self._elimination = elimination
        self._search: tuple[_costs.Buckets, _costs.Shifter] | None = None
        self._is_over = self._is_dense = False
        self._floor: int | None = None
        self._work = 0

    def is_ready(self) -> bool:
        return self._elimination.wide is not None and not self._is_over

    def turn(self, work: int) -> Turn:
        network, board = self._elimination.wide, self.board
        assert network is not None
        if self._search is None:
            self._search = self._start(network.tables)
        if self._search is None:
            self._is_over = True
            return
        fringe, shifter = self._search
        end = shifter.work() + work
        while shifter.work() < end and not self._is_over:
            if board.best is not None:
                shifter.require_below(board.best_cost - network.constant)
            if shifter.run(min(_STEP, end - shifter.work())):
                choice = fringe.complete(shifter.solution())
                # After a false solution of a relaxed network, it would miss dearer true ones.
                self._is_over = not self._elimination.offer(network, choice, self.name)
            elif shifter.is_exhausted():
                board.exhaust()
            else:
                self._floor = shifter.floor() + network.constant
                board.raise_floor(self._floor, self.name)
            self._work = fringe.work() + shifter.work()
            yield

    def _start(self, tables: _costs.Tables) -> tuple[_costs.Buckets, _costs.Shifter] | None:
        from mzn_kcsat.kernel import _costs

        fringe = _costs.Buckets(tables, tables.find_fringe(_MOST_FRINGE_CELLS), UNLIMITED)
        fringe.run(UNLIMITED)
        self._work, rest = fringe.work(), fringe.rest()
        self._is_dense = is_dense(rest)
        return (fringe, _costs.Shifter(rest)) if _costs.Shifter.can_take(rest) else None

    def promise(self) -> float:
        return promise_of_shifting(self.bench, self._floor, self._work, self._is_dense)

    def work(self) -> int:
        return self._work

    def statistics(self) -> dict[str, int]:
        return {} if self._search is None else {"shiftingNodes": self._search[1].node_count()}
