"""Core-guided search: raises the objective's lower bound by finding terms that cannot all be least.

To minimise a + b + c, it assumes that each term is 0. If the kernel answers that a and b cannot
both be, which is a core, the bound rises by 1 and it goes on to assume a + b = 1 and c = 0.

Each core becomes one new term, the sum of its members, so the objective is rewritten as search goes
on (OLL with coefficient elimination; Gange, Berg, Demirović and Stuckey, CPAIOR 2020). Heavy terms
are assumed first, and new terms wait until no core is left without them. When cores are slow to
come, plain search on the rewritten objective alternates with them (Berg, Demirović and Stuckey,
CPAIOR 2019).
"""

from collections.abc import Callable, Generator
from functools import cached_property
from typing import NamedTuple

from mzn_kcsat.backends.base import Step
from mzn_kcsat.backends.kernel import Kernel
from mzn_kcsat.backends.strategy import Strategy
from mzn_kcsat.model.constraint import TRUE, variable_of
from mzn_kcsat.model.domain import Domain
from mzn_kcsat.model.guidance import RestartKind, Restarts
from mzn_kcsat.presolve.objective import WeightedSum
from mzn_kcsat.search.tactics.tactic import Tactic
from mzn_kcsat.search.workbench import Outcome, Turn, Workbench
from mzn_kcsat.system.limits import MAX_VALUE

_STRATEGY = Strategy(restarts=Restarts(RestartKind.GLUE, 20))
_SHRINKING_CONFLICTS = 30
_RAISING_CONFLICTS = 100
_LARGEST_SHRUNK_CORE = 100


class _Limit(NamedTuple):
    """A literal that keeps the rewritten objective below a cost."""

    weights: dict[int, int]
    cost: int
    literal: int


class Cores(Tactic):
    name = "cores"
    delay = 1  # it waits only for the sake of its own kernel

    def __init__(self, bench: Workbench, objective: Callable[[], WeightedSum]) -> None:
        super().__init__(bench)
        self._objective = objective
        self._weights: dict[int, int] | None = None
        self._constant = 0
        self._stratum = 0
        self._floor: int | None = None  # of the cost, from the cores
        self._is_stuck = False
        self._limit: _Limit | None = None
        self._waiting: set[int] = set()

    def is_ready(self) -> bool:
        return self.board.best is not None and self._weights != {} and self.has_waited(0.25)

    def promise(self) -> float:
        return 1 if self._floor is None else 1 + self.bench.promise_of(self._floor)

    def cost_floor(self) -> int:
        """Its own, which may have far to rise before it passes that of the relaxation."""
        return self.bench.cost_floor if self._floor is None else self._floor

    def turn(self, work: int) -> Turn:
        if self._weights is None:
            self._start()
        if not self.is_ready():
            return
        self._side.use(_STRATEGY)
        if self._is_stuck:
            self._is_stuck = False
            yield from self._descend(work)
        else:
            floor = self._floor
            yield from self._find_cores(work)
            self._is_stuck = self._floor == floor

    def _descend(self, work: int) -> Turn:
        end = self._side.work() + work
        while self._side.work() < end:
            self._harden()
            self._side.assume([(~self._limiting_literal(), -1)])
            if (yield from self._attempt(end - self._side.work())) is Step.EXHAUSTED:
                self.board.exhaust()
                yield

    def _limiting_literal(self) -> int:
        kernel, cost, limit = self._side, self.board.best_cost, self._limit
        if limit is None or (limit.weights, limit.cost) != (self._terms, cost):
            if limit is not None:
                self._retire(limit.literal)
            limit = self._limit = _Limit(dict(self._terms), cost, kernel.program.new_boolean())
            self._write_at_most(limit.literal, self._terms, cost - 1 - self._constant)
            kernel.flush()
        return limit.literal

    def _retire(self, literal: int) -> None:
        self._side.require_at_least(~literal, 0)

    def _find_cores(self, work: int) -> Turn:
        kernel = self._side
        end = self._side.work() + work
        while self._side.work() < end:
            bound, floors = self._harden()
            if bound >= self.board.best_cost:
                self.board.exhaust()
                yield
            assumed = self._next_assumptions(floors)
            kernel.assume([(x, floors[x]) for x in assumed])
            kernel.spend(60 * len(floors) + 2000)
            step = yield from self._attempt(end - self._side.work())
            if step is Step.SOLUTION:
                self._widen()
            elif step is Step.EXHAUSTED:
                core = [assumed[number] for number in kernel.core()]
                core = yield from self._shrink(core, floors, work)
                yield from self._relax(core, floors, work)
        self._harden()

    def _start(self) -> None:
        weights, self._constant = self._objective()
        domains = self.bench.kernel.program.domains
        reach = sum(weight * domains[variable_of(x)].magnitude for x, weight in weights.items())
        fits = reach + abs(self._constant) < MAX_VALUE // 4
        self._weights = dict(weights) if fits and len(weights) > 1 else {}
        self._stratum = max(self._weights.values(), default=0)

    def work(self) -> int:
        return self.bench.work() + (self._side.work() if "_side" in vars(self) else 0)

    @cached_property
    def _side(self) -> Kernel:
        """A kernel of its own: under a bound on the cost, every satisfiable call is hard."""
        return self.bench.kernel.sibling(self.bench.random.getrandbits(64))

    def _attempt(self, work: int, conflicts: int | None = None) -> Outcome:
        """Solutions here need not improve, so only some reach the board."""
        step = yield from self.bench.try_on(self._side, work, conflicts)
        if step is Step.SOLUTION and self.board.post(self._side.solution(), self.name):
            yield
            yield from self.bench.catch_up()
        return step

    @property
    def _terms(self) -> dict[int, int]:
        assert self._weights is not None
        return self._weights

    def _harden(self) -> tuple[int, dict[int, int]]:
        """Bound each term from above. Return the cost's new floor, and those of the open terms."""
        kernel = self._side
        floors = {x: kernel.floor_of(x) for x in self._terms}
        bound = self._constant + sum(weight * floors[x] for x, weight in self._terms.items())
        self.bench.kernel.require_at_least(self.board.cost, bound)
        self._floor = bound
        gap = self.board.best_cost - 1 - bound
        for x, weight in self._terms.items():
            ceiling, allowed = -kernel.floor_of(~x), floors[x] + gap // weight
            if allowed < ceiling:
                kernel.require_at_least(~x, -allowed)
            if min(ceiling, allowed) <= floors[x]:
                del floors[x]
        return bound, floors

    def _next_assumptions(self, floors: dict[int, int]) -> list[int]:
        weights = self._terms
        while True:
            assumed = [x for x in floors if weights[x] >= self._stratum and x not in self._waiting]
            if assumed or not self._widen():
                return sorted(assumed, key=weights.__getitem__, reverse=True)

    def _widen(self) -> bool:
        """Take in the waiting terms, or else lighter ones. False if there are none."""
        if self._waiting:
            self._waiting.clear()
            return True
        lighter = [weight for weight in self._terms.values() if weight < self._stratum]
        if lighter:
            self._stratum = min(max(lighter), self._stratum // 2)
        return bool(lighter)

    def _shrink(
        self, core: list[int], floors: dict[int, int], work: int
    ) -> Generator[None, None, list[int]]:
        """Drop members one by one, light ones first, where a short search shows they can go."""
        kernel = self._side
        end = self._side.work() + work
        for member in core[::-1] if len(core) <= _LARGEST_SHRUNK_CORE else ():
            if len(core) == 1 or self._side.work() >= end:
                break
            if member in core:
                rest = [x for x in core if x != member]
                kernel.assume([(x, floors[x]) for x in rest])
                kernel.spend(20 * len(rest) + 1000)
                if (yield from self._attempt(work, _SHRINKING_CONFLICTS)) is Step.EXHAUSTED:
                    core = [rest[number] for number in kernel.core()]
        return core

    def _relax(self, core: list[int], floors: dict[int, int], work: int) -> Turn:
        kernel, weights = self._side, self._terms
        term = core[0]
        floor = sum(floors[x] for x in core) + 1
        if len(core) > 1:
            ceiling = -sum(kernel.floor_of(~x) for x in core)
            term = kernel.program.new_variable(Domain.between(floor - 1, max(floor, ceiling)))
            self._write_at_most(TRUE, {**dict.fromkeys(core, 1), ~term: 1}, 0)
            kernel.program.record("prefer_low", [term])
            kernel.flush()
            weights[term] = min(weights[x] for x in core)
            for x in core:
                weights[x] -= weights[term]
                if not weights[x]:
                    del weights[x]
            self._waiting.add(term)
        kernel.require_at_least(term, floor)
        yield from self._raise_floor(term, work)

    def _raise_floor(self, term: int, work: int) -> Turn:
        """A core says only that its sum is one more. On wide domains it is often far more."""
        kernel = self._side
        leap = 0
        while True:
            ceiling = min(kernel.floor_of(term) + leap, -kernel.floor_of(~term))
            kernel.assume([(term, ceiling)])
            kernel.spend(1000)
            if (yield from self._attempt(work, _RAISING_CONFLICTS)) is not Step.EXHAUSTED:
                return
            kernel.require_at_least(term, ceiling + 1)
            leap = 2 * leap + 1

    def _write_at_most(self, control: int, weights: dict[int, int], bound: int) -> None:
        coefficients = [weight if x >= 0 else -weight for x, weight in weights.items()]
        variables = [*map(variable_of, weights)]
        self._side.program.linear(control, 1, coefficients, variables, bound)
