"""Checks solutions against a model as it was parsed, with the kernel's plain evaluator."""

from __future__ import annotations

from array import array
from collections import defaultdict
from collections.abc import Callable, Sequence
from typing import Any

from mzn_kcsat.constraints import basic as basic
from mzn_kcsat.kernel._native import Evaluator
from mzn_kcsat.model.domain import Domain
from mzn_kcsat.model.model import Model
from mzn_kcsat.system.limits import MAX_VALUE

_CODES = {name: code for code, name in enumerate(Evaluator.record_names())}
_CLAUSE, _LINEAR = _CODES["clause"], _CODES["linear"]


def _listed(items: Sequence[int]) -> tuple[int, ...]:
    return (len(items), *items)


def _ends(domain: Domain) -> tuple[int, ...]:
    return _listed([max(-MAX_VALUE, min(end, MAX_VALUE)) for ends in domain.ranges for end in ends])


def _clause(c: basic.Clause) -> tuple[int, ...]:
    return (_CLAUSE, len(c.literals), *c.literals, c.control, c.equivalent)


def _linear(c: basic.Linear) -> tuple[int, ...]:
    terms = (len(c.variables), *c.coefficients, *c.variables)
    return (_LINEAR, *terms, c.relation, c.constant, c.control, c.equivalent)


def _operation(name: str) -> Callable[[Any], tuple[int, ...]]:
    return lambda c: (_CODES[name], c.left, c.right, c.result)


_RECORDS: dict[str, Callable[[Any], tuple[int, ...]]] = {
    "Clause": _clause,
    "Linear": _linear,
    "Parity": lambda c: (_CODES["parity"], *_listed(c.literals), c.control, c.equivalent),
    "Member": lambda c: (
        *(_CODES["member"], c.variable, *_ends(c.allowed)),
        *(c.control, c.equivalent),
    ),
    "Element": lambda c: (_CODES["element"], c.index, *_listed(c.options), c.result),
    "Lookup": lambda c: (_CODES["lookup"], c.index, *_listed(c.entries), c.result),
    "Extremum": lambda c: (
        _CODES["maximum" if c.greatest else "minimum"],
        *(*_listed(c.arguments), c.result),
    ),
    "Absolute": lambda c: (_CODES["absolute"], c.argument, c.result),
    "Product": _operation("product"),
    "Quotient": _operation("quotient"),
    "Remainder": _operation("remainder"),
    "Power": _operation("power"),
    "AllDifferent": lambda c: (_CODES["all_different"], *_listed(c.variables)),
    "Table": lambda c: (_CODES["table"], *_listed(c.variables), *_listed(c.cells)),
    "Regular": lambda c: (
        *(_CODES["regular"], *_listed(c.word), *_listed(c.alphabet)),
        *(*_listed(c.transitions), c.start, *_listed(c.accepting)),
    ),
    "Inverse": lambda c: (
        *(_CODES["inverse"], *_listed(c.forward), c.forward_first),
        *(*_listed(c.backward), c.backward_first),
    ),
    "Cumulative": lambda c: (
        *(_CODES["cumulative"], *_listed(c.starts), *_listed(c.durations)),
        *(*_listed(c.demands), c.capacity),
    ),
    "Disjunctive": lambda c: (
        *(_CODES["disjunctive"], *_listed(c.starts)),
        *(*_listed(c.durations), c.strict),
    ),
    "Circuit": lambda c: (_CODES["circuit"], *_listed(c.successors), c.first, c.may_skip),
    "Reachable": lambda c: (
        *(_CODES["reachable"], *_listed(c.nodes)),
        *(*_listed(c.arcs), *c.tails, *c.heads),
    ),
}


class SolutionChecker:
    def __init__(self, model: Model) -> None:
        self._model = model
        records: list[int] = []
        for constraint in model.constraints:
            records += _RECORDS[type(constraint).__name__](constraint)
        sharing = defaultdict(list)
        for variable, domain in enumerate(model.domains):
            sharing[domain.ranges].append(variable)
        for ranges, variables in sharing.items():
            records += (_CODES["domain"], *_ends(Domain(ranges)), *_listed(variables))
        self._evaluator = Evaluator(array("q", records))

    def fault(self, values: array[int]) -> str | None:
        """Describe what the values violate, if anything."""
        model = self._model
        number = self._evaluator.first_violation(values)
        if number is None:
            return None
        if number < len(model.constraints):
            return model.describe(number)
        outside = next(x for x, domain in enumerate(model.domains) if values[x] not in domain)
        return f"the domain of {model.name_of(outside)}"
