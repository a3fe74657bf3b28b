"""Logical and arithmetic constraints, each with its meaning."""

from abc import abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from enum import IntEnum

from mzn_kcsat.model.constraint import TRUE, Assignment, Condition, Constraint, is_true, variable_of
from mzn_kcsat.model.domain import Domain


@dataclass(slots=True, eq=False)
class Clause(Condition):
    """Some literal is true."""

    literals: Sequence[int]
    control: int = TRUE
    equivalent: bool = False

    def is_met(self, values: Assignment) -> bool:
        return any(is_true(literal, values) for literal in self.literals)

    def operands(self) -> Sequence[int]:
        return [variable_of(literal) for literal in self.literals]


@dataclass(slots=True, eq=False)
class Parity(Condition):
    """An odd number of the literals are true."""

    literals: Sequence[int]
    control: int = TRUE
    equivalent: bool = False

    def is_met(self, values: Assignment) -> bool:
        return sum(is_true(literal, values) for literal in self.literals) % 2 == 1

    def operands(self) -> Sequence[int]:
        return [variable_of(literal) for literal in self.literals]


@dataclass(slots=True, eq=False)
class Member(Condition):
    """The variable takes one of the allowed values."""

    variable: int
    allowed: Domain
    control: int = TRUE
    equivalent: bool = False

    def is_met(self, values: Assignment) -> bool:
        return values[self.variable] in self.allowed

    def operands(self) -> Sequence[int]:
        return (self.variable,)


class Relation(IntEnum):
    AT_MOST = 0
    EQUAL = 1
    UNEQUAL = 2


# Looking a member up on its enum is slow enough to show in the time to read a model.
AT_MOST, EQUAL, UNEQUAL = Relation


@dataclass(slots=True, eq=False)
class Linear(Condition):
    """A weighted sum stands in a relation to a constant."""

    coefficients: Sequence[int]
    variables: Sequence[int]
    relation: Relation
    constant: int
    control: int = TRUE
    equivalent: bool = False

    def is_met(self, values: Assignment) -> bool:
        terms = zip(self.coefficients, self.variables, strict=True)
        total = sum(coefficient * values[variable] for coefficient, variable in terms)
        if self.relation is AT_MOST:
            return total <= self.constant
        return (total == self.constant) == (self.relation is EQUAL)

    def operands(self) -> Sequence[int]:
        return self.variables


@dataclass(slots=True, eq=False)
class Element(Constraint):
    """result = options[index], counting from 1, over variables."""

    index: int
    options: Sequence[int]
    result: int

    def holds(self, values: Assignment) -> bool:
        at = values[self.index] - 1
        return 0 <= at < len(self.options) and values[self.options[at]] == values[self.result]

    def mentions(self) -> Sequence[int]:
        return [self.index, *self.options, self.result]


@dataclass(slots=True, eq=False)
class Lookup(Constraint):
    """result = entries[index], counting from 1, over numbers."""

    index: int
    entries: Sequence[int]
    result: int

    def holds(self, values: Assignment) -> bool:
        at = values[self.index] - 1
        return 0 <= at < len(self.entries) and self.entries[at] == values[self.result]

    def mentions(self) -> Sequence[int]:
        return (self.index, self.result)


@dataclass(slots=True, eq=False)
class Extremum(Constraint):
    """The result is the greatest of the arguments, or the least."""

    arguments: Sequence[int]
    result: int
    greatest: bool

    def holds(self, values: Assignment) -> bool:
        pick = max if self.greatest else min
        return pick((values[x] for x in self.arguments), default=None) == values[self.result]

    def mentions(self) -> Sequence[int]:
        return [*self.arguments, self.result]


@dataclass(slots=True, eq=False)
class Absolute(Constraint):
    argument: int
    result: int

    def holds(self, values: Assignment) -> bool:
        return abs(values[self.argument]) == values[self.result]

    def mentions(self) -> Sequence[int]:
        return (self.argument, self.result)


@dataclass(slots=True, eq=False)
class Operation(Constraint):
    """The result is a function of two operands, and that function is defined on them."""

    left: int
    right: int
    result: int

    @staticmethod
    @abstractmethod
    def apply(left: int, right: int) -> int | None:
        """None where the function is undefined, or far beyond 64 bits."""

    def holds(self, values: Assignment) -> bool:
        return self.apply(values[self.left], values[self.right]) == values[self.result]

    def mentions(self) -> Sequence[int]:
        return (self.left, self.right, self.result)


class Product(Operation):
    __slots__ = ()

    @staticmethod
    def apply(left: int, right: int) -> int | None:
        return left * right


class Quotient(Operation):
    """Division that rounds towards zero."""

    __slots__ = ()

    @staticmethod
    def apply(left: int, right: int) -> int | None:
        if right == 0:
            return None
        return abs(left) // abs(right) * (1 if (left < 0) == (right < 0) else -1)


class Remainder(Operation):
    """What `Quotient` leaves over, which has the sign of the dividend."""

    __slots__ = ()

    @staticmethod
    def apply(left: int, right: int) -> int | None:
        if right == 0:
            return None
        return abs(left) % abs(right) * (-1 if left < 0 else 1)


class Power(Operation):
    """0^0 is 1, and a negative exponent gives 1 div left^-right."""

    __slots__ = ()

    @staticmethod
    def apply(left: int, right: int) -> int | None:
        if abs(left) == 1:
            return left if right % 2 else 1
        if right < 0:
            return None if left == 0 else 0
        return None if left != 0 and right >= 64 else int(left**right)
