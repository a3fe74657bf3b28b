"""Decides which formulas become tables, and which become further variables of the network.

The objective's sums are opened, so that each term is a table of its own. Any other formula is
written into its users, unless it has fewer values than the decisions that it brings along. Then it
becomes a state: in level[t] = level[t - 1] + flow[t], a table on one level is far smaller than one
on all the flows before it. Long sums and clauses are cut into chains, whose links are states too.
"""

from array import array
from collections import Counter
from collections.abc import Container, Sequence
from math import prod

from mzn_kcsat.costs.nodes import (
    MOST_MAGNITUDE,
    Node,
    NoNetworkError,
    Op,
    ends_of,
    folded,
    term_range,
    weighted_sum,
)
from mzn_kcsat.model.domain import interval

_MOST_VALUES = 65_535
_SMALL_TABLE = 32  # it is not worth a state to shrink this
_MOST_UNCUT_CELLS = 2**14
_MOST_CELLS = 2**23
_MOST_CELLS_IN_ALL = 40_000_000
_FOLDS = (Op.SUM, Op.LEAST, Op.GREATEST, Op.ODD)
_NO_SCOPE: frozenset[int] = frozenset()


class NetworkLayout:
    """Records for the kernel's `Formulas`."""

    def __init__(
        self,
        nodes: Sequence[Node],
        weights: dict[Node, int],
        may_relax: bool,
        skipped: Container[Node] | None = None,
    ) -> None:
        """If it may relax, it opens a sum of the objective even if that loses the sum's domain.

        Given nodes to skip, it takes each at its cheapest, and makes no states for the others.
        """
        self._skipped = skipped
        self.records: array[int] = array("q")
        self.numbers: dict[Node, int] = {}
        self.cell_count = 0
        self.constant = 0  # of the cost, which the tables lack
        self.is_relaxed = False
        self._record_count = self._kept_count = 0
        self._sizes: list[int] = []
        self._scopes: dict[Node, frozenset[int]] = {}
        self._weights = Counter(weights)
        tabulated, roots = self._open_objective(nodes, may_relax)
        for node in nodes:
            if node.op is Op.FREE:
                self._write_variable(node, Op.FREE, ())
            elif node in tabulated:
                self._tabulate(node)
            else:
                self._write(node, node.op, node.operands, node.data)
        if sum(abs(self._weights[x]) * max(1, x.domain.magnitude) for x in roots) >= MOST_MAGNITUDE:
            raise NoNetworkError("its costs are too large")
        self.roots = array("q", [v for x in roots for v in (self.numbers[x], self._weights[x])])

    def _open_objective(
        self, nodes: Sequence[Node], may_relax: bool
    ) -> tuple[set[Node], list[Node]]:
        """The nodes that need a table, and those among them that cost or forbid something."""
        weights = self._weights
        used: set[Node] = set()
        roots = []
        for node in reversed(nodes):
            weight = weights[node]
            if node in used:
                if weight:
                    roots.append(node)
            elif weight and node.op is Op.SUM and node.operands and (may_relax or not node.forbids):
                self.is_relaxed |= node.forbids
                for factor, operand in zip(node.data, node.operands, strict=False):
                    weights[operand] += weight * factor
                self.constant += weight * node.data[-1]
                continue
            elif self._skipped is not None and node in self._skipped:
                self.constant += term_range(weight, node)[0] if weight else 0
                continue
            elif weight or node.forbids:
                roots.append(node)
                used.add(node)
            else:
                continue
            used.update(node.operands)
        return used, roots

    def _write(self, node: Node, op: Op, operands: Sequence[Node], data: Sequence[int]) -> None:
        numbers, ends = [self.numbers[x] for x in operands], ends_of(node.domain)
        self.records.extend((op, len(numbers), *numbers, len(data), *data, len(ends), *ends))
        self.numbers[node] = self._record_count
        self._record_count += 1

    def _write_variable(self, node: Node, op: Op, operands: Sequence[Node]) -> None:
        if node.domain.size > _MOST_VALUES:
            raise NoNetworkError("a decision has too many values")
        self._write(node, op, operands, ())
        self._scopes[node] = frozenset((len(self._sizes),))
        self._sizes.append(node.domain.size)

    def _cells(self, scope: frozenset[int]) -> int:
        if len(scope) > 64:
            return 2**64
        return prod(map(self._sizes.__getitem__, scope))

    def _scope_of(self, operands: Sequence[Node]) -> frozenset[int]:
        if len(operands) == 1:
            return self._scopes[operands[0]]
        return _NO_SCOPE.union(*map(self._scopes.__getitem__, operands))

    def _tabulate(self, node: Node) -> None:
        operands = node.operands
        scope = self._scope_of(operands)
        is_worth_states = len(operands) > 1 and len(scope) > 2 and self._skipped is None
        if is_worth_states and self._cells(scope) > _SMALL_TABLE:
            self._make_states(operands)
            scope = self._scope_of(operands)
        cells = self._cells(scope)
        if cells > _MOST_UNCUT_CELLS and len(scope) > 3 and len(operands) > 2 and node.op in _FOLDS:
            self._cut(node)
            return
        self.cell_count += cells
        # A formula of one operand mostly takes that operand's place in memory.
        self._kept_count += cells if len(operands) > 1 else cells // 4
        if cells > _MOST_CELLS or self._kept_count > _MOST_CELLS_IN_ALL:
            raise NoNetworkError("its tables would be too large")
        self._write(node, node.op, operands, node.data)
        self._scopes[node] = scope

    def _make_states(self, operands: Sequence[Node]) -> None:
        scopes = self._scopes
        wide = [x for x in dict.fromkeys(operands) if len(scopes[x]) > 1]
        if not wide:
            return
        uses = Counter(v for x in dict.fromkeys(operands) for v in scopes[x])
        for x in wide:
            # In a long sum, the variables that terms share are not all in one link of its chain.
            own = scopes[x] if len(uses) > 16 else frozenset(v for v in scopes[x] if uses[v] == 1)
            if 0 < x.domain.size <= _MOST_VALUES and x.domain.size < self._cells(own):
                self._write_variable(x, Op.STATE, (x,))

    def _cut(self, node: Node) -> None:
        links = _sum_chain(node) if node.op is Op.SUM else _fold_chain(node)
        links[-1].domain = node.domain
        for link in links:
            self._tabulate(link)
        self.numbers[node], self._scopes[node] = self.numbers[links[-1]], self._scopes[links[-1]]


def _fold_chain(node: Node) -> list[Node]:
    links = [folded(node.op, node.operands[:1])]
    for operand in node.operands[1:]:
        links.append(folded(node.op, (links[-1], operand)))
    return links


def _sum_chain(node: Node) -> list[Node]:
    """Each partial sum has only the values from which the rest can reach the sum's domain."""
    terms = list(zip(node.data, node.operands, strict=False))
    ranges = [term_range(*term) for term in terms]
    low = node.domain.min - sum(most for _, most in ranges)
    high = node.domain.max - sum(least for least, _ in ranges)
    links = [weighted_sum((), (), node.data[-1])]
    for (weight, operand), (least, most) in zip(terms, ranges, strict=True):
        low, high = low + most, high + least
        links.append(weighted_sum((1, weight), (links[-1], operand), 0))
        # An empty domain could be no state, and the last link forbids enough.
        links[-1].domain = links[-1].domain & interval(low, high) or links[-1].domain
    return links
