"""Solves a model with continuous variables by Benders decomposition (Benders, 1962).

The kernel finds values for the integers, under every constraint that has no continuous variable. A
linear program then looks for the rest. If there is no point, or none that beats the best solution,
its duals give an exact cut on the integers and on the literals that switched its rows on (Codato
and Fischetti, "Combinatorial Benders' cuts", 2006). The kernel learns from that cut as from any
other constraint, and a verdict comes only when the kernel has no values left.

Cuts alone are slow both to find and to prove. So `proposals.py` takes turns with this search, and
for part of its time the kernel solves a linear relaxation at each node (`columns.py`).
"""

from __future__ import annotations

import math
from array import array
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from fractions import Fraction
from functools import partial

from mzn_kcsat.backends.base import STEP_WORK, Guess, Step
from mzn_kcsat.backends.kernel import Kernel
from mzn_kcsat.backends.strategy import Order, Strategy
from mzn_kcsat.constraints.basic import AT_MOST, Linear, Member
from mzn_kcsat.constraints.basic.sums import solutions_of_unary
from mzn_kcsat.constraints.continuous import Continuous
from mzn_kcsat.encoding import lazy
from mzn_kcsat.encoding.lazy.context import Context
from mzn_kcsat.errors import KcsatError
from mzn_kcsat.model.constraint import TRUE, is_true, variable_of
from mzn_kcsat.model.domain import INFINITY, Domain
from mzn_kcsat.model.floats import TOLERANCE, Bounds, packed, tolerance_at, unpacked
from mzn_kcsat.model.guidance import RestartKind, Restarts
from mzn_kcsat.model.model import Model
from mzn_kcsat.options.settings import Settings
from mzn_kcsat.presolve.simplify import Presolved, presolve
from mzn_kcsat.search.board import Exhaustion
from mzn_kcsat.search.continuous.columns import Columns
from mzn_kcsat.search.continuous.cuts import Cut, Inequality, as_cut, greatest
from mzn_kcsat.search.continuous.master import Master
from mzn_kcsat.search.continuous.problem import Cost, MixedProblem
from mzn_kcsat.search.continuous.program import LinearProgram
from mzn_kcsat.search.continuous.proposals import Proposals
from mzn_kcsat.search.continuous.shadows import add_shadows
from mzn_kcsat.search.plan import Plan
from mzn_kcsat.search.scheduler import Entry
from mzn_kcsat.search.strategies import single_strategy
from mzn_kcsat.search.tactics.tactic import Tactic
from mzn_kcsat.search.workbench import Turn, Workbench

_STRATEGY = Strategy(restarts=Restarts(RestartKind.LUBY, 100))
_RELAXED = Strategy(Order.RELAXED, restarts=Restarts(RestartKind.LUBY, 100), relax=True)
_SHARE_OF_RELAXED = 3  # against 1 for plain search
_WORK_PER_NUMBER = 300  # to write the relaxation
_WORK_BEFORE_PROPOSALS = 4_000_000
_SHARE_OF_PROPOSALS = 3  # against 1 for the cuts
_WORK_PER_PROPOSAL = 5 * STEP_WORK
_MOST_RENEWED_CUTS = 100


@contextmanager
def _within_doubles() -> Iterator[None]:
    try:
        yield
    except OverflowError:
        raise KcsatError("the model's floats are too large: a sum exceeds 10^308") from None


@_within_doubles()
def continuous_plan(model: Model, settings: Settings) -> Plan | None:
    """None if the model is refuted on the way."""
    assert model.floats is not None
    integers, columns = model.copy(), dict(model.floats.columns)
    integers.constraints = []
    for c in model.constraints:
        if (x := next((x for x in c.mentions() if x in columns), None)) is None:
            integers.add(c)
        elif isinstance(c, Member) and c.control == TRUE and not c.allowed.has_holes:
            columns[x] = _within(columns[x], c.allowed)
        elif isinstance(c, Linear) and _is_bound(c):
            allowed = solutions_of_unary(c.coefficients[0], c.relation, c.constant)
            columns[x] = _within(columns[x], allowed)
        elif not isinstance(c, Continuous):
            name = model.name_of(x)
            raise KcsatError(f"'{name}' is continuous, so it can only be fixed or bounded here")
    for x in columns:
        integers.domains[x] = Domain.of([0])
    cost = None
    if (objective := model.objective) is not None:
        cost = Cost(objective.variable, -1 if objective.maximise else 1)
    is_crossed = (
        low is not None and high is not None and low > high for low, high in columns.values()
    )
    if any(is_crossed) or (presolved := presolve(integers)) is None:
        return None
    is_continuous = cost is not None and cost.variable in columns
    problem = MixedProblem(
        model.floats, columns, presolved.domains, cost if is_continuous else None
    )
    integers.domains = list(presolved.domains)
    for x in problem.integers:
        low, high = problem.bounds[x]
        ends = (-INFINITY if low is None else int(low), INFINITY if high is None else int(high))
        integers.domains[x] &= Domain.between(*ends)
    if (presolved := presolve(integers)) is None:
        return None
    search = partial(Benders, problem, integers, presolved, cost, settings)
    return Plan(lambda bench, _: [Entry(search(bench))])


def _is_bound(c: Linear) -> bool:
    return c.control == TRUE and c.relation is AT_MOST and [*map(abs, c.coefficients)] == [1]


def _within(bounds: Bounds, allowed: Domain) -> Bounds:
    """An assumption on a continuous variable speaks of its packed value."""
    low, high = bounds
    if allowed.min > -INFINITY:
        least = _loosened(unpacked(allowed.min), -1)
        low = least if low is None else max(low, least)
    if allowed.max < INFINITY:
        most = _loosened(unpacked(allowed.max), 1)
        high = most if high is None else min(high, most)
    return low, high


def _loosened(number: float, sign: int) -> Fraction:
    """A long decimal was probably printed from an earlier solution, and so rounded."""
    is_long = float(f"{number:.10g}") != number
    return Fraction(repr(number)) + sign * is_long * tolerance_at(Fraction(number)) / 1000


def _load(settings: Settings, strategy: Strategy, model: Model) -> Kernel | None:
    problem = presolve(model)
    if problem is not None and not all(domain.is_bounded for domain in problem.domains):
        from mzn_kcsat.presolve.wide import presolve_wide

        problem = presolve_wide(problem)
    if problem is None:
        return None
    program = lazy.encode(problem, settings.encoding)
    kernel = Kernel(model, program, settings.seed, settings.check_explanations)
    if strategy.order is Order.ANNOTATED:
        kernel.follow_annotations()
    return kernel


class Benders(Tactic):
    name = "benders"
    needs_backend = False

    @_within_doubles()
    def __init__(
        self,
        problem: MixedProblem,
        integers: Model,
        presolved: Presolved,
        cost: Cost | None,
        settings: Settings,
        bench: Workbench,
    ) -> None:
        super().__init__(bench)
        self._problem, self._integers = problem, integers.copy()
        self._steps = add_shadows(problem, self._integers)
        strategy = single_strategy(integers.guidance, settings)
        load = partial(_load, settings, strategy or _STRATEGY)
        self._master = Master(self._integers, load, strategy or _STRATEGY)
        self._program = LinearProgram(problem)
        self._ceiling: Fraction | None = None  # on a continuous cost
        self._cost_bounds: deque[Inequality] = deque(maxlen=_MOST_RENEWED_CUTS)
        self._proposals: Proposals | None = None
        self._make_proposals: Callable[[], Proposals] | None = None
        # The first solution of a satisfaction problem is the annotation's to choose.
        if cost is not None or not (strategy or self.board.lists_solutions):
            self._make_proposals = partial(Proposals, problem, presolved, cost, settings.seed)
        self._columns: Columns | None = None
        # A restart of the kernel, which an unbounded integer may need, would lose the columns.
        self._may_relax = strategy is None and all(each.is_bounded for each in presolved.domains)
        self._is_relaxed, self._next_switch = False, 0
        self._is_stopped = False

    def turn(self, work: int) -> Turn:
        """Its one turn never ends."""
        with _within_doubles():
            yield from self._search()

    def _search(self) -> Turn:
        if (inequality := self._program.relaxed()) is not None:
            self._learn(inequality, None)
        if self.board.best is not None:
            self._exclude(self.board.best)
        while True:
            own_work = self._master.work() + self._program.work - _WORK_BEFORE_PROPOSALS
            if own_work > 0 and self._make_proposals is not None:
                self._proposals, self._make_proposals = self._make_proposals(), None
                if self._is_stopped:
                    self.stop()
            if own_work > 0 and self._may_relax:
                self._relax()
            proposals = self._proposals
            if (
                proposals
                and not proposals.is_over
                and proposals.work < _SHARE_OF_PROPOSALS * own_work
            ):
                for guesses in proposals.step():
                    self._try(guesses, _WORK_PER_PROPOSAL)
                    yield
            else:
                self._alternate()
                self._try((), STEP_WORK)
            yield

    def _relax(self) -> None:
        self._may_relax = False
        if (kernel := self._master.kernel()) is None:
            return
        assert isinstance(kernel.program, Context)
        has_integer_cost = self.board.objective is not None and self._problem.cost is None
        columns = Columns(self._problem.below(self._ceiling), kernel)
        size = columns.write(kernel.program.problem, self.board.cost if has_integer_cost else None)
        kernel.spend(_WORK_PER_NUMBER * size)
        self._columns = columns if size else None
        if self._ceiling is not None:
            columns.limit_cost(self._ceiling)

    def _alternate(self) -> None:
        """Between plain search and the relaxation, in turns that grow."""
        if self._columns is None or (kernel := self._master.kernel()) is None:
            return
        if (floor := self._columns.cost_floor()) is not None:
            self._raise_floor(floor if self._ceiling is None else min(floor, self._ceiling))
        if (work := kernel.work() + self._program.work) >= self._next_switch:
            self._is_relaxed = not self._is_relaxed
            share = _SHARE_OF_RELAXED if self._is_relaxed else 1
            self._next_switch = work + share * (STEP_WORK + work // 8)
            kernel.use(_RELAXED if self._is_relaxed else _STRATEGY)

    def _try(self, guesses: Sequence[Guess], work: int) -> None:
        if (kernel := self._master.kernel()) is None:
            self.board.exhaust()
            return
        if guesses:
            kernel.assume(guesses=[(x, v) for x, v in guesses if v in self._integers.domains[x]])
        step = kernel.step(work)
        values = kernel.values(len(self._integers.domains)) if step is Step.SOLUTION else None
        is_refuted = step not in (Step.SOLUTION, Step.UNDECIDED) and not kernel.core()
        if guesses:
            kernel.assume()
        if values is not None:
            self._examine(values)
        elif is_refuted:
            self.board.exhaust(Exhaustion.PROVED if step is Step.EXHAUSTED else Exhaustion.IN_RANGE)

    def _examine(self, values: array[int]) -> None:
        solution, inequality, is_unbounded = self._program.examine(values, self._ceiling)
        if is_unbounded:
            self.board.exhaust(Exhaustion.UNBOUNDED)
            return
        if solution is not None:
            floats = self._problem.floats
            for literal, row, is_inside in floats.switches:
                is_off = not is_true(literal, solution)
                if is_off and floats.meets(row, solution, TOLERANCE / 2) == is_inside:
                    solution[variable_of(literal)] = int(literal >= 0)
            if self._problem.cost is not None:
                # The floor is for exact solutions, and this one may be off by the tolerance.
                self.board.floor = min(self.board.floor, self.board.cost_of(solution))
            if not self.board.post(solution, self.name) and self._problem.cost is not None:
                raise KcsatError("the objective is too large for a double to show an improvement")
            self._exclude(solution)
        if inequality is not None:
            is_violated = inequality.violation(values, self._ceiling or Fraction(0)) > 0
            self._learn(inequality, values if is_violated else None)

    def _exclude(self, solution: Sequence[int]) -> None:
        """From now on, solutions must be better than this one, or else differ from it."""
        board, problem = self.board, self._problem
        if problem.cost is not None:
            best = Fraction(unpacked(board.best_cost))
            self._ceiling = best - tolerance_at(best)
            x, sign = problem.cost
            if self._columns is not None:
                self._columns.limit_cost(self._ceiling)
            if self._steps and self._integers.domains[x].size > 1:
                most = sign * math.floor(sign * self._ceiling * self._steps)
                self._master.add(Cut([(x, sign, most + 1)]))
            for inequality in self._cost_bounds:
                if cut := as_cut(problem, inequality, self._ceiling):
                    self._master.add(cut)
        elif board.objective is not None:
            sign = -1 if board.objective.maximise else 1
            self._master.add(Cut([(board.objective.variable, sign, board.best_cost)]))
        else:
            shown = self._integers.shown
            telling = range(len(solution)) if shown is None else shown
            discrete = [x for x in telling if x not in problem.columns]
            self._master.add(Cut([(x, s, s * solution[x]) for x in discrete for s in (1, -1)]))

    def _learn(self, inequality: Inequality, violator: Sequence[int] | None) -> None:
        if inequality.slope:
            self._cost_bounds.append(inequality)
            most = greatest(self._problem, {x: -a for x, a in inequality.terms.items()})
            if most is not None and not inequality.excesses:
                self._raise_floor(-most - inequality.bound)
        if self._ceiling is not None or not inequality.slope:
            cut = as_cut(self._problem, inequality, self._ceiling or Fraction(0), violator)
            if cut is not None:
                self._master.add(cut)

    def _raise_floor(self, floor: Fraction) -> None:
        near = float(floor)
        below = near if near <= floor else math.nextafter(near, -math.inf)
        self.board.raise_floor(packed(below), self.name)

    def work(self) -> int:
        proposed = 0 if self._proposals is None else self._proposals.work
        return self._master.work() + self._program.work + proposed

    def cost_floor(self) -> int:
        return self.board.floor

    def statistics(self) -> dict[str, int]:
        figures = {"floatVariables": len(self._problem.columns)}
        return self._master.statistics() | figures | {"linearPrograms": self._program.solve_count}

    def stop(self) -> None:
        self._is_stopped = True
        if self._proposals is not None:
            self._proposals.stop()
