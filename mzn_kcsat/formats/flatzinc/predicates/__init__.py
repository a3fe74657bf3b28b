"""Lowers each FlatZinc predicate to constraints of the CSP core."""

from mzn_kcsat.formats.flatzinc.predicates import (
    booleans,
    graphs,
    integers,
    loads,
    native,
    sets,
    walks,
)
from mzn_kcsat.formats.flatzinc.predicates.registry import BUILTINS

__all__ = ["BUILTINS", "booleans", "graphs", "integers", "loads", "native", "sets", "walks"]
