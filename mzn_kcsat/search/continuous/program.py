"""The linear program that is left when the integers have values.

It answers with a point, or with an inequality that those values violate. HiGHS suggests either;
when its suggestion does not stand up in fractions, `exact.py` decides. The rows of a choice, such
as the sign under an `abs`, are switched on only once a point violates them all, so that most
inequalities do not depend on them.
"""

import math
from array import array
from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np
from highspy import HighsModelStatus as State

from mzn_kcsat.errors import InternalError
from mzn_kcsat.model.constraint import is_true
from mzn_kcsat.model.floats import TOLERANCE, FloatRow, packed, tolerance_at
from mzn_kcsat.search.continuous import cuts
from mzn_kcsat.search.continuous.cuts import Inequality
from mzn_kcsat.search.continuous.exact import decide
from mzn_kcsat.search.continuous.highs import new_solver, scale_of
from mzn_kcsat.search.continuous.problem import MixedProblem, as_doubles

_ACCURACY = 1e-9
_LEAST_MULTIPLE = 1e-11
_SLACK = TOLERANCE / 2
_TIDY_DIGITS = 13
_FREE = (-math.inf, math.inf)
_WORK_PER_SOLVE, _WORK_PER_PIVOT, _WORK_PER_ROW = 100_000, 2000, 100


class Finding(NamedTuple):
    solution: "array[int] | None" = None
    # With a solution, it bounds the cost of others. Without, the values violate it.
    inequality: Inequality | None = None
    is_unbounded: bool = False


class LinearProgram:
    def __init__(self, problem: MixedProblem) -> None:
        self._problem = problem
        self.work = self.solve_count = 0
        self._ends = [as_doubles(row[1:3]) for row in problem.rows]
        self._active = set(problem.unconditional)
        first_choice = problem.choices[0].start if problem.choices else len(problem.rows)
        self._conditional = [at for at in range(first_choice) if at not in self._active]
        scales = {x: scale_of(problem.ranges[x]) for x in problem.integers}
        self._scales = np.array([*scales.values()])
        self._highs = new_solver(
            {x: problem.ranges[x] for x in problem.integers}
            | {x: as_doubles(bounds) for x, bounds in problem.columns.items()},
            problem.doubles,
            [ends if at in self._active else _FREE for at, ends in enumerate(self._ends)],
            {} if problem.cost is None else dict([problem.cost]),
            scales,
            presolve="off",
            primal_feasibility_tolerance=_ACCURACY,
            dual_feasibility_tolerance=_ACCURACY,
        )

    def relaxed(self) -> Inequality | None:
        """What follows if integers may be fractions. Ask this first."""
        return self._suggested_inequality(self._solve())

    def examine(self, values: "array[int]", ceiling: Fraction | None) -> Finding:
        """A solution must cost no more than the ceiling, but may pass it by a little."""
        problem = self._problem
        fixed = np.array([values[x] for x in problem.integers], float) / self._scales
        self._highs.changeColsBounds(
            len(fixed), np.arange(len(fixed), dtype=np.int32), fixed, fixed
        )
        active = {*problem.unconditional, *self._switched_on(self._conditional, values)}
        waiting = {each: on for each in problem.choices if (on := self._switched_on(each, values))}
        limit = math.inf if ceiling is None else float(ceiling + tolerance_at(ceiling) / 2)
        while True:
            self._activate(active)
            state = self._solve()
            is_hopeless = state == State.kInfeasible or (
                state == State.kOptimal and self._highs.getObjectiveValue() > limit
            )
            if is_hopeless or not waiting:
                break
            broken = self._broken(waiting) if state == State.kOptimal else list(waiting)
            if not broken:
                break
            active = active.union(*map(waiting.pop, broken))
        inequality = self._suggested_inequality(state)
        if is_hopeless and inequality and inequality.violation(values, ceiling or Fraction(0)) > 0:
            return Finding(None, inequality)
        if state == State.kOptimal and not is_hopeless:
            point = self._highs.getSolution().col_value[len(fixed) :]
            for candidate in ([*map(_tidied, point)], point):
                solution = self._with_point(values, candidate)
                if self._is_met(solution, [[at] for at in active], waiting):
                    return Finding(solution, inequality)
        return self._decide(values, active.union(*waiting.values()), ceiling)

    def _switched_on(self, numbers: Iterable[int], values: Sequence[int]) -> list[int]:
        rows = self._problem.rows
        return [at for at in numbers if is_true(rows[at].control, values)]

    def _activate(self, active: set[int]) -> None:
        for at in sorted(active ^ self._active):
            self._highs.changeRowBounds(at, *(self._ends[at] if at in active else _FREE))
        self._active = active

    def _solve(self) -> State:
        self._highs.run()
        pivots = max(0, self._highs.getInfoValue("simplex_iteration_count")[1])
        self.solve_count += 1
        self.work += _WORK_PER_SOLVE + _WORK_PER_PIVOT * pivots + _WORK_PER_ROW * len(self._ends)
        state: State = self._highs.getModelStatus()
        return state

    def _broken(self, choices: Iterable[range]) -> list[range]:
        sums, ends = self._highs.getSolution().row_value, self._ends
        return [
            choice
            for choice in choices
            if not any(
                ends[at][0] - _ACCURACY <= sums[at] <= ends[at][1] + _ACCURACY for at in choice
            )
        ]

    def _suggested_inequality(self, state: State) -> Inequality | None:
        if state == State.kOptimal and self._problem.cost is not None:
            duals, slope = np.array(self._highs.getSolution().row_dual), 1
        elif state == State.kInfeasible:
            _, has_ray, duals = self._highs.getDualRay()
            if not has_ray or not duals.any():
                return None
            duals, slope = duals / abs(duals).max(), 0
        else:
            return None
        used = np.flatnonzero(np.isfinite(duals) & (abs(duals) > _LEAST_MULTIPLE)).tolist()
        self.work += _WORK_PER_PIVOT * len(used)
        multiples = {at: -float(duals[at]) for at in used if at in self._active}
        return cuts.from_doubles(self._problem, multiples, slope)

    def _with_point(self, values: "array[int]", point: Iterable[float]) -> "array[int]":
        solution = array("q", values)
        for (x, bounds), value in zip(self._problem.columns.items(), point, strict=True):
            low, high = as_doubles(bounds)
            solution[x] = packed(min(max(value, low), high))
        return solution

    def _is_met(self, solution: Sequence[int], *groups: Iterable[Sequence[int]]) -> bool:
        """Whether it meets some row of each."""
        meets, rows = self._problem.floats.meets, self._problem.rows
        return all(
            any(meets(rows[at], solution, _SLACK) for at in choice)
            for group in groups
            for choice in group
        )

    def _decide(self, values: "array[int]", active: set[int], ceiling: Fraction | None) -> Finding:
        problem, cost_row = self._problem, len(self._problem.rows)
        rows = {at: _with_integers(problem, problem.rows[at], values) for at in sorted(active)}
        if ceiling is not None and problem.cost is not None:
            rows[cost_row] = FloatRow(
                {problem.cost.variable: Fraction(problem.cost.sign)}, None, ceiling
            )
        point, multiples, is_unbounded = decide(rows, problem.columns, problem.cost)
        self.work += _WORK_PER_SOLVE * len(rows)
        if point is not None:
            return Finding(self._with_point(values, map(float, point.values())), None, is_unbounded)
        slope = multiples.pop(cost_row, 0)
        scaled = {at: m / (slope or 1) for at, m in multiples.items()}
        inequality = cuts.added_up(problem, scaled, int(slope > 0))
        if inequality is None or inequality.violation(values, ceiling or Fraction(0)) <= 0:
            raise InternalError("the exact simplex gave a false proof")
        return Finding(None, inequality)


def _tidied(value: float) -> float:
    """2.8 for 2.8000000000000003, and 0 for 1e-17."""
    return round(float(f"{value:.{_TIDY_DIGITS}g}"), _TIDY_DIGITS)


def _with_integers(problem: MixedProblem, row: FloatRow, values: Sequence[int]) -> FloatRow:
    known = sum(a * values[x] for x, a in row.terms.items() if x not in problem.columns)
    low, high = (None if end is None else end - known for end in row[1:3])
    return FloatRow({x: a for x, a in row.terms.items() if x in problem.columns}, low, high)
