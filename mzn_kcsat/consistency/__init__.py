"""k-consistency and negative-hyper-resolution. docs/paper.md describes these names."""

from mzn_kcsat.consistency.bounds import theorem_2_bound, theorem_3_bound, theorem_4_bound
from mzn_kcsat.consistency.checker import Refutation, check_refutation
from mzn_kcsat.consistency.closure import (
    Closure,
    WidthError,
    k_closure,
    singleton_closure,
    solve_by_closure,
)
from mzn_kcsat.consistency.definition import closure_by_definition, is_strategy
from mzn_kcsat.consistency.resolution import has_refutation, hyper_resolve, saturate
from mzn_kcsat.consistency.width import Decomposition, tree_decomposition

__all__ = [
    "Closure",
    "Decomposition",
    "Refutation",
    "WidthError",
    "check_refutation",
    "closure_by_definition",
    "has_refutation",
    "hyper_resolve",
    "is_strategy",
    "k_closure",
    "saturate",
    "singleton_closure",
    "solve_by_closure",
    "theorem_2_bound",
    "theorem_3_bound",
    "theorem_4_bound",
    "tree_decomposition",
]
