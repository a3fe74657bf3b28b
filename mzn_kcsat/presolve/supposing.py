"""What follows nearby from supposing that a variable is at least 1.

A model gives an optional task its deadline as "if it is present, it ends by 115". Supposing that
its duration is positive, and pushing bounds through a few short clauses and sums, finds that
deadline. This is probing (Savelsbergh, 1994), cut short after a few steps.

It also follows precedences from a task's start to later variables, such as a makespan.
"""

from __future__ import annotations

from collections import defaultdict, deque
from collections.abc import Iterator

from mzn_kcsat.constraints.basic import AT_MOST, EQUAL, UNEQUAL, Clause, Linear, Member
from mzn_kcsat.constraints.extremum import Extremum
from mzn_kcsat.constraints.product import Product
from mzn_kcsat.model.builders import Supposition
from mzn_kcsat.model.constraint import TRUE, Constraint, variable_of
from mzn_kcsat.model.domain import Domain
from mzn_kcsat.presolve.simplify import Presolved, resolve

_LONGEST_CONSTRAINT = 6
_MOST_STEPS = 60
_MOST_LATER_VARIABLES = 40
_MOST_STEPS_IN_ALL = 100_000


class Supposer:
    def __init__(self, problem: Presolved) -> None:
        self._problem = problem
        self._steps_left = _MOST_STEPS_IN_ALL
        self._uses: dict[int, list[Constraint]] = defaultdict(list)
        self._maxima: dict[int, list[int]] = defaultdict(list)
        for c in problem.constraints:
            if isinstance(c, Extremum) and c.greatest:
                for x in c.arguments:
                    self._maxima[resolve(problem.aliases, x)].append(c.result)
            elif isinstance(c, Linear | Clause | Member | Product):
                scope = c.mentions()
                if len(scope) <= _LONGEST_CONSTRAINT and all(
                    problem.domains[x].is_bounded for x in scope
                ):
                    for x in scope:
                        self._uses[variable_of(resolve(problem.aliases, x))].append(c)

    def suppose_positive(self, x: int, start: int) -> Supposition:
        case = _Case(self._problem)
        case.narrow(x, 1, self._problem.domains[x].max)
        steps = 0
        while case.changed and steps < min(_MOST_STEPS, self._steps_left):
            for c in self._uses[case.changed.popleft()][:_MOST_STEPS]:
                case.follow(c)
                steps += 1
        self._steps_left -= steps
        return Supposition(case.bounds, self._gaps_after(start, case))

    def _gaps_after(self, start: int, case: _Case) -> dict[int, int]:
        aliases = self._problem.aliases
        gaps = {resolve(aliases, start): 0}
        waiting = deque(gaps)
        while waiting and len(gaps) < _MOST_LATER_VARIABLES and self._steps_left > 0:
            x = waiting.popleft()
            uses = self._uses[x][:_MOST_STEPS]
            self._steps_left -= len(uses)
            steps = [step for c in uses if isinstance(c, Linear) for step in case.steps_up(c, x)]
            for later, gap in [*steps, *((result, 0) for result in self._maxima[x])]:
                if (y := resolve(aliases, later)) >= 0 and y not in gaps:
                    gaps[y] = gaps[x] + gap
                    waiting.append(y)
        return gaps


class _Case:
    """Bounds under one supposition. A step that would empty a domain is simply not taken."""

    def __init__(self, problem: Presolved) -> None:
        self._problem = problem
        self._bounds: dict[int, tuple[int, int]] = {}
        self.changed: deque[int] = deque()

    def bounds(self, literal: int) -> tuple[int, int]:
        literal = resolve(self._problem.aliases, literal)
        x = variable_of(literal)
        domain = self._problem.domains[x]
        low, high = self._bounds.get(x) or (domain.min, domain.max)
        return (low, high) if literal >= 0 else (1 - high, 1 - low)

    def narrow(self, literal: int, low: int, high: int) -> None:
        old_low, old_high = self.bounds(literal)
        if low <= old_low and old_high <= high:
            return
        low, high = max(low, old_low), min(high, old_high)
        literal = resolve(self._problem.aliases, literal)
        x = variable_of(literal)
        ends = (low, high) if literal >= 0 else (1 - high, 1 - low)
        if left := self._problem.domains[x] & Domain.between(*ends):
            self._bounds[x] = left.min, left.max
            self.changed.append(x)

    def follow(self, c: Constraint) -> None:
        if isinstance(c, Clause):
            self._clause([~c.control, *c.literals])
            for literal in c.literals if c.equivalent else ():
                self._clause([c.control, ~literal])
        elif isinstance(c, Linear):
            self._linear(c)
        elif isinstance(c, Member):
            if self.bounds(c.control)[0] and c.allowed:
                self.narrow(c.variable, c.allowed.min, c.allowed.max)
        elif isinstance(c, Product) and self.bounds(c.result)[0] > 0:
            for factor, other in ((c.left, c.right), (c.right, c.left)):
                if self.bounds(other)[0] >= 0:
                    self.narrow(factor, 1, self.bounds(c.result)[1])
            if min(lows := (self.bounds(c.left)[0], self.bounds(c.right)[0])) > 0:
                self.narrow(c.result, lows[0] * lows[1], self.bounds(c.result)[1])

    def steps_up(self, c: Linear, x: int) -> Iterator[tuple[int, int]]:
        """Pairs of y and a gap, not negative, for which the sum implies x + gap <= y."""
        if c.relation is UNEQUAL or not self.bounds(c.control)[0]:
            return
        variables = [resolve(self._problem.aliases, y) for y in c.variables]
        for sign in (1, -1) if c.relation is EQUAL else (1,):
            terms = [(sign * a, y) for a, y in zip(c.coefficients, variables, strict=True)]
            for later in [y for a, y in terms if a == -1] if (1, x) in terms else ():
                rest = list(terms)
                rest.remove((1, x))
                rest.remove((-1, later))
                gap = sum(a * self.bounds(y)[a < 0] for a, y in rest) - sign * c.constant
                if gap >= 0:
                    yield later, gap

    def _clause(self, literals: list[int]) -> None:
        possible = [literal for literal in literals if self.bounds(literal)[1]]
        if len(possible) == 1:
            self.narrow(possible[0], 1, 1)

    def _linear(self, c: Linear) -> None:
        otherwise = ~c.control if c.equivalent else ~TRUE
        if c.relation is AT_MOST:
            self._at_most(c, 1, c.constant, c.control)
            self._at_most(c, -1, -c.constant - 1, otherwise)
        else:
            for sign in (1, -1):
                is_equal = c.control if c.relation is EQUAL else otherwise
                self._at_most(c, sign, sign * c.constant, is_equal)

    def _at_most(self, c: Linear, sign: int, bound: int, control: int) -> None:
        may_hold, must_hold = reversed(self.bounds(control))
        if not may_hold:
            return
        pairs = zip(c.coefficients, c.variables, strict=True)
        terms = [(sign * a, x, *self.bounds(x)) for a, x in pairs if a]
        slack = bound - sum(a * (low if a > 0 else high) for a, _, low, high in terms)
        if slack < 0:
            self.narrow(control, 0, 0)
        elif must_hold:
            for a, x, low, high in terms:
                reach = slack // abs(a)
                self.narrow(x, *((low, low + reach) if a > 0 else (high - reach, high)))
