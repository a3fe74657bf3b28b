"""The kernel's clause-learning solver, loaded with a program."""

from __future__ import annotations

from array import array
from collections.abc import Iterable, Sequence
from copy import copy
from enum import IntEnum
from typing import NamedTuple

from mzn_kcsat.backends.base import Engine, Step
from mzn_kcsat.constraints.basic import Linear
from mzn_kcsat.encoding.program import Program
from mzn_kcsat.errors import KcsatError
from mzn_kcsat.kernel import _native
from mzn_kcsat.model.guidance import Guidance, RestartKind, Restarts
from mzn_kcsat.model.model import Model
from mzn_kcsat.system.limits import MAX_VALUE

# About 20 ms.
STEP_WORK = 3_000_000


class Order(IntEnum):
    """Which variable to decide next; the kernel's numbers (search/cdcl.hpp)."""

    ACTIVITY = 0
    ANNOTATED = 1
    RANDOM = 2
    RELAXED = 3


class Phase(IntEnum):
    """Which value to give it; the kernel's numbers (search/phases.hpp)."""

    SAVED = 0
    TARGET = 1
    SOLUTION = 2


class Strategy(NamedTuple):
    order: Order = Order.ACTIVITY
    phase: Phase = Phase.SAVED
    restarts: Restarts = Restarts(RestartKind.LUBY, 100)
    activity_decay: float = 0.95
    learn_decisions: bool = False
    minimise: bool = True
    manage_learnts: bool = True
    relax: bool = False


def write_guidance(program: Program, guidance: Guidance) -> None:
    for branching in guidance.branchings:
        variables, selection, choice, elements, set_ends = branching
        program.record("branching", selection, choice, variables, elements, set_ends)
    program.record("hints", list(guidance.hints), *guidance.hints.values())


def _widest_sum(model: Model, program: Program) -> str:
    """Where to look when the kernel refuses a sum, as the end of a message."""
    reaches = {
        number: sum(
            abs(a) * min(program.domains[x].magnitude, MAX_VALUE)
            for a, x in zip(c.coefficients, c.variables, strict=True)
        )
        for number, c in enumerate(model.constraints)
        if isinstance(c, Linear)
    }
    if not reaches:
        return ""
    return f"; the widest is {model.describe(max(reaches, key=reaches.__getitem__))}"


class BuiltinEngine(Engine):
    """Searches with one strategy at a time.

    It speaks of costs, which are always minimised. `cost` is the objective variable v, or ~v, which
    stands for -v. Bounds are on such signed variables too.
    """

    def __init__(self, model: Model, program: Program, seed: int, audited: bool = False) -> None:
        self.program = program
        self.kernel = _native.Engine(seed % 2**64, audited)
        self._variable_count = len(model.domains)
        self._is_exhausted = False
        self.cost: int | None = None
        write_guidance(program, model.guidance)
        if model.objective is not None:
            variable, maximise = model.objective
            self.cost = ~variable if maximise else variable
            if variable not in model.guidance.hints:
                program.record("prefer_low", [self.cost])
        self._audited = audited
        self._first_records = program.take()
        self._first_program = program.fork()
        try:
            self._load(self._first_records)
        except KcsatError as error:
            raise KcsatError(f"{error}{_widest_sum(model, program)}") from None

    def sibling(self, seed: int) -> BuiltinEngine:
        """A second engine that starts as this one did."""
        other = copy(self)
        other.program = self._first_program.fork()
        other.kernel = _native.Engine(seed % 2**64, self._audited)
        other._is_exhausted = False
        other._load(self._first_records)
        return other

    def flush(self) -> None:
        """Load what has been written to the program since it was last loaded."""
        self._load(self.program.take())

    def _load(self, records: array[int]) -> None:
        try:
            self.kernel.load(records)
        except OverflowError as error:
            raise KcsatError(f"the model's numbers are too large: {error}") from None

    def use(self, strategy: Strategy) -> None:
        order, phase, (kind, scale, base), *_ = strategy
        self.kernel.set_strategy(order, phase, kind, scale, base, *strategy[3:])

    def assume(
        self, ceilings: Iterable[tuple[int, int]] = (), guesses: Iterable[tuple[int, int]] = ()
    ) -> None:
        """Search only where each signed variable is at most its ceiling, until the next call.

        A guess is a variable and its value. It is dropped if it is false when its turn comes.
        """
        bounds = array("q", [v for x, ceiling in ceilings for v in (~x, -ceiling)])
        self.kernel.assume(bounds, array("q", [v for guess in guesses for v in guess]))

    def core(self) -> list[int]:
        """After an exhausted step: the numbers of the assumptions to blame, in rising order."""
        return [] if self._is_exhausted else self.kernel.core()

    def spend(self, work: int) -> None:
        """Count work that was done outside the kernel."""
        self.kernel.spend(work)

    def require_at_least(self, x: int, bound: int) -> None:
        if bound > MAX_VALUE:
            self._is_exhausted = True
        else:
            self.kernel.restrict(array("q", (x, max(bound, -MAX_VALUE))))

    def floor_of(self, x: int) -> int:
        """The least value of a signed variable that is not ruled out for good."""
        return self.kernel.root_bounds(x)[0] if x >= 0 else -self.kernel.root_bounds(~x)[1]

    def cost_of(self, solution: Sequence[int]) -> int:
        assert self.cost is not None
        return solution[self.cost] if self.cost >= 0 else -solution[~self.cost]

    def step(self, work: int = STEP_WORK) -> Step:
        found = False if self._is_exhausted else self.kernel.solve(work)
        if found is None:
            return Step.UNDECIDED
        if found:
            return Step.SOLUTION
        return Step.EXHAUSTED_IN_RANGE if self.kernel.core_needs_range() else Step.EXHAUSTED

    def solution(self) -> array[int]:
        return array("q", self.kernel.solution(self._variable_count))

    def exclude_solution(self, variables: Sequence[int]) -> None:
        self.kernel.exclude_solution(array("q", variables))

    def improve_on(self, solution: array[int]) -> None:
        assert self.cost is not None
        self.require_at_least(~self.cost, 1 - self.cost_of(solution))

    def objective_bound(self) -> int | None:
        if self.cost is None or (floor := self.floor_of(self.cost)) == -MAX_VALUE:
            return None
        return floor if self.cost >= 0 else -floor

    def statistics(self) -> dict[str, int]:
        return self.kernel.statistics()
