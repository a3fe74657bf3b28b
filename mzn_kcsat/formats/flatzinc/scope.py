"""Resolves FlatZinc expressions to the model's variables and constants, checking their types."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Generic, TypeVar

from mzn_kcsat.errors import quoted, shortened
from mzn_kcsat.formats.flatzinc.syntax import (
    Access,
    Annotation,
    Expression,
    Float,
    ItemError,
    Text,
    Type,
    integer_from,
    is_numeral,
)
from mzn_kcsat.model.constraint import TRUE
from mzn_kcsat.model.domain import Domain
from mzn_kcsat.model.model import Model
from mzn_kcsat.model.output import AnySet, SetVariable
from mzn_kcsat.system.limits import MOST_SET_ELEMENTS

if TYPE_CHECKING:
    from mzn_kcsat.model.floats import Real

T = TypeVar("T")


def describe(expression: Expression) -> str:
    if isinstance(expression, list):
        return "an array"
    if isinstance(expression, Domain):
        return "a set"
    if isinstance(expression, Float):
        return f"the float {shortened(expression.text)}"
    if isinstance(expression, Text):
        return "a string"
    if isinstance(expression, Annotation):
        return f"{expression.name}(...)"
    return quoted(str(expression)) if expression != "" else "nothing"


def check_set_size(elements: Domain) -> Domain:
    if not elements.is_bounded:
        raise ItemError("a set with infinitely many possible elements cannot be used here")
    if elements.size > MOST_SET_ELEMENTS:
        raise ItemError(
            f"a set with {elements.size:,} possible elements is too large; "
            f"the limit is {MOST_SET_ELEMENTS:,}"
        )
    return elements


class Meanings(dict[Expression, T], Generic[T]):
    """What expressions mean as one type. A lookup that finds its answer runs no Python code."""

    def __init__(self, scope: Scope, noun: str, convert: Callable[[Expression], T | None]) -> None:
        self._scope = scope
        self._noun = noun
        self._convert = convert
        self._arrays: dict[Expression, list[T]] = {}

    def __missing__(self, expression: Expression) -> T:
        value = self._scope.value_of(expression)
        meaning = self._convert(value) if value is expression else self.one(value)
        if meaning is None:
            raise self._scope.mismatch(self._noun, expression)
        self[expression] = meaning
        return meaning

    def one(self, expression: Expression) -> T:
        try:
            return self[expression]
        except TypeError:  # it holds a list, so it cannot be a key
            raise self._scope.mismatch(self._noun, expression) from None

    def many(self, expression: Expression) -> list[T]:
        if type(expression) is list:
            try:
                return [*map(self.__getitem__, expression)]
            except TypeError:
                return [*map(self.one, expression)]
        if not isinstance(expression, str) or expression not in self._scope.arrays:
            raise self._scope.mismatch("an array", expression)
        if expression not in self._arrays:
            self._arrays[expression] = self.many(self._scope.arrays[expression])
        return self._arrays[expression]


class Scope:
    def __init__(self, model: Model) -> None:
        self.model = model
        self.declared: dict[str, Type] = {}
        self.parameters: dict[str, Expression] = {}
        self.arrays: dict[str, list[Expression]] = {}
        self.numbers = Meanings(self, "an integer constant", self._number)
        self.integers = Meanings(self, "an integer", self._integer)
        self.truths: Meanings[int] = Meanings(self, "true or false", lambda _: None)
        self.truths.update({"false": 0, "true": 1})
        self.booleans = Meanings(self, "a Boolean", self._boolean)
        self.domains = Meanings(self, "a constant set", self._domain)
        self.sets: Meanings[AnySet] = Meanings(self, "a set", self._set)
        # For an array of floats, once they are lowered.
        self.reals: Callable[[Expression], list[Real]] = lambda _: []

    def value_of(self, expression: Expression) -> Expression:
        """Replace a parameter or an array access by what it stands for."""
        if isinstance(expression, str):
            return self.parameters.get(expression, expression)
        if not isinstance(expression, Access):
            return expression
        if expression.array not in self.arrays:
            raise self.mismatch("an array", expression.array)
        elements = self.arrays[expression.array]
        if not 1 <= expression.position <= len(elements):
            raise ItemError(f"{expression.array} has no element {expression.position}")
        return elements[expression.position - 1]

    def mismatch(self, noun: str, expression: Expression) -> ItemError:
        if isinstance(expression, str) and expression in self.declared:
            kind = self.declared[expression]
            what = (
                "an array" if kind.length is not None else f"{'var ' * kind.is_variable}{kind.base}"
            )
            return ItemError(f"expected {noun}, but '{expression}' is {what}")
        if (
            isinstance(expression, str)
            and expression.isidentifier()
            and expression not in self.truths
        ):
            return ItemError(f"unknown name {quoted(expression)}")
        return ItemError(f"expected {noun}, found {describe(expression)}")

    @staticmethod
    def _number(value: Expression) -> int | None:
        if isinstance(value, int) or (isinstance(value, str) and is_numeral(value)):
            return integer_from(value)
        return None

    def _integer(self, value: Expression) -> int | None:
        number = self._number(value)
        return None if number is None else self.model.constant(number)

    def _boolean(self, value: Expression) -> int | None:
        return self.model.constant(self.truths[value]) if value in self.truths else None

    @staticmethod
    def _domain(value: Expression) -> Domain | None:
        return value if isinstance(value, Domain) else None

    @staticmethod
    def _set(value: Expression) -> SetVariable | None:
        return dict.fromkeys(check_set_size(value), TRUE) if isinstance(value, Domain) else None
