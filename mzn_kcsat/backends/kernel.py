"""The wrapper of the kernel's clause-learning solver. Nothing else in Python speaks to it.

One kernel can serve many calls of the solver. The bounds and exclusions of a call must not outlive
it, and neither must anything learnt from them. So each is made conditional on a fresh Boolean, the
guard, which the call assumes and which is false ever after (Eén and Sörensson, "Temporal induction
by incremental SAT solving", 2003). A clause that was learnt from them holds the guard too.
"""

from __future__ import annotations

from array import array
from collections.abc import Callable, Iterable, Sequence
from copy import copy

from mzn_kcsat.backends.base import STEP_WORK, Backend, Ceiling, Guess, Step
from mzn_kcsat.backends.strategy import Strategy
from mzn_kcsat.encoding.program import NO_SOURCE, RECORD, Program
from mzn_kcsat.errors import KcsatError
from mzn_kcsat.kernel import _native
from mzn_kcsat.kernel._native import Exchange as Exchange
from mzn_kcsat.kernel._native import Phases as Phases
from mzn_kcsat.model.constraint import variable_of
from mzn_kcsat.model.model import Model
from mzn_kcsat.system.limits import MAX_VALUE

# What loading costs, on the clock of search.
_WORK_PER_PART, _WORK_PER_NUMBER = 60, 8


def _write_guidance(program: Program, model: Model) -> None:
    guidance = model.guidance
    for branching in guidance.branchings:
        variables, selection, choice, *lists = branching
        program.record("branching", selection, choice, variables, *lists)
    program.record("hints", list(guidance.hints), list(guidance.hints.values()))
    if model.objective is not None and model.objective.variable not in guidance.hints:
        program.record("prefer_low", [model.objective.cost])


class Kernel(Backend):
    def __init__(
        self,
        model: Model,
        program: Program,
        seed: int,
        audited: bool = False,
        check_in: Callable[[], None] = lambda: None,
        is_pattern: bool = False,
    ) -> None:
        """`check_in` is called now and then while records load, and may raise to end that.

        A pattern loads nothing, and serves only to make siblings.
        """
        self.program = program
        self._variable_count = len(model.domains)
        self._audited, self._check_in = audited, check_in
        _write_guidance(program, model)
        self._model_records = [program.take()]
        self._model_program = program.fork()
        self._model, self._constraint_at = model, program.constraint_at
        self._given: list[Ceiling] = []
        if not is_pattern:
            self._start(seed)

    def _new_engine(self, seed: int) -> _native.Engine:
        return _native.Engine(seed % 2**64, self._audited)

    def _start(self, seed: int) -> None:
        self._native = self._new_engine(seed)
        self.is_reusable = True  # until it holds something unguarded that the model does not say
        self.relaxation_size: int | None = None  # in numbers, once it has been written
        self._is_exhausted = False  # by a bound that no value meets
        self._is_refuted = False  # by the last step
        self._given = []
        self._guard: int | None = None
        self._guarded_floors: dict[int, int] = {}
        try:
            for records in self._model_records:
                self._load(records)
        except KcsatError as error:
            model, culprit = self._model, self._constraint_at(self._native.last_source())
            if culprit not in model.constraints:
                raise
            place = model.describe(model.constraints.index(culprit))
            raise KcsatError(f"{error}, in {place}") from None
        figures = self.statistics()
        parts = figures["clauses"] + figures["boolVariables"] + figures["propagators"]
        numbers = sum(map(len, self._model_records))
        self.load_work = _WORK_PER_PART * parts + _WORK_PER_NUMBER * numbers

    def sibling(self, seed: int) -> Kernel:
        """A second kernel for the present call. It starts with nothing learnt."""
        other = copy(self)
        other.program = self._model_program.fork()
        other._start(seed)
        for x, ceiling in self._given:
            other.require_at_least(~x, -ceiling)
        return other

    def flush(self) -> None:
        """Load what has been written to the program since it was last loaded."""
        self._load(self.program.take())

    def extend_model(self, write: Callable[[Program], None]) -> None:
        """Load more constraints on the model's variables. Later siblings get them too."""
        program = self._model_program.fork()
        write(program)
        self._model_records.append(program.take())
        self._load(self._model_records[-1])

    def load_clauses(self, literals: array[int]) -> None:
        """Clauses as in DIMACS, for a program of Booleans alone."""
        self._load(array("q", (RECORD["cnf"], NO_SOURCE, len(literals))) + literals)

    def _load(self, records: array[int]) -> None:
        # If loading is cut short, the program has records that the engine lacks.
        was_reusable, self.is_reusable = self.is_reusable, False
        try:
            self._native.load(records, self._check_in)
        except OverflowError as error:
            raise KcsatError(f"the model's numbers are too large: {error}") from None
        self.is_reusable = was_reusable

    def follow_annotations(self) -> None:
        """Make the value literals that annotations need. Free search goes without them."""
        self.program.record("follow_annotations")
        self.flush()

    def begin_call(self, given: Sequence[Ceiling], is_guarded: bool) -> None:
        """Forget the last call. What is given comes before any other assumption in this one."""
        if self._guard is not None:
            self._native.restrict(array("q", (~self._guard, 0)))
        self._given, self._guard, self._guarded_floors = list(given), None, {}
        self._is_exhausted = self._is_refuted = False
        if is_guarded:
            self._guard = self.program.new_boolean()
            self.flush()
        self.assume()

    def use(self, strategy: Strategy) -> None:
        order, phase, (kind, scale, base), *_ = strategy
        self._native.set_strategy(order, phase, kind, scale, base, *strategy[3:])

    def assume(self, ceilings: Iterable[Ceiling] = (), guesses: Iterable[Guess] = ()) -> None:
        guard = [] if self._guard is None else [(~self._guard, -1)]
        bounds = [v for x, ceiling in (*self._given, *guard, *ceilings) for v in (~x, -ceiling)]
        self._native.assume(array("q", bounds), array("q", [v for guess in guesses for v in guess]))

    def core(self) -> list[int]:
        first = len(self._given) + (self._guard is not None)
        return [number - first for number in self._blamed() if number >= first]

    def given_core(self) -> list[int]:
        """After the call is exhausted: the numbers of the given assumptions that are to blame."""
        blamed, count = self._blamed(), len(self._given)
        # What the guard switches on may have been inferred from any of them.
        is_exact = self._is_refuted and all(number < count for number in blamed)
        return blamed if is_exact else list(range(count))

    def _blamed(self) -> list[int]:
        return [] if self._is_exhausted else self._native.core()

    def limit(self, work: int, conflicts: int | None) -> None:
        self._native.limit_conflicts(conflicts)

    def is_at_limit(self) -> bool:
        return self._native.is_at_limit()

    def step(self, work: int = STEP_WORK) -> Step:
        found = False if self._is_exhausted else self._native.solve(work)
        self._is_refuted = found is False and not self._is_exhausted
        if found is None:
            return Step.UNDECIDED
        if found:
            return Step.SOLUTION
        return Step.EXHAUSTED_IN_RANGE if self._native.core_needs_range() else Step.EXHAUSTED

    def solution(self) -> array[int]:
        return self.values(self._variable_count)

    def values(self, count: int) -> array[int]:
        """Of the program's first variables, in the solution that the last step found."""
        return array("q", self._native.solution(count))

    def exclude_solution(self, variables: Sequence[int]) -> None:
        self.is_reusable &= self._guard is not None
        guard = () if self._guard is None else (self._guard,)
        self._native.exclude_solution(array("q", [*variables, *guard] if guard else variables))

    def require_at_least(self, x: int, bound: int) -> None:
        if bound > MAX_VALUE:
            self._is_exhausted = True
        elif self._guard is None:
            self.is_reusable = False
            self._native.restrict(array("q", (x, max(bound, -MAX_VALUE))))
        elif bound > self.floor_of(x):
            self._guarded_floors[x] = bound
            self.program.linear(self._guard, -1 if x >= 0 else 1, (1,), (variable_of(x),), -bound)
            self.flush()

    def floor_of(self, x: int) -> int:
        low, high = self._native.root_bounds(variable_of(x))
        return max(low if x >= 0 else -high, self._guarded_floors.get(x, -MAX_VALUE))

    def work(self) -> int:
        return self._native.work()

    def spend(self, work: int) -> None:
        self._native.spend(work)

    def conflicts(self) -> int:
        return self._native.conflicts()

    def learnt_worth(self) -> float:
        return self._native.learnt_worth()

    def statistics(self) -> dict[str, int]:
        return self._native.statistics()

    def relaxed_bound(self) -> float | None:
        """The relaxation's best bound at the root: None until it has run, -inf if it gave up."""
        return self._native.relaxed_bound()

    def relaxation_has_left_root(self) -> bool:
        return self._native.relaxation_has_left_root()

    def join(self, exchange: Exchange) -> None:
        """Share short learnt clauses with siblings on other threads. Call it before all else."""
        self._native.join(exchange)

    def solution_phases(self) -> Phases:
        """Of the last solution, for a sibling to search near it."""
        return self._native.solution_phases()

    def set_solution_phases(self, phases: Phases) -> None:
        self._native.set_solution_phases(phases)

    def most_active(self, variables: Sequence[int], count: int) -> list[int]:
        """Those that took the most part in recent conflicts, in falling order."""
        return self._native.most_active(array("q", variables), count)

    def start_proof(self) -> None:
        """Keep DRAT lines. Call it before `load_clauses`, on a program without constraints."""
        self._native.start_proof()

    def take_proof(self) -> bytes:
        """The lines kept since the last call."""
        return self._native.take_proof()
