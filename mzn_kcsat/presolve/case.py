"""Bounds under a supposition, pushed through one constraint at a time.

Suppose b is true: then `b -> x <= 4` narrows x. A step that would empty a domain is simply not
taken, so a supposition that is false somewhere still has its consequences elsewhere.
"""

from collections import deque
from collections.abc import Iterator

from mzn_kcsat.constraints.basic import AT_MOST, EQUAL, UNEQUAL, Clause, Linear, Member
from mzn_kcsat.constraints.product import Product
from mzn_kcsat.model.constraint import TRUE, Constraint, variable_of
from mzn_kcsat.model.domain import Domain
from mzn_kcsat.presolve.simplify import Presolved, resolve

_MOST_TRIED_VALUES = 256


class Case:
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

    def is_fixed(self, x: int) -> bool:
        low, high = self.bounds(x)
        return low == high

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

    def try_values(self, c: Constraint) -> None:
        """Any constraint can say which values suit its last open variable."""
        bounds = {x: self.bounds(x) for x in c.mentions()}
        open_variables = [x for x, (low, high) in bounds.items() if low < high]
        if len(open_variables) != 1:
            return
        values, x = {y: low for y, (low, _) in bounds.items()}, open_variables[0]
        candidates = self._problem.domains[x] & Domain.between(*bounds[x])
        if candidates.size <= _MOST_TRIED_VALUES and (
            suitable := [value for value in candidates if c.holds(values | {x: value})]
        ):
            self.narrow(x, suitable[0], suitable[-1])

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
