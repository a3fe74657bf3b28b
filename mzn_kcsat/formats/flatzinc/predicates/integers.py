"""The integer builtins."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

from mzn_kcsat.constraints.basic import (
    AT_MOST,
    EQUAL,
    UNEQUAL,
    Absolute,
    Clause,
    Element,
    Extremum,
    Linear,
    Lookup,
    Member,
    Operation,
    Power,
    Product,
    Quotient,
    Relation,
    Remainder,
)
from mzn_kcsat.formats.flatzinc.predicates.booleans import all_of
from mzn_kcsat.formats.flatzinc.predicates.registry import Lowering, reifiable
from mzn_kcsat.formats.flatzinc.syntax import ItemError
from mzn_kcsat.model.constraint import FALSE, TRUE
from mzn_kcsat.model.domain import INTEGERS, NATURALS, Domain
from mzn_kcsat.model.model import Model

Function = Element | Lookup | Extremum | Absolute | Operation
_DIFFERENCE = (1, -1)


def _comparison(relation: Relation, constant: int) -> Lowering:
    def lower(model: Model, x: int, y: int, control: int, equivalent: bool) -> None:
        model.add(Linear(_DIFFERENCE, (x, y), relation, constant, control, equivalent))

    return lower


def _linear(relation: Relation) -> Lowering:
    def lower(
        model: Model,
        coefficients: Sequence[int],
        variables: Sequence[int],
        constant: int,
        control: int,
        equivalent: bool,
    ) -> None:
        if len(coefficients) != len(variables):
            raise ItemError("the coefficients and the variables differ in number")
        model.add(Linear(coefficients, variables, relation, constant, control, equivalent))

    return lower


reifiable("int_eq", "ii")(_comparison(EQUAL, 0))
reifiable("int_ne", "ii")(_comparison(UNEQUAL, 0))
reifiable("int_le", "ii")(_comparison(AT_MOST, 0))
reifiable("int_lt", "ii")(_comparison(AT_MOST, -1))
reifiable("bool2int", "bi")(_comparison(EQUAL, 0))
reifiable("int_lin_eq", "NIn")(_linear(EQUAL))
reifiable("int_lin_ne", "NIn")(_linear(UNEQUAL))
reifiable("int_lin_le", "NIn")(_linear(AT_MOST))
reifiable("bool_lin_le", "NBn")(_linear(AT_MOST))


@reifiable("bool_lin_eq", "NBi")
def _boolean_sum(
    model: Model,
    weights: list[int],
    booleans: list[int],
    total: int,
    control: int,
    equivalent: bool,
) -> None:
    _linear(EQUAL)(model, [*weights, -1], [*booleans, total], 0, control, equivalent)


@reifiable("int_plus", "iii")
def _plus(model: Model, x: int, y: int, total: int, control: int, equivalent: bool) -> None:
    model.add(Linear((1, 1, -1), (x, y, total), EQUAL, 0, control, equivalent))


def _function(name: str, signature: str, build: Callable[..., Function]) -> None:
    def lower(model: Model, *arguments: Any) -> None:
        *operands, control, equivalent = arguments
        if control == TRUE:
            model.add(build(*operands))
        else:
            _reify(model, build(*operands), control, equivalent)

    reifiable(name, signature)(lower)


def _reify(model: Model, function: Function, control: int, equivalent: bool) -> None:
    """Compute the function where it is defined, and compare. Undefined counts as false."""
    claimed = function.result
    function = replace(function, result=model.new_variable(INTEGERS))
    defined = TRUE
    if isinstance(function, Element | Lookup):
        size = len(function.options if isinstance(function, Element) else function.entries)
        defined = _is_in(model, function.index, Domain.between(1, size)) if size else FALSE
        function.index = guarded(model, function.index, defined)
    elif isinstance(function, Quotient | Remainder):
        defined = ~_is_in(model, function.right, Domain.of([0]))
        function.right = guarded(model, function.right, defined)
    elif isinstance(function, Power):
        defined = model.new_boolean()
        is_zero = _is_in(model, function.left, Domain.of([0]))
        model.add(Clause((~is_zero, _is_in(model, function.right, NATURALS)), defined, True))
        function.left = guarded(model, function.left, defined)
    elif isinstance(function, Extremum) and not function.arguments:
        defined = FALSE
    agrees = model.new_boolean()
    model.add(Linear(_DIFFERENCE, (function.result, claimed), EQUAL, 0, agrees, True))
    model.add(function if defined != FALSE else Member(function.result, Domain.of([0])))
    all_of(model, (defined, agrees), control, equivalent)


def _is_in(model: Model, x: int, allowed: Domain) -> int:
    inside = model.new_boolean()
    model.add(Member(x, allowed, inside, True))
    return inside


def guarded(model: Model, x: int, is_usable: int) -> int:
    """A variable that equals x where that is usable, and otherwise 1."""
    one = Domain.of([1])
    safe = model.new_variable(model.domains[x] | one)
    model.add(Linear(_DIFFERENCE, (safe, x), EQUAL, 0, is_usable))
    model.add(Member(safe, one, ~is_usable))
    return safe


_function("int_abs", "ii", Absolute)
_function("int_times", "iii", Product)
_function("int_div", "iii", Quotient)
_function("int_mod", "iii", Remainder)
_function("int_pow", "iii", Power)
_function("int_pow_fixed", "iii", Power)
_function("int_max", "iii", lambda x, y, result: Extremum((x, y), result, True))
_function("int_min", "iii", lambda x, y, result: Extremum((x, y), result, False))
_function("array_int_maximum", "iI", lambda result, xs: Extremum(xs, result, True))
_function("array_int_minimum", "iI", lambda result, xs: Extremum(xs, result, False))
_function("array_int_element", "iNi", Lookup)
_function("array_bool_element", "iTb", Lookup)
_function("array_var_int_element", "iIi", Element)
_function("array_var_bool_element", "iBb", Element)
_function("array_var_int_element_nonshifted", "iIi", Element)
_function("array_var_bool_element_nonshifted", "iBb", Element)
