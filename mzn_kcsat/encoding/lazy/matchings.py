"""Adds matching and flow beside the constraints that share values out among variables.

Fifteen variables cannot differ on fourteen values, and 25 pupils do not fit 8 clubs of three.
Propagating one value or one count at a time does not see that. The kernel's matching does, for sets
of variables that differ, perhaps under a condition, and for sums that count values, as those of
`global_cardinality` and `count` do. Upper and lower limits on counts make a flow each, and the two
together miss nothing (Quimper, López-Ortiz, van Beek and Golynski, CP 2004).

Under `:: domain` they always run. All others share a small part of the work, and earn more by what
they find.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from mzn_kcsat.constraints.basic import AT_MOST, EQUAL, UNEQUAL, Linear
from mzn_kcsat.encoding.lazy.context import Context
from mzn_kcsat.model.constraint import TRUE

# Clause learning copes with fewer variables than this by itself.
_FEWEST_VARIABLES = 6
_MOST_EDGES = 200_000  # in all matchings that are not asked for
_WIDEST_COUNTED_DOMAIN = 200
_LARGEST_COUNT = 2**31
_MOST_LAYERS = 4

_Choice = tuple[int, int]  # a variable and one of its values
_Amount = tuple[int, int]  # a variable, or ~v for -v, and a number to add to it
_ONE: _Amount = (TRUE, 0)


class _Count:
    """Limits on how many of some choices are made."""

    def __init__(self, choices: Sequence[_Choice]) -> None:
        self.choices = choices
        self.least: _Amount | None = None
        self.most: _Amount | None = None
        self.is_thorough = False


class _Flow(NamedTuple):
    needs: list[_Amount]
    limits: list[_Amount]
    edges: list[tuple[_Choice, int, int]]  # with the places of a need and of a limit
    is_thorough: bool


def encode_matchings(context: Context) -> None:
    thorough, room = context.problem.thorough, _MOST_EDGES
    sets: list[tuple[int, Sequence[int], bool]] = []
    for constraint, control, variables in context.distinct_sets:
        sizes = [context.domains[x].size for x in variables]
        if constraint in thorough and sum(sizes) <= context.limits.distinct_literals:
            sets.append((control, variables, True))
        elif max(_FEWEST_VARIABLES, min(sizes, default=0) // 2) <= len(sizes) and sum(sizes) < room:
            sets.append((control, variables, False))
            room -= sum(sizes)
    flows: list[_Flow] = []
    for counts in _groups(_counts(context)):
        for flow in _flows(context, counts):
            if flow.is_thorough or len(flow.edges) < room:
                flows.append(flow)
                room -= len(flow.edges)
    sharers = sum(not is_thorough for *_, is_thorough in (*sets, *flows))
    for control, variables, is_thorough in sets:
        context.use_values_of(variables if is_thorough else ())
        context.record("distinct_matching", control, 0 if is_thorough else sharers, variables)
    for needs, limits, edges, is_thorough in flows:
        context.record(
            "flow",
            0 if is_thorough else sharers,
            len(needs),
            *zip(*needs, *limits, strict=True),
            [context.equals(*choice) for choice, _, _ in edges],
            [need for _, need, _ in edges],
            [len(needs) + limit for _, _, limit in edges],
        )


def _counts(context: Context) -> list[_Count]:
    if not context.value_literals:
        return []
    resolve, domains = context.resolve, context.domains
    choices = {
        resolve(literal): (resolve(x), value)
        for (x, value), literal in context.value_literals.items()
        if domains[x].size <= _WIDEST_COUNTED_DOMAIN and resolve(x) >= 0
    }
    counts: dict[tuple[_Choice, ...], _Count] = {}
    for c in context.problem.constraints:
        if type(c) is not Linear or c.control != TRUE or c.relation is UNEQUAL:
            continue
        if found := _as_count(context, c, choices):
            chosen, sign, amount = found
            count = counts.setdefault(chosen, _Count(chosen))
            count.is_thorough |= c in context.problem.thorough
            if c.relation is EQUAL or sign > 0:
                count.most = count.most or amount
            if c.relation is not AT_MOST or sign < 0:
                count.least = count.least or amount
    return list(counts.values())


def _as_count(
    context: Context, c: Linear, choices: dict[int, _Choice]
) -> tuple[tuple[_Choice, ...], int, _Amount] | None:
    """The constraint as `sign * count` against `sign * amount`, if that is what it says."""
    chosen, signs, rest = [], set(), c.constant
    other: tuple[int, int] | None = None
    for a, x in zip(c.coefficients, c.variables, strict=True):
        literal, domain = context.resolve(x), context.domains[x]
        if a not in (1, -1):
            return None
        if literal in choices:
            chosen.append(choices[literal])
            signs.add(a)
        elif ~literal in choices:
            chosen.append(choices[~literal])
            signs.add(-a)
            rest -= a
        elif domain.size == 1:
            rest -= a * domain.min
        elif other is None and domain.magnitude < _LARGEST_COUNT:
            other = a, x
        else:
            return None
    if len(signs) != 1 or len(set(chosen)) < len(chosen) or abs(rest) > _LARGEST_COUNT:
        return None
    sign = signs.pop()
    if other is None:
        return tuple(sorted(chosen)), sign, (TRUE, sign * rest - 1)
    a, x = other
    return tuple(sorted(chosen)), sign, (~x if a == sign else x, sign * rest)


def _groups(counts: Sequence[_Count]) -> Iterator[list[_Count]]:
    """Counts that are linked by their variables, with no choice counted twice in a group."""
    layers: list[tuple[set[_Choice], list[_Count]]] = [(set(), []) for _ in range(_MOST_LAYERS)]
    for count in counts:
        for taken, members in layers:
            if taken.isdisjoint(count.choices):
                taken.update(count.choices)
                members.append(count)
                break
    for _, members in layers:
        counts_of = defaultdict(list)
        for count in members:
            for x, _ in count.choices:
                counts_of[x].append(count)
        seen: set[_Count] = set()
        for first in members:
            group = [] if first in seen else [first]
            seen.add(first)
            for count in group:
                for x, _ in count.choices:
                    fresh = [each for each in counts_of.pop(x, ()) if each not in seen]
                    seen.update(fresh)
                    group += dict.fromkeys(fresh)
            if len(group) > 1:
                yield group


def _flows(context: Context, counts: Sequence[_Count]) -> Iterator[_Flow]:
    variables = dict.fromkeys(x for count in counts for x, _ in count.choices)
    places = {x: at for at, x in enumerate(variables)}
    is_thorough = any(count.is_thorough for count in counts)
    if len(places) < _FEWEST_VARIABLES and not is_thorough:
        return
    ones = [_ONE] * len(places)

    needy = [(count.choices, count.least) for count in counts if count.least]
    if len(needy) > 1:
        edges = [(each, at, places[each[0]]) for at, (some, _) in enumerate(needy) for each in some]
        yield _Flow([least for _, least in needy], ones, edges, is_thorough)

    limited = [(count.choices, count.most) for count in counts if count.most]
    if len(limited) > 1:
        limit_of = {each: at for at, (some, _) in enumerate(limited) for each in some}
        # One more limit, which is never reached, takes the values that nothing counts.
        edges = [
            ((x, value), at, limit_of.get((x, value), len(limited)))
            for x, at in places.items()
            for value in context.domains[x]
        ]
        yield _Flow(ones, [*(most for _, most in limited), (TRUE, len(places))], edges, is_thorough)
