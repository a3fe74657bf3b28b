"""Refutes equations with products of wide integers by trying all residues modulo small numbers.

A square leaves 0 or 1 when divided by 4, so x * x - y * y = 2 has no solution. Bounds would have
to creep through every x to see that. This is tried only on a few equations, with few unknowns.
"""

from collections.abc import Callable, Iterator, Sequence
from math import gcd
from typing import NamedTuple

from mzn_kcsat.constraints.basic import EQUAL, Linear
from mzn_kcsat.constraints.functions import Operation
from mzn_kcsat.model.constraint import TRUE, Constraint
from mzn_kcsat.model.domain import WIDE
from mzn_kcsat.presolve.simplify import Presolved

_MODULI = (3, 4, 5, 7, 8, 9, 16)
_MOST_CONSTRAINTS = 40
_MOST_TRIES = 5000  # for one modulus
_MOST_LISTED = 64


class _Congruence(NamedTuple):
    """A polynomial that is a multiple of `modulus`; if that is 0, of any number."""

    variables: Sequence[int]
    value: Callable[[Sequence[int]], int]
    modulus: int = 0


def is_refuted_by_residues(problem: Presolved) -> bool:
    domains = problem.domains
    if len(problem.constraints) > _MOST_CONSTRAINTS or not any(
        isinstance(c, Operation) and domains[c.left].size > WIDE for c in problem.constraints
    ):
        return False
    # Functions come first, so that their results follow their arguments in the search.
    ordered = sorted(problem.constraints, key=lambda c: type(c) is Linear)
    congruences = [each for c in ordered for each in _congruences(c, problem)]
    divisors = {c.modulus for c in congruences if 1 < c.modulus <= _MOST_LISTED**2}
    return any(not _may_hold(congruences, problem, m) for m in sorted({*_MODULI, *divisors}))


def _congruences(c: Constraint, problem: Presolved) -> Iterator[_Congruence]:
    from mzn_kcsat.constraints.division import Remainder
    from mzn_kcsat.constraints.power import Power
    from mzn_kcsat.constraints.product import Product

    variables = [x if (y := problem.aliases.get(x, x)) < 0 else y for x in c.mentions()]
    if type(c) is Linear and c.control == TRUE and c.relation is EQUAL:
        weights, constant = c.coefficients, c.constant
        yield _Congruence(variables, lambda v: sum(map(int.__mul__, weights, v)) - constant)
    elif type(c) is Product:
        yield _Congruence(variables, lambda v: v[0] * v[1] - v[2])
    elif isinstance(c, Operation) and problem.domains[c.right].size == 1:
        right = problem.domains[c.right].min
        if type(c) is Power and 0 < right < _MOST_LISTED:
            yield _Congruence(variables[::2], lambda v: v[0] ** right - v[1])
        elif type(c) is Remainder and right:
            yield _Congruence(variables[::2], lambda v: v[0] - v[1], abs(right))


def _may_hold(congruences: Sequence[_Congruence], problem: Presolved, modulus: int) -> bool:
    """A search with backtracking. True also if it takes too long."""
    order = [*dict.fromkeys(x for c in congruences for x in c.variables)]
    due: dict[int, list[_Congruence]] = {x: [] for x in order}
    for c in congruences:
        if c.variables:
            due[max(c.variables, key=order.index)].append(c)
    choices = [
        sorted({v % modulus for v in domain}) if domain.size <= _MOST_LISTED else range(modulus)
        for domain in (problem.domains[x] for x in order)
    ]
    residues: dict[int, int] = {}
    stack = [iter(each) for each in choices[:1]]
    for _ in range(_MOST_TRIES if order else 0):
        x = order[len(stack) - 1]
        if (residue := next(stack[-1], None)) is None:
            stack.pop()
            if not stack:
                return False
            continue
        residues[x] = residue
        if not any(
            c.value([residues[y] for y in c.variables]) % gcd(c.modulus, modulus) for c in due[x]
        ):
            if len(stack) == len(order):
                break
            stack.append(iter(choices[len(stack)]))
    return True
