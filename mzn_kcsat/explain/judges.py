"""Two ways to decide whether some members clash: one that is exact, and one that is quick."""

from array import array
from collections.abc import Callable, Sequence
from copy import copy
from enum import Enum, auto
from math import inf
from typing import NamedTuple

from mzn_kcsat.backends.base import STEP_WORK, Ceiling
from mzn_kcsat.constraints.basic import Clause
from mzn_kcsat.explain.subject import Members, Switchboard
from mzn_kcsat.formats.flatzinc.naming import is_introduced
from mzn_kcsat.model.domain import Domain
from mzn_kcsat.model.model import Model
from mzn_kcsat.options.settings import Settings
from mzn_kcsat.search.solver import Budget, Solver
from mzn_kcsat.search.status import Status


class Verdict(Enum):
    SATISFIABLE = auto()
    UNSATISFIABLE = auto()
    OUT_OF_BUDGET = auto()
    UNDECIDABLE = auto()  # more work would not help


class Witness(NamedTuple):
    """A solution in terms of the modeller's names, which outlast a new flattening."""

    names: Sequence[str]
    values: Sequence[int]


class Ruling(NamedTuple):
    verdict: Verdict
    steps: int = 0  # of about 20 ms of work, which is what budgets count
    core: Members | None = None  # the members that a refutation used, if that is known
    obstacle: str = ""  # why it is undecidable
    witness: Witness | None = None
    solution: Sequence[int] | None = None


def decide(model: Model, budget: int | None) -> Ruling:
    """Search as for any model, but for one solution, whatever the objective."""
    model = copy(model)
    model.objective = None
    return _ask(Solver(model, Settings(free_search=True)), (), budget)


def is_solved_by(witness: Witness, model: Model, budget: int) -> bool:
    return decide(held_to(witness, model), budget).verdict is Verdict.SATISFIABLE


def held_to(witness: Witness, model: Model) -> Model:
    """A copy in which the variables take what values they can from the witness."""
    values = dict(zip(witness.names, witness.values, strict=True))
    narrowed = copy(model)
    narrowed.domains = [
        Domain.between(values[name], values[name])
        if name in values and values[name] in domain
        else domain
        for name, domain in zip(model.names, model.domains, strict=True)
    ]
    return narrowed


def witness_reader(model: Model) -> Callable[[Sequence[int]], Witness]:
    # The Booleans of a set variable s are named like `3 in s`.
    named = [
        x for x, name in enumerate(model.names) if name and not is_introduced(name.split()[-1])
    ]
    names = [model.names[x] for x in named]
    return lambda solution: Witness(names, array("q", map(solution.__getitem__, named)))


class QuickJudge:
    """Sets the switches by assumptions, so one solver serves for all tests and keeps learning."""

    def __init__(self, switchboard: Switchboard) -> None:
        model, self._switches = switchboard
        model.objective = None
        self._witness_of = witness_reader(model)
        self._solver = Solver(model, Settings(free_search=True))

    def decide(self, members: Members, budget: int) -> Ruling:
        solver, switches = self._solver, self._switches
        on = [member for member in switches if member in members]
        off = [(switch, 0) for member, switch in switches.items() if member not in members]
        ruling = _ask(solver, [*off, *((~switches[member], -1) for member in on)], budget)
        if (solution := solver.board.best) is not None:
            return ruling._replace(witness=self._witness_of(solution))
        if ruling.verdict is not Verdict.UNSATISFIABLE:
            return ruling
        used = [on[number - len(off)] for number in solver.core if number >= len(off)]
        core = members.difference(switches).union(used)
        # Later tests are of subsets of the core.
        for member in [member for member in switches if member not in core]:
            solver.add(Clause([~switches.pop(member)]))
        return ruling._replace(core=core)


def _ask(solver: Solver, assumptions: Sequence[Ceiling], budget: int | None) -> Ruling:
    status = solver.solve(assumptions, Budget(inf if budget is None else budget * STEP_WORK))
    steps = 1 + solver.work // STEP_WORK
    if status is Status.UNSATISFIABLE:
        return Ruling(Verdict.UNSATISFIABLE, steps)
    if status is not Status.UNKNOWN:
        return Ruling(Verdict.SATISFIABLE, steps, solution=solver.board.best)
    if solver.warning is not None:
        obstacle = "there is no solution within 64 bits, but some integers have no bounds"
        return Ruling(Verdict.UNDECIDABLE, steps, obstacle=obstacle)
    return Ruling(Verdict.OUT_OF_BUDGET, steps)
