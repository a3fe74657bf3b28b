"""The sparse encodings of Jeavons and Petke's section 2.2, each constraint over its whole scope.

There is a Boolean for each value of each variable, and a clause that says that the variable takes
at least one. The direct encoding adds a clause against each forbidden tuple, and the support
encoding one for what each value needs of another variable. Unlike `encoding.full`, this splits no
constraint, so the clauses are those that the paper's theorems are about.
"""

from __future__ import annotations

from array import array
from collections.abc import Iterable, Sequence
from functools import cache, reduce
from itertools import chain, combinations, compress, product
from operator import and_

from mzn_kcsat.consistency.instance import Instance, roughly
from mzn_kcsat.consistency.tabulation import Tabulator
from mzn_kcsat.encoding.cnf import Cnf, FullEncoding, Layout
from mzn_kcsat.errors import KcsatError
from mzn_kcsat.model.model import Model
from mzn_kcsat.options.settings import Settings


class SparseEncoding(FullEncoding):
    """`booleans[x][value]` says that x takes the value. If several are true, the least counts."""

    def __init__(self, instance: Instance) -> None:
        self.cnf = Cnf()
        self._domains = instance.domains
        self.booleans = {
            x: {value: self.cnf.new_variable() for value in instance.domains[x]}
            for x in instance.variables
        }

    def layout(self, x: int) -> Layout:
        if x not in self.booleans:
            return Layout("order", [self._domains[x].min], [])
        return Layout("direct", list(self.booleans[x]), list(self.booleans[x].values()))

    def decode(self, truths: Sequence[int]) -> array[int]:
        return array("q", [self.layout(x).read(truths) for x in range(len(self._domains))])

    def at_least(self, x: int, bound: int) -> int:
        literal = self.cnf.new_variable()
        if x not in self.booleans:
            self.cnf.add(literal if self._domains[x].min >= bound else -literal)
            return literal
        below = self._below(x, bound)
        self.cnf.add(literal, *below)
        for boolean in below:
            self.cnf.add(-literal, -boolean)
        return literal

    def differs(self, x: int, value: int) -> list[int]:
        if value not in self._domains[x]:
            always = self.cnf.new_variable()
            self.cnf.add(always)
            return [always]
        return [-self.booleans[x][value], *self._below(x, value)] if x in self.booleans else []

    def _below(self, x: int, bound: int) -> list[int]:
        return [boolean for value, boolean in self.booleans[x].items() if value < bound]


def encode_sparse(model: Model, settings: Settings) -> SparseEncoding:
    """The direct encoding, its two variants, or the support encoding, of the model as it is.

    The support encoding is defined on binary constraints; it gives any other its nogoods.
    """
    instance = Instance(model)
    scopes = [instance.scope_of(constraint) for constraint in model.constraints]
    support = settings.encoding == "support"
    at_most_one = support or not settings.no_amo
    _check_estimate(instance, scopes, at_most_one, settings)
    encoding = SparseEncoding(instance)
    cnf = encoding.cnf
    for booleans in encoding.booleans.values():
        cnf.add(*booleans.values())
    negations = {x: [-b for b in booleans.values()] for x, booleans in encoding.booleans.items()}
    for literals in negations.values() if at_most_one else ():
        _add_all(cnf, combinations(literals, 2))
    tabulator = Tabulator(instance)
    for number, (constraint, scope) in enumerate(zip(model.constraints, scopes, strict=True)):
        table = tabulator.table(constraint, scope)
        columns = [negations[x] for x in scope]
        if support and len(scope) == 2:
            _add_all(cnf, _supports(table, *columns))
        elif settings.project_nogoods:
            _add_all(cnf, _shortest_nogoods(table, columns))
        else:
            size = len(cnf.literals) + table.count(1) * (len(scope) + 1)
            _check_size(size, "literals up to " + model.describe(number), settings)
            cnf.literals.extend(chain.from_iterable(compress(product(*columns, [0]), table)))
        _check_size(len(cnf.literals), "literals up to " + model.describe(number), settings)
    return encoding


def _check_estimate(
    instance: Instance, scopes: list[list[int]], at_most_one: bool, settings: Settings
) -> None:
    if name := instance.unbounded_among(instance.variables):
        raise KcsatError(f"a sparse encoding is too large: {name} has no bounds; declare them")
    sizes = [instance.domains[x].size for x in instance.variables]
    _check_size(sum(d * d if at_most_one else d for d in sizes), "literals for domains", settings)
    counts = [instance.tuple_count(scope) for scope in scopes]
    if counts:
        widest = instance.model.describe(counts.index(max(counts)))
        _check_size(sum(counts), f"tuples to examine, most of all for {widest}", settings)


def _check_size(size: int, unit: str, settings: Settings) -> None:
    if size > settings.size_limit * 10**6:
        raise KcsatError(
            f"the sparse encoding is too large: about {roughly(size)} {unit}, and "
            f"--size-limit is {settings.size_limit} million"
        )


def _add_all(cnf: Cnf, clauses: Iterable[Sequence[int]]) -> None:
    for clause in clauses:
        cnf.add(*clause)


def _supports(table: bytes, rows: list[int], columns: list[int]) -> Iterable[list[int]]:
    width = len(columns)
    lines = [(own, columns, table[at * width : (at + 1) * width]) for at, own in enumerate(rows)]
    lines += [(own, rows, table[at::width]) for at, own in enumerate(columns)]
    for own, others, line in lines:
        yield [own, *(-other for other, banned in zip(others, line, strict=True) if not banned)]


def _shortest_nogoods(table: bytes, columns: list[list[int]]) -> list[tuple[int, ...]]:
    """Every least part of the scope's assignments of which all extensions are forbidden."""

    @cache
    def shortest(part: bytes, depth: int) -> list[tuple[int, ...]]:
        if 1 not in part:
            return []
        if 0 not in part:
            return [()]
        width = len(part) // len(columns[depth])
        cases = [part[start : start + width] for start in range(0, len(part), width)]
        always = reduce(and_, (int.from_bytes(case, "big") for case in cases))
        without = shortest(always.to_bytes(width, "big"), depth + 1)
        known = set(without)
        return without + [
            (literal, *rest)
            for literal, case in zip(columns[depth], cases, strict=True)
            for rest in shortest(case, depth + 1)
            if rest not in known
        ]

    # A variable with one value is in no shortest nogood, and would only deepen the recursion.
    columns = [column for column in columns if len(column) > 1]
    return shortest(table, 0)
