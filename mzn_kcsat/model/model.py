"""A constraint satisfaction or optimisation problem."""

from collections.abc import Sequence
from copy import copy
from typing import Any, NamedTuple

from mzn_kcsat.model.constraint import TRUE, Constraint
from mzn_kcsat.model.domain import BOOLEAN, Domain
from mzn_kcsat.model.guidance import Guidance

# A FlatZinc predicate, its arguments with their names resolved, and its place in the file.
WrittenCall = tuple[str, Sequence[Any], int]


class Objective(NamedTuple):
    variable: int
    maximise: bool

    @property
    def cost(self) -> int:
        """What to minimise: the variable v, or ~v, which stands for -v."""
        return ~self.variable if self.maximise else self.variable


class Model:
    """Variables are numbered from 0, which is the constant 1."""

    def __init__(self) -> None:
        self.domains: list[Domain] = [Domain.between(1, 1)]
        self.names: list[str] = ["1"]
        self.constraints: list[Constraint] = []
        self.objective: Objective | None = None
        self.guidance = Guidance()
        # Solutions that agree on these variables are the same solution; None stands for all.
        self.shown: list[int] | None = None
        # Where each constraint came from, if known: a number that goes after the prefix.
        self.origins: list[int] = []
        self.origin_prefix = "line "
        # Solutions are checked against these, in place of the first `lowered_count` constraints.
        self.written: list[WrittenCall] = []
        self.lowered_count = 0
        self._constants = {1: TRUE}

    def copy(self) -> "Model":
        """One that can be given more variables and constraints without changing this one."""
        other = copy(self)
        other.domains, other.names = list(self.domains), list(self.names)
        other.constraints, other._constants = list(self.constraints), dict(self._constants)
        return other

    def new_variable(self, domain: Domain, name: str = "") -> int:
        """A variable without a name is an auxiliary one, which the modeller never wrote."""
        self.domains.append(domain)
        self.names.append(name)
        return len(self.domains) - 1

    def new_boolean(self, name: str = "") -> int:
        return self.new_variable(BOOLEAN, name)

    def constant(self, value: int) -> int:
        if value not in self._constants:
            self._constants[value] = self.new_variable(Domain.between(value, value), str(value))
        return self._constants[value]

    def add(self, constraint: Constraint) -> None:
        self.constraints.append(constraint)

    def name_of(self, variable: int) -> str:
        return self.names[variable] or f"auxiliary variable {variable}"

    def describe(self, number: int) -> str:
        """Name a constraint, by its place in the list, for a message."""
        kind = type(self.constraints[number]).__name__
        if number < len(self.origins):
            return f"the {kind} constraint at {self.origin_prefix}{self.origins[number]}"
        return f"constraint {number + 1} ({kind})"
