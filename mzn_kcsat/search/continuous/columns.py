"""Gives the kernel's linear relaxation the continuous variables, as columns of its own simplex.

A cut from `program.py` needs values for all the integers. The relaxation bounds the cost under any
partial assignment, and makes cutting planes. It needs whole weights and finite bounds, so rows are
scaled, or else rounded outwards or left out. So it can only refute: HiGHS still finds each point.
"""

import math
from fractions import Fraction

from mzn_kcsat.backends.kernel import Kernel
from mzn_kcsat.encoding.relaxation import write_relaxation
from mzn_kcsat.encoding.relaxation.rows import Rows
from mzn_kcsat.model.constraint import TRUE
from mzn_kcsat.model.domain import BOOLEAN, Domain
from mzn_kcsat.model.floats import FloatRow
from mzn_kcsat.presolve.simplify import Presolved
from mzn_kcsat.search.continuous.problem import MixedProblem, sides_of

_MOST_NUMBERS = 600_000
_LARGEST_SUM = 2**36  # of a row, which leaves the kernel room to add some up
_COST_STEPS = 2**30  # in the size of the cost
_FINEST_END = 1000  # the greatest denominator of a bound that is kept exactly


class Columns:
    def __init__(self, problem: MixedProblem, kernel: Kernel) -> None:
        self._problem, self._kernel = problem, kernel
        self._columns: dict[int, tuple[int, int]] = {}  # with the factor that each is scaled by
        for x in problem.columns:
            low, high = problem.bounds[x]
            if low is not None and high is not None and -_LARGEST_SUM < low <= high < _LARGEST_SUM:
                scale = _common_denominator(low, high)
                # The kernel would take a variable over 0 and 1 for a Boolean.
                scale *= 2 if low >= 0 and high * scale <= 1 else 1
                domain = Domain.between(math.floor(low * scale), math.ceil(high * scale))
                if domain != BOOLEAN:
                    self._columns[x] = kernel.program.new_variable(domain), scale
        # A continuous cost is rounded up to whole steps, which the kernel can bound.
        self._cost: int | None = None
        self._steps = 1
        if problem.cost is not None and problem.cost.variable in self._columns:
            x, sign = problem.cost
            least, most = sorted(sign * end for end in problem.ranges[x])
            self._steps = 2 ** max(0, int(math.log2(_COST_STEPS / max(1, -least, most))))
            ends = math.floor(least * self._steps) - 1, math.ceil(most * self._steps) + 1
            self._cost = kernel.program.new_variable(Domain.between(*ends))

    def write(self, integers: Presolved, integer_cost: int | None) -> int:
        """Return how many numbers the rows took, or 0 if they are too many."""
        cost = next((x for x in (self._cost, integer_cost) if x is not None), TRUE)
        program = self._kernel.program
        size = write_relaxation(program, integers, cost, _MOST_NUMBERS, self._add_rows)
        self._kernel.flush()
        return size

    def limit_cost(self, ceiling: Fraction) -> None:
        if self._cost is not None:
            self._kernel.require_at_least(~self._cost, -math.ceil(ceiling * self._steps))

    def cost_floor(self) -> Fraction | None:
        """Of the solutions that are within the ceiling."""
        if self._cost is None:
            return None
        return Fraction(self._kernel.floor_of(self._cost) - 1, self._steps)

    def _add_rows(self, rows: Rows) -> None:
        rows.continuous += [column for column, _ in self._columns.values()]
        for row in self._problem.rows:
            if all(x in self._columns or x not in self._problem.columns for x in row.terms):
                self._add_row(rows, row)
        if self._problem.cost is not None and self._cost is not None:
            x, sign = self._problem.cost
            column, scale = self._columns[x]
            rows.at_most([(sign * self._steps, column), (-scale, self._cost)], 0)

    def _add_row(self, rows: Rows, row: FloatRow) -> None:
        domains = self._kernel.program.domains
        terms = {}
        for x, a in row.terms.items():
            column, scale = self._columns.get(x, (x, 1))
            terms[column] = a / scale
        sides = sides_of(row)
        reach = 1 + sum(abs(a) * domains[x].magnitude for x, a in terms.items())
        exact = math.lcm(*(a.denominator for a in terms.values()))
        exact *= _common_denominator(*(end * exact for _, end in sides))
        factor = Fraction(exact) if exact * reach <= _LARGEST_SUM else _LARGEST_SUM / reach
        weights = [(round(a * factor), x) for x, a in terms.items()]
        error = sum(abs(w - terms[x] * factor) * domains[x].magnitude for w, x in weights)
        bounds = {sign: math.ceil(sign * end * factor + error) for sign, end in sides}
        if row.control == TRUE and len(bounds) == 2 and bounds[1] == -bounds[-1]:
            rows.equation(weights, bounds[1])
            return
        for sign, bound in bounds.items():
            rows.at_most([(sign * w, x) for w, x in weights], bound, row.control)


def _common_denominator(*ends: Fraction) -> int:
    return math.lcm(*(end.denominator for end in ends if end.denominator <= _FINEST_END))
