"""Checks on what callers pass to the paper's definitions."""

from collections.abc import Iterable

from mzn_kcsat.errors import KcsatError

Clause = frozenset[int]  # in DIMACS numbering


def require_at_least(least: int, **parameters: int) -> None:
    for name, value in parameters.items():
        if not hasattr(value, "__index__"):
            raise TypeError(f"{name} must be an integer, not {value!r}")
        if value < least:
            raise KcsatError(f"{name} must be at least {least}, not {value}")


def as_clause(literals: Iterable[int]) -> Clause:
    clause = frozenset(literals)
    if 0 in clause:
        raise KcsatError("0 is not a literal; leave out the 0 that ends a clause in a DIMACS file")
    return clause
