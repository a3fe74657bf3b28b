"""Rows over literals: for logic, and for constraints that reason about single values."""

from collections import defaultdict
from collections.abc import Sequence

from mzn_kcsat.constraints.basic import Clause, Element, Lookup, Parity
from mzn_kcsat.constraints.globals import Circuit, Inverse, Reachable, Table
from mzn_kcsat.encoding.relaxation.rows import Rows
from mzn_kcsat.model.constraint import FALSE, TRUE


def write_clause(rows: Rows, c: Clause) -> None:
    rows.at_least_one([~c.control, *c.literals])
    if c.equivalent and c.control != TRUE:
        for literal in c.literals:
            rows.at_least_one((~literal, c.control))


def write_parity(rows: Rows, c: Parity) -> None:
    if len(c.literals) != 2:
        return
    first, second = c.literals
    for one, other in ((first, second), (~first, ~second)):
        rows.at_least_one((~c.control, one, other))
        if c.equivalent:
            rows.at_least_one((c.control, ~one, other))


def write_lookup(rows: Rows, c: Lookup) -> None:
    if rows.have_few_values([c.index]):
        selected = rows.literals_of(c.index).items()
        rows.equation([(-1, c.result), *[(c.entries[at - 1], b) for at, b in selected]], 0)


def write_element(rows: Rows, c: Element) -> None:
    if not rows.have_few_values([c.index]):
        return
    options = [(c.options[at - 1], b) for at, b in rows.literals_of(c.index).items()]
    rows.at_most([(-1, c.result), *[(rows.domains[x].min, b) for x, b in options]], 0)
    rows.at_most([(1, c.result), *[(-rows.domains[x].max, b) for x, b in options]], 0)
    # With many options on wide domains, these rows are too weak to be worth their number.
    for x, b in options if min(len(options), rows.domains[c.result].size) <= 3 else ():
        for sign in (1, -1):
            rows.at_most([(sign, x), (-sign, c.result)], 0, b)


def write_distinct(rows: Rows, variables: Sequence[int]) -> bool:
    """Return False if that would take too many literals."""
    if not rows.have_few_values(variables):
        return False
    takers = defaultdict(list)
    for x in variables:
        for value, literal in rows.literals_of(x).items():
            takers[value].append((1, literal))
    for terms in takers.values():
        (rows.equation if len(takers) == len(variables) else rows.at_most)(terms, 1)
    return True


def write_inverse(rows: Rows, c: Inverse) -> None:
    if not write_distinct(rows, c.forward):
        return
    for j, y in enumerate(c.backward, c.backward_first):
        for i in rows.domains[y]:
            rows.note_value(y, i, rows.literals_of(c.forward[i - c.forward_first]).get(j, FALSE))


def write_circuit(rows: Rows, c: Circuit) -> None:
    if not c.successors or not write_distinct(rows, c.successors):
        return
    arcs = [
        (node, value - c.first, literal)
        for node, x in enumerate(c.successors)
        for value, literal in rows.literals_of(x).items()
    ]
    rows.tours += (len(c.successors), *_lists(*zip(*arcs, strict=True)))


def write_reachable(rows: Rows, c: Reachable) -> None:
    """Each node's own entrances. Those of larger sets come as cuts."""
    entrances = defaultdict(list)
    for _, head, arc in c.listed_arcs():
        entrances[head].append(arc)
    for node, x in enumerate(c.nodes, 1):
        rows.at_least_one([~x, *entrances[node]])
    rows.graphs += _lists(c.nodes, c.tails, c.heads, c.arcs)


def _lists(*lists: Sequence[int]) -> list[int]:
    return [number for items in lists for number in (len(items), *items)]


def write_table(rows: Rows, c: Table) -> None:
    """Of two variables, a value needs one of its supports."""
    if len(c.variables) != 2 or not rows.have_few_values(c.variables):
        return
    for order in (1, -1):
        x, y = c.variables[::order]
        supports = defaultdict(set)
        for row in c.rows():
            value, other = row[::order]
            supports[value].add(other)
        theirs = rows.literals_of(y)
        # Values with the same supports exclude each other, and so share one row.
        sharing = defaultdict(list)
        for value, literal in rows.literals_of(x).items():
            sharing[frozenset(supports[value] & theirs.keys())].append((1, literal))
        for others, terms in sharing.items():
            if len(others) < len(theirs):
                rows.at_most([*terms, *[(-1, theirs[other]) for other in sorted(others)]], 0)
