"""Turns CPMpy's expressions into calls.

CPMpy has already made partial functions total, and decomposed the globals that are not listed here
or in `global_constraints`. A sum stays one sum however it nests, and any other subexpression gets a
variable that is defined as its value.
"""

from collections.abc import Iterable
from numbers import Integral
from typing import Any

import numpy as np
from cpmpy.exceptions import NotSupportedError
from cpmpy.expressions.core import BoolVal, Comparison
from cpmpy.expressions.variables import NegBoolView, _NumVarImpl

from mzn_kcsat.cpmpy.calls import Calls, Sum, truth_of, weighted
from mzn_kcsat.model.constraint import FALSE, TRUE
from mzn_kcsat.model.domain import BOOLEAN, Domain

Expression = Any  # or a constant

_OPERATIONS = {"abs": "int_abs", "div": "int_div", "mod": "int_mod", "pow": "int_pow"}
_EXTREMA = {"min": "array_int_minimum", "max": "array_int_maximum"}
FUNCTIONS = frozenset({*_OPERATIONS, *_EXTREMA, "mul", "element"})
# The global constraints that may be part of a larger expression.
CONDITIONS = frozenset({"xor", "indomain"})


def number(value: object) -> int:
    if isinstance(value, BoolVal):
        return int(value.value())
    if isinstance(value, Integral | np.bool_) or (isinstance(value, float) and value.is_integer()):
        return int(value)
    raise NotSupportedError(f"kcsat takes only integers in CPMpy's expressions, not {value!r}")


def _is_constant(e: Expression) -> bool:
    return isinstance(e, BoolVal) or not hasattr(e, "is_bool")


class Expressions:
    def __init__(self, variables: dict[str, int]) -> None:
        """`variables` is filled in, by CPMpy's names."""
        self.calls = Calls()
        self._variables = variables

    def variable(self, v: Expression) -> int:
        """A literal, if it is a negated Boolean."""
        if isinstance(v, NegBoolView):
            return ~self.variable(v._bv)
        if v.name not in self._variables:
            self._variables[v.name] = self.calls.variable(int(v.lb), int(v.ub), v.name)
        return self._variables[v.name]

    def require(self, e: Expression, control: int = TRUE) -> None:
        """It must be true if the control is."""
        name = None if _is_constant(e) or isinstance(e, _NumVarImpl) else e.name
        if isinstance(e, Comparison):
            self.calls.compare(self._difference(e), e.name, control)
        elif name == "and":
            for each in e.args:
                self.require(each, control)
        elif name == "->" and control == TRUE:
            self.require(e.args[1], self.literal(e.args[0]))
        elif name in ("or", "->"):
            self.calls.clause([~control, *self._disjuncts(e)])
        else:
            self.calls.clause([~control, self.literal(e)])

    def literal(self, e: Expression) -> int:
        calls = self.calls
        if _is_constant(e):
            return TRUE if number(e) else FALSE
        if not e.is_bool():
            return calls.comparison(self.sum(e), "!=")
        if isinstance(e, _NumVarImpl):
            return self.variable(e)
        if isinstance(e, Comparison):
            return calls.comparison(self._difference(e), e.name)
        match e.name:
            case "not":
                return ~self.literal(e.args[0])
            case "and":
                return ~calls.any_of([~self.literal(each) for each in e.args])
            case "or" | "->":
                return calls.any_of(self._disjuncts(e))
            case "xor":
                booleans = [calls.boolean(self.literal(each)) for each in e.args]
                return calls.define("array_bool_xor", BOOLEAN, booleans)
            case "indomain":
                allowed = Domain.of(map(number, e.args[1]))
                return calls.define("set_in_reif", BOOLEAN, self.integer(e.args[0]), allowed)
        raise NotSupportedError(f"kcsat does not know the constraint {e}")

    def _disjuncts(self, e: Expression) -> list[int]:
        literals = [*map(self.literal, e.args)]
        return literals if e.name == "or" else [~literals[0], literals[1]]

    def _difference(self, e: Expression) -> Sum:
        return weighted(zip((1, -1), map(self.sum, e.args), strict=True))

    def integer(self, e: Expression) -> int:
        return self.calls.integer(self.sum(e))

    def integers(self, array: Iterable[Expression]) -> list[int]:
        return [*map(self.integer, array)]

    def sum(self, e: Expression) -> Sum:
        if _is_constant(e):
            return Sum({}, number(e))
        if e.is_bool():
            return truth_of(self.literal(e))
        if isinstance(e, _NumVarImpl):
            return Sum({self.variable(e): 1})
        match e.name:
            case "sum":
                return weighted((1, self.sum(each)) for each in e.args)
            case "wsum":
                return weighted(zip(map(number, e.args[0]), map(self.sum, e.args[1]), strict=True))
            case "sub":
                return self._difference(e)
            case "-":
                return weighted([(-1, self.sum(e.args[0]))])
            case "mul":
                return self.product(*map(self.sum, e.args))
        return Sum({self._function(e): 1})

    def product(self, left: Sum, right: Sum) -> Sum:
        for factor, term in ((left, right), (right, left)):
            if not factor.weights:
                return weighted([(factor.constant, term)])
        x, y = sorted(map(self.calls.integer, (left, right)))
        one, other = self.calls.model.domains[x], self.calls.model.domains[y]
        ends = [a * b for a in (one.min, one.max) for b in (other.min, other.max)]
        return Sum({self.calls.define("int_times", Domain.between(min(ends), max(ends)), x, y): 1})

    def _function(self, e: Expression) -> int:
        if e.name not in FUNCTIONS:
            raise NotSupportedError(f"kcsat does not know the function {e}")
        calls, values = self.calls, Domain.between(*map(int, e.get_bounds()))
        if e.name in _EXTREMA:
            return calls.define(_EXTREMA[e.name], values, self.integers(e.args), at=0)
        if e.name in _OPERATIONS:
            return calls.define(_OPERATIONS[e.name], values, *self.integers(e.args))
        array, index = e.args
        place = calls.integer(weighted([(1, self.sum(index)), (1, Sum({}, 1))]))
        if all(map(_is_constant, array)):
            return calls.define("array_int_element", values, place, [*map(number, array)])
        return calls.define("array_var_int_element", values, place, self.integers(array))
