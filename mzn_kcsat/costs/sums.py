"""Writes sums in terms of each other, since a model often restates a running total.

With a limit on each of a + b, a + b + c and a + b + c + d, each sum becomes the one before plus a
term, which makes a chain. The other way round, if t[i] = t[i - 1] + x[i], then t[9] - t[7] becomes
x[8] + x[9], so that a sliding window does not depend on all that came before it.
"""

from collections import defaultdict
from collections.abc import Callable, Sequence
from typing import NamedTuple

from mzn_kcsat.costs.nodes import Node, Op, weighted_sum

_FEWEST_TERMS = 4
_MOST_CANDIDATES = 4
_LONGEST_WINDOW = 32

_Terms = dict[Node, int]


class _Known(NamedTuple):
    """The terms add up to the node plus the offset."""

    terms: _Terms
    node: Node
    offset: int


class SharedSums:
    def __init__(self, add: Callable[[Node], Node]) -> None:
        self._add = add
        self._known: dict[Node, list[_Known]] = defaultdict(list)  # by an operand at either end

    def node_for(self, weights: Sequence[int], operands: Sequence[Node]) -> tuple[int, Node]:
        """The sum is 1 or -1 times the node, which other sums may share."""
        if window := _window(weights, operands):
            return 1, self._add(weighted_sum(*window))
        terms = dict(zip(operands, weights, strict=True))
        if not _FEWEST_TERMS <= len(terms) == len(operands):
            return 1, self._add(weighted_sum(weights, operands, 0))
        sign, part = self._longest_part(terms)
        if part is not None and len(part.terms) == len(terms) and not part.offset:
            return sign, part.node
        return 1, self._extend(terms, sign, part, 0)

    def defined(self, weights: Sequence[int], operands: Sequence[Node], constant: int) -> Node:
        """A node of its own, for the variable that the sum defines."""
        terms = dict(zip(operands, weights, strict=True))
        if not _FEWEST_TERMS <= len(terms) == len(operands):
            return self._add(weighted_sum(weights, operands, constant))
        return self._extend(terms, *self._longest_part(terms), constant)

    def _longest_part(self, terms: _Terms) -> tuple[int, _Known | None]:
        """An earlier sum with most of the terms, and its sign among them."""
        best_sign, best, most = 1, None, len(terms) // 2
        for end in _ends(terms):
            for known in self._known[end][-_MOST_CANDIDATES:]:
                sign = 1 if known.terms[end] == terms[end] else -1
                if len(known.terms) > most and all(
                    terms.get(x) == sign * a for x, a in known.terms.items()
                ):
                    best_sign, best, most = sign, known, len(known.terms)
        return best_sign, best

    def _extend(self, terms: _Terms, sign: int, part: _Known | None, constant: int) -> Node:
        if part is None:
            node = weighted_sum([*terms.values()], [*terms], constant)
        else:
            rest = {x: a for x, a in terms.items() if x not in part.terms}
            total = constant + sign * part.offset
            node = weighted_sum([sign, *rest.values()], [part.node, *rest], total)
        for end in _ends(terms):
            self._known[end].append(_Known(terms, node, -constant))
        return self._add(node)


def _ends(terms: _Terms) -> tuple[Node, Node]:
    return next(iter(terms)), next(reversed(terms))


def _window(
    weights: Sequence[int], operands: Sequence[Node]
) -> tuple[list[int], list[Node], int] | None:
    """The weights, operands and constant between two places of a running total, if it is that."""
    if len(weights) != 2 or weights[0] != -weights[1] or any(x.op is not Op.SUM for x in operands):
        return None
    for factor, node, earlier in zip(weights, operands, operands[::-1], strict=True):
        between: list[tuple[int, Node]] = []
        constant, link = 0, node
        for _ in range(_LONGEST_WINDOW):
            terms = [*zip(link.data, link.operands, strict=False)]
            totals = [x for a, x in terms if a == 1 and x.op is Op.SUM and x.operands]
            if len(totals) != 1:
                break
            terms.remove((1, totals[0]))
            between += terms
            constant, link = constant + link.data[-1], totals[0]
            if link is earlier:
                return [factor * a for a, _ in between], [x for _, x in between], factor * constant
    return None
