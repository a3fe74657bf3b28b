"""Rewrites a model so that local search has fewer variables to choose, and more that follow.

- Booleans of which exactly one is true become the values of one new variable.
- If those also lie in columns that have at most one true, the new variables all differ.
- A Boolean that only says which of two comparisons holds becomes "one or the other".
- A variable that equals one thing under a condition, and another otherwise, is defined by cases.
- A variable that is only pushed up by sums, and that the objective wants low, is their maximum.

Every solution of the rewritten model is one of the original. It may lack some of those.
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from operator import itemgetter
from typing import NamedTuple

from mzn_kcsat.constraints.all_different import AllDifferent
from mzn_kcsat.constraints.basic import AT_MOST, EQUAL, UNEQUAL, Clause, Linear, Member
from mzn_kcsat.constraints.cumulative import Cumulative
from mzn_kcsat.constraints.disjunctive import Disjunctive
from mzn_kcsat.constraints.functions import Function
from mzn_kcsat.encoding.graph.matrices import Count, columns_of, rows_first
from mzn_kcsat.model.builders import GraphBuilder, LazyBuilder, PrimitiveBuilder
from mzn_kcsat.model.constraint import TRUE, Assignment, Condition, Constraint, is_true, variable_of
from mzn_kcsat.model.domain import BOOLEAN, Domain
from mzn_kcsat.presolve.definitions import representatives
from mzn_kcsat.presolve.simplify import Presolved, resolve

_SMALLEST_OPTIONAL_CHOICE = 4
_LONGEST_CASE = 4
# Gives a new variable its value in a solution of the original model.
Completion = Callable[[Sequence[int]], int]


class Expression(NamedTuple):
    weights: Sequence[int]
    variables: Sequence[int]
    constant: int

    def value(self, values: Assignment) -> int:
        terms = zip(self.weights, self.variables, strict=True)
        return self.constant + sum(a * values[x] for a, x in terms)

    def node(self, g: GraphBuilder) -> int:
        return g.sum(self.weights, g.nodes_of(self.variables), self.constant)


@dataclass(slots=True, eq=False)
class Selected(Function):
    """The first expression whose guard is true, or else the last. Without guards, the greatest."""

    guards: Sequence[int]
    expressions: Sequence[Expression]
    result: int

    def holds(self, values: Assignment) -> bool:
        options = [each.value(values) for each in self.expressions]
        chosen = [v for v, b in zip(options, self.guards, strict=False) if is_true(b, values)]
        return values[self.result] == ([*chosen, options[-1]][0] if self.guards else max(options))

    def mentions(self) -> Sequence[int]:
        inputs = [x for each in self.expressions for x in each.variables]
        return [*map(variable_of, self.guards), *inputs, self.result]

    def compute(self, g: GraphBuilder) -> int:
        nodes = [each.node(g) for each in self.expressions]
        if not self.guards:
            return g.apply("maximum", nodes)
        cases = zip(g.nodes_of(self.guards), nodes, strict=False)
        return g.apply("cases", [nodes[-1], *(node for case in cases for node in case)])

    def decompose(self, d: PrimitiveBuilder) -> None:
        raise NotImplementedError("only local search sees this")

    def encode(self, context: LazyBuilder) -> None:
        raise NotImplementedError("only local search sees this")


class _Case(NamedTuple):
    guard: int
    equation: Linear
    source: Constraint


class Reformulation:
    def __init__(self, problem: Presolved, cost: int | None) -> None:
        self._domains, self._aliases = list(problem.domains), problem.aliases
        self._own = representatives(problem)
        self._constraints = problem.constraints
        self._dropped: set[Constraint] = set()
        self._added: list[Constraint] = []
        self.completions: dict[int, Completion] = {}
        self._reified: dict[int, Condition] = {}  # by the literal that says it is met
        self._taken: set[int] = set()  # variables that have a definition
        for c in problem.constraints:
            if isinstance(c, Condition) and c.equivalent and c.control != TRUE:
                self._reified[resolve(self._aliases, c.control)] = c
            elif isinstance(c, Function):
                self._taken.add(self._own[c.result])
        self._join_alternatives()
        cases = self._conditional_equations()
        self._define_optional_starts(cases)
        choices = self._make_choices()
        self._define_by_cases(cases, choices)
        if cost is not None:
            self._define_least_values(cost)
        kept = [c for c in problem.constraints if c not in self._dropped]
        self.problem = Presolved(self._domains, self._aliases, kept + self._added)

    def _new_variable(self, domain: Domain, completion: Completion) -> int:
        self._domains.append(domain)
        self._own.append(len(self._own))
        self.completions[len(self._own) - 1] = completion
        return len(self._own) - 1

    def _join_alternatives(self) -> None:
        implied = defaultdict(list)
        for c in self._constraints:
            if type(c) is Linear and c.control != TRUE and not c.equivalent:
                implied[resolve(self._aliases, c.control)].append(c)
        pairs = {
            b: (ones[0], others[0])
            for b, ones in implied.items()
            if b > 0 and len(ones) == len(others := implied.get(~b, [])) == 1
            if ones[0].relation is others[0].relation is AT_MOST and self._domains[b].size == 2
        }
        own = self._own
        uses = Counter(own[x] for c in (self._constraints if pairs else ()) for x in c.mentions())
        for b, (one, other) in pairs.items():
            if uses[b] == 2:
                holds = self._new_variable(BOOLEAN, other.is_met)
                self._dropped.update((one, other))
                self._added += [
                    replace(one, equivalent=True),
                    replace(other, control=holds, equivalent=True),
                    Clause((b, holds)),
                ]

    def _solved_for(self, c: Linear, y: int) -> Expression:
        terms = [
            (a, x) for a, x in zip(c.coefficients, c.variables, strict=True) if self._own[x] != y
        ]
        sign = sum(c.coefficients) - sum(a for a, _ in terms)
        return Expression([-sign * a for a, _ in terms], [x for _, x in terms], sign * c.constant)

    def _unit_terms(self, c: Linear) -> Iterator[tuple[int, int]]:
        """Integers that occur once, with the weight 1 or -1."""
        variables = [self._own[x] for x in c.variables]
        uses = Counter(variables)
        for a, y in zip(c.coefficients, variables, strict=True):
            if abs(a) == 1 and uses[y] == 1 and self._domains[y].size > 2:
                yield a, y

    def _equation_of(self, literal: int) -> Linear | None:
        literal = resolve(self._aliases, literal)
        for c, relation in (
            (self._reified.get(literal), EQUAL),
            (self._reified.get(~literal), UNEQUAL),
        ):
            if type(c) is Linear and c.relation is relation:
                return c
        return None

    def _open_count(self, case: _Case) -> int:
        return sum(self._domains[x].size > 1 for x in case.equation.variables)

    def _conditional_equations(self) -> dict[int, list[_Case]]:
        found = []
        for c in self._constraints:
            if type(c) is Clause and c.control == TRUE and len(c.literals) == 2:
                readings = [
                    _Case(resolve(self._aliases, ~other), equation, c)
                    for one, other in (c.literals, c.literals[::-1])
                    if (equation := self._equation_of(one))
                ]
                # In "y = 0 or y = t", the first is the condition.
                found += sorted(readings, key=self._open_count)[-1:]
            elif (
                type(c) is Linear and c.control != TRUE and c.relation is EQUAL and not c.equivalent
            ):
                found.append(_Case(resolve(self._aliases, c.control), c, c))
        cases = defaultdict(list)
        for case in found:
            for _, y in (
                self._unit_terms(case.equation)
                if len(case.equation.variables) <= _LONGEST_CASE
                else ()
            ):
                cases[y].append(case)
        return cases

    def _select(self, y: int, cases: Sequence[_Case], default: Expression | None = None) -> None:
        expressions = [self._solved_for(case.equation, y) for case in cases]
        self._added.append(
            Selected([case.guard for case in cases], [*expressions, default or expressions[-1]], y)
        )
        self._dropped.update(case.source for case in cases)
        self._taken.add(y)

    def _is_constant(self, expression: Expression) -> bool:
        return all(self._domains[x].size == 1 for x in expression.variables)

    def _define_optional_starts(self, cases: dict[int, list[_Case]]) -> None:
        """MiniZinc makes the start of an absent task 0. A present one's is a time to follow."""
        domains, own = self._domains, self._own
        starts = {
            own[start]: None
            for c in self._constraints
            if isinstance(c, Cumulative | Disjunctive)
            for start, *sizes in zip(
                c.starts, c.durations, getattr(c, "demands", c.durations), strict=True
            )
            if any(domains[x].min == 0 < domains[x].max for x in sizes) and domains[start].size > 2
        }
        zero_tests = self._zero_tests(starts) if starts else {}
        for y in starts:
            open_cases = [case for case in cases.get(y, ()) if case.source not in self._dropped]
            absent = [
                case for case in open_cases if self._is_constant(self._solved_for(case.equation, y))
            ]
            present = [case for case in open_cases if case not in absent]
            if y in self._taken or len(absent) > 1 or len(present) > 1:
                continue
            default, guard, times = Expression((), (), domains[y].min), None, domains[y]
            if absent:
                default, guard = self._solved_for(absent[0].equation, y), ~absent[0].guard
            elif y in zero_tests and domains[y].min == 0:
                guard, times = ~zero_tests[y], times - Domain.of([0])
            if (guard is None and not present) or (
                present and guard not in (None, present[0].guard)
            ):
                continue
            if absent:
                self._dropped.add(absent[0].source)
            elif guard is not None:
                self._dropped.add(self._reified.pop(guard if guard in self._reified else ~guard))
                self._added.append(Member(y, times, guard))
            if present:
                self._select(y, present, default)
            elif guard is not None:
                time = self._new_variable(times, itemgetter(y))
                self._added.append(Selected([guard], [Expression((1,), (time,), 0), default], y))
                self._taken.add(y)

    def _zero_tests(self, starts: dict[int, None]) -> dict[int, int]:
        """Literals that are true exactly if a start is 0."""
        found = {}
        for literal, c in self._reified.items():
            if type(c) is Linear and c.relation is not AT_MOST and len(c.variables) == 2:
                y, zero = self._own[c.variables[0]], self._domains[c.variables[1]]
                if y in starts and zero.magnitude == c.constant == 0 and c.coefficients[0]:
                    found[y] = literal if c.relation is EQUAL else ~literal
        return found

    def _make_choices(self) -> set[frozenset[int]]:
        """Return the sets of literals of which exactly one is true."""
        counts = [count for c in self._constraints if (count := self._as_count(c))]
        rows, others = rows_first(counts)
        labels: dict[int, int] = {}  # by literal: the number of its column
        distinct = columns_of(rows, others)
        for _, columns in distinct:
            self._dropped.update(column.source for column in columns)
            labels |= {b: at for at, each in enumerate(columns, 1) for b in each.literals}
        choices = {row.source: self._choose(row, labels) for row in rows}
        self._added += [AllDifferent([choices[row.source] for row in each]) for each, _ in distinct]
        return {frozenset(row.literals) for row in rows if row.is_exact}

    def _as_count(self, c: Constraint) -> Count | None:
        if type(c) is not Linear or c.constant != 1 or c.control != TRUE or c.relation is UNEQUAL:
            return None
        domains = self._domains
        if {*c.coefficients} != {1} or not all(
            domains[x].is_boolean and domains[x].min == 0 for x in c.variables
        ):
            return None
        literals = [resolve(self._aliases, x) for x in c.variables if domains[x].max > 0]
        variables = set(map(variable_of, literals))
        fewest = 2 if c.relation is EQUAL else _SMALLEST_OPTIONAL_CHOICE
        if len(variables) < max(len(literals), fewest) or any(
            x in self._taken or x in self._reified or ~x in self._reified for x in variables
        ):
            return None
        return Count(c, literals, c.relation is EQUAL)

    def _choose(self, row: Count, labels: dict[int, int]) -> int:
        members = {labels.get(b, at): b for at, b in enumerate(row.literals, 1)}
        values = Domain.of([*members, *[0] * (not row.is_exact)])
        choice = self._new_variable(values, _true_member(members))
        self._added += [Member(choice, Domain.of([at]), b, True) for at, b in members.items()]
        self._taken.update(map(variable_of, row.literals))
        self._dropped.add(row.source)
        return choice

    def _define_by_cases(self, cases: dict[int, list[_Case]], choices: set[frozenset[int]]) -> None:
        for y, all_cases in cases.items():
            open_cases = [case for case in all_cases if case.source not in self._dropped]
            guards = [case.guard for case in open_cases]
            is_either = len(guards) == 2 and guards[0] == ~guards[1]
            is_choice = len(set(guards)) == len(guards) and frozenset(guards) in choices
            if y not in self._taken and (is_either or is_choice):
                self._select(y, open_cases)

    def _define_least_values(self, cost: int) -> None:
        own, objective = self._own, self._own[variable_of(cost)]
        wanted_low = {objective: 0} if cost >= 0 else {}  # with its uses that are no floor under it
        floors = defaultdict(list)
        linears = [c for c in self._constraints if type(c) is Linear and c.control == TRUE]
        sums = [
            c
            for c in linears
            if c.relation is EQUAL and objective in map(own.__getitem__, c.variables)
        ]
        if len(sums) == 1 and any(y == objective for _, y in self._unit_terms(sums[0])):
            terms = self._solved_for(sums[0], objective)
            for a, x in zip(terms.weights, terms.variables, strict=True):
                if (a > 0) == (cost >= 0):
                    wanted_low[own[x]] = 1
        for c in linears:
            if c.relation is AT_MOST and not wanted_low.keys().isdisjoint(
                map(own.__getitem__, c.variables)
            ):
                heads = [y for a, y in self._unit_terms(c) if a < 0 and y in wanted_low]
                if len(heads) == 1:
                    floors[heads[0]].append(c)
        uses = Counter(own[x] for c in (self._constraints if floors else ()) for x in c.mentions())
        for y, bounds in floors.items():
            if uses[y] == wanted_low[y] + len(bounds) and not self._domains[y].has_holes:
                least = Expression((), (), self._domains[y].min)
                self._added.append(
                    Selected((), [least, *(self._solved_for(c, y) for c in bounds)], y)
                )
                self._dropped.update(bounds)


def _true_member(members: dict[int, int]) -> Completion:
    return lambda values: next((at for at, b in members.items() if is_true(b, values)), 0)
