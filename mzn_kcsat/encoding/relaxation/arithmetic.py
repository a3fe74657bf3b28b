"""Rows for sums, comparisons and arithmetic functions."""

from collections.abc import Sequence

from mzn_kcsat.constraints.basic import (
    AT_MOST,
    UNEQUAL,
    Absolute,
    Extremum,
    Linear,
    Member,
    Product,
)
from mzn_kcsat.encoding.relaxation.rows import Rows, Term
from mzn_kcsat.model.constraint import FALSE, TRUE
from mzn_kcsat.presolve.simplify import solutions_of_unary

_MOST_COMPARED_VALUES = 16
_MOST_CHORDS = 16


def write_linear(rows: Rows, c: Linear) -> None:
    terms, constant = [], c.constant
    for a, x in zip(c.coefficients, c.variables, strict=True):
        if rows.domains[x].size == 1:
            constant -= a * rows.domains[x].min
        elif a:
            terms.append((a, x))
    if len(terms) == 1:
        ((a, x),) = terms
        allowed = solutions_of_unary(a, c.relation, constant)
        write_member(rows, Member(x, allowed, c.control, c.equivalent))
        return
    negated = [(-a, x) for a, x in terms]
    otherwise = ~c.control if c.equivalent else FALSE
    equal, unequal = (otherwise, c.control) if c.relation is UNEQUAL else (c.control, otherwise)
    if c.relation is AT_MOST:
        rows.at_most(terms, constant, c.control)
        rows.at_most(negated, -constant - 1, otherwise)
    elif equal == TRUE:
        rows.equation(terms, constant)
    elif len(terms) == 2 and all(rows.domains[x].size <= _MOST_COMPARED_VALUES for _, x in terms):
        _compare_values(rows, terms, constant, equal, unequal)
    else:
        rows.at_most(terms, constant, equal)
        rows.at_most(negated, -constant, equal)


def _compare_values(
    rows: Rows, terms: Sequence[Term], constant: int, equal: int, unequal: int
) -> None:
    for (a, x), (b, y) in (terms, terms[::-1]):
        theirs = rows.literals_of(y)
        for value, literal in rows.literals_of(x).items():
            other, rest = divmod(constant - a * value, b)
            partner = FALSE if rest else theirs.get(other, FALSE)
            if equal != FALSE:
                rows.at_least_one((~equal, ~literal, partner))
            if unequal != FALSE and partner != FALSE and x <= y:
                rows.at_least_one((~unequal, ~literal, ~partner))


def write_member(rows: Rows, c: Member) -> None:
    x, domain = c.variable, rows.domains[c.variable]
    inside, outside = domain & c.allowed, domain - c.allowed
    if not inside or not outside:
        return
    sides = [(inside, outside, c.control)] + [(outside, inside, ~c.control)] * c.equivalent
    for part, _, control in sides:
        if c.equivalent and part.size == 1:
            rows.note_value(x, part.min, control)
            return
    for part, rest, control in sides:
        if c.equivalent and part.min > rest.max:
            rows.note_threshold(x, part.min, control)
            return
    for part, _, control in sides:
        if domain.size <= _MOST_COMPARED_VALUES:
            literals = rows.literals_of(x)
            rows.at_least_one([~control, *[literals[value] for value in part]])
        else:
            rows.at_most([(1, x)], part.max, control)
            rows.at_most([(-1, x)], -part.min, control)


def write_extremum(rows: Rows, c: Extremum) -> None:
    sign, domains = 1 if c.greatest else -1, [rows.domains[x] for x in c.arguments]
    for x in c.arguments:
        rows.at_most([(sign, x), (-sign, c.result)], 0)
    # Measured from the weakest end of all, the result is at most the sum of the arguments.
    floor = min(domain.min if c.greatest else -domain.max for domain in domains)
    terms = [(sign, c.result), *[(-sign, x) for x in c.arguments]]
    rows.at_most(terms, (1 - len(c.arguments)) * floor)


def write_absolute(rows: Rows, c: Absolute) -> None:
    for sign in (1, -1):
        rows.at_most([(sign, c.argument), (-1, c.result)], 0)


def write_product(rows: Rows, c: Product) -> None:
    """The envelope of McCormick (1976): (x - a)(y - b) has a known sign at each corner."""
    left, right = rows.domains[c.left], rows.domains[c.right]
    corners = [(left.min, right.min, 1), (left.max, right.max, 1)]
    corners += [(left.min, right.max, -1), (left.max, right.min, -1)]
    if c.left == c.right:
        # No integer lies between two neighbours, so (x - a)(x - a - 1) is never negative.
        step = 1 + left.size // _MOST_CHORDS
        corners += [(a, a + 1, 1) for a in range(left.min, left.max, step)]
    for a, b, sign in corners:
        rows.at_most([(sign * b, c.left), (sign * a, c.right), (-sign, c.result)], sign * a * b)
