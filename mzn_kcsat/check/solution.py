"""Checks solutions against a model as it was given, before any lowering or presolve."""

from __future__ import annotations

from array import array

from mzn_kcsat.constraints.basic import Linear
from mzn_kcsat.kernel._native import Evaluator
from mzn_kcsat.model.constraint import TRUE, Constraint
from mzn_kcsat.model.model import Model, WrittenCall

_SUMS = ("int_lin_le", "int_lin_eq", "int_lin_ne")  # by relation


def _as_call(c: Constraint, number: int) -> WrittenCall | None:
    """The kinds of which a model built in Python may hold large ones."""
    if isinstance(c, Linear) and c.control == TRUE:
        return _SUMS[c.relation], (c.coefficients, c.variables, c.constant), number
    if (cells := getattr(c, "cells", None)) is not None:
        return "kcsat_table_int", (c.mentions(), cells), number
    return None


class SolutionChecker:
    """FlatZinc goes to the kernel's plain evaluator. Other constraints are asked if they hold."""

    def __init__(self, model: Model) -> None:
        self._model = model
        self._calls = list(model.written)
        self._others: list[int] = []
        for number in range(model.lowered_count, len(model.constraints)):
            if call := _as_call(model.constraints[number], number):
                self._calls.append(call)
            else:
                self._others.append(number)
        self._evaluator = Evaluator(self._calls, model.domains)

    def fault(self, values: array[int]) -> str | None:
        """Describe what the values violate, if anything."""
        model = self._model
        number = self._evaluator.first_violation(values)
        if number is None and model.floats is not None:
            from mzn_kcsat.check.floats import float_fault

            if broken_call := float_fault(model.floats, values):
                return f"the {broken_call[0]} constraint at {model.origin_prefix}{broken_call[1]}"
        if number is None:
            broken = (at for at in self._others if not model.constraints[at].holds(values))
            return next(map(model.describe, broken), None)
        if number < 0:
            return f"the domain of {model.name_of(~number)}"
        name, _, place = self._calls[number]
        if number < len(model.written):
            return f"the {name} constraint at {model.origin_prefix}{place}"
        return model.describe(place)
