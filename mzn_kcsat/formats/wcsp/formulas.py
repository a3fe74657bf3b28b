"""Parses the formulas of `.cp`, which are AWK's expressions. Arithmetic is exact."""

import math
import operator
import re
from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

from mzn_kcsat.errors import out_of_range, quoted
from mzn_kcsat.system.limits import MAX_VALUE, MOST_DIGITS, MOST_FORMULA_BITS, MOST_FORMULA_NESTING

Number = Any  # an integer or a Fraction, or a float that came from a function such as sqrt
Formula = Callable[[Sequence[int]], Number]

_TOKEN = re.compile(r"[0-9]+(?:\.[0-9]+)?|[A-Za-z_][A-Za-z0-9_]*|&&|\|\||[<>=!]=|\S")


class FormulaError(Exception):
    pass


class Parsed(NamedTuple):
    scope: list[int]  # in order of mention
    formula: Formula  # of their values
    length: int  # in tokens


def number_from(numeral: str) -> Number:
    if len(numeral) <= MOST_DIGITS:
        number: Number = Fraction(numeral) if "." in numeral else int(numeral)
        if abs(number) <= MAX_VALUE:
            return number
    raise FormulaError(out_of_range(numeral))


def _bits(number: Number) -> int:
    if isinstance(number, float):
        return 0
    return int(max(abs(number.numerator), number.denominator).bit_length())


def _within_limit(number: Number) -> Number:
    if (type(number) is not int or abs(number) > MAX_VALUE) and _bits(number) > MOST_FORMULA_BITS:
        raise OverflowError
    return number


def _remainder(left: Number, right: Number) -> Number:
    return abs(left) % abs(right) * (-1 if left < 0 else 1)


def _power(base: Number, exponent: Number) -> Number:
    if exponent != int(exponent):
        return math.pow(base, exponent)
    exact = Fraction(base)
    if (_bits(exact) - 1) * abs(exponent) > MOST_FORMULA_BITS:
        raise OverflowError
    return _within_limit(exact ** int(exponent))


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


def parse_formula(text: str, variables: Mapping[str, int], constants: Mapping[str, int]) -> Parsed:
    parser = _Parser(text, variables, constants)
    formula = parser.conditional()
    parser.expect("")
    return Parsed(list(parser.positions), formula, parser.length)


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
        self.positions: dict[int, int] = {}  # of variables in the scope
        self._tokens: list[str] = ["", *reversed(_TOKEN.findall(text))]
        self.length = len(self._tokens) - 1
        self._depth = 0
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
        found = quoted(self._tokens[-1]) if self._tokens[-1] else "the end of the line"
        return FormulaError(f"expected {wanted}, found {found}")

    def nested(self, part: Callable[[], Formula]) -> Formula:
        self._depth += 1
        if self._depth > MOST_FORMULA_NESTING:
            raise FormulaError(
                f"the formula is nested too deeply; the limit is {MOST_FORMULA_NESTING} levels"
            )
        formula = part()
        self._depth -= 1
        return formula

    def separated(self, separator: str, operand: Callable[[], Formula]) -> list[Formula]:
        operands = [operand()]
        while self.accept(separator):
            operands.append(operand())
        return operands

    def conditional(self) -> Formula:
        test = self.logical("||", any, lambda: self.logical("&&", all, self.comparison))
        if not self.accept("?"):
            return test
        then = self.nested(self.conditional)
        self.expect(":")
        otherwise = self.nested(self.conditional)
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
        first, rest = operand(), []
        while self._tokens[-1] in operators:
            rest.append((operators[self._tokens.pop()], operand()))

        def evaluate(values: Sequence[int]) -> Number:
            result = first(values)
            for apply, right in rest:
                result = _within_limit(apply(result, right(values)))
            return result

        return evaluate if rest else first

    def signed(self) -> Formula:
        if self._tokens[-1] in _SIGNS:
            return _applied(_SIGNS[self._tokens.pop()], self.nested(self.signed))
        base = self.atom()
        return _applied(_power, base, self.nested(self.signed)) if self.accept("^") else base

    def atom(self) -> Formula:
        if self.accept("("):
            inner = self.nested(self.conditional)
            self.expect(")")
            return inner
        token = self._tokens[-1]
        if not (token.isascii() and (token[:1].isdigit() or token.isidentifier())):
            raise self.unexpected("a number, a name or '('")
        self._tokens.pop()
        if token[0].isdigit():
            number = number_from(token)
            return lambda _: number
        return self.call(token) if self.accept("(") else self.name(token)

    def name(self, name: str) -> Formula:
        if name in self._constants:
            value = self._constants[name]
            return lambda _: value
        if name not in self._variables:
            raise FormulaError(f"there is no variable {name} above this line")
        position = self.positions.setdefault(self._variables[name], len(self.positions))
        return operator.itemgetter(position)

    def call(self, name: str) -> Formula:
        if name not in _FUNCTIONS:
            raise FormulaError(f"there is no function {name}; there are {', '.join(_FUNCTIONS)}")
        count, function = _FUNCTIONS[name]
        arguments = self.separated(",", lambda: self.nested(self.conditional))
        self.expect(")")
        if count not in (None, len(arguments)):
            raise FormulaError(f"{name} takes {count} arguments, not {len(arguments)}")
        return _applied(function, *arguments)
