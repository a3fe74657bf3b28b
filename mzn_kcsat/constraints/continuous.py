"""Stands for a model's continuous variables among its constraints, so that none can overlook them.

Only `search/continuous` can solve them, and it takes this constraint out first.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NoReturn

from mzn_kcsat.errors import KcsatError
from mzn_kcsat.model.builders import LazyBuilder, PrimitiveBuilder
from mzn_kcsat.model.constraint import Assignment, Constraint
from mzn_kcsat.model.model import Model


@dataclass(slots=True, eq=False)
class Continuous(Constraint):
    variables: Sequence[int]
    name: str  # of one of them

    def refuse(self) -> NoReturn:
        raise KcsatError(
            f"'{self.name}' is a continuous variable, which clauses and closures cannot hold: "
            "solve with the default encoding and engine, and without --consistency or --proof, "
            "or make it an integer count of small units"
        )

    def holds(self, values: Assignment) -> bool:
        self.refuse()

    def mentions(self) -> Sequence[int]:
        return self.variables

    def decompose(self, d: PrimitiveBuilder) -> None:
        self.refuse()

    def encode(self, context: LazyBuilder) -> None:
        self.refuse()


def refuse_continuous(model: Model) -> None:
    for constraint in model.constraints if model.is_continuous else ():
        if isinstance(constraint, Continuous):
            constraint.refuse()
