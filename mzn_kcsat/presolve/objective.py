"""Reads an objective as a weighted sum, through the equations that define it.

FlatZinc minimises one variable. Given cost = 2a + t and t = b + 3c, substitution gives 2a + b + 3c,
and it is those terms that core-guided search and the neighbourhoods work on.
"""

from collections import Counter, defaultdict
from typing import NamedTuple

from mzn_kcsat.constraints.basic import EQUAL, Linear
from mzn_kcsat.model.constraint import TRUE
from mzn_kcsat.presolve.simplify import Presolved


class WeightedSum(NamedTuple):
    """Positive weights on signed variables, where ~v stands for -v, and a constant."""

    weights: dict[int, int]
    constant: int


def as_weighted_sum(
    problem: Presolved, signed: int, multiples: list[tuple[Linear, int]] | None = None
) -> WeightedSum:
    """An expression that equals a signed variable in every solution.

    Each equation that was subtracted to get it is added to `multiples`, with how many times.
    """
    aliases, domains = problem.aliases, problem.domains
    mentions: Counter[int] = Counter()
    equations: dict[int, list[Linear]] = defaultdict(list)
    for c in problem.constraints:
        variables = c.mentions()
        mentions.update(variables)
        if type(c) is Linear and c.relation is EQUAL and c.control == TRUE:
            for x in variables:
                equations[x].append(c)
    for alias, target in aliases.items():
        if target >= 0:
            mentions[target] += mentions[alias]
            equations[target] += equations[alias]

    coefficients: dict[int, int] = defaultdict(int)
    constant = 0
    used: set[Linear] = set()
    pending = [(signed, 1) if signed >= 0 else (~signed, -1)]
    while pending:
        x, weight = pending.pop()
        x = _target(aliases, x)
        unused = [c for c in equations[x] if c not in used]
        # A variable that other constraints speak of is likely a decision, not a partial sum.
        is_partial_sum = not used or (mentions[x] == 2 and not domains[x].is_boolean)
        if domains[x].size == 1:
            constant += weight * domains[x].min
        elif is_partial_sum and unused and (own := _coefficient(unused[-1], aliases, x, weight)):
            equation = unused[-1]
            used.add(equation)
            if multiples is not None:
                multiples.append((equation, weight // own))
            constant += weight // own * equation.constant
            terms = zip(equation.coefficients, equation.variables, strict=True)
            pending += [(y, -weight // own * a) for a, y in terms if _target(aliases, y) != x]
        else:
            coefficients[x] += weight
    return WeightedSum({x if a > 0 else ~x: abs(a) for x, a in coefficients.items() if a}, constant)


def _target(aliases: dict[int, int], x: int) -> int:
    target = aliases.get(x, x)
    return target if target >= 0 else x


def _coefficient(equation: Linear, aliases: dict[int, int], x: int, weight: int) -> int:
    """The coefficient of x, or 0 if substituting for weight * x would need fractions."""
    terms = zip(equation.coefficients, equation.variables, strict=True)
    own = sum(a for a, y in terms if _target(aliases, y) == x)
    return own if own and weight % own == 0 else 0
