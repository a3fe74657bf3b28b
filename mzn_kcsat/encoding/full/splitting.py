"""Splits wide sums and tables into constraints over a few variables.

Encoded whole, a constraint takes a number of clauses that is exponential in its number of
variables. So a + b + c + d <= 9 becomes a + b <= s and s + c + d <= 9, with a new variable s.
Joining the two smallest domains first, as in a Huffman code, keeps the new ones small. A wide table
gets a variable for the number of its row, and then a table of two columns for each of its own (the
hidden variable encoding).
"""

from heapq import heapify, heappop, heappush
from math import gcd, prod

from mzn_kcsat.constraints.basic import AT_MOST, EQUAL, UNEQUAL, Linear, Relation
from mzn_kcsat.constraints.table import Table
from mzn_kcsat.encoding.primitives.decomposition import Decomposer
from mzn_kcsat.model.constraint import TRUE
from mzn_kcsat.model.domain import INFINITY, Domain, interval

# The values of a partial sum are listed only from this many pairs; beyond, it gets their range.
_MOST_LISTED_PAIRS = 50_000
# The direct encoding takes a scope whole up to these.
_MOST_WHOLE_TUPLES = 4096
_WIDEST_WHOLE_TABLE = 8

_Term = tuple[int, int]


def split_sum(d: Decomposer, c: Linear, is_sparse: bool) -> None:
    """Replace the two narrowest terms by a variable for their sum, until few are left.

    Over Booleans this is the totalizer of Bailleux and Boufkhad (CP 2003), or with weights its
    generalisation. For the order encoding of an inequality, `a + b <= s` will do for `a + b = s`.
    """
    domains = d.domains
    if c.relation is EQUAL or (c.relation is AT_MOST and not is_sparse):
        widest = 3
    else:
        widest = 3 if is_sparse and _is_small(d, c) else 2
    if len(c.variables) <= widest:
        d.emit(c)
        return
    definition = AT_MOST if c.relation is AT_MOST and not is_sparse else EQUAL
    is_always_bounded = c.control == TRUE and c.relation is not UNEQUAL
    terms = list(zip(c.coefficients, c.variables, strict=True))
    low, high = _bounds(d, *terms)
    constant = c.constant
    parts = [(domains[x].size, abs(a), at, (a, x)) for at, (a, x) in enumerate(terms)]
    heapify(parts)
    for at in range(len(terms), 2 * len(terms) - widest):
        one, other = heappop(parts)[3], heappop(parts)[3]
        step = gcd(one[0], other[0])
        least, most = _bounds(d, one, other)
        low, high, constant = low - least, high - most, constant - least
        # The new variable counts steps from `least`. These bound it, given the other terms.
        ceiling = (constant - low) // step if is_always_bounded else INFINITY
        if definition is AT_MOST:
            floor = min((constant - high) // step, (most - least) // step, ceiling)
        else:
            floor = -((high - constant) // step) if is_always_bounded and c.relation is EQUAL else 0
        reduced = (one[0] // step, one[1]), (other[0] // step, other[1])
        total = _partial_sum(d, *reduced, definition, interval(max(floor, 0), ceiling))
        if total is None:
            d.clause()
            return
        low, high = low + step * domains[total].min, high + step * domains[total].max
        heappush(parts, (domains[total].size, step, at, (step, total)))
    d.linear([part[3] for part in parts], c.relation, constant, c.control)


def _is_small(d: Decomposer, c: Linear | Table) -> bool:
    return prod(d.domains[x].size for x in c.variables) <= _MOST_WHOLE_TUPLES


def _bounds(d: Decomposer, *terms: _Term) -> tuple[int, int]:
    low = high = 0
    for a, x in terms:
        domain = d.domains[x]
        low += a * (domain.min if a > 0 else domain.max)
        high += a * (domain.max if a > 0 else domain.min)
    return low, high


def _partial_sum(
    d: Decomposer, one: _Term, other: _Term, definition: Relation, useful: Domain
) -> int | None:
    """A variable for how far two terms are above their least sum; None if it can have no value."""
    least, most = _bounds(d, one, other)
    useful &= interval(0, most - least)
    key = ("sum", *sorted((one, other)), definition, useful.ranges)
    if key not in d.shared:
        domain = _sums(d, one, other, least, most) & useful
        if definition is AT_MOST and useful and useful.min not in domain:
            domain |= interval(useful.min, useful.min)
        if not domain:
            return None
        d.shared[key] = d.new_variable(domain)
        d.linear((one, other, (-1, d.shared[key])), definition, least)
    return d.shared[key]


def _sums(d: Decomposer, one: _Term, other: _Term, least: int, most: int) -> Domain:
    (a, left), (b, right) = (one[0], d.domains[one[1]]), (other[0], d.domains[other[1]])
    is_dense = abs(a) == abs(b) and not left.has_holes and not right.has_holes
    if is_dense or left.size * right.size > _MOST_LISTED_PAIRS:
        return interval(0, most - least)
    addends = [b * value - least for value in right]
    return Domain.of({a * value + addend for value in left for addend in addends})


def split_table(d: Decomposer, c: Table) -> None:
    """For the direct encoding: tie each column to a row number, if that saves nogoods."""
    arity, sizes = len(c.variables), [d.domains[x].size for x in c.variables]
    rows = len(c.cells) // arity
    is_cheaper_whole = _is_small(d, c) or arity * prod(sizes) <= 2 * rows * sum(sizes)
    if arity == 2 or (arity <= _WIDEST_WHOLE_TABLE and is_cheaper_whole):
        d.emit(c)
        return
    row = d.new_variable(interval(0, rows - 1))
    for column, x in enumerate(c.variables):
        d.table((row, x), enumerate(c.cells[column::arity]))
