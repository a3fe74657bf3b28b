"""Parses the formulas of `.cp`, which are AWK's expressions. Arithmetic is exact."""

import math
import operator
import re
from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction
from typing import Any

Number = Any  # an integer or a Fraction, or a float that came from a function such as sqrt
Formula = Callable[[Sequence[int]], Number]

_TOKEN = re.compile(r"[0-9]+(?:\.[0-9]+)?|[A-Za-z_][A-Za-z0-9_]*|&&|\|\||[<>=!]=|\S")
_MOST_BITS = 4096


class FormulaError(Exception):
    pass


def _remainder(left: Number, right: Number) -> Number:
    return abs(left) % abs(right) * (-1 if left < 0 else 1)


def _power(base: Number, exponent: Number) -> Number:
    if exponent != int(exponent):
        return math.pow(base, exponent)
    exact = Fraction(base)
    bits = max(abs(exact.numerator), exact.denominator).bit_length() - 1
    if bits * abs(exponent) > _MOST_BITS:
        raise OverflowError
    return exact ** int(exponent)


_Binary = Callable[[Number, Number], Number]
_COMPARISONS: dict[str, _Binary] = {
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "==": operator.eq,
    "!=": operator.ne,
}
_SUMS: dict[str, _Binary] = {"+": operator.add, "-": operator.sub}
_PRODUCTS: dict[str, _Binary] = {
    "*": operator.mul,
    "/": lambda left, right: Fraction(left) / Fraction(right),
    "%": _remainder,
}
_SIGNS: dict[str, Callable[[Number], Number]] = {
    "-": operator.neg,
    "+": operator.pos,
    "!": operator.not_,
}
# With the number of arguments, where that is fixed.
_FUNCTIONS: dict[str, tuple[int | None, Callable[..., Number]]] = {
    "hard": (1, lambda holds: 0 if holds else -1),
    "soft": (2, lambda cost, holds: 0 if holds else cost),
    "shared": (1, lambda cost: cost),
    "alldiff": (None, lambda *values: len(set(values)) == len(values)),
    "abs": (1, abs),
    "min": (2, min),
    "max": (2, max),
    "int": (1, int),
    "sqrt": (1, math.sqrt),
    "log": (1, math.log),
    "sin": (1, math.sin),
    "cos": (1, math.cos),
}


def parse_formula(
    text: str, variables: Mapping[str, int], constants: Mapping[str, int]
) -> tuple[list[int], Formula]:
    """Its variables in order of mention, and a function of their values."""
    parser = _Parser(text, variables, constants)
    formula = parser.conditional()
    parser.expect("")
    return parser.scope, formula


def _applied(function: Callable[..., Number], *operands: Formula) -> Formula:
    if len(operands) == 2:
        left, right = operands
        return lambda values: function(left(values), right(values))
    return lambda values: function(*[operand(values) for operand in operands])


class _Parser:
    """A method for each level of precedence, the loosest first."""

    def __init__(
        self, text: str, variables: Mapping[str, int], constants: Mapping[str, int]
    ) -> None:
        self.scope: list[int] = []
        self._tokens: list[str] = ["", *reversed(_TOKEN.findall(text))]
        self._variables = variables
        self._constants = constants

    def accept(self, token: str) -> bool:
        found = self._tokens[-1] == token
        if found:
            self._tokens.pop()
        return found

    def expect(self, token: str) -> None:
        if not self.accept(token):
            raise self.unexpected(f"'{token}'" if token else "the end of the formula")

    def unexpected(self, wanted: str) -> FormulaError:
        found = f"'{self._tokens[-1]}'" if self._tokens[-1] else "the end of the line"
        return FormulaError(f"expected {wanted}, found {found}")

    def separated(self, separator: str, operand: Callable[[], Formula]) -> list[Formula]:
        operands = [operand()]
        while self.accept(separator):
            operands.append(operand())
        return operands

    def conditional(self) -> Formula:
        test = self.logical("||", any, lambda: self.logical("&&", all, self.comparison))
        if not self.accept("?"):
            return test
        then = self.conditional()
        self.expect(":")
        otherwise = self.conditional()
        return lambda values: then(values) if test(values) else otherwise(values)

    def logical(
        self, sign: str, combine: Callable[[Any], bool], operand: Callable[[], Formula]
    ) -> Formula:
        parts = self.separated(sign, operand)
        if len(parts) == 1:
            return parts[0]
        return lambda values: combine(part(values) for part in parts)

    def comparison(self) -> Formula:
        left = self.sum()
        if self._tokens[-1] not in _COMPARISONS:
            return left
        return _applied(_COMPARISONS[self._tokens.pop()], left, self.sum())

    def sum(self) -> Formula:
        return self.chain(_SUMS, lambda: self.chain(_PRODUCTS, self.signed))

    def chain(self, operators: Mapping[str, _Binary], operand: Callable[[], Formula]) -> Formula:
        left = operand()
        while self._tokens[-1] in operators:
            left = _applied(operators[self._tokens.pop()], left, operand())
        return left

    def signed(self) -> Formula:
        if self._tokens[-1] in _SIGNS:
            return _applied(_SIGNS[self._tokens.pop()], self.signed())
        base = self.atom()
        return _applied(_power, base, self.signed()) if self.accept("^") else base

    def atom(self) -> Formula:
        if self.accept("("):
            inner = self.conditional()
            self.expect(")")
            return inner
        token = self._tokens[-1]
        if not (token.isascii() and (token[:1].isdigit() or token.isidentifier())):
            raise self.unexpected("a number, a name or '('")
        self._tokens.pop()
        if token[0].isdigit():
            number = Fraction(token) if "." in token else int(token)
            return lambda _: number
        return self.call(token) if self.accept("(") else self.name(token)

    def name(self, name: str) -> Formula:
        if name in self._constants:
            value = self._constants[name]
            return lambda _: value
        if name not in self._variables:
            raise FormulaError(f"there is no variable {name} above this line")
        if self._variables[name] not in self.scope:
            self.scope.append(self._variables[name])
        return operator.itemgetter(self.scope.index(self._variables[name]))

    def call(self, name: str) -> Formula:
        if name not in _FUNCTIONS:
            raise FormulaError(f"there is no function {name}; there are {', '.join(_FUNCTIONS)}")
        count, function = _FUNCTIONS[name]
        arguments = self.separated(",", self.conditional)
        self.expect(")")
        if count not in (None, len(arguments)):
            raise FormulaError(f"{name} takes {count} arguments, not {len(arguments)}")
        return _applied(function, *arguments)
