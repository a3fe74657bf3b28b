"""Constraints in forms whose clauses, inferences and rows the checker can all follow."""

from collections.abc import Sequence
from itertools import combinations
from typing import Any

from mzn_kcsat.constraints.basic import Parity
from mzn_kcsat.constraints.cumulative import Cumulative, time_table
from mzn_kcsat.constraints.disjunctive import Disjunctive, order_tasks
from mzn_kcsat.constraints.element import Element, Lookup
from mzn_kcsat.constraints.extremum import Extremum
from mzn_kcsat.constraints.power import Power
from mzn_kcsat.constraints.product import Product
from mzn_kcsat.constraints.table import Table
from mzn_kcsat.model.builders import LazyBuilder, RowBuilder
from mzn_kcsat.model.constraint import TRUE, Constraint

# The checker tries each pair of values to confirm the rows of a table.
_MOST_RELAXED_PAIRS = 4096


class TableColumn(Lookup):
    """A lookup that stands for one column of a table, so that each value needs a row."""

    __slots__ = ()

    def encode(self, context: LazyBuilder) -> None:
        cells = [n for at in context.domains[self.index] for n in (at, self.entries[at - 1])]
        Table((self.index, self.result), cells).encode(context)


class _Parity(Parity):
    __slots__ = ()

    def encode(self, context: LazyBuilder) -> None:
        self.encode_as_clauses(context)


class _Cumulative(Cumulative):
    __slots__ = ()

    def encode(self, context: LazyBuilder) -> None:
        time_table(context, self)

    def relax(self, rows: RowBuilder) -> None:
        return


class _Disjunctive(Disjunctive):
    __slots__ = ()

    def encode(self, context: LazyBuilder) -> None:
        count = len(self.starts)
        if count > context.limits.ordered_tasks:
            time_table(context, Cumulative(self.starts, self.durations, [TRUE] * count, TRUE))
            if not self.strict or all(context.domains[x].min > 0 for x in self.durations):
                return
        for pair in combinations(zip(self.starts, self.durations, strict=True), 2):
            order_tasks(context, *pair, self.strict)

    def relax(self, rows: RowBuilder) -> None:
        return


class _Product(Product):
    __slots__ = ()

    def encode(self, context: LazyBuilder) -> None:
        if self.left == self.right and context.domains[self.left].min < 0:
            context.record("product", self.left, self.right, self.result)
        else:
            super().encode(context)

    def relax(self, rows: RowBuilder) -> None:
        return


class _Power(Power):
    __slots__ = ()

    def encode(self, context: LazyBuilder) -> None:
        context.clause(~context.equals(self.left, 0), context.at_least(self.right, 0))
        context.record("power", self.left, self.right, self.result)


class _Extremum(Extremum):
    __slots__ = ()

    def relax(self, rows: RowBuilder) -> None:
        sign = 1 if self.greatest else -1
        for x in self.arguments:
            rows.at_most([(sign, x), (-sign, self.result)], 0)


class _Element(Element):
    __slots__ = ()

    def relax(self, rows: RowBuilder) -> None:
        self._relax_result(rows)


class _Table(Table):
    __slots__ = ()

    def relax(self, rows: RowBuilder) -> None:
        sizes = [rows.domains[x].size for x in self.variables]
        if len(sizes) == 2 and sizes[0] * sizes[1] <= _MOST_RELAXED_PAIRS:
            super().relax(rows)


_KINDS = (_Parity, _Cumulative, _Disjunctive, _Product, _Power, _Extremum, _Element, _Table)
_PLAINER: dict[type, Any] = {kind.__mro__[1]: kind for kind in _KINDS}


def plainer(constraints: Sequence[Constraint]) -> list[Constraint]:
    """The same constraints, after presolve."""
    return [
        kind(*(getattr(c, name) for name in kind.__match_args__))
        if (kind := _PLAINER.get(type(c)))
        else c
        for c in constraints
    ]
