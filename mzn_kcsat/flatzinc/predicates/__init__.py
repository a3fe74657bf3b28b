"""Lowers each FlatZinc predicate to constraints of the CSP core."""

from mzn_kcsat.flatzinc.predicates import booleans, integers, loads, native, sets
from mzn_kcsat.flatzinc.predicates.registry import BUILTINS

__all__ = ["BUILTINS", "booleans", "integers", "loads", "native", "sets"]
