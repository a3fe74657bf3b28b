"""Adds up multiples of rows, exactly, into an inequality on the integers alone.

x <= 10 n and x >= 25 add up to 10 n >= 25. The multiples come from a solver in floating point, but
any multiples give a valid sum: what they leave of a continuous variable is replaced by its bound
(Neumaier and Shcherbina, "Safe bounds in linear and mixed-integer programming", 2004). Where there
is no such bound, the multiples are first corrected in fractions so that they leave nothing.
"""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import NamedTuple

from mzn_kcsat.model.constraint import TRUE, variable_of
from mzn_kcsat.search.continuous.exact import Vector, solve_equations
from mzn_kcsat.search.continuous.problem import MixedProblem

_PRECISION = 2**100  # of a multiple that was a double
_NOISE = 1e-6  # what is left of a variable, if it is less than this, was meant to be nothing
_STEPS_OF_WEIGHTS = 2**20
_LARGEST = 2**61

# A variable, 1 or -1, and the least value of their product.
Threshold = tuple[int, int, int]


class Cut(NamedTuple):
    """If all the conditions hold, the sum is at most the bound. By default that is impossible."""

    conditions: Sequence[Threshold]
    terms: Mapping[int, int] = {}
    bound: int = -1


class Inequality(NamedTuple):
    """If some literals are true, a sum of integers is at most bound + slope * cost."""

    terms: Vector
    bound: Fraction
    slope: int
    # For each of those literals, the most by which the sum can exceed that if it is false.
    excesses: dict[int, float]

    def violation(self, values: Sequence[int], cost: Fraction) -> Fraction:
        return sum(a * values[x] for x, a in self.terms.items()) - self.bound - self.slope * cost


def from_doubles(
    problem: MixedProblem, multiples: Mapping[int, float], slope: int
) -> Inequality | None:
    """With a slope of 1, the sum includes the objective."""
    rows, wholes = problem.rows, problem.wholes
    usable = {
        at: Fraction(int(m * _PRECISION) // wholes[at].scale * wholes[at].scale, _PRECISION)
        for at, m in multiples.items()
        if (rows[at].high if m > 0 else rows[at].low) is not None
    }
    found = added_up(problem, usable, slope)
    if found is None and (corrected := _corrected(problem, usable, slope)) is not None:
        return added_up(problem, corrected, slope)
    return found


def _left_over(problem: MixedProblem, multiples: Vector, slope: int) -> Vector:
    wholes = problem.wholes
    factors = {at: m / wholes[at].scale for at, m in multiples.items()}
    denominator = math.lcm(*(m.denominator for m in factors.values()))
    sums: defaultdict[int, int] = defaultdict(int)
    if slope and problem.cost is not None:
        sums[problem.cost.variable] = slope * problem.cost.sign * denominator
    for at, m in factors.items():
        factor = m.numerator * (denominator // m.denominator)
        for x, a in wholes[at].weights:
            sums[x] += factor * a
    return {x: Fraction(total, denominator) for x, total in sums.items() if total}


def added_up(problem: MixedProblem, multiples: Vector, slope: int) -> Inequality | None:
    """None if that needs an end of a row, or a bound of a variable, that does not exist."""
    terms, bound = _left_over(problem, multiples, slope), Fraction(0)
    for x in [x for x in terms if x in problem.columns]:
        a = terms.pop(x)
        if (end := problem.bounds[x][a < 0]) is None:
            return None
        bound -= a * end
    excesses: defaultdict[int, float] = defaultdict(float)
    for at, m in multiples.items():
        row = problem.rows[at]
        if not m:
            continue
        if (end := row.high if m > 0 else row.low) is None:
            return None
        bound += m * end
        if row.control != TRUE:
            excesses[row.control] += abs(m) * problem.excess(at, 1 if m > 0 else -1)
    return Inequality(terms, bound, slope, excesses)


def _corrected(problem: MixedProblem, multiples: Vector, slope: int) -> Vector | None:
    left = _left_over(problem, multiples, slope)
    equations: defaultdict[int, Vector] = defaultdict(dict)
    for at in multiples:
        for x, a in problem.rows[at].terms.items():
            if (
                x in problem.columns
                and None in problem.bounds[x]
                and abs(float(left.get(x, 0))) < _NOISE
            ):
                equations[x][at] = a
    changes = solve_equations(
        [(terms, -left.get(x, Fraction(0))) for x, terms in equations.items()]
    )
    return None if changes is None else {at: m + changes.get(at, 0) for at, m in multiples.items()}


def threshold_of(literal: int) -> Threshold:
    return (literal, 1, 1) if literal >= 0 else (~literal, -1, 0)


def greatest(problem: MixedProblem, terms: Vector) -> Fraction | None:
    total = Fraction(0)
    for x, a in terms.items():
        if (end := problem.bounds[x][a > 0]) is None:
            return None
        total += a * end
    return total


def as_cut(
    problem: MixedProblem,
    inequality: Inequality,
    cost: Fraction,
    violator: Sequence[int] | None = None,
) -> Cut | None:
    """For solutions up to this cost. Given a violator, there is a cut that excludes it."""
    terms, bound = dict(inequality.terms), inequality.bound + inequality.slope * cost
    most = greatest(problem, terms)
    if most is not None and most <= bound:
        return None
    # A literal whose falsehood helps only a little becomes a term, which says more.
    reach = math.inf if most is None else float(most - bound)
    conditions = []
    for literal, excess in inequality.excesses.items():
        if excess >= reach:
            conditions.append(threshold_of(literal))
        else:
            x, weight = variable_of(literal), Fraction(excess)
            terms[x] = terms.get(x, 0) + (weight if literal >= 0 else -weight)
            bound += weight if literal >= 0 else 0
    terms = {x: a for x, a in terms.items() if a}
    if not terms:
        return Cut(conditions) if bound < 0 else None
    margin = None if violator is None else inequality.violation(violator, cost)
    if rounded := _rounded(problem, terms, bound, margin):
        return Cut(conditions, *rounded)
    if violator is None:
        return None
    signs = {x: 1 if a > 0 else -1 for x, a in terms.items()}
    return Cut([*conditions, *((x, sign, sign * violator[x]) for x, sign in signs.items())])


def _rounded(
    problem: MixedProblem, terms: Vector, bound: Fraction, margin: Fraction | None
) -> tuple[dict[int, int], int] | None:
    """Integer weights that loosen it by less than the margin, if they fit in 64 bits."""
    unit = Fraction(1, math.lcm(*(a.denominator for a in terms.values())))
    widths = sum(problem.ranges[x][1] - problem.ranges[x][0] for x in terms)
    if widths < math.inf:
        spread = max(1, math.ceil(widths))
        coarse = max(map(abs, terms.values())) / _STEPS_OF_WEIGHTS / spread
        coarse = coarse if margin is None else min(coarse, margin / spread)
        exponent = coarse.numerator.bit_length() - coarse.denominator.bit_length() - 1
        unit = max(unit, Fraction(2) ** exponent)
    weights = {x: round(a / unit) for x, a in terms.items()}
    loosening = greatest(problem, {x: e for x, a in terms.items() if (e := weights[x] * unit - a)})
    assert loosening is not None
    most = math.floor((bound + loosening) / unit)
    if max(abs(most), sum(map(abs, weights.values()))) > _LARGEST:
        return None
    return {x: a for x, a in weights.items() if a}, most
