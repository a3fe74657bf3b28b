"""Reads constraints on times as arcs: "head >= source + lag", perhaps under guards or as a choice.

MiniZinc flattens `next[i] = j -> at[j] >= at[i] + far[i, j]` to a clause over two reified
constraints, and `at[next[i]] >= at[i] + 5` to an element and a sum. Going through the definitions
recovers an arc from either. A time here is any wide variable that search would otherwise choose.
"""

from collections.abc import Collection, Sequence
from typing import NamedTuple

from mzn_kcsat.constraints.basic import AT_MOST, EQUAL, UNEQUAL, Clause, Linear
from mzn_kcsat.constraints.element import Element
from mzn_kcsat.constraints.extremum import Extremum
from mzn_kcsat.encoding.graph.reformulation import Selected
from mzn_kcsat.model.constraint import TRUE, Constraint
from mzn_kcsat.presolve.definitions import Definitions
from mzn_kcsat.presolve.simplify import Presolved, resolve

_MOST_TIMES_IN_A_FORM = 3
_MOST_RULES_EACH = 8
_DEEPEST_CLAUSE = 4
_REMOTE = 0.8

Time = int | Element  # a variable, or the one that an index selects


class Form(NamedTuple):
    """A sum of times, of other variables and of a constant. It is right only under its `needs`."""

    times: dict[Time, int]
    others: list[tuple[int, int]]
    constant: int
    needs: frozenset[int] = frozenset()


class Arc(NamedTuple):
    source: Time | None
    head: Time
    lag: Form
    is_exact: bool = False


class Rule(NamedTuple):
    guards: Sequence[int]
    arcs: Sequence[Arc]


class _Clause(NamedTuple):
    guards: list[int]
    comparisons: list[tuple[Linear, bool]]  # each with whether it should be met


class Differences:
    def __init__(
        self,
        problem: Presolved,
        definitions: Definitions,
        times: Collection[int],
        backward: Collection[int],
    ) -> None:
        """`backward` are the variables that name the stop before theirs on a route."""
        self._domains, self._aliases = problem.domains, problem.aliases
        self._own, self._defined = definitions.representative, definitions.defined
        # For each variable that depends on a time: its form, if it has one.
        self._forms: dict[int, Form | None] = {x: Form({x: 1}, [], 0) for x in times}
        self._times, self._backward = times, backward
        own, forms = self._own, self._forms
        for x, (c, name) in self._defined.items():
            if not forms.keys().isdisjoint(map(own.__getitem__, c.mentions())):
                forms[x] = None if self._domains[x].is_boolean else self._form_by(c, name)

    def is_timed(self, literal: int) -> bool:
        return self._own[max(literal, ~literal)] in self._forms

    def form_of(
        self, weights: Sequence[int], variables: Sequence[int], constant: int = 0
    ) -> Form | None:
        times: dict[Time, int] = {}
        others, needs = [], frozenset[int]()
        for a, x in zip(weights, variables, strict=True):
            if (y := self._own[x]) not in self._forms:
                if self._domains[x].size == 1:
                    constant += a * self._domains[x].min
                else:
                    others.append((a, x))
            elif (form := self._forms[y]) is None or len(times) > _MOST_TIMES_IN_A_FORM:
                return None
            else:
                for time, b in form.times.items():
                    times[time] = times.get(time, 0) + a * b
                others += [(a * b, z) for b, z in form.others]
                constant, needs = constant + a * form.constant, needs | form.needs
        return Form({time: a for time, a in times.items() if a}, others, constant, needs)

    def _form_by(self, c: Constraint, x: int) -> Form | None:
        if type(c) is Linear:
            terms = [(a, y) for a, y in zip(c.coefficients, c.variables, strict=True) if y != x]
            sign = c.coefficients[c.variables.index(x)]
            return self.form_of(
                [-sign * a for a, _ in terms], [y for _, y in terms], sign * c.constant
            )
        if type(c) is Element:
            are_times = all(
                self._own[y] in self._times or self._domains[y].size == 1 for y in c.options
            )
            return Form({c: 1}, [], 0) if are_times and not self.is_timed(c.index) else None
        if type(c) is Selected and len(c.guards) == 1 and not self.is_timed(c.guards[0]):
            form = self.form_of(*c.expressions[0])
            return form and form._replace(needs=form.needs | {c.guards[0]})
        return None

    def rules_of(self, c: Constraint) -> list[Rule] | None:
        """Rules that together imply the constraint, if there are such."""
        if type(c) is Element:
            selected, result = self._form_by(c, c.result), self.form_of((-1,), (c.result,))
            if selected is None or result is None or result.needs:
                return None
            arc = self._arc(result._replace(times=result.times | selected.times), is_exact=True)
            return arc and [Rule((), [arc])]
        if type(c) is Extremum and c.greatest:
            floors = (Linear((1, -1), (x, c.result), AT_MOST, 0) for x in c.arguments)
            clauses = [_Clause([], [(floor, True)]) for floor in floors]
        elif type(c) is Linear and c.control == TRUE and self._is_remote(c):
            return None
        elif type(c) is Linear and not self.is_timed(c.control):
            control = resolve(self._aliases, c.control)
            clauses = [_Clause([] if c.control == TRUE else [control], [(c, True)])]
            clauses += [_Clause([~control], [(c, False)])] * (c.equivalent and c.control != TRUE)
        elif type(c) is Clause and (c.control == TRUE or not c.equivalent):
            literals = c.literals if c.control == TRUE else [~c.control, *c.literals]
            clauses = self._clauses(literals, 0)
        else:
            return None
        rules = [rule for clause in clauses if (rule := self._rule(clause))]
        return rules if rules and len(rules) == len(clauses) else None

    def _is_remote(self, c: Linear) -> bool:
        """What is left of a big-M row binds only at the horizon, and would close false cycles."""
        spans = [self._domains[x].max - self._domains[x].min for x in c.variables]
        is_difference = sorted(c.coefficients) == [-1, 1] and c.relation is AT_MOST
        return is_difference and min(spans) > 0 and c.constant > _REMOTE * max(spans)

    def _clauses(self, literals: Sequence[int], depth: int) -> list[_Clause]:
        """A disjunction as clauses of guards and comparisons. Empty if it cannot be put so."""
        clauses = [_Clause([], [])]
        for literal in literals:
            literal = resolve(self._aliases, literal)
            if self.is_timed(literal):
                parts = self._expanded(literal, depth)
            else:
                parts = [_Clause([~literal], [])]
            clauses = [
                _Clause(one[0] + other[0], one[1] + other[1]) for one in clauses for other in parts
            ]
            if len(clauses) > _MOST_RULES_EACH:
                return []
        return clauses

    def _expanded(self, literal: int, depth: int) -> list[_Clause]:
        c, _ = self._defined.get(max(literal, ~literal), (None, 0))
        if not isinstance(c, Linear | Clause) or c.control == TRUE or depth > _DEEPEST_CLAUSE:
            return []
        is_met = resolve(self._aliases, c.control) == literal
        if isinstance(c, Linear):
            return [_Clause([], [(c, is_met)])]
        if is_met:
            return self._clauses(c.literals, depth + 1)
        parts = [self._clauses([~each], depth + 1) for each in c.literals]
        return [clause for part in parts for clause in part] if all(parts) else []

    def _rule(self, clause: _Clause) -> Rule | None:
        arcs = []
        for c, is_met in clause.comparisons:
            if c.relation is (UNEQUAL if is_met else EQUAL):
                return None
            if is_met or c.relation is not AT_MOST:
                form = self.form_of(c.coefficients, c.variables, -c.constant)
            else:
                form = self.form_of([-a for a in c.coefficients], c.variables, c.constant + 1)
            arc = (
                form
                and form.needs.issubset(clause.guards)
                and self._arc(form, c.relation is not AT_MOST)
            )
            if not arc:
                return None
            arcs.append(arc)
        if len(arcs) > 1:
            # Whichever of its times is placed last must be able to satisfy it by waiting.
            sources, heads = {arc.source for arc in arcs}, {arc.head for arc in arcs}
            if sources != heads or any(arc.is_exact or type(arc.head) is not int for arc in arcs):
                return None
        return Rule(clause.guards, arcs) if arcs else None

    def _arc(self, form: Form, is_exact: bool) -> Arc | None:
        """For form <= 0, or form = 0."""
        if is_exact and self._points_backwards(form):
            times = {time: -a for time, a in form.times.items()}
            form = Form(times, [(-a, x) for a, x in form.others], -form.constant)
        by_weight = {a: time for time, a in form.times.items()}
        if -1 not in by_weight or len(form.times) != 1 + (1 in by_weight):
            return None
        return Arc(by_weight.get(1), by_weight[-1], form, is_exact)

    def _points_backwards(self, form: Form) -> bool:
        """An equation is followed in the direction in which values grow, or else of its index."""
        if len(form.times) == 1:
            return 1 in form.times.values()
        domains = self._domains
        mean = 2 * form.constant + sum(
            a * (domains[x].min + domains[x].max) for a, x in form.others
        )
        if mean:
            return mean < 0
        return any(
            (a > 0) != (self._own[time.index] in self._backward)
            for time, a in form.times.items()
            if isinstance(time, Element)
        )
