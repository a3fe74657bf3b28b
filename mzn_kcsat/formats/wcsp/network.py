"""A weighted CSP: find values whose costs add up to the least, and to less than an upper bound."""

from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

Row = tuple[int, ...]


def tuple_count(sizes: Iterable[int], most: int) -> int:
    """The product of domain sizes, or most + 1 if it is greater: in full, it could take minutes."""
    count = 1
    for size in sizes:
        count = min(count * size, most + 1)
    return count


class CostFunction(NamedTuple):
    scope: Sequence[int]  # distinct variables
    default: int
    costs: Mapping[Row, int]  # of the rows that differ from the default, by positions in domains


class WeightedCsp(NamedTuple):
    name: str
    names: Sequence[str]
    domains: Sequence[Sequence[int]]
    functions: Sequence[CostFunction]
    upper_bound: int
