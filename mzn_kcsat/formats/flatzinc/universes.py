"""Finds the possible elements of set variables that are declared without any.

MiniZinc leaves them out for the results of some set operations, as a modeller may.
"""

from collections import defaultdict
from collections.abc import Iterator

from mzn_kcsat.formats.flatzinc.syntax import Declaration, Expression, Source
from mzn_kcsat.model.domain import Domain

# For each predicate, rules of the form: this argument is within the union of those.
_RULES = {
    ("set_eq", 2): [(0, [1]), (1, [0])],
    ("set_subset", 2): [(0, [1])],
    ("set_superset", 2): [(1, [0])],
    ("set_union", 3): [(2, [0, 1]), (0, [2]), (1, [2])],
    ("set_intersect", 3): [(2, [0]), (2, [1])],
    ("set_diff", 3): [(2, [0]), (0, [1, 2])],
    ("set_symdiff", 3): [(2, [0, 1]), (0, [1, 2]), (1, [0, 2])],
    ("array_set_element", 3): [(2, [1])],
    ("array_var_set_element", 3): [(2, [1])],
    ("array_var_set_element_nonshifted", 3): [(2, [1])],
}

# A set, and others whose union contains it.
Containment = tuple[Expression, list[Expression]]


def lacks_universe(declaration: Declaration) -> bool:
    kind = declaration[1]
    return kind.base == "set" and kind.domain is None and declaration[3] is None


def with_universes(source: Source) -> list[Declaration]:
    """The declarations, with possible elements for as many set variables as can be given them."""
    universes: dict[str, Domain] = {}
    waiting = defaultdict(list)
    pending = [(part, wholes) for part, wholes in containments(source) if isinstance(part, str)]
    pending.reverse()
    while pending:
        part, wholes = rule = pending.pop()
        unknown = next((w for w in wholes if isinstance(w, str) and w not in universes), None)
        if unknown is not None:
            waiting[unknown].append(rule)
        elif part not in universes:
            known = [universes[w] if isinstance(w, str) else w for w in wholes]
            domains = [each for each in known if isinstance(each, Domain)]
            if len(domains) == len(known):
                universes[part] = Domain.union_of(r for each in domains for r in each.ranges)
                pending += waiting.pop(part, ())
    return [
        (item[0], item[1]._replace(domain=universes.get(item[0])), *item[2:])
        if lacks_universe(item)
        else item
        for item in source.declarations
    ]


def containments(source: Source) -> Iterator[Containment]:
    """The name of an array stands for the union of its elements."""
    for name, kind, _, value, _ in source.declarations:
        if kind.base == "set":
            if kind.domain is not None:
                yield name, [kind.domain]
            if value is not None:
                yield name, _items(value)
                for item in _items(value):
                    yield item, [name]
    for name, arguments, _ in source.calls:
        for part, wholes in _RULES.get((name, len(arguments)), ()):
            yield arguments[part], [item for at in wholes for item in _items(arguments[at])]


def _items(expression: Expression) -> list[Expression]:
    return expression if isinstance(expression, list) else [expression]
