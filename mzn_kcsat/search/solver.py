"""The one solver: add constraints, solve under assumptions and a budget, read the core, stop.

Every command and Python function that searches is a client of it. A call of `solve` or `solutions`
gets a new board, and gives tactics their turns until the board is full or exhausted. On the lazy
encoding, what the kernel learns about the model itself serves the later calls too.
"""

from __future__ import annotations

import math
import threading
import time
from array import array
from collections.abc import Callable, Generator, Sequence
from contextlib import closing
from copy import copy
from functools import cache, partial
from typing import TYPE_CHECKING, NamedTuple

from mzn_kcsat.backends.base import ADDITIVE, Backend, Ceiling, Guess, as_constraint
from mzn_kcsat.backends.kernel import Kernel
from mzn_kcsat.check.solution import SolutionChecker
from mzn_kcsat.model.constraint import Constraint
from mzn_kcsat.model.model import Model
from mzn_kcsat.options.settings import Settings
from mzn_kcsat.presolve.simplify import presolve
from mzn_kcsat.search.board import Board, Check, Exhaustion
from mzn_kcsat.search.goals import has_later_goals, next_stage
from mzn_kcsat.search.patience import Patience
from mzn_kcsat.search.plan import CheckIn, Plan, Planner
from mzn_kcsat.search.planning import make_plan
from mzn_kcsat.search.scheduler import Scheduler
from mzn_kcsat.search.status import Status
from mzn_kcsat.search.workbench import Workbench
from mzn_kcsat.system.limits import MAX_VALUE

if TYPE_CHECKING:
    from mzn_kcsat.search.threads.team import Threads

_MOST_NAMES = 5


class Budget(NamedTuple):
    work: float = math.inf  # the same work gives the same run
    deadline: float = math.inf  # on time.monotonic's clock


class _StoppedError(Exception):
    pass


class _Brake:
    """Says when to stop. A kernel holds it, so it must not hold the solver."""

    def __init__(self) -> None:
        self.is_pulled = False
        self.deadline = math.inf

    def check_in(self) -> None:
        if self.is_pulled or time.monotonic() >= self.deadline:
            raise _StoppedError


def _lazy_check(model: Model) -> Check:
    """The checker's records are written only once there is a solution to check."""
    checker, writing = cache(partial(SolutionChecker, model)), threading.Lock()

    def check(values: array[int]) -> str | None:
        with writing:
            fault = checker().fault
        return fault(values)

    return check


def _check_also(check: Check, further: Sequence[Constraint], values: array[int]) -> str | None:
    if not all(constraint.holds(values) for constraint in further):
        return "an assumption, or a constraint that was added later"
    return check(values)


class Solver:
    """Another thread may call `stop`, and read what describes the last call, while it searches."""

    def __init__(
        self,
        model: Model,
        settings: Settings,
        planner: Planner = make_plan,
        check: Check | None = None,
    ) -> None:
        self.model = model
        self.settings = settings
        self._planner = planner
        self._check = check or _lazy_check(model)
        self._brake = _Brake()
        self._added: list[Constraint] = []
        # These two are kept from call to call if the plan is incremental.
        self._plan: Plan | None = None
        self._kernel: Kernel | None = None
        self._call_count = 0
        self._team: Scheduler | Threads | None = None
        self._successor: Solver | None = None  # for the later goals of a hierarchy
        self._statistics: dict[str, int] = {}
        self._begin(())

    def _begin(self, assumptions: Sequence[Ceiling]) -> None:
        self._in_force = further = self._further(assumptions)
        most = self.settings.most_solutions(self.model.objective is not None)
        self.board = Board(partial(_check_also, self._check, further), self.model.objective, most)
        self.patience = Patience(self.settings, self.board, self.model)
        self.on_step: Callable[[Solver], None] | None = None  # for whoever watches this call
        self.status = Status.UNKNOWN
        self.core: list[int] = []  # if it is unsatisfiable: the numbers of the assumptions to blame
        self.warning: str | None = None  # why search ended without a verdict
        self.search_started: float | None = None  # on time.monotonic's clock
        self.work = 0
        self._kernel_in_use: Kernel | None = None
        self._hint: Sequence[Guess] = ()
        self._earlier: dict[str, int] = {}  # what a kernel had counted before this call
        self._statistics = {key: n for key, n in self._statistics.items() if key not in ADDITIVE}

    def add(self, constraint: Constraint) -> None:
        """It holds from the next call on. The model that was given is left as it is."""
        from mzn_kcsat.search.additions import write_plainly

        self._added.append(constraint)
        write = write_plainly(constraint, self.model.domains)
        can_extend = self._kernel is not None and self._kernel.is_reusable
        if self._kernel is not None and can_extend and write and not self._brake.is_pulled:
            self._brake.deadline = math.inf
            self._kernel.extend_model(write)
        else:
            self._forget()

    def solve(self, assumptions: Sequence[Ceiling] = (), budget: Budget | None = None) -> Status:
        """Search to the end, or until the budget is spent. The best solution is on the board."""
        for _ in self.solutions(assumptions, budget):
            pass
        return self.status

    def solutions(
        self,
        assumptions: Sequence[Ceiling] = (),
        budget: Budget | None = None,
        hint: Sequence[Guess] = (),
    ) -> Generator[array[int], None, None]:
        """Yield checked solutions: each different from, or better than, those before it.

        The assumptions, and all that follows from them or from a solution, hold for this call
        alone. A later call ends this one. What the caller knows already, it may put on the new
        board before it asks for the first solution.
        """
        self._stop_team()
        self._begin(assumptions)
        self._hint = hint
        self._call_count += 1
        return self._run(self.board, list(assumptions), budget or Budget())

    def stop(self) -> None:
        """End this call and any later one, with the threads and processes that it started."""
        self._brake.is_pulled = True
        self._stop_team()

    def resume(self) -> None:
        """Undo `stop`, once the call that it ended has returned."""
        self._brake.is_pulled = False

    def snapshot(self) -> Solver:
        """A closed copy, which goes on describing the last call when this one is called again."""
        other = copy(self)
        other._brake, other._team, other._statistics = _Brake(), None, dict(self._statistics)
        other._successor = None
        other.close()
        return other

    def close(self) -> None:
        """Stop, and give the memory back. What describes the last call stays."""
        self.stop()
        self._forget()
        self._team = self._successor = None

    def statistics(self) -> dict[str, int]:
        """Counts under MiniZinc's standard keys, where it has one."""
        figures = {"solutions": self.board.solution_count, "variables": len(self.model.domains) - 1}
        figures |= {"nodes": 0, "failures": 0, "restarts": 0} | self._statistics
        return {
            key: max(0, n - self._earlier.get(key, 0)) if key in ADDITIVE else n
            for key, n in figures.items()
        }

    def _further(self, assumptions: Sequence[Ceiling]) -> list[Constraint]:
        return [*self._added, *map(as_constraint, assumptions)]

    def _stop_team(self) -> None:
        if (team := self._team) is not None:
            team.stop()
        if (successor := self._successor) is not None:
            successor._stop_team()

    def _forget(self) -> None:
        self._plan = self._kernel = self._kernel_in_use = None

    def _run(
        self, board: Board, assumptions: list[Ceiling], budget: Budget
    ) -> Generator[array[int], None, None]:
        self._brake.deadline = budget.deadline
        try:
            self._brake.check_in()
            is_answered = board.exhaustion is not None
            self._team = team = None if is_answered else self._assemble_team(board, assumptions)
            self.search_started = time.monotonic()
            if team is not None:
                yield from self._drive(team, board, budget.work)
        except _StoppedError:
            pass
        except GeneratorExit:
            raise
        except BaseException:
            # The kernel may have been cut short anywhere.
            self._forget()
            if not self._brake.is_pulled:  # or else `stop` took a process from under the search
                raise
        finally:
            if self.board is board:
                self._stop_team()
        if self.board is board:
            yield from self._conclude(board, len(assumptions))
        is_proved = self.board is board and board.exhaustion is Exhaustion.PROVED
        if is_proved and board.best is not None and has_later_goals(self.model):
            yield from self._pursue_later_goals(board, board.best, assumptions, budget)

    def _pursue_later_goals(
        self, board: Board, best: array[int], assumptions: list[Ceiling], budget: Budget
    ) -> Generator[array[int], None, None]:
        """Another solver breaks the tie. The board's objective and bound stay the first goal's."""
        stage = next_stage(self.model, self._further(assumptions), best)
        self._successor = other = Solver(stage, self.settings, self._planner)
        other._brake = self._brake
        found = other.solutions(budget=budget._replace(work=budget.work - self.work))
        work, statistics, on_step = self.work, self._statistics, self.on_step

        def keep_count(_: Solver) -> None:
            self.work = work + other.work
            self._statistics = statistics | {
                key: n + statistics.get(key, 0) * (key in ADDITIVE)
                for key, n in other._statistics.items()
            }
            if on_step is not None:
                on_step(self)

        other.patience, other.on_step = self.patience, keep_count
        other.board.post(best, board.best_origin)
        with closing(found):
            for solution in found:
                if solution is not best:
                    board.break_tie(solution, other.board.best_origin)
                    yield solution
                if board.is_full or self.board is not board:
                    return
        self.status, self.warning = other.status, other.warning

    def _drive(
        self, team: Scheduler | Threads, board: Board, work: float
    ) -> Generator[array[int], None, None]:
        next_look = 1  # for a ray, in solutions
        for _ in team.search():
            if board.solution_count >= next_look:
                next_look = 2 * board.solution_count
                self._look_for_ray(board)
            self._statistics = self._statistics | team.statistics()
            self.work = team.work()
            if self.on_step is not None:
                self.on_step(self)
            yield from self._news(board)
            is_over = board.is_full or board.exhaustion is not None
            if is_over or self.work >= work or self.board is not board:
                return
            if self.patience.has_run_out():
                return
            self._brake.check_in()

    def _look_for_ray(self, board: Board) -> None:
        model, best = self.model, board.best
        if model.objective is None or best is None or board.floor > -MAX_VALUE:
            return
        if model.is_continuous or not model.domains[model.objective.variable].is_bounded:
            from mzn_kcsat.presolve.rays import improving_ray

            if improving_ray(model, self._in_force, best) is not None:
                board.exhaust(Exhaustion.UNBOUNDED)

    def _news(self, board: Board) -> Generator[array[int], None, None]:
        # Threads may post as fast as this is read, and the caller must get to look at its limits.
        for _ in range(board.backlog):
            if self.board is not board or (solution := board.next_news()) is None:
                return
            self.status = Status.SATISFIED
            yield solution

    def _assemble_team(
        self, board: Board, assumptions: list[Ceiling]
    ) -> Scheduler | Threads | None:
        """None if the model is refuted before any search."""
        if self._kernel is not None and not self._kernel.is_reusable:
            self._kernel = None
            self._plan = None if self._added else self._plan
        plan = self._plan or self._make_plan(())
        if plan is not None and plan.is_incremental:
            self._plan = plan
        elif plan is not None and assumptions:
            plan = self._make_plan(assumptions)
            self.core = list(range(len(assumptions)))
        if plan is None:
            board.exhaust()
            return None
        if self._hint:
            from mzn_kcsat.search.tactics.hinted import with_hint

            plan = with_hint(plan, self._hint)
        model, seed = self.model, self.settings.seed
        load = partial(self._load, plan, assumptions)
        if plan.threads > 1:
            from mzn_kcsat.search.threads.team import Threads

            return Threads(model, board, seed, plan, load, self._brake.check_in)
        bench = Workbench(model, board, seed, load, self._further(assumptions))
        return Scheduler(bench, plan.line_up(bench, None), plan.first_turn)

    def _make_plan(self, assumptions: Sequence[Ceiling]) -> Plan | None:
        model = self.model
        if further := self._further(assumptions):
            model = copy(model)
            model.constraints = [*model.constraints, *further]
        return self._planner(model, self.settings, self._statistics)

    def _load(
        self, plan: Plan, assumptions: list[Ceiling], check_in: CheckIn | None = None
    ) -> Backend:
        if self.board.best is None:
            self.search_started = None
        backend = self._kernel or plan.load(check_in or self._brake.check_in)
        if plan.is_incremental:
            assert isinstance(backend, Kernel)
            if backend is self._kernel:
                self._earlier = backend.statistics()
            self._kernel = self._kernel_in_use = backend
            # A guard costs some strength, and most solvers are called only once.
            is_reused = self._call_count > 1 or bool(assumptions)
            leaves_traces = self.board.objective is not None or self.board.lists_solutions
            backend.begin_call(assumptions, is_guarded=is_reused and leaves_traces)
        self.search_started = self.search_started or time.monotonic()
        return backend

    def _conclude(self, board: Board, given_count: int) -> Generator[array[int], None, None]:
        # A thread may have posted more while it was being stopped.
        yield from self._news(board)
        if board.exhaustion is Exhaustion.IN_RANGE:
            self._look_for_ray(board)
        if board.exhaustion is Exhaustion.IN_RANGE and _leaves_nothing_beyond(self.model, board):
            board.exhaust()
        if board.exhaustion is Exhaustion.IN_RANGE:
            kind = "other" if board.objective is None else "better"
            found = "no solution" if board.best is None else f"no {kind} solution"
            self.warning = (
                f"there is {found} within 64 bits, but there may be beyond: "
                f"declare bounds for {_unbounded_names(self.model)}"
            )
        elif board.exhaustion is Exhaustion.UNBOUNDED:
            self.status = Status.UNBOUNDED
        elif board.exhaustion is Exhaustion.PROVED and board.best is not None:
            if not has_later_goals(self.model):
                self.status = Status.ALL_SOLUTIONS if board.objective is None else Status.OPTIMAL
        elif board.exhaustion is Exhaustion.PROVED:
            if self._team is not None and self._plan is not None:
                kernel = self._kernel_in_use
                self.core = kernel.given_core() if kernel else [*range(given_count)]
            self.status = Status.UNSATISFIABLE


def _leaves_nothing_beyond(model: Model, board: Board) -> bool:
    """Asking for a better cost than the best one found often bounds every variable."""
    from mzn_kcsat.presolve.wide import has_only_modest_solutions

    if board.best_objective is None:
        return False
    return has_only_modest_solutions(model, as_constraint((board.cost, board.best_cost - 1)))


def _unbounded_names(model: Model) -> str:
    problem = presolve(model)
    domains = model.domains if problem is None else problem.domains
    shown = set(model.shown or ())
    unbounded = [x for x, domain in enumerate(domains) if not domain.is_bounded]
    unbounded = [x for x in unbounded if x in shown] or unbounded
    names = ", ".join(map(model.name_of, unbounded[:_MOST_NAMES]))
    return names + (", ..." if len(unbounded) > _MOST_NAMES else "")
