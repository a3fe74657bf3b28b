"""Builds a model from calls of FlatZinc's predicates, to be lowered and checked like any other."""

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

from mzn_kcsat.constraints.index import load_family_of
from mzn_kcsat.constraints.predicates import BUILTINS, ItemError, fitting
from mzn_kcsat.errors import KcsatError
from mzn_kcsat.model.constraint import FALSE, TRUE
from mzn_kcsat.model.domain import BOOLEAN, Domain
from mzn_kcsat.model.model import Model

# The predicate, the sign of both sides, and what is then added to the right side.
_RELATIONS = {
    "<=": ("int_lin_le", 1, 0),
    "<": ("int_lin_le", 1, -1),
    ">=": ("int_lin_le", -1, 0),
    ">": ("int_lin_le", -1, -1),
    "==": ("int_lin_eq", 1, 0),
    "!=": ("int_lin_ne", 1, 0),
}


class Sum(NamedTuple):
    weights: dict[int, int]  # by variable; none is 0
    constant: int = 0


def weighted(terms: Iterable[tuple[int, Sum]]) -> Sum:
    weights: dict[int, int] = {}
    constant = 0
    for factor, term in terms:
        constant += factor * term.constant
        for x, weight in term.weights.items():
            weights[x] = weights.get(x, 0) + factor * weight
    return Sum({x: weight for x, weight in weights.items() if weight}, constant)


def truth_of(literal: int) -> Sum:
    """1 if the literal is true, and otherwise 0."""
    if literal in (TRUE, FALSE):
        return Sum({}, int(literal == TRUE))
    return Sum({literal: 1}) if literal >= 0 else Sum({~literal: -1}, 1)


def _checked(number: int) -> int:
    try:
        return fitting(number)
    except ItemError as error:
        raise KcsatError(str(error)) from None


class Calls:
    """What is defined twice in the same way gets one variable."""

    def __init__(self) -> None:
        self.model = Model()
        self.model.origin_prefix = "call "
        self._results: dict[tuple[Any, ...], int] = {}

    def variable(self, low: int, high: int, name: str = "") -> int:
        return self.model.new_variable(Domain.between(_checked(low), _checked(high)), name)

    def call(self, name: str, *arguments: Any) -> None:
        model = self.model
        load_family_of(name)
        _, lower, extra = BUILTINS[name, len(arguments)]
        try:
            lower(model, *arguments, *extra)
        except ItemError as error:
            raise KcsatError(f"{name}: {error}") from None
        model.written.append((name, list(arguments), len(model.written) + 1))
        model.lowered_count = len(model.constraints)

    def define(self, name: str, values: Domain, *arguments: Any, at: int | None = None) -> int:
        """The result of a call, which is its last argument unless `at` says otherwise."""
        key = (name, *(tuple(each) if isinstance(each, list) else each for each in arguments))
        if key not in self._results:
            result = self._results[key] = self.model.new_variable(values)
            at = len(arguments) if at is None else at
            self.call(name, *arguments[:at], result, *arguments[at:])
        return self._results[key]

    def integer(self, total: Sum) -> int:
        """A variable that equals the sum."""
        weights, constant = total
        if not weights:
            return self.model.constant(_checked(constant))
        if constant == 0 and list(weights.values()) == [1]:
            return next(iter(weights))
        key = ("sum", constant, *weights.items())
        if key not in self._results:
            domains = self.model.domains
            ends = [(a * domains[x].min, a * domains[x].max) for x, a in weights.items()]
            result = self.variable(constant + sum(map(min, ends)), constant + sum(map(max, ends)))
            self.compare(Sum({**weights, result: -1}, constant), "==")
            self._results[key] = result
        return self._results[key]

    def boolean(self, literal: int) -> int:
        """A variable, since a call takes no negation."""
        return literal if literal >= 0 else self.define("bool_not", BOOLEAN, ~literal)

    def clause(self, literals: Sequence[int]) -> None:
        if TRUE not in literals:
            self.call("bool_clause", *_by_sign(literals))

    def any_of(self, literals: Sequence[int]) -> int:
        if len(literals) == 1:
            return literals[0]
        return self.define("bool_clause_reif", BOOLEAN, *_by_sign(literals))

    def compare(self, total: Sum, relation: str, control: int = TRUE) -> None:
        """If the control is true, the sum stands in the relation to 0."""
        name, *arguments = _comparison(total, relation)
        if control == TRUE:
            self.call(name, *arguments)
        else:
            self.call(f"{name}_imp", *arguments, self.boolean(control))

    def comparison(self, total: Sum, relation: str) -> int:
        """A literal that is true exactly if the sum stands in the relation to 0."""
        if relation == "!=":
            return ~self.comparison(total, "==")
        name, *arguments = _comparison(total, relation)
        return self.define(f"{name}_reif", BOOLEAN, *arguments)


def _by_sign(literals: Sequence[int]) -> tuple[list[int], list[int]]:
    return [b for b in literals if b >= 0], [~b for b in literals if b < 0 and b != FALSE]


def _comparison(total: Sum, relation: str) -> tuple[str, list[int], list[int], int]:
    name, sign, shift = _RELATIONS[relation]
    weights = [_checked(sign * weight) for weight in total.weights.values()]
    return name, weights, list(total.weights), _checked(shift - sign * total.constant)
