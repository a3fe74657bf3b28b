"""Turns primitives into the cost functions of a weighted CSP, for Toulbar2.

A cost function lists a cost for each tuple over its variables. A constraint becomes one that costs
0 where it holds, and elsewhere the upper bound, which no solution may reach. A sum with too many
tuples becomes a chain of small functions over its partial sums.
"""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import partial
from itertools import compress, product
from typing import Any

from mzn_kcsat.compare.comparators.objective import Costs, spread_objective
from mzn_kcsat.compare.comparators.problem import ComparatorLimitError, Problem
from mzn_kcsat.constraints.basic import AT_MOST, EQUAL, Clause, Linear, Member
from mzn_kcsat.constraints.functions import Operation
from mzn_kcsat.constraints.table import Table
from mzn_kcsat.formats.wcsp.network import CostFunction, Row, WeightedCsp
from mzn_kcsat.model.constraint import TRUE, Constraint, is_true, variable_of
from mzn_kcsat.model.domain import Domain

# Toulbar2 stores a function of up to three variables as a full array.
_WIDEST_DENSE = 3
# A sum within both limits stays one function, which keeps the model's tree-width.
_WIDEST_SUM, _MOST_TUPLES_OF_SUM = 6, 50_000
_MOST_RESULTS = 100_000
_LARGEST_COST = 10**17
_TUPLES_PER_VALUE = 20  # what a value weighs against the limit, roughly by its memory

_Listing = tuple[int, Mapping[Row, int]]  # a default cost, and the exceptions


def is_tabulated_whole(constraint: Constraint) -> bool:
    return isinstance(constraint, Operation)


class Tabulation:
    """`network` has the problem's solutions, and its costs order them as the objective does."""

    def __init__(self, problem: Problem, most_tuples: int) -> None:
        self._problem = problem
        self._domains = problem.primitives.domains
        self._limit = self._budget = most_tuples
        self._numbers: dict[int, int] = {}  # of the primitives' variables in the network
        self._values: list[Sequence[int]] = []
        self._positions: dict[Domain, dict[int, int]] = {}
        self._sums: dict[Any, _Listing] = {}
        # Listed only once all sizes are known, so that a refusal comes early.
        self._planned: list[tuple[Sequence[int], Callable[[], _Listing]]] = []
        objective = problem.model.objective
        self._costs = (
            spread_objective(problem.primitives, objective) if objective else Costs({}, 0, [])
        )
        self._narrow_results()
        self._top = 1
        self.place(TRUE)
        self._plan_costs()
        for x in problem.distinguishing or ():
            self.place(x)
        for constraint in problem.primitives.constraints:
            self._plan(constraint)
        functions = [CostFunction(scope, *listing()) for scope, listing in self._planned]
        # Toulbar2 1.1.1 propagates as it reads, and crashes if that shrinks a wide function.
        functions.sort(key=lambda function: len(function.scope) > _WIDEST_DENSE)
        names = [f"x{number}" for number in range(len(self._values))]
        self.network = WeightedCsp("kcsat", names, self._values, functions, self._top)

    def decode(self, positions: Sequence[int]) -> list[int]:
        """The values of the primitives' variables, from a solution of the network."""
        values = [domain.min for domain in self._domains]
        for x, number in self._numbers.items():
            values[x] = self._values[number][positions[number]]
        for x, terms, constant in reversed(self._costs.removed):
            values[x] = constant + sum(a * values[y] for a, y in terms)
        return values

    def place(self, x: int) -> int:
        """The variable's number in the network."""
        if x not in self._numbers:
            self._spend(_TUPLES_PER_VALUE * self._domains[x].size, [x])
            self._numbers[x] = len(self._values)
            self._values.append(list(self._domains[x]))
        return self._numbers[x]

    def _spend(self, tuples: int, variables: Iterable[int]) -> None:
        self._budget -= tuples
        if self._budget < 0:
            widest = max(variables, key=lambda x: self._domains[x].size)
            raise ComparatorLimitError(
                "Toulbar2",
                f"its tables pass the --table-limit of {self._limit:,} tuples at a constraint on "
                f"{self._problem.name_of(widest)}, which has {self._domains[widest].size:,} values",
            )

    def _size(self, variables: Iterable[int]) -> int:
        return math.prod(self._domains[x].size for x in variables)

    def _add(self, variables: Sequence[int], tuples: int, listing: Callable[[], _Listing]) -> None:
        self._spend(self._size(variables) if len(variables) <= _WIDEST_DENSE else tuples, variables)
        self._planned.append(([self.place(x) for x in variables], listing))

    def _forbid_everything(self) -> None:
        self._add([TRUE], 1, lambda: (self._top, {}))

    def _narrow_results(self) -> None:
        """A sum or product of small domains has few values, however far apart they lie."""
        domains = self._domains
        for c in self._problem.primitives.constraints:
            if isinstance(c, Operation):
                x, operands = c.result, [c.left, c.right]
            elif isinstance(c, Linear) and c.relation is EQUAL and c.control == TRUE:
                *operands, x = sorted(c.variables, key=lambda y: domains[y].size)
            else:
                continue
            if self._size(operands) < min(domains[x].size, _MOST_RESULTS):
                # With no result at all, the constraint's own table refutes the model.
                domains[x] = (domains[x] & Domain.of(self._results(c, x))) or domains[x]

    def _results(self, c: Operation | Linear, x: int) -> list[int]:
        if isinstance(c, Operation):
            return [row[c.scope().index(x)] for row in self._applications(c)]
        weights = dict(zip(c.variables, c.coefficients, strict=True))
        own = weights.pop(x)
        rests = [c.constant - total for total in self._totals(weights.items())]
        return [rest // own for rest in rests if rest % own == 0]

    def _totals(self, weights: Iterable[tuple[int, int]]) -> list[int]:
        """The weighted sum of each tuple over some variables, in lexicographic order."""
        totals = [0]
        for x, a in weights:
            terms = [a * value for value in self._domains[x]]
            totals = [total + term for total in totals for term in terms]
        return totals

    def _plan_costs(self) -> None:
        weights, most, _ = self._costs
        spans = {
            x: sorted((a * self._domains[x].min, a * self._domains[x].max))
            for x, a in weights.items()
        }
        least, greatest = (sum(span[end] for span in spans.values()) for end in (0, 1))
        if most < least:
            self._forbid_everything()
            return
        self._top = min(most, greatest) - least + 1
        if self._top > _LARGEST_COST:
            raise ComparatorLimitError(
                "Toulbar2", f"the objective ranges over {self._top:,} values"
            )
        for x, weight in weights.items():
            self._add([x], 0, partial(self._list_costs, x, weight, spans[x][0]))

    def _list_costs(self, x: int, weight: int, least: int) -> _Listing:
        costs = (min(weight * value - least, self._top) for value in self._domains[x])
        return 0, {(at,): cost for at, cost in enumerate(costs) if cost}

    def _plan(self, c: Constraint) -> None:
        scope = c.scope()
        if isinstance(c, Clause):
            self._plan_clause(c)
        elif isinstance(c, Member):
            self._add(scope, 0, partial(self._list_by_meaning, c))
        elif isinstance(c, Table):
            self._add(scope, len(c.cells), lambda: self._list_allowed(scope, c.rows()))
        elif isinstance(c, Operation):
            self._add(scope, 0, lambda: self._list_allowed(scope, self._applications(c)))
        else:
            assert isinstance(c, Linear)
            is_small = len(scope) <= _WIDEST_SUM and self._size(scope) <= _MOST_TUPLES_OF_SUM
            if is_small or len(scope) <= _WIDEST_DENSE:
                self._add(scope, self._size(scope), partial(self._list_sum, c))
            else:
                self._plan_partial_sums(c)

    def _plan_clause(self, c: Clause) -> None:
        falsifying = {variable_of(literal): int(literal < 0) for literal in c.literals}
        if not falsifying:
            self._forbid_everything()
        elif all(value in self._domains[x] for x, value in falsifying.items()):
            row = tuple(value - self._domains[x].min for x, value in falsifying.items())
            self._add(list(falsifying), len(row), lambda: (0, {row: self._top}))

    def _applications(self, c: Operation) -> Iterator[Row]:
        operands, scope = list(dict.fromkeys((c.left, c.right))), c.scope()
        for row in product(*(self._domains[x] for x in operands)):
            values = dict(zip(operands, row, strict=True))
            result = c.apply(values[c.left], values[c.right])
            is_possible = result is not None and result in self._domains[c.result]
            if is_possible and result == values.setdefault(c.result, result or 0):
                yield tuple(values[x] for x in scope)

    def _positions_in(self, x: int) -> dict[int, int]:
        domain = self._domains[x]
        if domain not in self._positions:
            self._positions[domain] = {value: at for at, value in enumerate(domain)}
        return self._positions[domain]

    def _list_allowed(self, scope: Sequence[int], rows: Iterable[Row]) -> _Listing:
        columns = [self._positions_in(x) for x in scope]
        placed = (tuple(map(dict.get, columns, row)) for row in rows)
        allowed: dict[Any, int] = {row: 0 for row in placed if None not in row}
        return self._top, allowed

    def _list_truths(self, scope: Sequence[int], truths: list[bool]) -> _Listing:
        """From whether each tuple is allowed, in lexicographic order: the shorter list."""
        rows = product(*(range(self._domains[x].size) for x in scope))
        if 2 * sum(truths) <= len(truths):
            return self._top, dict.fromkeys(compress(rows, truths), 0)
        return 0, dict.fromkeys(compress(rows, [not truth for truth in truths]), self._top)

    def _list_by_meaning(self, c: Constraint) -> _Listing:
        scope = c.scope()
        rows = product(*(self._domains[x] for x in scope))
        return self._list_truths(scope, [c.holds(dict(zip(scope, r, strict=True))) for r in rows])

    def _list_sum(self, c: Linear) -> _Listing:
        domains = [self._domains[x] for x in c.variables]
        enforced = tuple(self._enforced(c).values())
        key = (*c.coefficients, *domains, c.relation, c.constant, enforced)
        if key not in self._sums:
            totals = self._totals(zip(c.variables, c.coefficients, strict=True))
            test = (c.constant.__ge__, c.constant.__eq__, c.constant.__ne__)[c.relation]
            truths = [met or not binds for met in map(test, totals) for binds in enforced]
            self._sums[key] = self._list_truths(c.scope(), truths)
        return self._sums[key]

    def _enforced(self, c: Linear) -> dict[int, bool]:
        """For each value of the control's variable, whether the sum must then hold."""
        x = variable_of(c.control)
        return {value: is_true(c.control, {x: value}) for value in self._domains[x]}

    def _plan_partial_sums(self, c: Linear) -> None:
        """A chain of variables for what the remaining terms may add up to.

        The state None says that the constraint holds whatever they do. So each state is a function
        of the terms before it, and no solution comes twice.
        """
        domains = self._domains
        terms = list(zip(c.coefficients, c.variables, strict=True))
        spans = [sorted((a * domains[x].min, a * domains[x].max)) for a, x in terms]
        low, high = (sum(span[end] for span in spans) for end in (0, 1))
        before = variable_of(c.control)
        states = [c.constant if binds else None for binds in self._enforced(c).values()]
        for (a, x), (least, greatest) in zip(terms, spans, strict=True):
            low, high = low - least, high - greatest
            self._spend(len(states) * domains[x].size, [x])
            targets: dict[int | None, int] = {}
            rows: dict[Row, int] = {}
            for (source, state), (at, value) in product(enumerate(states), enumerate(domains[x])):
                rest = None if state is None else state - a * value
                if rest is not None and (verdict := _verdict(c, rest, low, high)) is not None:
                    if not verdict:
                        continue
                    rest = None
                rows[source, at, targets.setdefault(rest, len(targets))] = 0
            if not rows:
                self._forbid_everything()
                return
            after = self._problem.primitives.new_variable(Domain.between(0, len(targets) - 1))
            self._add([before, x, after], 0, partial(self._list_only, rows))
            before, states = after, list(targets)

    def _list_only(self, rows: Mapping[Row, int]) -> _Listing:
        return self._top, rows


def _verdict(c: Linear, constant: int, low: int, high: int) -> bool | None:
    """Whether every sum from low to high, or none, stands in the relation to the constant."""
    if c.relation is AT_MOST:
        return True if high <= constant else False if low > constant else None
    if low <= constant <= high and low < high:
        return None
    return (low == high == constant) == (c.relation is EQUAL)
