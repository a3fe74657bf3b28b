"""The set builtins where a set is a list of slots, so that its universe costs nothing.

Each relation forbids some patterns of membership: a subset allows no element that is in the part
and not in the whole. Only the elements of one set that the pattern is in need be tried, and the
shortest such set is taken. So listed sets mix freely with constants and with sets of Booleans.
"""

from collections.abc import Callable, Iterator, Sequence
from itertools import pairwise, product
from typing import Any

from mzn_kcsat.constraints import sets
from mzn_kcsat.constraints.basic import AT_MOST, EQUAL, Clause, Linear, Member
from mzn_kcsat.constraints.basic.logic import all_of
from mzn_kcsat.constraints.functions import is_in
from mzn_kcsat.constraints.predicates import Lowering
from mzn_kcsat.model.constraint import TRUE
from mzn_kcsat.model.domain import Domain, interval
from mzn_kcsat.model.listed_set import ListedSet
from mzn_kcsat.model.model import Model
from mzn_kcsat.model.output import AnySet
from mzn_kcsat.model.relation import Relation

Clauses = list[list[int]]  # the relation holds exactly if they all do


def new_listed_set(model: Model, name: str, universe: Domain, size: int) -> ListedSet:
    """Empty slots hold the least value, so each set has one spelling."""
    numbers = range(1, size + 1)
    listed = ListedSet(
        [model.new_variable(universe, f"element {at} of {name}") for at in numbers],
        [model.new_boolean(f"card({name}) >= {at}") for at in numbers],
    )
    for x, is_filled in listed.slots():
        model.add(Member(x, interval(universe.min, universe.min), ~is_filled))
    for (x, is_filled), (following, is_followed) in pairwise(listed.slots()):
        model.add(Clause((~is_followed, is_filled)))
        model.add(Linear((1, -1), (x, following), AT_MOST, -1, is_followed))
    return listed


def with_listed_sets(name: str, plain: Lowering) -> Lowering:
    """A predicate's lowering that also takes listed sets."""
    stem = name.removesuffix("_reif").removesuffix("_imp").removesuffix("_nonshifted")
    if stem not in _STATEMENTS:
        return plain

    def lower(model: Model, *arguments: Any) -> None:
        *operands, control, equivalent = arguments
        parts = [part for each in operands for part in (each if type(each) is list else [each])]
        if ListedSet not in map(type, parts):
            plain(model, *arguments)
            return
        clauses = _STATEMENTS[stem](model, *operands)
        if equivalent and control != TRUE:
            all_of(model, [sets.either(model, *clause) for clause in clauses], control, True)
        else:
            model.constraints += [Clause(clause, control) for clause in clauses]

    return lower


def _slots(model: Model, members: AnySet) -> list[tuple[int, int]]:
    if isinstance(members, ListedSet):
        return members.slots()
    return [(model.constant(element), literal) for element, literal in members.items()]


def _size(members: AnySet) -> int:
    return len(members.elements if isinstance(members, ListedSet) else members)


def _compared(model: Model, x: int, relation: Relation, y: int, offset: int = 0) -> int:
    literal = model.new_boolean()
    model.add(Linear((1, -1), (x, y), relation, offset, literal, True))
    return literal


def _has(model: Model, members: AnySet, x: int) -> int:
    if isinstance(members, ListedSet):
        hits = [sets.both(model, b, _compared(model, x, EQUAL, y)) for y, b in members.slots()]
        return sets.either(model, *hits)
    if all(literal == TRUE for literal in members.values()):
        return is_in(model, x, Domain.of(members))
    literal = model.new_boolean()
    sets.member(model, x, members, literal, True)
    return literal


def _pointwise(allows: Callable[..., bool]) -> Callable[..., Clauses]:
    """`allows` takes whether an element is in each operand, and allows one that is in none."""

    def state(model: Model, *operands: AnySet) -> Clauses:
        clauses, places = [], range(len(operands))
        known: dict[tuple[int, int], int] = {}
        for pattern in product((False, True), repeat=len(operands)):
            if allows(*pattern):
                continue
            source = min((at for at in places if pattern[at]), key=lambda at: _size(operands[at]))
            others = [at for at in places if at != source]
            for x, is_filled in _slots(model, operands[source]):
                for at in others:
                    if (at, x) not in known:
                        known[at, x] = _has(model, operands[at], x)
                escapes = [~known[at, x] if pattern[at] else known[at, x] for at in others]
                clauses.append([~is_filled, *escapes])
        return clauses

    return state


_equal = _pointwise(lambda a, b: a == b)


def _unequal(model: Model, one: AnySet, other: AnySet) -> Clauses:
    return [[~sets.either(model, *clause) for clause in _equal(model, one, other)]]


def _cardinality(model: Model, members: ListedSet, size: int) -> Clauses:
    literal = model.new_boolean()
    weights = [1] * len(members.filled) + [-1]
    model.add(Linear(weights, [*members.filled, size], EQUAL, 0, literal, True))
    return [[literal]]


def _element(model: Model, index: int, options: Sequence[AnySet], result: AnySet) -> Clauses:
    clauses = [[is_in(model, index, Domain.between(1, len(options)))]]
    for at, option in enumerate(options, 1):
        is_chosen = is_in(model, index, interval(at, at))
        clauses += [[~is_chosen, *clause] for clause in _equal(model, option, result)]
    return clauses


def _precedes(model: Model, one: AnySet, other: AnySet) -> int:
    """As sorted lists. The least element that is in just one of them decides."""

    def own(members: AnySet, rival: AnySet) -> list[tuple[int, int]]:
        slots = _slots(model, members)
        return [(x, sets.both(model, b, ~_has(model, rival, x))) for x, b in slots]

    def any_with(slots: Sequence[tuple[int, int]], x: int, is_above: bool) -> int:
        pairs = [((x, y) if is_above else (y, x), b) for y, b in slots]
        hits = [sets.both(model, b, _compared(model, u, AT_MOST, v, -1)) for (u, v), b in pairs]
        return sets.either(model, *hits)

    def ways() -> Iterator[list[int]]:
        only_one, only_other = own(one, other), own(other, one)
        for x, is_own in only_one:
            yield [is_own, ~any_with(only_other, x, False), any_with(_slots(model, other), x, True)]
        for x, is_own in only_other:
            is_first = ~any_with([*only_one, *only_other], x, False)
            yield [is_own, is_first, ~any_with(_slots(model, one), x, True)]

    return sets.either(model, *[~sets.either(model, *[~b for b in way]) for way in ways()])


_STATEMENTS: dict[str, Callable[..., Clauses]] = {
    "set_in": lambda model, x, members: [[_has(model, members, x)]],
    "set_card": _cardinality,
    "set_eq": _equal,
    "set_ne": _unequal,
    "set_subset": _pointwise(lambda a, b: b or not a),
    "set_superset": _pointwise(lambda a, b: a or not b),
    "set_union": _pointwise(lambda a, b, c: c == (a or b)),
    "set_intersect": _pointwise(lambda a, b, c: c == (a and b)),
    "set_diff": _pointwise(lambda a, b, c: c == (a and not b)),
    "set_symdiff": _pointwise(lambda a, b, c: c == (a != b)),
    "set_lt": lambda model, one, other: [[_precedes(model, one, other)]],
    "set_le": lambda model, one, other: [[~_precedes(model, other, one)]],
    "array_set_element": _element,
    "array_var_set_element": _element,
}
