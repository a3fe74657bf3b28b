"""Simplifies a model before it is encoded. Every solution is kept.

A constraint on one variable, such as x <= 4, is absorbed into its domain. One that says x = y, or a
= not b, makes one variable an alias of the other; aliases are merged as in union-find. Then each
remaining constraint narrows the domains of its variables once.
"""

from collections.abc import Callable, Container, Sequence
from typing import NamedTuple

from mzn_kcsat.constraints.basic import AT_MOST, EQUAL, Clause, Linear, Member, Parity
from mzn_kcsat.constraints.basic.sums import solutions_of_unary
from mzn_kcsat.model.constraint import FALSE, TRUE, Constraint, variable_of
from mzn_kcsat.model.domain import BOOLEAN, Domain
from mzn_kcsat.model.model import Model
from mzn_kcsat.presolve.inference import infer_missing_bounds
from mzn_kcsat.system.limits import MAX_VALUE


class Presolved(NamedTuple):
    """The same variables as the model, with no empty domain.

    An alias equals a variable that is no alias, or is the negation ~v of such a Boolean.
    Constraints still mention aliases, whose domains agree with their targets'.
    """

    domains: list[Domain]
    aliases: dict[int, int]
    constraints: list[Constraint]
    thorough: Container[object] = ()  # see `Guidance`


class _NoSolutionError(Exception):
    pass


def presolve(model: Model, start: "Callable[[Model], Presolver] | None" = None) -> Presolved | None:
    """Return None if the model turns out to have no solution."""
    try:
        return (start or Presolver)(model).run()
    except _NoSolutionError:
        return None


def resolve(aliases: dict[int, int], literal: int) -> int:
    return aliases.get(literal, literal) if literal >= 0 else ~aliases.get(~literal, ~literal)


def _negated(domain: Domain) -> Domain:
    return Domain.of(1 - value for value in domain & BOOLEAN)


class Presolver:
    def __init__(self, model: Model) -> None:
        self.model = model
        self.domains = list(model.domains)
        self.aliases: dict[int, int] = {}
        self.members: dict[int, list[int]] = {}  # the aliases of each target
        self.equalities: dict[tuple[int, ...], int] = {}

    def run(self) -> Presolved:
        if not all(self.domains):
            raise _NoSolutionError
        kept = [c for c in self.model.constraints if not self.absorb(c)]
        for constraint in kept:
            for x, domain in constraint.narrow(self.domains):
                self.narrow(x, domain)
        infer_missing_bounds(kept, self.domains, self.representative, self.narrow)
        return Presolved(self.domains, self.aliases, kept, self.model.guidance.thorough)

    def absorb(self, c: Constraint) -> bool:
        """Express a constraint as a domain or an alias, if that is all it says."""
        if type(c) is Linear:
            if c.control == TRUE:
                return len(c.variables) <= 2 and self.absorb_linear(c)
            return c.equivalent and c.coefficients == (1, -1) and self.absorb_repeat(c)
        if type(c) is Parity and c.control == TRUE and len(c.literals) == 2:
            self.merge(c.literals[0], ~c.literals[1])
            return True
        if type(c) is Clause and c.equivalent and len(c.literals) == 1:
            self.merge(c.literals[0], c.control)
            return True
        if type(c) is Member and c.control == TRUE:
            self.narrow(c.variable, c.allowed)
            return True
        return False

    def absorb_linear(self, c: Linear) -> bool:
        if len(c.variables) < 2:
            return bool(c.variables) and self.restrict(c, 0, c.constant)
        (a, b), (x, y) = c.coefficients, c.variables
        if self.domains[y].size == 1:
            return self.restrict(c, 0, c.constant - b * self.domains[y].min)
        if self.domains[x].size == 1:
            return self.restrict(c, 1, c.constant - a * self.domains[x].min)
        if c.relation is not EQUAL or a == 0:
            return False
        if a == -b and c.constant == 0:
            self.merge(x, y)
            return True
        if a == b == c.constant and self.are_boolean(c.variables):
            self.merge(x, ~y)
            return True
        return False

    def absorb_repeat(self, c: Linear) -> bool:
        """Two Booleans for the same equality are one."""
        if c.relation is AT_MOST or c.control == FALSE:
            return False
        literal = c.control if c.relation is EQUAL else ~c.control
        key = (*c.variables, c.constant)
        if key not in self.equalities:
            self.equalities[key] = literal
            return False
        self.merge(self.equalities[key], literal)
        return True

    def are_boolean(self, variables: Sequence[int]) -> bool:
        return all(self.domains[x].is_boolean for x in variables)

    def restrict(self, c: Linear, term: int, constant: int) -> bool:
        if abs(constant) >= MAX_VALUE - 1:
            return False
        self.narrow(
            c.variables[term], solutions_of_unary(c.coefficients[term], c.relation, constant)
        )
        return True

    def resolve(self, literal: int) -> int:
        return resolve(self.aliases, literal)

    def representative(self, x: int) -> int:
        return variable_of(self.resolve(x))

    def narrow(self, x: int, allowed: Domain) -> None:
        domain = self.domains[x] & allowed
        if domain.size == self.domains[x].size:
            return
        if not domain:
            raise _NoSolutionError
        target = self.resolve(x)
        if target < 0:
            target, domain = ~target, _negated(domain)
        self.domains[target] = domain
        for member in self.members.get(target, ()):
            self.domains[member] = domain if self.aliases[member] >= 0 else _negated(domain)

    def merge(self, one: int, other: int) -> None:
        """Make two variables, or two literals, equal."""
        one, other = self.resolve(one), self.resolve(other)
        if one == other:
            return
        if one == ~other:
            raise _NoSolutionError
        negate = (one < 0) != (other < 0)
        target, alias = variable_of(one), variable_of(other)
        if len(self.members.get(target, ())) < len(self.members.get(alias, ())):
            target, alias = alias, target
        domains = self.domains
        if negate:
            self.narrow(target, _negated(domains[alias]))
            self.narrow(alias, _negated(domains[target]))
        elif domains[target].ranges != domains[alias].ranges:
            self.narrow(target, domains[alias])
            self.narrow(alias, domains[target])
        self.aliases[alias] = ~target if negate else target
        moved = self.members.pop(alias, [])
        for member in moved:
            self.aliases[member] = self.resolve(self.aliases[member])
        self.members.setdefault(target, []).extend([alias, *moved])
