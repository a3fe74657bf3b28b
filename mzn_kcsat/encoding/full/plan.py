"""Puts off the loops that write clauses until the size of the whole is known."""

from collections import defaultdict
from collections.abc import Callable
from typing import Any

from mzn_kcsat.encoding.cnf import Cnf
from mzn_kcsat.kernel._encoders import Formula
from mzn_kcsat.model.constraint import Constraint

# The literals that are always true and always false.
YES = 1
NO = -1
# The kernel weighs the terms of a sum in 64 bits.
WIDEST_SPAN = 2**62

# A variable of the model, or one of its constraints.
Culprit = int | Constraint

_BATCH_SIZE = 1 << 17


class OverBudgetError(Exception):
    def __init__(self, culprit: Culprit) -> None:
        super().__init__(culprit)
        self.culprit = culprit


class SizeBudget:
    """Counts estimated literals, and blames whatever has had the most once they pass the limit."""

    def __init__(self, limit: int) -> None:
        self.limit = limit
        self.spent = 0
        self._shares: defaultdict[Culprit, int] = defaultdict(int)

    def charge(self, size: int, culprit: Culprit) -> None:
        self.spent += size
        self._shares[culprit] += size
        if self.spent > self.limit:
            raise OverBudgetError(max(self._shares, key=self._shares.__getitem__))


class Representations:
    """Only clauses whose number is linear in the model's text go straight into `formula`."""

    def __init__(self, limit: int) -> None:
        self.formula = Formula()
        self.budget = SizeBudget(limit)
        self.culprit: Culprit = 0
        self._steps: list[tuple[Callable[..., object], tuple[Any, ...]]] = []

    def new_variables(self, count: int) -> range:
        first = self.formula.variable_count + 1
        self.formula.variable_count += count
        return range(first, first + count)

    def later(self, size: int, step: Callable[..., object], *arguments: Any) -> None:
        """`size` estimates the literals that the step will write."""
        self.budget.charge(size, self.culprit)
        self._steps.append((step, arguments))

    def carry_out(self, cnf: Cnf) -> None:
        steps, self._steps = self._steps, []
        for step, arguments in steps:
            step(*arguments)
            if self.formula.size() > _BATCH_SIZE:
                self.flush(cnf)
        self.flush(cnf)

    def flush(self, cnf: Cnf) -> None:
        cnf.literals.frombytes(self.formula.take())
        cnf.variable_count = self.formula.variable_count
