"""The paper's solver, absorption and families of instances. docs/paper.md describes these names."""

from mzn_kcsat.paper.absorption import absorbs
from mzn_kcsat.paper.algorithm import Round, rounds
from mzn_kcsat.paper.clauses import SparseClauses, sparse_clauses
from mzn_kcsat.paper.families import chain, connected_row_convex, partial_k_tree, zero_one_all

__all__ = [
    "Round",
    "SparseClauses",
    "absorbs",
    "chain",
    "connected_row_convex",
    "partial_k_tree",
    "rounds",
    "sparse_clauses",
    "zero_one_all",
]
