"""Branch and bound on a linear relaxation, as in a solver for mixed-integer programs.

Before each decision the kernel solves the model's linear rows over the reals. The optimum bounds
the cost, and a variable with a fractional value is the one to split. What the relaxation infers is
learnt from like any other inference.

Its share of the work follows the quality of its bound. Even a weak bound may guide a dive to a good
solution, so it starts with some credit, which fades, and is gone once a dive has failed.

Without a cost to bound, the rows can still count: 78 shifts cannot be shared among contracts that
allow 76, even in fractions. Clause learning needs exponentially many steps to see that.
"""

from functools import partial
from math import inf

from mzn_kcsat.backends.base import Step
from mzn_kcsat.backends.kernel import Kernel
from mzn_kcsat.backends.strategy import Order, Strategy
from mzn_kcsat.model.constraint import TRUE, variable_of
from mzn_kcsat.model.guidance import RestartKind, Restarts
from mzn_kcsat.presolve.simplify import Presolved
from mzn_kcsat.search.tactics.tactic import Tactic
from mzn_kcsat.search.workbench import UNLIMITED, Turn, Workbench

_STRATEGY = Strategy(Order.RELAXED, restarts=Restarts(RestartKind.LUBY, 100), relax=True)

_MOST_NUMBERS = 600_000
_WORK_PER_NUMBER = 50  # to write the rows
# By default it waits for this much work, so that an easy model never pays for the rows.
_DELAY, _DELAY_WITHOUT_COST, _DELAY_PER_CONSTRAINT = 8_000_000, 50_000_000, 500
# Beside a search that only follows an annotation.
_DELAY_PER_CONSTRAINT_ALONE, _MOST_CONSTRAINTS_ALONE = 20_000, 50_000
# A dive has failed after this many conflicts without a solution.
_DIVE_CONFLICTS = 30
_LONGEST_DIVE, _LONGEST_DIVE_WITHOUT_COST = 20, 1  # in turns
_FIRST_CREDIT, _FIRST_CREDIT_WITHOUT_COST = 3, 1
_WORK_THAT_HALVES_CREDIT = 15_000_000
_WORK_THAT_HALVES_HOPE = 60_000_000  # of a first solution


class Relaxation(Tactic):
    name = "relaxation"

    def __init__(self, bench: Workbench, problem: Presolved, finds_hidden: bool = False) -> None:
        """A certificate cannot explain the hidden rows."""
        super().__init__(bench)
        self._finds_hidden = finds_hidden
        self._problem = problem
        self._cost = self._boundable_cost()
        delay = _DELAY_WITHOUT_COST if self._cost is None else _DELAY
        self.delay = delay + _DELAY_PER_CONSTRAINT * len(problem.constraints)
        self._has_started = False
        self._turns_work = 0
        self._fruitless = 0  # conflicts since it last found a solution

    def _boundable_cost(self) -> int | None:
        if self.board.objective is None:
            return None
        costs = self._problem.domains[variable_of(self.board.cost)]
        return self.board.cost if costs.is_bounded and not costs.is_boolean else None

    def is_ready(self) -> bool:
        if self.board.objective is None and self.board.best is not None:
            return False
        if self._has_started:
            return bool(self.bench.kernel.relaxation_size) and self.promise() > 0
        return self.bench.work() > self.delay

    def promise(self) -> float:
        bench, kernel = self.bench, self.bench.kernel
        bound = kernel.relaxed_bound()
        half_life = _WORK_THAT_HALVES_CREDIT
        first = _FIRST_CREDIT_WITHOUT_COST if self._cost is None else _FIRST_CREDIT
        credit = first * half_life / (half_life + self._turns_work)
        has_dived = kernel.relaxation_has_left_root() and self._fruitless >= _DIVE_CONFLICTS
        if bound == -inf or has_dived:
            credit = 0
        if self._cost is None or bound is None or bound <= bench.first_floor:
            return credit
        if self.board.best is None:
            return max(credit, 1 / (1 + self._turns_work / _WORK_THAT_HALVES_HOPE))
        return max(credit, bench.promise_of(bound))

    def turn(self, work: int) -> Turn:
        bench, board, kernel = self.bench, self.board, self.bench.kernel
        self._has_started = True
        if kernel.relaxation_size is None:
            self._write_rows()
        self._turns_work += work
        end = bench.work() + work
        kernel.assume()
        kernel.use(_STRATEGY)
        if not kernel.relaxation_size:
            return
        best, first_conflict = board.best, kernel.conflicts()
        while bench.work() < end:
            conflicts = kernel.conflicts()
            step = yield from bench.attempt(end - bench.work())
            self._fruitless += kernel.conflicts() - conflicts
            if step is Step.SOLUTION:
                self._fruitless = 0
        # A dive that is cut short has learnt nothing, and would only be repeated.
        has_learnt = board.best is not best or kernel.conflicts() > first_conflict
        if kernel.relaxation_has_left_root() and not has_learnt:
            turns = _LONGEST_DIVE_WITHOUT_COST if self._cost is None else _LONGEST_DIVE
            yield from bench.attempt(turns * work, _DIVE_CONFLICTS)
            self._fruitless += 0 if board.best is not best else _DIVE_CONFLICTS

    def _write_rows(self) -> None:
        cost = TRUE if self._cost is None else self._cost
        _write_rows(self.bench.kernel, self._problem, cost, self._finds_hidden)


def _write_rows(kernel: Kernel, problem: Presolved, cost: int, finds_hidden: bool) -> None:
    from mzn_kcsat.encoding.relaxation import write_relaxation
    from mzn_kcsat.encoding.relaxation.hidden import add_hidden_rows

    add_more = partial(add_hidden_rows, problem) if finds_hidden else lambda _: None
    size = write_relaxation(kernel.program, problem, cost, _MOST_NUMBERS, add_more)
    kernel.flush()
    kernel.relaxation_size = size
    kernel.spend(_WORK_PER_NUMBER * (size or _MOST_NUMBERS))


def look_for_shortage(bench: Workbench, problem: Presolved) -> Turn:
    """Search until there is a solution; but if that takes long, try the relaxation once.

    It gets a kernel of its own, and can only refute, so the order of the search stays as it is.
    """
    delay = _DELAY_WITHOUT_COST + _DELAY_PER_CONSTRAINT_ALONE * len(problem.constraints)
    if (yield from bench.attempt(delay)) is not Step.UNDECIDED:
        return
    if len(problem.constraints) <= _MOST_CONSTRAINTS_ALONE:
        side = bench.kernel.sibling(0)
        _write_rows(side, problem, TRUE, finds_hidden=True)
        side.use(_STRATEGY)
        yield from bench.try_on(side, delay // 10, _DIVE_CONFLICTS)
        del side
    yield from bench.attempt(UNLIMITED)
