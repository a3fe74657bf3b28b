"""Two ways to decide whether some members clash: one that is exact, and one that is quick."""

from array import array
from collections.abc import Sequence
from copy import copy
from enum import Enum, auto
from itertools import count
from typing import NamedTuple

from mzn_kcsat.backends.base import Engine, Step
from mzn_kcsat.backends.builtin import BuiltinEngine, Strategy
from mzn_kcsat.check.solution import SolutionChecker
from mzn_kcsat.encoding import lazy
from mzn_kcsat.errors import InternalError
from mzn_kcsat.explain.subject import Members, Switchboard
from mzn_kcsat.formats.flatzinc.naming import is_introduced
from mzn_kcsat.model.domain import Domain
from mzn_kcsat.model.model import Model
from mzn_kcsat.options.settings import Settings
from mzn_kcsat.presolve.simplify import presolve
from mzn_kcsat.search.setup import build_engine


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
    steps: int = 0  # of the engine, which is what budgets count
    core: Members | None = None  # the members that a refutation used, if that is known
    obstacle: str = ""  # why it is undecidable
    witness: Witness | None = None


def decide(model: Model, budget: int | None) -> Ruling:
    """Search as for any model, but for one solution, whatever the objective."""
    model.objective = None
    engine = build_engine(model, Settings(free_search=True), {})
    if engine is None:
        return Ruling(Verdict.UNSATISFIABLE)
    ruling = _search(engine, budget)
    if ruling.verdict is Verdict.SATISFIABLE and (
        fault := SolutionChecker(model).fault(engine.solution())
    ):
        raise InternalError(f"a solution was withheld because it violates {fault}")
    return ruling


def is_solved_by(witness: Witness, model: Model, budget: int) -> bool:
    """Whether the model has a solution that takes what values it can from the witness."""
    values = dict(zip(witness.names, witness.values, strict=True))
    narrowed = copy(model)
    narrowed.domains = [
        Domain.between(values[name], values[name])
        if name in values and values[name] in domain
        else domain
        for name, domain in zip(model.names, model.domains, strict=True)
    ]
    return decide(narrowed, budget).verdict is Verdict.SATISFIABLE


class QuickJudge:
    """Sets the switches by assumptions, so one engine serves for all tests and keeps learning."""

    def __init__(self, switchboard: Switchboard) -> None:
        model, self._switches = switchboard
        model.objective = None
        # The Booleans of a set variable s are named like `3 in s`.
        self._named = [
            x for x, name in enumerate(model.names) if name and not is_introduced(name.split()[-1])
        ]
        self._names = [model.names[x] for x in self._named]
        self._engine = None
        if (problem := presolve(model)) is not None:
            self._engine = BuiltinEngine(model, lazy.encode(problem, "auto"), seed=0)
            self._engine.use(Strategy())

    def decide(self, members: Members, budget: int) -> Ruling:
        engine, switches = self._engine, self._switches
        fixed = members.difference(switches)
        if engine is None:
            return Ruling(Verdict.UNSATISFIABLE, core=fixed)
        on = [member for member in switches if member in members]
        off = [(switch, 0) for member, switch in switches.items() if member not in members]
        engine.assume([*off, *((~switches[member], -1) for member in on)])
        ruling = _search(engine, budget)
        if ruling.verdict is Verdict.SATISFIABLE:
            values = array("q", map(engine.solution().__getitem__, self._named))
            return ruling._replace(witness=Witness(self._names, values))
        if ruling.verdict is not Verdict.UNSATISFIABLE:
            return ruling
        used = [on[number - len(off)] for number in engine.core() if number >= len(off)]
        core = fixed.union(used)
        # Later tests are of subsets of the core.
        for member in [member for member in switches if member not in core]:
            engine.require_at_least(~switches.pop(member), 0)
        return ruling._replace(core=core)


def _search(engine: Engine, budget: int | None) -> Ruling:
    for steps in count(1) if budget is None else range(1, budget + 1):
        step = engine.step()
        if step is Step.SOLUTION:
            return Ruling(Verdict.SATISFIABLE, steps)
        if step is Step.EXHAUSTED:
            return Ruling(Verdict.UNSATISFIABLE, steps)
        if step is Step.EXHAUSTED_IN_RANGE:
            obstacle = "there is no solution within 64 bits, but some integers have no bounds"
            return Ruling(Verdict.UNDECIDABLE, steps, obstacle=obstacle)
    return Ruling(Verdict.OUT_OF_BUDGET, steps)
