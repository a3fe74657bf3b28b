"""Clause learning with soft arc consistency, for pairwise costs beside long constraints.

`shifting` needs all of a model in its tables. Here the tables are only a propagator
(kernel/propagators/cost_tables.cpp), so any other constraint may stand beside them. It runs in a
kernel of its own, since the other tactics would only be slowed by it.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

from mzn_kcsat.backends.base import Step
from mzn_kcsat.backends.kernel import Kernel
from mzn_kcsat.backends.strategy import Order, Strategy
from mzn_kcsat.constraints.basic import Linear
from mzn_kcsat.model.constraint import variable_of
from mzn_kcsat.model.guidance import RestartKind, Restarts
from mzn_kcsat.presolve.simplify import Presolved
from mzn_kcsat.search.tactics.elimination import Elimination
from mzn_kcsat.search.tactics.shifting import is_dense, promise_of_shifting
from mzn_kcsat.search.tactics.tactic import Tactic
from mzn_kcsat.search.workbench import Turn, Workbench

if TYPE_CHECKING:
    from mzn_kcsat.costs.pairwise import PairwiseCosts

_STRATEGY = Strategy(Order.ANNOTATED, restarts=Restarts(RestartKind.LUBY, 1000))
_FEWEST_TERMS = 20
_LONG = 6  # variables of a constraint
_WORK_PER_CONSTRAINT = 8000  # to read the model


def has_long_constraints(problem: Presolved, cost: int) -> bool:
    """A sum of many terms, as pairwise costs need, and more than the objective's own."""
    long = [c for c in problem.constraints if len(c.mentions()) >= _LONG]
    has_sum = any(type(c) is Linear and len(c.variables) >= _FEWEST_TERMS for c in long)
    return has_sum and (len(long) > 1 or variable_of(cost) not in long[0].mentions())


class SoftArcs(Tactic):
    name = "soft_arcs"

    def __init__(self, bench: Workbench, problem: Presolved, elimination: Elimination) -> None:
        super().__init__(bench)
        self._problem, self._elimination = problem, elimination
        self.delay = 2 * elimination.delay  # it reads the model a second time
        self._side: Kernel | None = None
        self._is_over = False
        self._reading = 0  # work

    def is_ready(self) -> bool:
        is_due = self.board.best_objective is not None and self.has_waited()
        return is_due and self._elimination.has_given_up and not self._is_over

    def turn(self, work: int) -> Turn:
        board = self.board
        if self._side is None and (costs := self._pairwise_costs()) is not None:
            self._side = self._kernel_with(costs)
        if (side := self._side) is None:
            self._is_over = True
            return
        end = side.work() + work
        while side.work() < end:
            if side.floor_of(~board.cost) <= -board.best_cost:
                side.require_at_least(~board.cost, 1 - board.best_cost)
            step = yield from self.bench.try_on(side, end - side.work())
            if step is Step.SOLUTION:
                board.post(side.solution(), self.name)
            else:
                board.raise_floor(side.floor_of(board.cost), self.name)
            yield

    def _pairwise_costs(self) -> PairwiseCosts | None:
        """None if they are too few, or if they are the whole model."""
        problem, cost = self._problem, self.board.cost
        is_as_presolved = not self.bench.given and len(problem.domains) == len(
            self.bench.model.domains
        )
        if not is_as_presolved or not has_long_constraints(problem, cost):
            return None
        from mzn_kcsat.costs.nodes import NoNetworkError
        from mzn_kcsat.costs.pairwise import pairwise_costs

        self._reading = _WORK_PER_CONSTRAINT * len(problem.constraints)
        try:
            costs = pairwise_costs(problem, self.bench.model.shown or (), cost)
        except NoNetworkError:
            return None
        return costs if is_dense(costs.tables) else None

    def _kernel_with(self, costs: PairwiseCosts) -> Kernel:
        side = self.bench.kernel.sibling(self.bench.random.getrandbits(64))
        program, domains = side.program, self._problem.domains
        literals = [program.equals(x, value) for x in costs.decisions for value in domains[x]]
        tables = costs.tables
        fields = (self.board.cost, costs.constant, tables.sizes, literals, tables.flattened())
        program.record("cost_tables", *fields)
        side.flush()
        side.use(_STRATEGY)
        return side

    def promise(self) -> float:
        floor = None if self._side is None else self._side.floor_of(self.board.cost)
        return promise_of_shifting(self.bench, floor, self.work(), is_dense=True)

    def work(self) -> int:
        return self._reading + (0 if self._side is None else self._side.work())

    def statistics(self) -> dict[str, int]:
        return {} if self._side is None else {"softArcFailures": self._side.conflicts()}
