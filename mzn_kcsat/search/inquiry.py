"""A series of questions about one model: what if these variables had these values?

Besides what its solver learns, it keeps the answers. An earlier solution that agrees with a
question is the first on the board. A bound that held with x = 1 also holds with x = 1 and y = 2. If
the two meet, there is nothing to search.

When the fixed values clash, each is left out in turn, and stays out if the rest still clash. Each
refutation names the values that it used, so the others go at once (deletion with clause-set
refinement; Marques-Silva and Lynce, SAT 2011).
"""

from __future__ import annotations

from array import array
from collections import deque
from collections.abc import Callable, Generator, Sequence
from contextlib import closing
from copy import copy
from typing import NamedTuple

from mzn_kcsat.backends.base import Ceiling, Guess
from mzn_kcsat.model.constraint import Constraint
from mzn_kcsat.model.model import Model
from mzn_kcsat.options.settings import Settings
from mzn_kcsat.search.solver import Budget, Solver
from mzn_kcsat.search.status import Status

_MOST_ANSWERS = 64
_ORIGIN = "memory"

# Values that are fixed together, and are blamed together.
Demand = Sequence[Guess]


class Question(NamedTuple):
    demands: Sequence[Demand] = ()
    hint: Sequence[Guess] = ()


class _Answer(NamedTuple):
    fixed: frozenset[Guess]
    floor: int  # of the cost


def _ceilings(demands: Sequence[Demand]) -> list[Ceiling]:
    return [each for demand in demands for x, v in demand for each in ((x, v), (~x, -v))]


def _blamed(demands: Sequence[Demand], core: Sequence[int]) -> list[int]:
    owners = [number for number, demand in enumerate(demands) for _ in range(2 * len(demand))]
    return sorted({owners[at] for at in core})


class Inquiry:
    """One question at a time. Any thread may call `stop`."""

    def __init__(self, model: Model, settings: Settings) -> None:
        self.model, self.settings = model, settings
        self.added: list[Constraint] = []
        # A plan depends on whether solutions are listed, so each use has a solver of its own.
        self._solvers: dict[str, Solver] = {}
        self._is_stopped = False
        self._solutions: deque[array[int]] = deque(maxlen=_MOST_ANSWERS)
        self._answers: deque[_Answer] = deque(maxlen=_MOST_ANSWERS)
        self._last: tuple[Solver, frozenset[Guess]] | None = None

    def add(self, constraint: Constraint) -> None:
        self._note_last_answer()
        self.added.append(constraint)
        self._solutions = deque(filter(constraint.holds, self._solutions), _MOST_ANSWERS)
        if self.model.objective is not None:
            # A running kernel takes no more rows for its relaxation, and proofs may depend on them.
            self._solvers.pop("best", None)
        for solver in self._solvers.values():
            solver.resume()
            solver.add(constraint)

    def ask(
        self, question: Question, budget: Budget, every: bool = False
    ) -> tuple[Solver, Generator[array[int], None, None]]:
        """The solver that will answer, and its solutions. Those of the last call must be closed."""
        self._note_last_answer()
        self._is_stopped = False
        if every and self.model.objective is None:
            solver = self._solver("every", self.model, self.settings._replace(all_solutions=True))
        else:
            solver = self._solver("best", self.model, self.settings)
        found = solver.solutions(_ceilings(question.demands), budget, question.hint)
        if self.model.objective is not None:
            fixed = frozenset(each for demand in question.demands for each in demand)
            self._recall(solver, fixed, wants_solution=not question.hint)
            self._last = (solver, fixed)
        return solver, found

    def _solver(self, use: str, model: Model, settings: Settings) -> Solver:
        if use not in self._solvers:
            kind: Callable[[Model, Settings], Solver] = Solver
            if settings.certificate is not None:
                from mzn_kcsat.search.certifying.solver import CertifyingSolver

                kind = CertifyingSolver
            self._solvers[use] = kind(model, settings)
            for constraint in self.added:
                self._solvers[use].add(constraint)
        self._solvers[use].resume()
        return self._solvers[use]

    def _note_last_answer(self) -> None:
        if self._last is None:
            return
        (solver, fixed), self._last = self._last, None
        board = solver.board
        if board.best is not None and all(board.best is not each for each in self._solutions):
            self._solutions.append(board.best)
        if (bound := board.objective_bound) is not None:
            answer = _Answer(fixed, bound if board.cost >= 0 else -bound)
            if answer not in self._answers:
                self._answers.append(answer)

    def _recall(self, solver: Solver, fixed: frozenset[Guess], wants_solution: bool) -> None:
        board = solver.board
        if bounds := [answer for answer in self._answers if answer.fixed <= fixed]:
            highest = max(bounds, key=lambda answer: answer.floor)
            # What is used is forgotten last.
            self._answers.remove(highest)
            self._answers.append(highest)
            board.raise_floor(highest.floor, _ORIGIN)
        agreeing = [each for each in self._solutions if all(each[x] == v for x, v in fixed)]
        if agreeing and wants_solution:
            board.post(min(agreeing, key=board.cost_of), _ORIGIN)

    def cores(
        self, demands: Sequence[Demand], refuted: Solver, budget: Budget
    ) -> Generator[tuple[list[int], bool], None, None]:
        """Ever fewer demands that clash, by their numbers, and whether each of them is needed."""
        core = _blamed(demands, refuted.core)
        needed: set[int] = set()
        while suspects := [number for number in core if number not in needed]:
            yield core, False
            rest = [number for number in core if number != suspects[-1]]
            judge, tried = self._judge(), [demands[number] for number in rest]
            if self._is_stopped:
                return
            with closing(judge.solutions(_ceilings(tried), budget)) as found:
                if next(found, None) is not None:
                    needed.add(suspects[-1])
                elif judge.status is Status.UNSATISFIABLE:
                    core = [rest[at] for at in _blamed(tried, judge.core)]
                else:
                    return
        yield core, True

    def _judge(self) -> Solver:
        """It looks for any solution, in the quickest way, whatever the options say."""
        model = copy(self.model)
        model.objective = None
        return self._solver("judge", model, Settings(free_search=True, seed=self.settings.seed))

    def stop(self) -> None:
        """End the present question."""
        self._is_stopped = True
        for solver in list(self._solvers.values()):
            solver.stop()

    def close(self) -> None:
        self._is_stopped = True
        for solver in list(self._solvers.values()):
            solver.close()
