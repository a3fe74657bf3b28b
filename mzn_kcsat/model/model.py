"""A constraint satisfaction or optimisation problem."""

from __future__ import annotations

from collections.abc import Sequence
from copy import copy
from typing import TYPE_CHECKING, Any, NamedTuple

from mzn_kcsat.model.constraint import TRUE, Constraint
from mzn_kcsat.model.domain import BOOLEAN, Domain
from mzn_kcsat.model.guidance import Guidance

if TYPE_CHECKING:
    from mzn_kcsat.model.floats import Floats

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
        self.flatzinc: str | None = None  # its text, for a certificate
        self.floats: Floats | None = None
        self._constants = {1: TRUE}

    @property
    def is_continuous(self) -> bool:
        return self.floats is not None and bool(self.floats.columns)

    @property
    def maximises(self) -> bool:
        """As the modeller sees it: a float may fall as its variable rises."""
        is_mirrored = bool(self.floats and self.floats.objective and self.floats.objective.unit < 0)
        return self.objective is not None and self.objective.maximise != is_mirrored

    def shown_objective(self, value: int | None) -> float | None:
        """What a value of the objective's variable is to the modeller."""
        real = None if self.floats is None else self.floats.objective
        return value if value is None or real is None else real.shown(value)

    def copy(self) -> Model:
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

    def constants(self) -> set[int]:
        return set(self._constants.values())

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
