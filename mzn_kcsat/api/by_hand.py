"""Builds a model call by call, from variables that are known by their names."""

from __future__ import annotations

import threading
from collections.abc import Callable, Iterable, Mapping
from itertools import islice, product
from math import prod
from typing import Literal, NamedTuple

from mzn_kcsat.api.arguments import integer, items, string, wrong_type
from mzn_kcsat.api.values import ModelWithOutput
from mzn_kcsat.constraints.all_different import AllDifferent
from mzn_kcsat.constraints.basic import AT_MOST, EQUAL, UNEQUAL, Linear
from mzn_kcsat.constraints.table import Table
from mzn_kcsat.errors import KcsatError
from mzn_kcsat.model.constraint import Constraint
from mzn_kcsat.model.domain import Domain
from mzn_kcsat.model.model import Model, Objective
from mzn_kcsat.model.output import Output
from mzn_kcsat.system.limits import MAX_VALUE

Terms = str | Mapping[str, int]

_MOST_VALUES = 1_000_000  # that are listed for one domain
_MOST_CALLS = 1_000_000  # of one predicate
_MOST_CELLS = 20_000_000  # in one table
# The sign of both sides, the relation, and what is then added to the right side.
_RELATIONS = {
    "<=": (1, AT_MOST, 0),
    "<": (1, AT_MOST, -1),
    ">=": (-1, AT_MOST, 0),
    ">": (-1, AT_MOST, -1),
    "==": (1, EQUAL, 0),
    "!=": (1, UNEQUAL, 0),
}


class _Goal(NamedTuple):
    weights: dict[int, int]
    values: Domain
    maximise: bool


class _State(NamedTuple):
    variable_count: int
    constraints: list[Constraint]
    goal: _Goal | None


class Csp:
    """Integer variables, constraints on them, and perhaps an objective.

    A call that raises changes nothing.
    """

    def __init__(self) -> None:
        # Numbered as in a model, where 0 is taken by the constant 1.
        self._numbers: dict[str, int] = {}
        self._domains: dict[int, Domain] = {}
        self._constraints: list[Constraint] = []
        self._goal: _Goal | None = None

    def variable(self, name: str, values: Iterable[int]) -> str:
        """Add a variable, and return its name. A `range` without gaps may be of any size."""
        if not string(name, "a variable's name").strip():
            raise KcsatError("a variable's name must not be blank")
        domain = _domain_of(values, name)
        with _NUMBERING:
            if name in self._numbers:
                raise KcsatError(f"there is already a variable {name!r}")
            number = len(self._numbers) + 1
            self._domains[number] = domain
            self._numbers[name] = number
        return name

    def table(self, variables: Iterable[str], rows: Iterable[Iterable[int]]) -> None:
        """The variables must spell one of the rows."""
        scope = self._scope(variables, "a table")
        cells: list[int] = []
        for number, row in enumerate(items(rows, "rows"), 1):
            entries = list(islice(items(row, f"row {number}"), len(scope) + 1))
            if len(entries) != len(scope):
                raise KcsatError(f"row {number} must have {len(scope)} values, one a variable")
            what = f"a value in row {number}"
            cells += [integer(entry, what) for entry in entries]
            if len(cells) > _MOST_CELLS:
                raise KcsatError(f"a table may hold at most {_MOST_CELLS:,} values")
        self._constraints.append(Table(scope, cells))

    def predicate(self, variables: Iterable[str], holds: Callable[..., object]) -> None:
        """`holds(*values)` must be true. It is called now, once for each assignment."""
        scope = self._scope(variables, "a predicate")
        if not callable(holds):
            raise wrong_type("a predicate", "a function", holds)
        domains = [self._domains[x] for x in scope]
        if prod(domain.size for domain in domains) > _MOST_CALLS:
            raise KcsatError(
                f"a predicate is tried on every assignment, and there are over {_MOST_CALLS:,}; "
                "use a table, or constraints on fewer variables"
            )
        cells = [value for row in product(*domains) if holds(*row) for value in row]
        self._constraints.append(Table(scope, cells))

    def linear(
        self, terms: Terms, relation: Literal["<=", "<", ">=", ">", "==", "!="], constant: int
    ) -> None:
        """Compare a sum with a constant. `terms` maps names to coefficients, or is one name."""
        weights = self._weights(terms)
        if string(relation, "the relation") not in _RELATIONS:
            raise KcsatError(f"the relation must be one of {' '.join(_RELATIONS)}: {relation!r}")
        sign, kind, shift = _RELATIONS[relation]
        bound = integer(sign * integer(constant, "the constant") + shift, "the constant")
        self._constraints.append(
            Linear([sign * weight for weight in weights.values()], list(weights), kind, bound)
        )

    def all_different(self, variables: Iterable[str]) -> None:
        """No two of the variables may have the same value."""
        self._constraints.append(AllDifferent(self._variables(variables)))

    def minimize(self, terms: Terms) -> None:
        """Make a sum, given as for `linear`, the objective. It replaces any earlier one."""
        self._aim(terms, maximise=False)

    def maximize(self, terms: Terms) -> None:
        """As `minimize`, but greater is better."""
        self._aim(terms, maximise=True)

    def model(self) -> Model:
        """The CSP as it is now, for the functions of `mzn_kcsat.consistency` and `paper`."""
        return self._model(self._goal)

    def _state(self) -> _State:
        """Enough to tell later what has changed, since nothing is ever taken away."""
        return _State(len(self._numbers), list(self._constraints), self._goal)

    def _model(self, goal: _Goal | None) -> Model:
        model = Model()
        # First, so that another thread cannot add one on a variable that is not copied.
        model.constraints = list(self._constraints)
        model.shown = [
            model.new_variable(self._domains[x], name) for name, x in self._numbers.copy().items()
        ]
        if goal is not None:
            total = model.new_variable(goal.values)
            model.add(Linear([*goal.weights.values(), -1], [*goal.weights, total], EQUAL, 0))
            model.objective = Objective(total, goal.maximise)
        outputs = [Output(model.names[x], "int", [x], (), None) for x in model.shown]
        return ModelWithOutput(model, outputs)

    def _aim(self, terms: Terms, maximise: bool) -> None:
        weights, domains = self._weights(terms), self._domains
        ends = [(a * domains[x].min, a * domains[x].max) for x, a in weights.items()]
        low, high = sum(map(min, ends)), sum(map(max, ends))
        if max(-low, high) > MAX_VALUE:
            raise KcsatError("the objective could go beyond 64 bits")
        self._goal = _Goal(weights, Domain.between(low, high), maximise)

    def _number(self, name: str) -> int:
        if string(name, "a variable's name") not in self._numbers:
            raise KcsatError(f"this CSP has no variable {name!r}")
        return self._numbers[name]

    def _variables(self, names: Iterable[str]) -> list[int]:
        return [self._number(name) for name in items(names, "the variables")]

    def _scope(self, names: Iterable[str], kind: str) -> list[int]:
        if scope := self._variables(names):
            return scope
        raise KcsatError(f"{kind} needs at least one variable")

    def _weights(self, terms: Terms) -> dict[int, int]:
        if isinstance(terms, str):
            terms = {terms: 1}
        if not isinstance(terms, Mapping):
            raise wrong_type("a sum", "a name, or a mapping from names to coefficients", terms)
        return {
            self._number(name): integer(weight, f"the coefficient of {name}")
            for name, weight in terms.items()
        }


# One for all, so that a Csp holds no lock and can be copied and pickled.
_NUMBERING = threading.Lock()


def as_model(model: Model | Csp, with_objective: bool = True) -> Model:
    """The sum in the objective of a Csp is one more variable and constraint, if it is wanted."""
    if isinstance(model, Csp):
        return model.model() if with_objective else model._model(None)
    if not isinstance(model, Model):
        raise wrong_type("the model", "a Csp, or a Model as from read_model(path)", model)
    return model


def _domain_of(values: Iterable[int], name: str) -> Domain:
    what = f"a value of {name}"
    if isinstance(values, range) and values and abs(values.step) == 1:
        return Domain.between(*sorted([integer(values[0], what), integer(values[-1], what)]))
    listed = list(islice(items(values, f"the values of {name}"), _MOST_VALUES + 1))
    if not listed:
        raise KcsatError(f"{name} has no values")
    if len(listed) > _MOST_VALUES:
        raise KcsatError(f"{name} has over {_MOST_VALUES:,} values; only a range without gaps may")
    return Domain.of([integer(value, what) for value in listed])
