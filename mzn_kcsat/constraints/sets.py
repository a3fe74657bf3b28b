"""The set builtins, over one Boolean for each possible element."""

from collections.abc import Callable, Iterator, Sequence

from mzn_kcsat.constraints.basic import EQUAL, Clause, Linear, Member, Parity
from mzn_kcsat.constraints.basic.logic import all_of
from mzn_kcsat.constraints.element import Element
from mzn_kcsat.constraints.functions import guarded
from mzn_kcsat.constraints.predicates import Lowering, reifiable
from mzn_kcsat.model.constraint import FALSE, TRUE, Condition
from mzn_kcsat.model.domain import Domain
from mzn_kcsat.model.model import Model
from mzn_kcsat.model.output import SetVariable


def _columns(*sets: SetVariable) -> Iterator[list[int]]:
    """For each possible element, in rising order, its literal in each of the sets."""
    for element in sorted(set().union(*sets)):
        yield [members.get(element, FALSE) for members in sets]


def either(model: Model, *literals: int) -> int:
    open_literals = [literal for literal in literals if literal != FALSE]
    if TRUE in open_literals:
        return TRUE
    if len(open_literals) <= 1:
        return open_literals[0] if open_literals else FALSE
    result = model.new_boolean()
    model.add(Clause(open_literals, result, True))
    return result


def both(model: Model, one: int, other: int) -> int:
    return ~either(model, ~one, ~other)


def _differ(model: Model, one: int, other: int) -> int:
    for constant, rest in ((one, other), (other, one)):
        if constant in (TRUE, FALSE):
            return ~rest if constant == TRUE else rest
    result = model.new_boolean()
    model.add(Parity((one, other), result, True))
    return result


def _all_agree(
    model: Model, pairs: Sequence[Sequence[int]], control: int, equivalent: bool
) -> None:
    if equivalent and control != TRUE:
        all_of(model, [~_differ(model, *pair) for pair in pairs], control, True)
    else:
        for one, other in pairs:
            model.add(Parity((one, ~other), control))


@reifiable("set_in", "ix")
def member(
    model: Model, x: int, members: SetVariable | Domain, control: int, equivalent: bool
) -> None:
    if isinstance(members, Domain):
        model.add(Member(x, members, control, equivalent))
        return
    domain = model.domains[x]
    if domain.size == 1:
        model.add(Clause((members.get(domain.min, FALSE),), control, equivalent))
        return
    possible = [element for element in members if element in domain]
    model.add(Member(x, Domain.of(possible), control))
    for element in possible:
        is_it = model.new_boolean()
        model.add(Member(x, Domain.between(element, element), is_it, True))
        model.add(Clause((~is_it, members[element]), control))
        if equivalent:
            model.add(Clause((~is_it, ~members[element]), ~control))


@reifiable("set_card", "si")
def _cardinality(
    model: Model, members: SetVariable, size: int, control: int, equivalent: bool
) -> None:
    coefficients = [1] * len(members) + [-1]
    model.add(Linear(coefficients, [*members.values(), size], EQUAL, 0, control, equivalent))


@reifiable("set_eq", "ss")
def equal(
    model: Model, one: SetVariable, other: SetVariable, control: int, equivalent: bool
) -> None:
    _all_agree(model, list(_columns(one, other)), control, equivalent)


@reifiable("set_ne", "ss")
def _unequal(
    model: Model, one: SetVariable, other: SetVariable, control: int, equivalent: bool
) -> None:
    differences = [_differ(model, *pair) for pair in _columns(one, other)]
    model.add(Clause(differences, control, equivalent))


@reifiable("set_subset", "ss")
def _subset(
    model: Model, part: SetVariable, whole: SetVariable, control: int, equivalent: bool
) -> None:
    cases = [(~inside, whole.get(element, FALSE)) for element, inside in part.items()]
    if equivalent and control != TRUE:
        all_of(model, [either(model, *case) for case in cases], control, True)
    else:
        for case in cases:
            model.add(Clause(case, control))


@reifiable("set_superset", "ss")
def _superset(
    model: Model, whole: SetVariable, part: SetVariable, control: int, equivalent: bool
) -> None:
    _subset(model, part, whole, control, equivalent)


def _order(or_equal: bool) -> Lowering:
    """Sets compare as their sorted lists of elements do: {} < {1} < {1, 2} < {2}."""

    def lower(
        model: Model, one: SetVariable, other: SetVariable, control: int, equivalent: bool
    ) -> None:
        # From the greatest element down; each literal speaks of the elements passed so far.
        precedes = TRUE if or_equal else FALSE
        one_has_more = other_has_more = FALSE
        for in_one, in_other in reversed(list(_columns(one, other))):
            precedes = either(
                model,
                both(model, ~_differ(model, in_one, in_other), precedes),
                both(model, both(model, in_one, ~in_other), other_has_more),
                both(model, both(model, ~in_one, in_other), ~one_has_more),
            )
            one_has_more = either(model, in_one, one_has_more)
            other_has_more = either(model, in_other, other_has_more)
        model.add(Clause((precedes,), control, equivalent))

    return lower


def _operation(define: Callable[[int, int, int], Condition]) -> Lowering:
    """`define` takes an element's literals in the operands, and makes a third one the outcome."""

    def lower(
        model: Model,
        one: SetVariable,
        other: SetVariable,
        result: SetVariable,
        control: int,
        equivalent: bool,
    ) -> None:
        pairs = []
        for a, b, claimed in _columns(one, other, result):
            outcome = claimed if control == TRUE else model.new_boolean()
            model.add(define(a, b, outcome))
            if outcome != claimed:
                pairs.append((claimed, outcome))
        _all_agree(model, pairs, control, equivalent)

    return lower


reifiable("set_le", "ss")(_order(or_equal=True))
reifiable("set_lt", "ss")(_order(or_equal=False))
reifiable("set_union", "sss")(_operation(lambda a, b, c: Clause((a, b), c, True)))
reifiable("set_intersect", "sss")(_operation(lambda a, b, c: Clause((~a, ~b), ~c, True)))
reifiable("set_diff", "sss")(_operation(lambda a, b, c: Clause((~a, b), ~c, True)))
reifiable("set_symdiff", "sss")(_operation(lambda a, b, c: Parity((a, b), c, True)))


@reifiable("array_set_element", "iSs")
@reifiable("array_var_set_element", "iSs")
@reifiable("array_var_set_element_nonshifted", "iSs")
def _element(
    model: Model,
    index: int,
    options: list[SetVariable],
    result: SetVariable,
    control: int,
    equivalent: bool,
) -> None:
    in_range = TRUE if control == TRUE else model.new_boolean()
    model.add(Member(index, Domain.between(1, len(options)), in_range, True))
    if control != TRUE:
        index = guarded(model, index, in_range)
    absent = model.constant(0)
    pairs = [(in_range, TRUE)]
    for claimed, *column in _columns(result, *options) if options else ():
        chosen = model.new_boolean()
        model.add(Element(index, [absent if b == FALSE else b for b in column], chosen))
        pairs.append((claimed, chosen))
    _all_agree(model, pairs, control, equivalent)
