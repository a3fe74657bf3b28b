"""Formulas over a model's decisions. Every constraint becomes a formula and a domain for its value.

x + y <= 4 is a sum with the domain ..4. An assignment is forbidden if some node has no value for
it, or has one outside its domain.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import IntEnum

from mzn_kcsat.model.domain import BOOLEAN, Domain, interval

# Values and costs stay below this, so that the kernel can add two of them in 64 bits.
MOST_MAGNITUDE = 2**60


class NoNetworkError(Exception):
    """The model has no cost network of a useful size. The message says why."""


class Op(IntEnum):
    """In the order of kernel/costs/formulas.hpp."""

    FREE = 0  # a decision
    STATE = 1  # its operand, as a variable of the network
    SUM = 2  # the data are the weights, then a constant
    MEMBER = 3  # 1 or 0; the data are the ends of ranges
    LOOKUP = 4  # the data name a list, whose entries count from 1
    ROWS = 5  # the data name a list, the length of a row, and the value's column or -1
    LEAST = 6
    GREATEST = 7
    ODD = 8  # whether the sum of the operands is odd
    ABSOLUTE = 9
    TIMES = 10
    QUOTIENT = 11
    REMAINDER = 12
    CHOOSE = 13  # the second operand if the first is 1, or else the third


@dataclass(slots=True, eq=False)
class Node:
    op: Op
    operands: Sequence["Node"]
    data: Sequence[int]
    domain: Domain
    forbids: bool = True  # False if it has a value in its domain whenever its operands do


def ends_of(domain: Domain) -> list[int]:
    return [end for ends in domain.ranges for end in ends]


def term_range(weight: int, node: Node) -> tuple[int, int]:
    low, high = weight * node.domain.min, weight * node.domain.max
    return (low, high) if weight >= 0 else (high, low)


def weighted_sum(weights: Sequence[int], operands: Sequence[Node], constant: int) -> Node:
    low = high = constant
    reach = abs(constant)
    for weight, operand in zip(weights, operands, strict=True):
        least, most = term_range(weight, operand)
        low, high, reach = low + least, high + most, reach + max(most, -least, abs(weight))
    if reach >= MOST_MAGNITUDE:
        raise NoNetworkError("a sum is too large")
    return Node(Op.SUM, operands, [*weights, constant], interval(low, high), forbids=False)


def folded(op: Op, operands: Sequence[Node]) -> Node:
    """LEAST, GREATEST or ODD of one or more operands."""
    if op is Op.ODD:
        return Node(op, operands, (), BOOLEAN, forbids=False)
    pick = max if op is Op.GREATEST else min
    low, high = pick([x.domain.min for x in operands]), pick([x.domain.max for x in operands])
    return Node(op, operands, (), interval(low, high), forbids=False)
