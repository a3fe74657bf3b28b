"""Encodes sums and tables over a few variables, value by value or bound by bound.

Each function estimates how many literals its constraint needs, and plans the step that writes them.
kernel/encoders/order.hpp and relations.hpp describe the clauses. A `guard` is a literal under which
the constraint holds, and `room` is how far a sum may rise above its least value.
"""

from collections import defaultdict
from collections.abc import Sequence
from enum import IntEnum
from math import prod

from mzn_kcsat.constraints.basic import AT_MOST, EQUAL, Relation
from mzn_kcsat.encoding.full.integers import CompactInteger, Integer
from mzn_kcsat.encoding.full.plan import YES, Representations

_KernelTerm = tuple[int, Sequence[int], Sequence[int]]


class Style(IntEnum):
    """How a relation becomes clauses; the kernel's numbers (encoders/relations.hpp)."""

    NOGOODS = 0
    PROJECTED_NOGOODS = 1
    SUPPORTS = 2


def count(plan: Representations, guard: int, literals: Sequence[int], most: int) -> None:
    """At most so many of the literals are true."""
    formula = plan.formula
    if most == 0:
        formula.implies_all(guard, [-literal for literal in literals])
    elif most == len(literals) - 1:
        formula.add([-guard, *[-literal for literal in literals]])
    elif most == 1:
        formula.at_most_one(guard, literals)
    elif most < len(literals):
        plan.later(6 * (most + 1) * len(literals), formula.at_most, guard, literals, most)


def ordered_sum(
    plan: Representations, guard: int, terms: Sequence[tuple[int, CompactInteger]], room: int
) -> None:
    """The terms come widest last. Together, they are at most `room` above their least values."""
    ladders = []
    for a, x in terms:
        order = x.order()
        ladders.append((a, x.values, order))
    size = (len(terms) + (guard != YES)) * prod([x.domain.size for _, x in terms[:-1]])
    plan.later(size, plan.formula.ordered_sum, guard, ladders, room)


def maximum(
    plan: Representations, sign: int, result: CompactInteger, arguments: Sequence[CompactInteger]
) -> None:
    """With sign -1, the minimum."""
    for x in arguments:
        least = x.domain.min - result.domain.max if sign > 0 else result.domain.min - x.domain.max
        ordered_sum(plan, YES, ((sign, x), (-sign, result)), -least)
    ladders = [(sign, x.values, x.order()) for x in (result, *arguments)]
    plan.later(result.domain.size * len(ladders), plan.formula.reached_by_one, ladders)


def _by_value(terms: Sequence[tuple[int, Integer]]) -> list[_KernelTerm]:
    return [(a, x.values, x.value_literals()) for a, x in terms]


def matched_values(
    plan: Representations,
    guard: int,
    terms: Sequence[tuple[int, Integer]],
    relation: Relation,
    room: int,
) -> None:
    """An equation or disequation between two variables."""
    for _, x in terms:
        x.plan_value_literals()
    sizes = [x.domain.size for _, x in terms]
    plan.later(
        3 * (sum(sizes) if relation is EQUAL else min(sizes)),
        lambda: plan.formula.match_values(guard, _by_value(terms), relation, room),
    )


def tabulated_sum(
    plan: Representations,
    style: Style,
    guard: int,
    terms: Sequence[tuple[int, Integer]],
    relation: Relation,
    room: int,
) -> None:
    """The terms come widest last."""
    sizes = [x.domain.size for _, x in terms]
    allowed = prod(sizes[:-1] if relation is EQUAL else sizes)
    forbidden = prod(sizes if relation in (EQUAL, AT_MOST) else sizes[:-1])
    plan.later(
        _relation_size(style, sizes, allowed, forbidden, guard),
        lambda: plan.formula.tabulate_sum(style, guard, _by_value(terms), relation, room),
    )


def table(
    plan: Representations, style: Style, variables: Sequence[Integer], cells: Sequence[int]
) -> None:
    for x in variables:
        x.plan_value_literals()
    sizes, rows = [x.domain.size for x in variables], len(cells) // len(variables)
    plan.later(
        _relation_size(style, sizes, rows, prod(sizes) - rows, YES),
        lambda: plan.formula.table(style, _by_value([(1, x) for x in variables]), cells),
    )


def transitions(
    plan: Representations, variables: Sequence[Integer], rows: Sequence[Sequence[int]]
) -> None:
    """A table of three columns, with one Boolean for all rows that differ only in the middle one.

    In an automaton most letters lead to the same state, so this is far smaller than a Boolean for
    each row, and unit propagation still gives arc consistency.
    """
    for x in variables:
        x.plan_value_literals()

    def write() -> None:
        formula = plan.formula
        literals = [dict(zip(x.values, x.value_literals(), strict=True)) for x in variables]
        arcs = defaultdict(list)
        for source, letter, target in rows:
            arcs[source, target].append(letter)
        supporters: list[dict[int, list[int]]] = [{v: [] for v in x.values} for x in variables]
        for arc, (ends, letters) in zip(plan.new_variables(len(arcs)), arcs.items(), strict=True):
            outside = formula.conjunction([-literals[1][letter] for letter in letters])
            formula.implies_all(arc, (literals[0][ends[0]], -outside, literals[2][ends[1]]))
            supporters[0][ends[0]].append(arc)
            supporters[2][ends[1]].append(arc)
            for letter in letters:
                supporters[1][letter].append(arc)
        for own, supports in zip(literals, supporters, strict=True):
            for value, arcs_with_value in supports.items():
                formula.add([-own[value], *arcs_with_value])

    plan.later(9 * len(rows) + sum(x.domain.size for x in variables), write)


def _relation_size(style: Style, sizes: list[int], allowed: int, forbidden: int, guard: int) -> int:
    """`allowed` and `forbidden` are upper bounds on the numbers of such tuples."""
    arity, is_guarded = len(sizes), guard != YES
    if style is Style.NOGOODS:
        return (arity + is_guarded) * forbidden
    if style is Style.PROJECTED_NOGOODS:
        return (arity + is_guarded) * prod([size + 1 for size in sizes])
    return 2 * sum(sizes) + allowed * (
        2 if arity == 2 and not is_guarded else 3 * arity + is_guarded
    )


def all_different(
    plan: Representations, variables: Sequence[Integer], use_every_value: bool
) -> None:
    """With `use_every_value`, a permutation also says that each value is taken."""
    for x in variables:
        x.plan_value_literals()

    def write() -> None:
        takers = defaultdict(list)
        for x in variables:
            for value, literal in zip(x.values, x.value_literals(), strict=True):
                takers[value].append(literal)
        for literals in takers.values():
            plan.formula.at_most_one(YES, literals)
            if use_every_value and len(takers) <= len(variables):
                plan.formula.add(literals)

    plan.later(7 * sum(x.domain.size for x in variables), write)
