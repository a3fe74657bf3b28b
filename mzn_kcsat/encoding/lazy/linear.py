"""Linear constraints."""

from math import gcd

from mzn_kcsat.constraints.basic import AT_MOST, EQUAL, UNEQUAL, Linear, Member
from mzn_kcsat.encoding.lazy.context import Context
from mzn_kcsat.encoding.lazy.counts import Counts
from mzn_kcsat.encoding.lazy.groups import Groups
from mzn_kcsat.encoding.lazy.logic import encode_member
from mzn_kcsat.model.constraint import FALSE, TRUE
from mzn_kcsat.presolve.simplify import solutions_of_unary
from mzn_kcsat.system.limits import MAX_VALUE


def encode_linear(context: Context, c: Linear) -> None:
    if len(c.variables) > 3:
        context.long_sums.append(c)
        return
    c = _without_constants(context, c)
    if len(c.variables) == 1:
        _encode_unary(context, c)
        return
    _encode_sum(context, c)
    if c.control != TRUE:
        if c.relation is AT_MOST:
            context.conditional_inequalities.append(c)
    elif c.relation is UNEQUAL and c.constant == 0 and sorted(c.coefficients) == [-1, 1]:
        context.unequal_pairs.append(c.variables)


def encode_long_sums(context: Context) -> None:
    if context.long_sums:
        groups, counts = Groups(context), Counts(context)
        for c in context.long_sums:
            _encode_sum(context, counts.split(groups.regroup(c)))


def _encode_sum(context: Context, c: Linear) -> None:
    otherwise = ~c.control if c.equivalent else FALSE
    if c.relation is AT_MOST:
        context.linear(c.control, 1, c.coefficients, c.variables, c.constant)
        context.linear(otherwise, -1, c.coefficients, c.variables, -c.constant - 1)
    elif c.relation is EQUAL:
        _encode_equality(context, c, c.control, otherwise)
    else:
        _encode_equality(context, c, otherwise, c.control)


def _without_constants(context: Context, c: Linear) -> Linear:
    domains = context.domains
    coefficients, variables, constant = [], [], c.constant
    for a, x in zip(c.coefficients, c.variables, strict=True):
        if a and domains[x].size > 1:
            coefficients.append(a)
            variables.append(x)
        elif a:
            constant -= a * domains[x].min
    if len(variables) == len(c.variables) or abs(constant) > MAX_VALUE:
        return c
    return Linear(coefficients, variables, c.relation, constant, c.control, c.equivalent)


def _encode_unary(context: Context, c: Linear) -> None:
    (a,), (x,) = c.coefficients, c.variables
    if not c.equivalent or abs(a) != 1:
        allowed = solutions_of_unary(a, c.relation, c.constant)
        encode_member(context, Member(x, allowed, c.control, c.equivalent))
    elif c.relation is not AT_MOST:
        context.use_values_of((x,))
        context.define_equals(c.control if c.relation is EQUAL else ~c.control, x, a * c.constant)
    elif a > 0:
        context.define_at_least(~c.control, x, c.constant + 1)
    else:
        context.define_at_least(c.control, x, -c.constant)


def _encode_equality(context: Context, c: Linear, equal: int, unequal: int) -> None:
    """Either literal, if true, makes the sum equal or unequal to the constant."""
    terms = (c.coefficients, c.variables)
    factor = gcd(*c.coefficients)
    if c.constant % factor if factor else c.constant:
        context.clause(~equal)
        return
    is_small_pair = len(c.variables) == 2 and _is_pair_within(
        context, c, context.limits.compared_domain
    )
    if equal != FALSE:
        context.linear(equal, 1, *terms, c.constant)
        context.linear(equal, -1, *terms, -c.constant)
    if equal == TRUE:
        if len(c.variables) in (2, 3):
            context.short_equations.append(c)
    elif is_small_pair:
        context.use_values_of(c.variables)
        _compare_values(context, c, equal, True)
        _compare_values(context, c, unequal, False)
    elif unequal != FALSE:
        below, above = context.new_boolean(), context.new_boolean()
        context.clause(~unequal, below, above)
        for sign, beyond in ((1, below), (-1, above)):
            context.linear(beyond, sign, *terms, sign * c.constant - 1)
            context.linear(~beyond, -sign, *terms, -sign * c.constant)
            context.clause(~equal, ~beyond)
        context.clause(~below, ~above)


def _is_pair_within(context: Context, c: Linear, limit: int) -> bool:
    x, y = c.variables
    return all(c.coefficients) and max(context.domains[x].size, context.domains[y].size) <= limit


def _compare_values(context: Context, c: Linear, control: int, equal: bool) -> None:
    (a, b), (x, y) = c.coefficients, c.variables
    if control != FALSE:
        context.record("value_pair", control, equal, a, x, b, y, c.constant)


def link_values(context: Context) -> None:
    """Let holes pass through short equations, where some constraint makes or needs them.

    The main case is the index of an element, which is x + c, or n*x + y for two dimensions.
    """
    pending = context.short_equations
    while True:
        left = [c for c in pending if not _link(context, c)]
        if len(left) > 0.9 * len(pending) or not left:
            return
        pending = left


def _link(context: Context, c: Linear) -> bool:
    if not any(map(context.uses_values_of, c.variables)):
        return False
    limit = context.limits.linked_domain
    if len(c.variables) == 2:
        if not _is_pair_within(context, c, limit):
            return False
        _compare_values(context, c, TRUE, True)
    elif not _link_index(context, c, limit):
        return False
    context.use_values_of(c.variables)
    return True


def _link_index(context: Context, c: Linear, limit: int) -> bool:
    """Tabulate an equation whose widest variable has about a value for each pair of the rest."""
    domains = context.domains
    terms = zip(c.coefficients, c.variables, strict=True)
    (a, x), (b, y), (d, z) = sorted(terms, key=lambda term: domains[term[1]].size)
    pairs = domains[x].size * domains[y].size
    if not d or not context.uses_values_of(z) or pairs > min(limit, 2 * domains[z].size):
        return False
    if not domains[z].is_bounded:
        return False  # a table would lose the values beyond 64 bits
    cells: list[int] = []
    for first in domains[x]:
        for second in domains[y]:
            third, rest = divmod(c.constant - a * first - b * second, d)
            if not rest and abs(third) <= MAX_VALUE:
                cells += (third, first, second)
    context.record("table", (z, x, y), cells)
    return True
