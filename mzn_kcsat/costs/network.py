"""A model's cost network, and the way between its choices and the model's solutions."""

from array import array
from collections.abc import Container, Sequence
from functools import cached_property

from mzn_kcsat.costs.layout import NetworkLayout
from mzn_kcsat.costs.nodes import Node, NoNetworkError
from mzn_kcsat.costs.translation import Translation
from mzn_kcsat.kernel import _costs
from mzn_kcsat.model.constraint import variable_of

# Elimination stays within these: 130 MB for one message, and 300 MB for the best values.
MOST_MESSAGE_CELLS = 2**24
_MOST_KEPT_BITS = 2.4e9
_MOST_ASSIGNMENTS = 2e10


class CostNetwork:
    """Each solution of the model is a choice that, with `constant`, costs no more.

    Each choice is a solution of its cost, unless it is relaxed. Then it may put the objective,
    or a sum within it, outside its domain.
    """

    def __init__(
        self,
        translation: Translation,
        cost: int | None,
        may_relax: bool = True,
        skipped: Container[Node] | None = None,
    ) -> None:
        nodes = translation.of_variables
        weights = {} if cost is None else {nodes[variable_of(cost)]: 1 if cost >= 0 else -1}
        layout = NetworkLayout(translation.nodes, weights, may_relax, skipped)
        self.constant, self.is_relaxed = layout.constant, layout.is_relaxed
        self.cell_count = layout.cell_count
        self._roots = layout.roots
        self._decisions = translation.decisions
        self._numbers = [layout.numbers[node] for node in nodes]
        lists = array("q")
        try:
            for numbers in translation.lists:
                lists.append(len(numbers))
                lists.extend(iter(numbers))
        except OverflowError:
            raise NoNetworkError("an array has too large a number") from None
        self._formulas = _costs.Formulas(layout.records, lists)

    @cached_property
    def tables(self) -> _costs.Tables:
        return self._formulas.tabulate(self._roots)

    @cached_property
    def order(self) -> _costs.Order:
        return self.tables.find_order(MOST_MESSAGE_CELLS)

    @property
    def is_narrow(self) -> bool:
        """Whether elimination fits its budgets of work and memory."""
        order = self.order
        return order.is_narrow and order.bits <= _MOST_KEPT_BITS and order.work <= _MOST_ASSIGNMENTS

    def solution_for(self, choice: Sequence[int]) -> "array[int] | None":
        values = self._formulas.evaluate(choice)
        return None if values is None else array("q", map(values.__getitem__, self._numbers))

    def choice_for(self, solution: Sequence[int]) -> list[int] | None:
        """None only if the solution costs more than it must: see `objective`."""
        return self._formulas.choice_for(array("q", map(solution.__getitem__, self._decisions)))
