"""Large-neighbourhood search in which each neighbourhood is a small model of its own.

Assuming the kept values costs a pass over the whole model in every round. Here a round costs only
what its free part does, and that part is presolved, encoded and relaxed as if it were all there is.
Nothing that it learns is kept, so on small models the other kind does better, and gets the work.
"""

from __future__ import annotations

from collections.abc import Generator
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

from mzn_kcsat.backends.kernel import Kernel
from mzn_kcsat.backends.strategy import Strategy
from mzn_kcsat.constraints.basic import Member
from mzn_kcsat.encoding import lazy
from mzn_kcsat.model.constraint import TRUE, Condition
from mzn_kcsat.model.domain import INFINITY, Domain
from mzn_kcsat.presolve.simplify import Presolved, presolve
from mzn_kcsat.search.board import Board
from mzn_kcsat.search.scheduler import Entry, Scheduler
from mzn_kcsat.search.tactics.descent import Descent
from mzn_kcsat.search.tactics.regions import Chooser, Regions
from mzn_kcsat.search.tactics.relaxation import Relaxation
from mzn_kcsat.search.tactics.tactic import Tactic
from mzn_kcsat.search.workbench import Turn, Workbench

if TYPE_CHECKING:
    from mzn_kcsat.presolve.restriction import Restriction, Restrictor

_DELAY = 250_000_000
_WORK_PER_CONSTRAINT, _WORK_PER_MENTION, _WORK_PER_ROUND = 2500, 60, 300_000
_LEAST_SEARCH = 2_000_000
_FIRST_COUNT = 20
_GROWTH = 1.25
_MOST_ORDERED_TASKS = 3000
_WORK_THAT_HALVES_PROMISE = 150_000_000


@dataclass(slots=True)
class _Kind:
    choose: Chooser
    keeps_order: bool
    count: float
    merit: float = 1.0


class Submodels(Tactic):
    name = "submodels"
    needs_backend = False

    def __init__(self, bench: Workbench, problem: Presolved, regions: Regions) -> None:
        super().__init__(bench)
        self._problem, self._regions = problem, regions
        self.delay = _DELAY + 5 * _WORK_PER_CONSTRAINT * len(problem.constraints)
        self._work = self._work_at_success = 0

    def is_ready(self) -> bool:
        is_due = self.board.best is not None and self.has_waited()
        return is_due and len(self._regions.decisions) > 2

    def work(self) -> int:
        return self._work

    def promise(self) -> float:
        fruitless = self._work - self._work_at_success
        return (3 if self._work_at_success else 1) / (
            1 + (fruitless / _WORK_THAT_HALVES_PROMISE) ** 2
        )

    @cached_property
    def _restrictor(self) -> Restrictor:
        from mzn_kcsat.presolve.restriction import Restrictor

        # Other constraints that were added are in the presolved problem already.
        given = [c for c in self.bench.given if isinstance(c, Condition)]
        problem = self._problem._replace(constraints=[*self._problem.constraints, *given])
        self._work += _WORK_PER_CONSTRAINT * len(problem.constraints) // 2
        assert self.board.objective is not None
        return Restrictor(problem, self.board.objective, self._regions.decisions)

    @cached_property
    def _kinds(self) -> list[_Kind]:
        tasks = sum(len(each.starts) for each in self._restrictor.resources)
        orders = (False, True) if 0 < tasks <= _MOST_ORDERED_TASKS else (False,)
        count = min(_FIRST_COUNT, len(self._regions.decisions) / 4)
        return [
            _Kind(choose, each, count) for choose in self._regions.choosers() for each in orders
        ]

    def turn(self, work: int) -> Turn:
        end = self._work + work
        most = len(self._regions.decisions)
        while self._work < end:
            best = self.board.best
            assert best is not None
            (kind,) = self.bench.random.choices(self._kinds, [kind.merit for kind in self._kinds])
            freed = kind.choose(best, min(most, max(2, round(kind.count))))
            restriction = self._restrictor.restrict(best, freed, kind.keeps_order)
            is_closed = yield from self._search(restriction)
            has_paid = self.board.best is not best
            self._work_at_success = self._work if has_paid else self._work_at_success
            kind.merit = 0.9 * kind.merit + (1 if has_paid else 0.02)
            kind.count = (
                min(0.9 * most, kind.count * _GROWTH) if is_closed else max(2, kind.count / _GROWTH)
            )
            yield

    def _search(self, restriction: Restriction) -> Generator[None, None, bool]:
        """Post any better solution. Return whether there can be none beyond it."""
        model, objective = restriction.model, restriction.model.objective
        assert objective is not None
        setting_up = (
            _WORK_PER_ROUND
            + self._regions.take_work()
            + sum(
                _WORK_PER_CONSTRAINT
                + _WORK_PER_MENTION
                * (len(c.mentions()) + model.domains[getattr(c, "index", TRUE)].size)
                for c in model.constraints
            )
        )
        self._work += setting_up
        limit = self.board.best_cost - 1
        better = Domain.between(*((-limit, INFINITY) if objective.maximise else (-INFINITY, limit)))
        model.add(Member(objective.variable, better))
        if (problem := presolve(model)) is None:
            return True
        seed = self.bench.random.getrandbits(64)
        board = Board(lambda _: None, objective, 0)  # the whole solution is checked when posted
        bench = Workbench(
            model, board, seed, lambda: Kernel(model, lazy.encode(problem, "auto"), seed)
        )
        relaxation = Relaxation(bench, problem)
        relaxation.delay = _LEAST_SEARCH // 4
        scheduler = Scheduler(
            bench,
            [Entry(Descent(bench, "focused", Strategy())), Entry(relaxation)],
            _LEAST_SEARCH // 4,
        )
        for _ in scheduler.search():
            if board.exhaustion is not None or bench.work() > _LEAST_SEARCH + 2 * setting_up:
                break
            yield
        self._work += bench.work() + 300 * bench.backend.statistics()["boolVariables"]
        if board.best is not None:
            self.board.post(restriction.whole(board.best), self.name)
        return board.exhaustion is not None
