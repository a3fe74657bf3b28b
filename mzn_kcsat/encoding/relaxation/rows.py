"""Collects rows, and the literals through which they speak of integers.

To the simplex, the literal [x = 2] is just another column between 0 and 1. So once all constraints
have written their rows, linking rows tie the literals to their integer. For x in 1..3 they are
[x=1] + [x=2] + [x=3] = 1 and x = [x=1] + 2[x=2] + 3[x=3].
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import cached_property
from itertools import pairwise
from typing import TYPE_CHECKING

from mzn_kcsat.constraints.basic import EQUAL, Linear
from mzn_kcsat.encoding.program import Program
from mzn_kcsat.model.builders import Supposition, Term
from mzn_kcsat.model.constraint import FALSE, TRUE
from mzn_kcsat.presolve.simplify import Presolved

if TYPE_CHECKING:
    from mzn_kcsat.presolve.supposing import Supposer

_LARGEST_NUMBER = 2**46
_MOST_VALUE_LITERALS = 20_000  # in one constraint


class TooLargeError(Exception):
    pass


def _columns(rows: Sequence[Sequence[int]], width: int) -> list[Sequence[int]]:
    return list(zip(*rows, strict=True)) or [()] * width


class Rows:
    def __init__(self, program: Program, problem: Presolved, most_numbers: int) -> None:
        self.domains = problem.domains
        self.size = 0  # in numbers
        self.continuous: list[int] = []  # variables that stand for any real number in their range
        self._rows: list[tuple[int, bool, int, int]] = []  # control, is an equation, bound, length
        self._coefficients: list[int] = []
        self._variables: list[int] = []
        self._graphs: list[tuple[bool, int, int]] = []  # is a tour, and counts of nodes and arcs
        self._nodes: list[int] = []
        self._arcs: list[tuple[int, int, int]] = []
        self._program = program
        self._problem = problem
        self._aliases = problem.aliases
        self._most_numbers = most_numbers
        self._values: dict[int, dict[int, int]] = defaultdict(dict)
        self._thresholds: dict[int, dict[int, int]] = defaultdict(dict)
        # An index is often x + c, and must then have the very literals of x.
        self._shifts: dict[int, tuple[int, int]] = {}
        for c in problem.constraints:
            if type(c) is Linear and c.relation is EQUAL and c.control == TRUE:
                self._note_shift(c)

    def _note_shift(self, c: Linear) -> None:
        if sorted(c.coefficients) != [-1, 1] or not self.have_few_values(c.variables):
            return
        (x, x_offset), (y, y_offset) = map(self._base, c.variables[:: c.coefficients[0]])
        if x != y:
            self._shifts[x] = (y, y_offset + c.constant - x_offset)

    def _base(self, x: int) -> tuple[int, int]:
        """A variable and an offset that add up to x."""
        start = x = self._target(x)
        offset = 0
        while x in self._shifts:
            x, step = self._shifts[x]
            offset += step
        if x != start:
            self._shifts[start] = (x, offset)
        return x, offset

    def at_most(self, terms: Iterable[Term], bound: int, control: int = TRUE) -> None:
        if control != FALSE:
            self._write(terms, bound, control, is_equation=False)

    def equation(self, terms: Iterable[Term], total: int) -> None:
        self._write(terms, total, TRUE, is_equation=True)

    def at_least_one(self, literals: Iterable[int]) -> None:
        self.at_most([(-1, literal) for literal in literals], -1)

    def tour(
        self, size: int, tails: Sequence[int], heads: Sequence[int], arcs: Sequence[int]
    ) -> None:
        self._graphs.append((True, size, len(arcs)))
        self._arcs += zip(tails, heads, arcs, strict=True)

    def graph(
        self, nodes: Sequence[int], tails: Sequence[int], heads: Sequence[int], arcs: Sequence[int]
    ) -> None:
        self._graphs.append((False, len(nodes), len(arcs)))
        self._nodes += nodes
        self._arcs += zip(tails, heads, arcs, strict=True)

    def write_record(self, cost: int) -> None:
        self._program.record(
            "relaxation",
            cost,
            *_columns(self._rows, 4),
            self._coefficients,
            self._variables,
            *_columns(self._graphs, 3),
            self._nodes,
            *_columns(self._arcs, 3),
            self.continuous,
        )

    def _write(self, terms: Iterable[Term], bound: int, control: int, is_equation: bool) -> None:
        coefficients, variables = [], []
        for a, x in terms:
            coefficients.append(a if x >= 0 else -a)
            variables.append(x if x >= 0 else ~x)
            bound -= 0 if x >= 0 else a
        if max(map(abs, [bound, *coefficients])) <= _LARGEST_NUMBER:
            self._rows.append((control, is_equation, bound, len(variables)))
            self._coefficients += coefficients
            self._variables += variables
            self.size += 4 + 2 * len(variables)
        if self.size > self._most_numbers:
            raise TooLargeError

    def _target(self, x: int) -> int:
        return x if (target := self._aliases.get(x, x)) < 0 else target

    def note_value(self, x: int, value: int, literal: int) -> None:
        """The literal is true exactly if x has this value."""
        base, offset = self._base(x)
        if value - offset in self.domains[base]:
            self._note(self._values[base], value - offset, literal)

    def note_threshold(self, x: int, bound: int, literal: int) -> None:
        """The literal is true exactly if x is at least the bound."""
        self._note(self._thresholds[self._target(x)], bound, literal)

    def _note(self, known: dict[int, int], key: int, literal: int) -> None:
        # Usually the kernel has one literal for both, and drops this row.
        if known.setdefault(key, literal) != literal:
            self.equation([(1, known[key]), (-1, literal)], 0)

    def suppose_positive(self, x: int, start: int) -> Supposition:
        return self._supposer.suppose_positive(x, start)

    @cached_property
    def _supposer(self) -> Supposer:
        from mzn_kcsat.presolve.supposing import Supposer

        return Supposer(self._problem)

    def have_few_values(self, variables: Iterable[int]) -> bool:
        return sum(self.domains[x].size for x in variables) <= _MOST_VALUE_LITERALS

    def literals_of(self, x: int) -> dict[int, int]:
        """The literal for each value."""
        base, offset = self._base(x)
        if base != self._target(x):
            theirs = self.literals_of(base)
            return {value: theirs.get(value - offset, FALSE) for value in self.domains[x]}
        known = self._values[base]
        if len(known) < self.domains[x].size:
            for value in self.domains[x]:
                if value not in known:
                    known[value] = self._program.equals(x, value)
        return known

    def link_literals(self, objective: int) -> None:
        """Tie the literals about each integer to each other, and to it if any row has it."""
        mentioned = {self._target(x) for x in {objective, *self._variables}}
        for x in sorted({*self._values, *self._thresholds}):
            domain = self.domains[x]
            if domain.size <= 2 * (len(self._values[x]) + len(self._thresholds[x])) + 2:
                self._link_all_values(x, x in mentioned or domain.is_boolean)
            else:
                self._link_some_values(x)
                self._link_thresholds(x)

    def _link_all_values(self, x: int, is_mentioned: bool) -> None:
        values = self.literals_of(x)
        self.equation([(1, literal) for literal in values.values()], 1)
        for bound, literal in self._thresholds[x].items():
            above = [(1, b) for value, b in values.items() if value >= bound]
            self.equation([(-1, literal), *above], 0)
        if is_mentioned:
            self.equation([(-1, x), *values.items()], 0)

    def _link_some_values(self, x: int) -> None:
        domain, values = self.domains[x], self._values[x]
        self.at_most([(1, literal) for literal in values.values()], 1)
        for sign, end in ((1, domain.min), (-1, domain.max)):
            gains = [(sign * (value - end), literal) for value, literal in values.items()]
            self.at_most([(-sign, x), *gains], -sign * end)

    def _link_thresholds(self, x: int) -> None:
        domain, bounds = self.domains[x], sorted(self._thresholds[x])
        if not bounds:
            return
        literals = [self._thresholds[x][bound] for bound in bounds]
        for lower, higher in pairwise(literals):
            self.at_least_one((lower, ~higher))
        steps = [high - low for low, high in pairwise([domain.min, *bounds, domain.max + 1])]
        self.at_most([(-1, x), *zip(steps[:-1], literals, strict=True)], -domain.min)
        falls = [-step for step in steps[1:]]
        self.at_most([(1, x), *zip(falls, literals, strict=True)], bounds[0] - 1)
