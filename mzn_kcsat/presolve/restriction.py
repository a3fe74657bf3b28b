"""The small model that is left when most of a solution is kept.

The variables that are set free take with them all that they define. Only the constraints on those
remain, with every other variable as a constant, so the work follows the size of that part.

Kept start times would freeze a schedule's length. So there, all times may go free while the kept
tasks stay in their order, as a partial-order schedule (Policella, Cesta, Oddi and Smith, 2004).
"""

from array import array
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import replace
from typing import Any

from mzn_kcsat.constraints.basic import AT_MOST, EQUAL, Clause, Linear, Member, Parity
from mzn_kcsat.model.constraint import FALSE, TRUE, Constraint, is_true, variable_of
from mzn_kcsat.model.domain import Domain
from mzn_kcsat.model.model import Model, Objective
from mzn_kcsat.presolve.definitions import Definitions
from mzn_kcsat.presolve.simplify import Presolved, resolve
from mzn_kcsat.system.limits import MAX_VALUE

_LONGEST_ROW = 2000


class Restrictor:
    def __init__(self, problem: Presolved, objective: Objective, decisions: Sequence[int]) -> None:
        self._problem, self._objective = problem, objective
        definitions = Definitions(problem)
        definitions.finish(decisions, objective.variable)
        own = self._own = definitions.representative
        self._result_of = {c: x for x, (c, _) in definitions.defined.items()}
        # Search has no say in these, so they go free with any constraint that they are in.
        self._helpers = set(definitions.decisions).difference(decisions)
        self._users: dict[int, list[Constraint]] = defaultdict(list)
        for c in problem.constraints:
            for x in dict.fromkeys(map(own.__getitem__, c.mentions())):
                self._users[x].append(c)
        self.resources: list[Any] = [c for c in problem.constraints if hasattr(c, "starts")]

    def restrict(
        self, values: Sequence[int], freed: Iterable[int], keeps_order: bool
    ) -> "Restriction":
        own, domains = self._own, self._problem.domains
        free = dict.fromkeys(freed)
        orders = (
            [c for each in self.resources for c in self._orders(each, values, free)]
            if keeps_order
            else []
        )
        if keeps_order:
            free |= dict.fromkeys(own[x] for each in self.resources for x in each.starts)
        pending = [x for x in free if domains[x].size > 1]
        free = dict.fromkeys(pending)
        touched: dict[Constraint, None] = {}
        for x in pending:
            for c in self._users[x]:
                if c in touched:
                    continue
                touched[c] = None
                reached = (
                    self._helpers.intersection(map(own.__getitem__, c.mentions()))
                    if self._helpers
                    else ()
                )
                for y in (*sorted(reached), self._result_of.get(c, x)):
                    if y not in free:
                        free[y] = None
                        pending.append(y)
        return Restriction(self._problem, values, free, [*touched, *orders], self._objective)

    def _orders(self, c: Any, values: Sequence[int], free: Collection[int]) -> Iterator[Linear]:
        """Each kept task takes over the resource from the latest that have ended before it."""
        demands = getattr(c, "demands", [TRUE] * len(c.starts))
        tasks = [
            (values[start], start, duration, values[demand])
            for start, duration, demand in zip(c.starts, c.durations, demands, strict=True)
            if values[duration] > 0 < values[demand] and self._own[start] not in free
        ]
        holders: list[list[int]] = []  # an end, a start, a duration, and the amount still held
        for time, start, duration, demand in sorted(tasks):
            needed = demand
            for holder in sorted((each for each in holders if each[0] <= time), reverse=True):
                taken = min(needed, holder[3])
                if taken:
                    yield Linear((1, 1, -1), (holder[1], holder[2], start), AT_MOST, 0)
                needed, holder[3] = needed - taken, holder[3] - taken
            holders = [each for each in holders if each[3]]
            holders.append([time + values[duration], start, duration, demand])


class Restriction:
    def __init__(
        self,
        problem: Presolved,
        values: Sequence[int],
        free: Collection[int],
        constraints: Sequence[Constraint],
        objective: Objective,
    ) -> None:
        self._aliases, self._values = problem.aliases, values
        model = self.model = Model()
        self._numbers = {x: model.new_variable(problem.domains[x]) for x in free}
        model.constraints += [self._rewritten(c) for c in constraints]
        for c in model.constraints:
            if type(c) is Linear and c.relation is EQUAL and c.control == TRUE:
                self._narrow_index(c)
        model.objective = Objective(self._integer(objective.variable), objective.maximise)
        model.guidance.hints = {new: values[x] for x, new in self._numbers.items()}

    def _narrow_index(self, c: Linear) -> None:
        """With its row fixed, an index into a matrix has only a row's values left."""
        domains = self.model.domains
        if len(c.variables) == 2:
            terms = zip(c.coefficients, c.variables, strict=True)
            (a, x), (b, z) = sorted(terms, key=lambda term: domains[term[1]].size)
            if abs(b) == 1 and domains[x].size < min(_LONGEST_ROW, domains[z].size // 2):
                domains[z] &= Domain.of(b * (c.constant - a * value) for value in domains[x])

    def whole(self, solution: Sequence[int]) -> "array[int]":
        values = array("q", self._values)
        for x, new in self._numbers.items():
            values[x] = solution[new]
        for alias, target in self._aliases.items():
            values[alias] = values[target] if target >= 0 else 1 - values[~target]
        return values

    def _literal(self, literal: int) -> int:
        literal = resolve(self._aliases, literal)
        if (new := self._numbers.get(variable_of(literal))) is None:
            return TRUE if is_true(literal, self._values) else FALSE
        return new if literal >= 0 else ~new

    def _integer(self, x: int) -> int:
        target = self._aliases.get(x, x)
        if (new := self._numbers.get(variable_of(target))) is None:
            return self.model.constant(self._values[x])
        if target >= 0:
            return new
        opposite = self.model.new_boolean()
        self.model.add(Linear((1, 1), (new, opposite), EQUAL, 1))
        return opposite

    def _rewritten(self, c: Any) -> Constraint:
        if type(c) is Linear:
            return self._rewritten_sum(c)
        if type(c) in (Clause, Parity):
            literals = [each for each in map(self._literal, c.literals) if each != FALSE]
            kind = Clause if type(c) is Clause else Parity
            return kind(literals, self._literal(c.control), c.equivalent)
        if type(c) is Member:
            return Member(
                self._integer(c.variable), c.allowed, self._literal(c.control), c.equivalent
            )
        fields = {name: getattr(c, name) for name in c.variable_fields}
        changes = {
            name: self._integer(old) if isinstance(old, int) else [*map(self._integer, old)]
            for name, old in fields.items()
        }
        if hasattr(c, "control"):
            changes["control"] = self._literal(c.control)
        rewritten: Constraint = replace(c, **changes)
        return rewritten

    def _rewritten_sum(self, c: Linear) -> Linear:
        numbers, aliases, values = self._numbers, self._aliases, self._values
        weights, variables, constant = [], [], c.constant
        for a, x in zip(c.coefficients, c.variables, strict=True):
            target = aliases.get(x, x)
            if target in numbers or ~target in numbers or abs(constant - a * values[x]) > MAX_VALUE:
                weights.append(a)
                variables.append(self._integer(x))
            else:
                constant -= a * values[x]
        return Linear(
            weights, variables, c.relation, constant, self._literal(c.control), c.equivalent
        )
