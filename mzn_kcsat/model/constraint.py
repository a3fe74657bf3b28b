"""What every constraint is, and how it names variables.

A variable is its number in the model, and a Boolean is a variable over 0 and 1. A literal is a
Boolean variable v, for "v is 1", or ~v, for "v is 0". A constant is a variable with one value.
"""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence

Assignment = Sequence[int] | Mapping[int, int]

# Variable 0 of every model is the constant 1.
TRUE = 0
FALSE = ~TRUE


def variable_of(literal: int) -> int:
    return literal if literal >= 0 else ~literal


def is_true(literal: int, values: Assignment) -> bool:
    return values[literal] != 0 if literal >= 0 else values[~literal] == 0


class Constraint(ABC):
    __slots__ = ()

    @abstractmethod
    def holds(self, values: Assignment) -> bool:
        """Whether values for its scope satisfy it."""

    @abstractmethod
    def mentions(self) -> Sequence[int]:
        """Its variables in order of mention, with repeats."""

    def scope(self) -> tuple[int, ...]:
        return tuple(dict.fromkeys(self.mentions()))


class Condition(Constraint):
    """Must be met if its control literal is true; if `equivalent`, only then."""

    __slots__ = ()
    control: int
    equivalent: bool

    @abstractmethod
    def is_met(self, values: Assignment) -> bool: ...

    @abstractmethod
    def operands(self) -> Sequence[int]: ...

    def holds(self, values: Assignment) -> bool:
        if self.control == TRUE or is_true(self.control, values):
            return self.is_met(values)
        return not (self.equivalent and self.is_met(values))

    def mentions(self) -> Sequence[int]:
        if self.control == TRUE:
            return self.operands()
        return [*self.operands(), variable_of(self.control)]
