"""Resolves the names in FlatZinc, for the checker alone.

A variable or constant becomes a number, and a set variable a Boolean for each possible element.
Arguments take the form that the kernel's plain evaluator reads. A signature has a letter for each:

    n number   t truth value   d constant set   i integer   b Boolean   s set   x either kind of set

and the capital is an array of the same.
"""

from collections.abc import Callable, Iterator
from typing import Any

from mzn_kcsat.formats.flatzinc.syntax import (
    Access,
    Expression,
    ItemError,
    Source,
    Type,
    integer_from,
    is_numeral,
)
from mzn_kcsat.formats.flatzinc.universes import lacks_universe, with_universes
from mzn_kcsat.model.domain import BOOLEAN, INTEGERS, Domain
from mzn_kcsat.system.limits import MOST_IMPLIED_VARIABLES, MOST_SET_ELEMENTS

Members = dict[int, int]
Call = tuple[str, list[Any]]
_TRUTHS = {"false": 0, "true": 1}
_LETTERS = {"bool": "b", "int": "i", "set": "s"}


class Resolved:
    """Raises ItemError at a fault, whose place is then in `place`."""

    def __init__(self) -> None:
        self.domains: list[Domain] = []
        self.booleans: set[int] = set()
        self.declared: dict[int, str] = {}  # the variables that have no given value, in order
        self.calls: list[Call] = []
        self.objective: int | None = None
        self.is_maximised = False
        self.place = 0
        self._values: dict[str, Any] = {}  # of parameters and arrays, as expressions
        self._known: dict[str, dict[str, Any]] = {letter: {} for letter in "ntdibsxNTDIBS"}
        self._constants: dict[int, int] = {}

    def read(self, source: Source, signature_of: Callable[[str, int], str]) -> Iterator[Call]:
        """Yields each call as it is resolved. Those that declarations imply come first."""
        declarations = source.declarations
        if any(map(lacks_universe, declarations)):
            declarations = with_universes(source)
        for name, kind, _, value, self.place in declarations:
            self._declare(name, kind, value)
        yield from self.calls
        for name, arguments, self.place in source.calls:
            signature = signature_of(name, len(arguments))
            self.calls.append((name, [*map(self._argument, signature, arguments)]))
            yield self.calls[-1]
        method, objective, _, self.place = source.goal
        if objective is not None:
            is_boolean = isinstance(objective, str) and objective in self._known["b"]
            self.objective = self._argument("b" if is_boolean else "i", objective)
            self.is_maximised = method == "maximize"

    def _declare(self, name: str, kind: Type, value: Expression | None) -> None:
        letter = _LETTERS.get(kind.base)
        if name in _TRUTHS or name in self._values or any(name in self._known[x] for x in "ibs"):
            raise ItemError(f"'{name}' is declared twice")
        if not kind.is_variable:
            self._values[name] = self._expression(value)
        elif letter is None:
            raise ItemError("certificates do not cover floats")
        elif kind.length is not None:
            if value is None:
                self._require_room(kind.length)
                value = [f"{name}[{at}]" for at in range(1, kind.length + 1)]
                for element in value:
                    self._declare(str(element), kind._replace(length=None), None)
            self._values[name] = self._expression(value)
            for each in self._argument(letter.upper(), name) if kind.domain is not None else ():
                self._restrict(each, kind)
        elif value is not None:
            self._known[letter][name] = self._argument(letter, value)
            self._restrict(self._known[letter][name], kind)
        elif letter == "s":
            elements = self._elements(INTEGERS if kind.domain is None else kind.domain)
            self._require_room(elements.size)
            self._known["s"][name] = {e: self._variable(f"{e} in {name}", None) for e in elements}
        else:
            domain = INTEGERS if kind.domain is None else kind.domain
            self._known[letter][name] = self._variable(name, domain if letter == "i" else None)

    def _require_room(self, count: int) -> None:
        if len(self.domains) + count > 2 * MOST_IMPLIED_VARIABLES:
            raise ItemError("there are too many variables")

    def _variable(self, name: str, domain: Domain | None) -> int:
        """Without a domain, it is a Boolean."""
        number = len(self.domains)
        self.declared[number] = name
        self.domains.append(BOOLEAN if domain is None else domain)
        if domain is None:
            self.booleans.add(number)
        return number

    def _constant(self, value: int) -> int:
        if value not in self._constants:
            self._constants[value] = len(self.domains)
            self.domains.append(Domain.between(value, value))
        return self._constants[value]

    def _restrict(self, value: int | Members, kind: Type) -> None:
        if kind.domain is None:
            return
        if isinstance(value, dict):
            self.calls.append(("declared_elements", [value, kind.domain]))
        elif self.domains[value] - kind.domain:
            self.calls.append(("set_in", [value, kind.domain]))

    def _expression(self, expression: Any) -> Any:
        """What the name of a parameter or an array, or an item of an array, stands for."""
        if isinstance(expression, Access):
            items = self._values.get(expression.array)
            if not isinstance(items, list) or not 1 <= expression.position <= len(items):
                raise ItemError(f"{expression.array} has no item {expression.position}")
            return items[expression.position - 1]
        return self._values.get(expression, expression) if type(expression) is str else expression

    def _argument(self, letter: str, expression: Any) -> Any:
        if type(expression) is not str:
            return self._convert(letter, self._expression(expression))
        known = self._known[letter]
        if expression not in known:
            known[expression] = self._convert(letter, self._expression(expression))
        return known[expression]

    def _convert(self, letter: str, value: Any) -> Any:
        if letter.isupper() and isinstance(value, list):
            return [self._argument(letter.lower(), each) for each in value]
        if isinstance(value, Domain) and letter in "dxs":
            is_constant = letter != "s"
            return value if is_constant else dict.fromkeys(self._elements(value), self._constant(1))
        if type(value) is int or (type(value) is str and is_numeral(value)):
            if letter in "ni":
                return integer_from(value) if letter == "n" else self._constant(integer_from(value))
        elif type(value) is str:
            if value in _TRUTHS and letter in "tb":
                return _TRUTHS[value] if letter == "t" else self._constant(_TRUTHS[value])
            if value in (known := self._known["s" if letter == "x" else letter]):
                return known[value]
        raise ItemError("an argument is unknown, or of the wrong type")

    @staticmethod
    def _elements(domain: Domain) -> Domain:
        if domain.size > MOST_SET_ELEMENTS:
            raise ItemError(f"a set has over {MOST_SET_ELEMENTS:,} possible elements")
        return domain
