"""The small tables of a model that has long constraints too.

A model may pay for each pair of its choices, and also keep them all different or within a budget.
Without those long constraints it is a cost network, whose bounds hold for the whole model.
"""

from collections.abc import Iterable, Sequence
from math import prod
from typing import NamedTuple

from mzn_kcsat.costs.network import CostNetwork
from mzn_kcsat.costs.nodes import Node, NoNetworkError, Op
from mzn_kcsat.costs.translation import Translation
from mzn_kcsat.kernel import _costs
from mzn_kcsat.presolve.simplify import Presolved

_MOST_AXES = 3
_MOST_CELLS, _MOST_CELLS_IN_ALL = 10_000, 4_000_000
_MOST_VALUES = 20_000  # of all decisions


class PairwiseCosts(NamedTuple):
    """In any solution, the cost is at least the constant plus the tables on the decisions."""

    decisions: list[int]
    tables: _costs.Tables
    constant: int


def pairwise_costs(problem: Presolved, favoured: Iterable[int], cost: int) -> PairwiseCosts:
    translation = Translation(problem, favoured, cost, skips_globals=True)
    if sum(problem.domains[x].size for x in translation.decisions) > _MOST_VALUES:
        raise NoNetworkError("its decisions have too many values")
    network = CostNetwork(translation, cost, skipped=_long_nodes(translation.nodes))
    if network.cell_count > _MOST_CELLS_IN_ALL or not _costs.Shifter.can_take(network.tables):
        raise NoNetworkError("its tables would be too large")
    tables = network.tables.merged()
    return PairwiseCosts(translation.decisions, tables, network.constant + tables.constant)


def _long_nodes(nodes: Sequence[Node]) -> set[Node]:
    """Those that follow from too many decisions for one small table."""
    scopes: dict[Node, frozenset[Node]] = {}
    for node in nodes:
        if node.op is Op.FREE:
            scopes[node] = frozenset((node,))
        elif all(x in scopes for x in node.operands):
            scope = frozenset[Node]().union(*(scopes[x] for x in node.operands))
            if len(scope) <= _MOST_AXES and prod(x.domain.size for x in scope) <= _MOST_CELLS:
                scopes[node] = scope
    return {node for node in nodes if node not in scopes}
