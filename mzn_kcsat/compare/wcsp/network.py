"""A weighted CSP: find values whose costs add up to the least, and to less than an upper bound."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

Row = tuple[int, ...]


class CostFunction(NamedTuple):
    scope: Sequence[int]  # distinct variables
    default: int
    costs: Mapping[Row, int]  # of the rows that differ from the default, by positions in domains


class Network(NamedTuple):
    name: str
    names: Sequence[str]
    domains: Sequence[Sequence[int]]
    functions: Sequence[CostFunction]
    upper_bound: int
