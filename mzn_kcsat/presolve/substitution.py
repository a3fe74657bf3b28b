"""Rewrites a sum over the variables that presolve has left open."""

from collections import defaultdict
from collections.abc import Iterable

from mzn_kcsat.model.builders import Term
from mzn_kcsat.presolve.simplify import Presolved


def substituted(
    problem: Presolved, terms: Iterable[Term], constant: int
) -> tuple[dict[int, int], int]:
    """Both sides of a comparison of a sum with a constant, without aliases or fixed variables."""
    coefficients: dict[int, int] = defaultdict(int)
    for a, x in terms:
        target = problem.aliases.get(x, x)
        if problem.domains[x].size == 1:
            constant -= a * problem.domains[x].min
        elif target >= 0:
            coefficients[target] += a
        else:
            coefficients[~target] -= a
            constant -= a
    return {x: a for x, a in coefficients.items() if a}, constant
