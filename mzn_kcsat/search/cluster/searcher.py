"""What one thread of a worker does, with solvers that it keeps from errand to errand.

They are told for good of each solution that they find, so that all they learn serves later cubes.
That is sound only if those solutions arrived. So findings carry a receipt, which the next errand
quotes; if it quotes another, the thread starts afresh.
"""

from __future__ import annotations

import uuid
from array import array
from collections import Counter
from collections.abc import Iterator
from functools import cached_property
from itertools import cycle

from mzn_kcsat.backends.base import ADDITIVE, STEP_WORK, Backend, Step
from mzn_kcsat.backends.strategy import Order
from mzn_kcsat.model.model import Model
from mzn_kcsat.options.settings import Settings
from mzn_kcsat.search.board import Board
from mzn_kcsat.search.cluster.cubes import MOST_PROBES, Cube, halves, split_order
from mzn_kcsat.search.cluster.messages import Errand, ErrandResult
from mzn_kcsat.search.lineup import STRATEGIES
from mzn_kcsat.search.plan import Plan, Planner
from mzn_kcsat.search.scheduler import Scheduler
from mzn_kcsat.search.strategies import single_strategy
from mzn_kcsat.search.workbench import Workbench

# A split drops the halves that this part of an errand's work refutes, and goes on with the other.
_PROBE_FRACTION = 200
# These keep one message small.
_MOST_SOLUTIONS, _MOST_VALUES = 1000, 2_000_000


class CubeSearcher:
    def __init__(self, model: Model, settings: Settings, planner: Planner) -> None:
        self.receipt = ""
        self._model, self._settings, self._planner = model, settings, planner
        most = settings.most_solutions(model.objective is not None)
        # Solutions are checked where they are printed.
        self._board = Board(lambda _: None, model.objective, most if model.objective is None else 0)
        self._most_found = max(1, min(_MOST_SOLUTIONS, _MOST_VALUES // len(model.domains)))
        if model.objective is None and most:
            self._most_found = min(most, self._most_found)
        single = single_strategy(model.guidance, settings)
        is_annotated = bool(model.guidance.branchings)
        free = [s for s in STRATEGIES.values() if is_annotated or s.order is not Order.ANNOTATED]
        self._strategies, self._is_free = cycle([single] if single else free), single is None
        self._found: list[array[int]] = []
        self._needs_range = False
        self._cube: Cube | None = None  # that the prover assumes
        self._counted: Counter[str] = Counter()
        self._loaded: list[Backend | Scheduler] = []

    def run(self, errand: Errand) -> ErrandResult:
        board, self._found, self._needs_range = self._board, [], False
        if board.objective is not None:
            if errand.best is not None:
                board.post(errand.best, "cluster")
            board.raise_floor(errand.floor, "cluster")
        self._take_news()
        open_cubes: list[Cube] = []
        if errand.cube is None:
            self._improve(errand.work)
        else:
            open_cubes = self._prove(errand.cube, errand)
        found = self._found if board.lists_solutions else self._take_news()[-1:]
        self.receipt = uuid.uuid4().hex
        verdict = (self._needs_range, board.floor, board.exhaustion)
        return ErrandResult(self.receipt, found, open_cubes, *verdict, self._new_counts())

    def _take_news(self) -> list[array[int]]:
        return list(iter(self._board.next_news, None))

    def _new_counts(self) -> dict[str, int]:
        before, self._counted = self._counted, Counter()
        for each in self._loaded:
            self._counted.update({k: n for k, n in each.statistics().items() if k in ADDITIVE})
            self._counted["work"] += each.work()
        return dict(self._counted - before)

    def _plan(self, settings: Settings) -> Plan:
        plan = self._planner(self._model, settings, {})
        assert plan is not None, "a model that presolve refutes is never sent"
        return plan

    @cached_property
    def _improver(self) -> tuple[Scheduler, Iterator[None]]:
        settings = self._settings._replace(free_search=True)
        plan = self._plan(settings)
        bench = Workbench(self._model, self._board, settings.seed, lambda: plan.load(lambda: None))
        scheduler = Scheduler(bench, plan.line_up(bench, None), plan.first_turn)
        self._loaded.append(scheduler)
        return scheduler, scheduler.search()

    def _improve(self, work: int) -> None:
        (scheduler, steps), board = self._improver, self._board
        end, most = scheduler.work() + work, board.solution_count + self._most_found
        while scheduler.work() < end and board.solution_count < most and board.exhaustion is None:
            next(steps)

    @cached_property
    def _prover(self) -> Backend:
        backend = self._plan(self._settings).load(lambda: None)
        backend.use(next(self._strategies))
        self._loaded.append(backend)
        return backend

    @cached_property
    def _order(self) -> list[int]:
        return split_order(self._model, self._board.lists_solutions)

    def _prove(self, cube: Cube, errand: Errand) -> list[Cube]:
        """Return what is left open of the cube."""
        if self._is_free:
            self._prover.use(next(self._strategies))
        if self._closes(cube, errand.work):
            return []
        left, work = [cube], max(1, errand.work // _PROBE_FRACTION)
        for _ in range(MOST_PROBES if errand.should_split else 0):
            if len(left) != 1 or not (parts := halves(left[0], self._order, self._prover.floor_of)):
                break
            left = [part for part in parts if not self._closes(part, work)]
        return left

    def _closes(self, cube: Cube, work: int) -> bool:
        prover, board = self._prover, self._board
        if cube != self._cube:  # or else it goes on from where it was
            prover.assume(cube)
            self._cube = cube
        self._pass_on_bounds()
        end = prover.work() + work
        while prover.work() < end and len(self._found) < self._most_found:
            step = prover.step(min(STEP_WORK, end - prover.work()))
            if step is Step.SOLUTION:
                self._found.append(solution := prover.solution())
                if board.lists_solutions:
                    shown = self._model.shown
                    prover.exclude_solution(range(len(solution)) if shown is None else shown)
                else:
                    board.post(solution, "cubes")
                    self._pass_on_bounds()
            elif step is not Step.UNDECIDED:
                self._needs_range |= step is Step.EXHAUSTED_IN_RANGE
                self._cube = None
                return True
        return False

    def _pass_on_bounds(self) -> None:
        prover, board = self._prover, self._board
        if board.objective is None:
            return
        if board.best is not None and prover.floor_of(~board.cost) < 1 - board.best_cost:
            prover.require_at_least(~board.cost, 1 - board.best_cost)
        if board.floor > prover.floor_of(board.cost):
            prover.require_at_least(board.cost, board.floor)
