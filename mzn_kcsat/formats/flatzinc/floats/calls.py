"""The float predicates, and their arguments with names resolved.

In a signature, f is a float, c a float constant, i an integer and b a Boolean; the capital is an
array of the same. A float variable stays a name here, until it is known what it depends on.
"""

from collections.abc import Container, Iterator
from typing import Any, NamedTuple

from mzn_kcsat.errors import quoted
from mzn_kcsat.formats.flatzinc.floats.discrete import TABULATED
from mzn_kcsat.formats.flatzinc.floats.numbers import constant, number
from mzn_kcsat.formats.flatzinc.scope import Scope
from mzn_kcsat.formats.flatzinc.syntax import Expression, Float, ItemError, is_numeral
from mzn_kcsat.model.constraint import TRUE
from mzn_kcsat.model.floats import Real

Operand = str | Real
ONE, MINUS_ONE = constant(1), constant(-1)

_RELATIONS = ("eq", "ne", "le", "lt")
_SIGNATURES = dict.fromkeys(TABULATED, "ff") | {"float_abs": "ff", "int2float": "if"}
_SIGNATURES |= {f"float_{name}": "fff" for name in ("plus", "times", "div", "pow", "min", "max")}
_SIGNATURES |= {"array_float_maximum": "fF", "array_float_minimum": "fF"}
_SIGNATURES |= {"array_float_element": "iCf", "array_var_float_element": "iFf"}
for _suffix, _control in (("", ""), ("_reif", "b")):
    _SIGNATURES |= {f"float_{name}{_suffix}": f"ff{_control}" for name in _RELATIONS}
    _SIGNATURES |= {f"float_lin_{name}{_suffix}": f"CFc{_control}" for name in _RELATIONS}


class Comparison(NamedTuple):
    """A literal says whether a weighted sum stands in a relation to zero."""

    pairs: list[tuple[Real, Operand]]
    relation: str
    control: int


class FloatCall(NamedTuple):
    name: str
    arguments: list[Any]
    place: int

    def variables(self) -> Iterator[str]:
        for argument in self.arguments:
            for each in argument if isinstance(argument, list) else (argument,):
                if isinstance(each, str):
                    yield each

    def comparison(self) -> Comparison | None:
        name, arguments, control = self.name, self.arguments, TRUE
        if name.endswith("_reif"):
            name, arguments, control = name.removesuffix("_reif"), arguments[:-1], arguments[-1]
        relation = name.rpartition("_")[2]
        if name == "float_plus":
            return Comparison([*zip((ONE, ONE, MINUS_ONE), arguments, strict=True)], "eq", TRUE)
        if relation not in _RELATIONS:
            return None
        if "_lin_" not in name:
            return Comparison([(ONE, arguments[0]), (MINUS_ONE, arguments[1])], relation, control)
        pairs = [*zip(arguments[0], arguments[1], strict=True), (MINUS_ONE, arguments[2])]
        return Comparison(pairs, relation, control)

    @property
    def result(self) -> Operand:
        """Of a call that is no comparison."""
        result: Operand = self.arguments[0 if self.name.endswith("imum") else -1]
        return result


class Resolver:
    def __init__(self, scope: Scope) -> None:
        self._scope = scope
        self.arrays: dict[str, list[Operand]] = {}
        self.variables: Container[str] = ()

    def operand(self, expression: Expression) -> Operand:
        if isinstance(expression, str) and expression in self.variables:
            return expression
        value = self._scope.value_of(expression)
        if value is not expression:
            return self.operand(value)
        if isinstance(value, Float):
            return number(value.text)
        if isinstance(value, int) or (isinstance(value, str) and is_numeral(value)):
            return constant(self._scope.numbers.one(value))
        raise self._scope.mismatch("a float", expression)

    def operands(self, expression: Expression) -> list[Operand]:
        if isinstance(expression, list):
            return [*map(self.operand, expression)]
        if not isinstance(expression, str) or expression not in self._scope.arrays:
            raise self._scope.mismatch("an array", expression)
        if expression not in self.arrays:
            self.arrays[expression] = self.operands(self._scope.arrays[expression])
        return self.arrays[expression]

    def call(self, name: str, arguments: list[Expression], place: int) -> FloatCall:
        signature = _SIGNATURES.get(name)
        if signature is None:
            raise ItemError(
                f"{quoted(name)} is unknown; was the model flattened for another solver?"
            )
        if len(signature) != len(arguments):
            raise ItemError(f"it takes {len(signature)} arguments, not {len(arguments)}")
        resolved = [*map(self._argument, signature, arguments)]
        if "_lin_" in name and len(resolved[0]) != len(resolved[1]):
            raise ItemError("the coefficients and the variables differ in number")
        return FloatCall(name, resolved, place)

    def _argument(self, letter: str, expression: Expression) -> Any:
        if letter in "ib":
            return (self._scope.integers if letter == "i" else self._scope.booleans).one(expression)
        operands = self.operands(expression) if letter.isupper() else [self.operand(expression)]
        for each in operands if letter in "cC" else ():
            if isinstance(each, str):
                raise self._scope.mismatch("a float constant", each)
        return operands if letter.isupper() else operands[0]
