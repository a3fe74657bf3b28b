"""Checks a certificate against the FlatZinc that it carries.

The model is stated as rules, and the steps are replayed on them. Those can show only that there is
no solution, or none better than some target. A solution is given to the plain evaluator instead.
"""

import json
from array import array
from collections import deque
from collections.abc import Callable, Sequence
from itertools import chain
from typing import Any, NamedTuple

import mzn_kcsat.certificate.global_meanings  # noqa: F401
from mzn_kcsat.certificate.container import CONCLUSION, DEFINITIONS, STEPS, read_frames
from mzn_kcsat.certificate.meanings import MEANINGS
from mzn_kcsat.certificate.problem import Resolved
from mzn_kcsat.certificate.statement import AT_LEAST, BELOW, Statement, Term, constant, tested
from mzn_kcsat.errors import InputError, quoted
from mzn_kcsat.formats.flatzinc.parsing import parse_source
from mzn_kcsat.formats.flatzinc.syntax import ItemError, Source
from mzn_kcsat.kernel._native import Evaluator
from mzn_kcsat.model.domain import INFINITY, Domain
from mzn_kcsat.system.limits import MAX_VALUE

MALFORMED = (ValueError, TypeError, LookupError, OverflowError, RecursionError)


class Certified(NamedTuple):
    """What a certificate proves."""

    verdict: str  # unsatisfiable, satisfiable, optimal or bounded
    objective: int | None  # of its solution
    bound: int | None  # no solution has a better objective
    steps: int
    cases: int  # that the checker tried by itself
    searches: int  # steps for which it had to look beyond their own assumptions


def check_certificate(
    path: str,
    on_model: Callable[[Source], None] | None = None,
    on_progress: Callable[[int], None] | None = None,
) -> Certified:
    """Raises InputError unless it holds. `on_model` may raise too, if the model is wrong."""
    frames = read_frames(path, on_progress)
    source = source_of(next(frames)[1], path)
    if on_model is not None:
        on_model(source)
    checker = _Checker(path, source)
    del source
    conclusion = b""
    for number, (kind, content) in enumerate(frames):
        if number == 0 and kind != CONCLUSION:
            checker.load()
        if kind == DEFINITIONS:
            checker.define(content)
        elif kind == STEPS:
            checker.replay(content)
        else:
            conclusion = content
    return checker.conclude(conclusion)


def source_of(flatzinc: bytes, path: str) -> Source:
    return parse_source(flatzinc.decode(errors="replace"), f"{path} (its FlatZinc)")


def resolved(source: Source) -> Resolved:
    problem = Resolved()
    try:
        deque(problem.read(source, _signature_of), maxlen=0)
    except ItemError as error:
        raise InputError(source.locate(problem.place), str(error)) from None
    return problem


def is_same_problem(one: Source, other: Source) -> bool:
    """Whether they differ only in names, annotations and layout."""
    if one.text == other.text:
        return True
    first, second = (
        (each.domains, each.calls, each.objective, each.is_maximised)
        for each in map(resolved, (one, other))
    )
    return first == second


def _signature_of(name: str, count: int) -> str:
    if (name, count) not in MEANINGS:
        raise ItemError(f"certificates do not cover {quoted(name)} with {count} arguments")
    return MEANINGS[name, count][0]


def _number(value: object) -> int:
    if type(value) is not int or abs(value) > MAX_VALUE + 1:
        raise ValueError("a number is expected")
    return value


class _Checker:
    def __init__(self, path: str, source: Source) -> None:
        self._path = path
        self._problem = problem = Resolved()
        self._statement = Statement()
        self._verifier = self._statement.verifier
        self._terms: list[Term] = []  # by the problem's variable
        self._names: list[Term] = []
        try:
            for name, arguments in problem.read(source, _signature_of):
                self._add_variables()
                signature, meaning = MEANINGS[name, len(arguments)]
                meaning(self._statement, *map(self._with_terms, signature, arguments))
            self._add_variables()
        except (ItemError, *MALFORMED) as error:
            raise InputError(source.locate(problem.place), str(error)) from None
        self._names = [self._terms[x] for x in problem.declared]

    def load(self) -> None:
        """A solution alone needs no rules."""
        problem = self._problem
        try:
            self._statement.load()
        except MALFORMED as error:
            raise InputError(self._path, f"its model cannot be stated: {error}") from None
        self._verifier.add_names(array("q", chain.from_iterable(self._names)))
        if problem.objective is not None:
            objective = array("q", self._terms[problem.objective])
            self._verifier.set_objective(objective, problem.is_maximised)

    def _add_variables(self) -> None:
        problem, statement, terms = self._problem, self._statement, self._terms
        for x in range(len(terms), len(problem.domains)):
            domain = problem.domains[x]
            if x in problem.booleans:
                terms.append(statement.new_boolean())
            elif domain.size == 1:
                terms.append(constant(domain.min))
            else:
                terms.append(statement.new_integer())
                statement.require_within(terms[-1], domain)

    def _with_terms(self, letter: str, argument: Any) -> Any:
        terms = self._terms
        if letter in "ib":
            return terms[argument]
        if letter in "IB":
            return [terms[x] for x in argument]
        if letter == "S":
            return [self._with_terms("s", each) for each in argument]
        return {e: terms[x] for e, x in argument.items()} if type(argument) is dict else argument

    def define(self, content: bytes) -> None:
        first = len(self._names)
        try:
            for kind, *fields in json.loads(content):
                self._names.append(self._defined(kind, *fields))
            self._statement.load()
            self._verifier.add_names(array("q", chain.from_iterable(self._names[first:])))
        except MALFORMED:
            cause = f"the definition of name {len(self._names)} is malformed"
            raise InputError(self._path, cause) from None

    def _term(self, name: object) -> Term:
        number = _number(name)
        return self._names[number] if number >= 0 else tested(self._names[~number], BELOW, 1)

    def _atoms(self, names: Sequence[object]) -> list[Term]:
        return [tested(self._term(name), AT_LEAST, 1) for name in names]

    def _defined(self, kind: str, *fields: Any) -> Term:
        s = self._statement
        if kind in ("sum", "at_most", "equal"):
            weights, names, *rest = fields
            define: Any = {"sum": s.sum_of, "at_most": s.is_at_most, "equal": s.is_total}[kind]
            term: Term = define(
                [*map(_number, weights)], [*map(self._term, names)], *map(_number, rest)
            )
            return term
        if kind == "any":
            return s.any_of(self._atoms(fields))
        if kind == "differ":
            return s.differ(*self._atoms(fields))
        if kind == "within":
            name, *ranges = fields
            ends = [
                (
                    -INFINITY if low is None else _number(low),
                    INFINITY if high is None else _number(high),
                )
                for low, high in ranges
            ]
            return s.is_within(self._term(name), Domain.union_of(ends))
        (number,) = map(_number, fields)
        if kind == "witness" and number >= 0:
            return s.witnesses[number]
        return {"constant": constant(number)}[kind]

    def replay(self, steps: bytes) -> None:
        try:
            self._verifier.replay(steps)
        except ValueError as error:
            cause = f"step {self._verifier.step_count()} is not valid: {error}"
            raise InputError(self._path, cause) from None

    def conclude(self, content: bytes) -> Certified:
        problem, verifier = self._problem, self._verifier
        try:
            conclusion = json.loads(content)
            claim = (conclusion["verdict"], conclusion["bound"])
            solution = conclusion["solution"]
            values = None if solution is None else self._values_in(solution)
        except MALFORMED:
            raise InputError(self._path, "its conclusion is malformed") from None
        objective = None
        if values is not None:
            self._require_solution(values)
            objective = None if problem.objective is None else values[problem.objective]
        bound = verifier.target() if verifier.is_refuted() else None
        if verifier.is_refuted() and bound is None:
            verdict = "unsatisfiable"
        elif bound is not None:
            verdict = "optimal" if bound == objective else "bounded"
        else:
            verdict = "nothing" if values is None else "satisfiable"
        if values is not None and claim == ("satisfiable", None):
            verdict, bound = claim
        if claim != (verdict, bound) or verdict == "nothing":
            proved = verdict if bound is None else f"{verdict}, with the bound {bound}"
            raise InputError(
                self._path, f"its conclusion does not follow: what it shows is {proved}"
            )
        counts = (verifier.step_count(), verifier.case_count(), verifier.search_count())
        return Certified(verdict, objective, bound, *counts)

    def _values_in(self, solution: Sequence[object]) -> "array[int]":
        problem = self._problem
        given = dict(zip(problem.declared, map(_number, solution), strict=True))
        return array("q", [given.get(x, each.min) for x, each in enumerate(problem.domains)])

    def _require_solution(self, values: "array[int]") -> None:
        problem = self._problem
        try:
            number = Evaluator(
                [(*call, 0) for call in problem.calls], problem.domains
            ).first_violation(values)
        except MALFORMED as error:
            raise InputError(self._path, f"its solution cannot be evaluated: {error}") from None
        if number is not None and number < 0:
            broken = f"the domain of {quoted(problem.declared[~number])}"
            raise InputError(self._path, f"its solution violates {broken}")
        if number is not None:
            broken = f"constraint {number + 1}, {problem.calls[number][0]}"
            raise InputError(self._path, f"its solution violates {broken}")
