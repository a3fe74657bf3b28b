"""Collects primitives, and brings each into its normal form.

Constraints decompose themselves without minding special cases, and this builder folds them away:
fixed variables become constants, repeated ones are merged, and what is always true is dropped. So
2x + 2y + x <= 9 with y fixed at 1 becomes the membership x <= 2.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from copy import copy
from math import gcd

from mzn_kcsat.constraints.basic import (
    AT_MOST,
    EQUAL,
    UNEQUAL,
    Clause,
    Linear,
    Member,
    Relation,
)
from mzn_kcsat.constraints.basic.sums import solutions_of_unary
from mzn_kcsat.constraints.product import Product
from mzn_kcsat.constraints.table import Table
from mzn_kcsat.errors import KcsatError
from mzn_kcsat.model.constraint import FALSE, TRUE, Constraint, variable_of
from mzn_kcsat.model.domain import BOOLEAN, INFINITY, Domain, interval
from mzn_kcsat.presolve.simplify import Presolved

_PRIMITIVES = (Clause, Member, Linear, Table, Product)


class TooManyPrimitivesError(KcsatError):
    def __init__(self, origin: Constraint) -> None:
        super().__init__(f"the decomposition of a {type(origin).__name__} constraint is too large")
        self.origin = origin


class Decomposer:
    """Primitives over `domains`. `origins` holds the problem's constraint behind each.

    An alias may be left out of the primitives, so take the model's values from `restore`.
    """

    def __init__(
        self,
        problem: Presolved,
        keep: Callable[[Constraint], bool] | None,
        limit: int,
    ) -> None:
        self.domains = list(problem.domains)
        self.aliases = problem.aliases
        self.constraints: list[Constraint] = []
        self.origins: list[Constraint] = []
        self.origin: Constraint = Clause(())
        # Auxiliary variables by what they stand for, so that equal subterms are made once.
        self.shared: dict[tuple[object, ...], int] = {}
        self._variable_count = len(problem.domains)
        self._keep = keep
        self._limit = limit
        self._reserved = 0

    def restore(self, values: Sequence[int] | Mapping[int, int]) -> list[int]:
        """The values of the model's variables, from a solution of the primitives."""
        sources = (self.aliases.get(x, x) for x in range(self._variable_count))
        return [values[x] if x >= 0 else 1 - values[~x] for x in sources]

    def include(self, constraint: Constraint) -> None:
        """Add one of the problem's own constraints."""
        self.origin = constraint
        if self.aliases and type(constraint) not in (Clause, Member, Linear):
            constraint = self._without_aliases(constraint)
        self.add(constraint)

    def add(self, constraint: Constraint) -> None:
        if (
            type(constraint) not in _PRIMITIVES
            and self._keep is not None
            and self._keep(constraint)
        ):
            self.emit(constraint)
        else:
            constraint.decompose(self)

    def emit(self, primitive: Constraint) -> None:
        self.constraints.append(primitive)
        self.origins.append(self.origin)

    def reserve(self, count: int) -> None:
        """Call this before a loop that adds more primitives than its constraint has variables.

        Four rows of a table count as one primitive.
        """
        self._reserved += count
        if self._reserved > self._limit:
            raise TooManyPrimitivesError(self.origin)

    def new_variable(self, domain: Domain) -> int:
        self.domains.append(domain)
        return len(self.domains) - 1

    def new_boolean(self) -> int:
        return self.new_variable(BOOLEAN)

    def resolve(self, literal: int) -> int:
        """The same literal without an alias, or TRUE or FALSE if it is fixed."""
        x = literal if literal >= 0 else ~literal
        domain = self.domains[x]
        if domain.size == 1:
            return TRUE if (domain.min == 1) == (literal >= 0) else FALSE
        x = self.aliases.get(x, x)
        return x if literal >= 0 else ~x

    def integer(self, x: int) -> int:
        """The same variable without an alias. A negation cannot stand in, so it is tied instead."""
        target = self.aliases.get(x, x)
        if target >= 0:
            return target
        if ("tied", x) not in self.shared and self.domains[x].size > 1:
            self.shared["tied", x] = x
            self.emit(Clause((~x, target)))
            self.emit(Clause((x, ~target)))
        return x

    def _without_aliases(self, constraint: Constraint) -> Constraint:
        if self.aliases.keys().isdisjoint(constraint.mentions()):
            return constraint
        renamed = copy(constraint)
        for name in constraint.variable_fields:
            held = getattr(constraint, name)
            is_one = isinstance(held, int)
            setattr(renamed, name, self.integer(held) if is_one else [*map(self.integer, held)])
        for name in ("literals", "control"):
            if (held := getattr(renamed, name, None)) is not None:
                is_one = isinstance(held, int)
                setattr(renamed, name, self.resolve(held) if is_one else [*map(self.resolve, held)])
        return renamed

    def clause(self, *literals: int) -> None:
        distinct = dict.fromkeys(map(self.resolve, literals))
        distinct.pop(FALSE, None)
        if TRUE not in distinct and not any(~literal in distinct for literal in distinct):
            self.emit(Clause(tuple(distinct)))

    def member(
        self, x: int, allowed: Domain, control: int = TRUE, equivalent: bool = False
    ) -> None:
        x, control = self.integer(x), self.resolve(control)
        domain = self.domains[x]
        if control == FALSE:
            if equivalent:
                self.member(x, domain - allowed)
            return
        inside = allowed & domain
        if inside.size in (0, domain.size) or domain.is_boolean:
            literal = self.within(x, inside)
            self.clause(~control, literal)
            if equivalent:
                self.clause(control, ~literal)
            return
        self.emit(Member(x, inside, control, equivalent and control != TRUE))

    def within(self, x: int, allowed: Domain) -> int:
        """A literal that is true exactly if x takes one of the values."""
        domain = self.domains[x]
        inside = allowed & domain
        if not inside or inside.size == domain.size:
            return TRUE if inside else FALSE
        if domain == BOOLEAN:
            return x if inside.min else ~x
        key = ("within", x, inside.ranges)
        if key not in self.shared:
            self.shared[key] = self.new_boolean()
            self.emit(Member(x, inside, self.shared[key], True))
        return self.shared[key]

    def equals(self, x: int, value: int) -> int:
        return self.within(x, interval(value, value))

    def at_least(self, x: int, bound: int) -> int:
        return self.within(x, interval(bound, INFINITY))

    def implied_by(self, *literals: int) -> int:
        """A literal that is true if all of these are, and may be false otherwise."""
        open_ones = [literal for literal in map(self.resolve, literals) if literal != TRUE]
        if FALSE in open_ones:
            return FALSE
        if len(open_ones) < 2:
            return open_ones[0] if open_ones else TRUE
        result = self.new_boolean()
        self.clause(result, *[~literal for literal in open_ones])
        return result

    def linear(
        self,
        terms: Iterable[tuple[int, int]],
        relation: Relation,
        constant: int,
        control: int = TRUE,
    ) -> None:
        """Add a half-reified sum. Each term is a coefficient and a variable."""
        control = self.resolve(control)
        if control == FALSE:
            return
        weights, constant = self._gather(terms, constant, control)
        low = high = 0
        for x, a in weights.items():
            domain = self.domains[x]
            low += a * (domain.min if a > 0 else domain.max)
            high += a * (domain.max if a > 0 else domain.min)
        divisor = gcd(*weights.values()) or 1
        if relation is AT_MOST:
            always, never = high <= constant, low > constant
        else:
            always = low == high == constant
            never = not low <= constant <= high or constant % divisor != 0
            if relation is UNEQUAL:
                always, never = never, always
        if never:
            self.clause(~control)
        elif always:
            return
        elif len(weights) == 1:
            [(x, a)] = weights.items()
            self.member(x, solutions_of_unary(a, relation, constant), control)
        else:
            coefficients = [a // divisor for a in weights.values()]
            self.emit(Linear(coefficients, list(weights), relation, constant // divisor, control))

    def _gather(
        self, terms: Iterable[tuple[int, int]], constant: int, control: int
    ) -> tuple[dict[int, int], int]:
        """Each open variable's weight, and the constant without what is known under the control."""
        weights: dict[int, int] = {}
        domains, aliases, controlling = self.domains, self.aliases, variable_of(control)
        for a, mentioned in terms:
            x, weight = aliases.get(mentioned, mentioned), a
            if x < 0:
                x, weight, constant = ~x, -a, constant - a
            if domains[x].size == 1:
                constant -= weight * domains[x].min
            elif x == controlling:
                constant -= weight * (control >= 0)
            else:
                weights[x] = weights.get(x, 0) + weight
        if 0 in weights.values():
            weights = {x: a for x, a in weights.items() if a}
        return weights, constant

    def same(self, x: int, y: int, control: int = TRUE) -> None:
        self.linear(((1, x), (-1, y)), EQUAL, 0, control)

    def table(self, variables: Sequence[int], rows: Iterable[Sequence[int]]) -> None:
        fitting = list(rows)
        columns: dict[int, int] = {}
        for column, x in enumerate(variables):
            first = columns.setdefault(x, column)
            if first != column:
                fitting = [row for row in fitting if row[column] == row[first]]
                continue
            domain = self.domains[x]
            if outside := {v for v in {row[column] for row in fitting} if v not in domain}:
                fitting = [row for row in fitting if row[column] not in outside]
        scope = [x for x in columns if self.domains[x].size > 1]
        if not fitting:
            self.clause()
        elif len(scope) == 1:
            self.member(scope[0], Domain.of(row[columns[scope[0]]] for row in fitting))
        elif scope:
            kept = [[row[columns[x]] for row in fitting] for x in scope]
            distinct = dict.fromkeys(zip(*kept, strict=True))
            self.emit(Table(scope, [value for row in distinct for value in row]))
