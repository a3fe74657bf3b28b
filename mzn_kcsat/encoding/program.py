"""Writes a program: the flat records that the kernel loads (see kernel/program/record.hpp)."""

from __future__ import annotations

from array import array
from collections.abc import Sequence

from mzn_kcsat.kernel._native import record_layouts
from mzn_kcsat.model.constraint import FALSE, TRUE, Constraint
from mzn_kcsat.model.domain import BOOLEAN, INFINITY, Domain
from mzn_kcsat.system.limits import MAX_VALUE

NO_SOURCE = -1
_LAYOUTS = {kind: layout.split() for kind, layout in record_layouts().items()}
RECORD = {kind: code for code, kind in enumerate(_LAYOUTS)}
# These are so many that they are written without `record`, and only the kernel checks them.
_AT_LEAST, _EQUALS, _CLAUSE = RECORD["at_least"], RECORD["equals"], RECORD["clause"]
_IMPLIES_ALL, _LINEAR = RECORD["implies_all"], RECORD["linear"]


class Program:
    """Its variables are the model's, then auxiliary ones. Literals are written as in the model.

    After `take`, it goes on with records for the same engine.
    """

    def __init__(self, domains: Sequence[Domain], aliases: dict[int, int], eager_size: int) -> None:
        """An integer with at most `eager_size` values gets all its bound literals at once."""
        self.domains = list(domains)
        self.source = NO_SOURCE  # the number of the presolved constraint that is being written
        self._aliases = dict(aliases)
        self._eager_size = eager_size
        self._declared = 0
        self._domain_numbers: dict[tuple[tuple[int, int], ...], int] = {}
        # These are loaded first, so that a Boolean can become the very literal it is defined as.
        self._definitions: list[int] = []
        self._records: list[int] = []
        self._thresholds: dict[tuple[int, int], int] = {}
        self.value_literals: dict[tuple[int, int], int] = {}

    def constraint_at(self, source: int) -> Constraint | None:
        """The constraint that records with this source came from, if it is known."""
        return None

    def new_variable(self, domain: Domain) -> int:
        self.domains.append(domain)
        return len(self.domains) - 1

    def new_boolean(self) -> int:
        return self.new_variable(BOOLEAN)

    def at_least(self, x: int, bound: int) -> int:
        """The literal for x >= bound."""
        if (x, bound) not in self._thresholds:
            self.define_at_least(self.new_boolean(), x, bound)
        return self._thresholds[x, bound]

    def at_most(self, x: int, bound: int) -> int:
        return ~self.at_least(x, bound + 1)

    def equals(self, x: int, value: int) -> int:
        """The literal for x = value."""
        if (x, value) not in self.value_literals:
            self.define_equals(self.new_boolean(), x, value)
        return self.value_literals[x, value]

    def define_at_least(self, literal: int, x: int, bound: int) -> None:
        self._thresholds[x, bound] = literal
        if self._is_at_edge(x, bound):
            for control, sign, limit in ((literal, -1, -bound), (~literal, 1, bound - 1)):
                # A limit that does not fit is weakened or dropped, which loses no solution.
                if limit <= MAX_VALUE:
                    self.linear(control, sign, (1,), (x,), max(limit, -MAX_VALUE - 1))
        elif bound > MAX_VALUE:
            self._definitions += (_AT_LEAST, self.source, literal, TRUE, 2)
        else:
            self._definitions += (_AT_LEAST, self.source, literal, x, max(bound, -MAX_VALUE))

    def define_equals(self, literal: int, x: int, value: int) -> None:
        self.value_literals[x, value] = literal
        if self._is_at_edge(x, value):
            sides = (self.at_least(x, value), self.at_most(x, value))
            self.implies_all(literal, sides)
            self.clause(literal, ~sides[0], ~sides[1])
        elif abs(value) > MAX_VALUE:
            self._definitions += (_EQUALS, self.source, literal, TRUE, 0)
        else:
            self._definitions += (_EQUALS, self.source, literal, x, value)

    def _is_at_edge(self, x: int, value: int) -> bool:
        """Whether the kernel has no literal that compares x with the value.

        There, the last 64-bit value of an unbounded integer stands for all those beyond it too.
        Sums take the literal's place, since they act only while the range is assumed.
        """
        return abs(value) >= MAX_VALUE and not self.domains[x].is_bounded

    def clause(self, *literals: int) -> None:
        self._records += (_CLAUSE, self.source, len(literals), *literals)

    def implies_all(self, condition: int, literals: Sequence[int]) -> None:
        self._records += (_IMPLIES_ALL, self.source, condition, len(literals), *literals)

    def linear(
        self,
        control: int,
        sign: int,
        coefficients: Sequence[int],
        variables: Sequence[int],
        bound: int,
    ) -> None:
        """control -> sign * sum <= bound"""
        if control != FALSE:
            self._records += (
                _LINEAR,
                self.source,
                control,
                sign,
                bound,
                len(coefficients),
                *coefficients,
                len(variables),
                *variables,
            )

    def record(self, kind: str, *fields: int | Sequence[int]) -> None:
        """Write a record with the fields that the kernel declares for its kind."""
        _write(self._records, kind, self.source, fields)

    def take(self) -> array[int]:
        """The records written since the last call."""
        head: list[int] = []
        numbers, aliases = self._domain_numbers, self._aliases
        fresh = self.domains[self._declared :]
        for ranges in dict.fromkeys([domain.ranges for domain in fresh]):
            if ranges not in numbers:
                numbers[ranges] = len(numbers)
                self._write_domain(head, Domain(ranges))
        _write(head, "variables", NO_SOURCE, [[numbers[domain.ranges] for domain in fresh]])
        _write(head, "aliases", NO_SOURCE, [list(aliases), list(aliases.values())])
        buffer = array("q", head)
        buffer.fromlist(self._definitions)
        buffer.fromlist(self._records)
        self._declared, self.source = len(self.domains), NO_SOURCE
        self._aliases, self._definitions, self._records = {}, [], []
        return buffer

    def fork(self) -> Program:
        """After `take`: a program that goes on from the same variables, for a second engine."""
        fork = Program(self.domains, {}, self._eager_size)
        fork._declared = self._declared
        fork._domain_numbers = dict(self._domain_numbers)
        return fork

    def _write_domain(self, records: list[int], domain: Domain) -> None:
        ends = [max(-MAX_VALUE, min(end, MAX_VALUE)) for pair in domain.ranges for end in pair]
        flags = (domain.min == -INFINITY, domain.max == INFINITY, domain.size <= self._eager_size)
        _write(records, "domain", NO_SOURCE, [*flags, ends])


def _write(
    records: list[int], kind: str, source: int, fields: Sequence[int | Sequence[int]]
) -> None:
    records += (RECORD[kind], source)
    for name, field in zip(_LAYOUTS[kind], fields, strict=True):
        if isinstance(field, int) == (name[0] == "["):
            raise TypeError(f"the field {name} of a {kind} record was given {field}")
        if isinstance(field, int):
            records.append(field)
        else:
            records.append(len(field))
            records += field
