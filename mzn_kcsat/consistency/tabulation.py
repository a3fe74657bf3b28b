"""Lists the tuples that a constraint forbids.

A table has one byte for each assignment of the scope, in the order of `itertools.product`, which
is 1 if the constraint forbids that assignment.
"""

from collections.abc import Hashable, Sequence
from itertools import product

from mzn_kcsat.consistency.instance import Instance
from mzn_kcsat.constraints.basic import AT_MOST, EQUAL, Clause, Linear
from mzn_kcsat.constraints.table import Table
from mzn_kcsat.model.constraint import Constraint, is_true, variable_of

_NEGATE = bytes.maketrans(b"\0\1", b"\1\0")
_MOST_REMEMBERED_BYTES = 1 << 26
# Measured costs, in units of one entry of the table of a sum.
_WORK_PER_CONSTRAINT = 100
_WORK_PER_EVALUATION = 25


class Tabulator:
    """Constraints that differ only in the names of their variables share one table."""

    def __init__(self, instance: Instance) -> None:
        self._instance = instance
        self._known: dict[Hashable, bytes] = {}
        self._known_bytes = 0
        self.work = 0

    def cost(self, constraint: Constraint, scope: Sequence[int]) -> int:
        """The most that `table` adds to `work`."""
        tuples = self._instance.tuple_count(scope)
        if type(constraint) is Table:
            return tuples + len(constraint.cells) * 4
        if self._is_plain_sum(constraint):
            return tuples
        return tuples * (_WORK_PER_EVALUATION + len(constraint.mentions()))

    def table(self, constraint: Constraint, scope: Sequence[int]) -> bytes:
        """`scope` is the instance's `scope_of` the constraint."""
        self.work += _WORK_PER_CONSTRAINT
        shape = self._shape(constraint, scope)
        if (table := self._known.get(shape)) is not None:
            return table
        self.work += self.cost(constraint, scope)
        if not all(self._instance.domains[x] for x in scope):
            table = b""
        elif type(constraint) is Table:
            table = self._of_rows(constraint, scope)
        elif type(constraint) is Linear and self._is_plain_sum(constraint):
            table = self._of_sum(constraint, scope)
        else:
            table = self._by_evaluation(constraint, scope)
        if shape is not None and self._known_bytes + len(table) <= _MOST_REMEMBERED_BYTES:
            self._known[shape] = table
            self._known_bytes += len(table)
        return table

    def _shape(self, c: Constraint, scope: Sequence[int]) -> Hashable:
        meaning: Hashable
        if type(c) is Linear:
            meaning = (tuple(c.coefficients), c.relation, c.constant, c.control < 0, c.equivalent)
        elif type(c) is Clause:
            meaning = (tuple([literal < 0 for literal in c.literals]), c.control < 0, c.equivalent)
        else:
            return None
        domains = self._instance.domains
        places = {x: place for place, x in enumerate(scope)}
        return meaning, tuple([(places.get(x), domains[x].ranges) for x in c.mentions()])

    def _is_plain_sum(self, c: Constraint) -> bool:
        if type(c) is not Linear:
            return False
        control = variable_of(c.control)
        return control in self._instance.constants or control not in c.variables

    def _by_evaluation(self, constraint: Constraint, scope: Sequence[int]) -> bytes:
        domains = self._instance.domains
        values = {x: domains[x].min for x in constraint.mentions()}
        table = bytearray()
        for row in product(*(domains[x] for x in scope)):
            values.update(zip(scope, row, strict=True))
            table.append(not constraint.holds(values))
        return bytes(table)

    def _of_rows(self, c: Table, scope: Sequence[int]) -> bytes:
        domains = self._instance.domains
        places = {x: {value: at for at, value in enumerate(domains[x])} for x in c.variables}
        table = bytearray(b"\1") * self._instance.tuple_count(scope)
        for row in c.rows():
            chosen: dict[int, int] = {}
            pairs = zip(c.variables, row, strict=True)
            if all(
                chosen.setdefault(x, value) == value and value in places[x] for x, value in pairs
            ):
                cell = 0
                for x in scope:
                    cell = cell * domains[x].size + places[x][chosen[x]]
                table[cell] = 0
        return bytes(table)

    def _of_sum(self, c: Linear, scope: Sequence[int]) -> bytes:
        domains = self._instance.domains
        control = variable_of(c.control)
        weights = {x: 0 for x in scope if x != control}
        target = c.constant
        for coefficient, x in zip(c.coefficients, c.variables, strict=True):
            if x in weights:
                weights[x] += coefficient
            else:
                target -= coefficient * domains[x].min
        terms = [[weight * value for value in domains[x]] for x, weight in weights.items()]
        unmet = _unmet_sums(terms or [[0]], c.relation, target)
        unasked = unmet.translate(_NEGATE) if c.equivalent else bytes(len(unmet))
        # The control comes last in the scope, so its cases interleave.
        cases = domains[control].size
        table = bytearray(len(unmet) * cases)
        for case, value in enumerate(domains[control]):
            table[case::cases] = unmet if is_true(c.control, {control: value}) else unasked
        return bytes(table)


def _unmet_sums(terms: list[list[int]], relation: int, target: int) -> bytes:
    """Choices that leave the same remainder share the rest of their table."""
    remainders = [{target}]
    for options in terms[:-1]:
        remainders.append({rest - term for rest in remainders[-1] for term in options})
    last = terms[-1]
    if relation == AT_MOST:
        tails = {rest: bytes([term > rest for term in last]) for rest in remainders.pop()}
    else:
        tails = {rest: bytes([term != rest for term in last]) for rest in remainders.pop()}
    for options in reversed(terms[:-1]):
        tails = {
            rest: b"".join([tails[rest - term] for term in options]) for rest in remainders.pop()
        }
    return tails[target] if relation in (AT_MOST, EQUAL) else tails[target].translate(_NEGATE)
