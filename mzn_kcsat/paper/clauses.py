"""A model's sparse encoding as plain lists, for the functions that take clauses."""

from typing import Literal, NamedTuple

from mzn_kcsat.encoding.sparse import encode_sparse
from mzn_kcsat.errors import KcsatError
from mzn_kcsat.model.model import Model
from mzn_kcsat.options.settings import Settings


class SparseClauses(NamedTuple):
    clauses: list[list[int]]  # in DIMACS numbering
    booleans: dict[int, dict[int, int]]  # by variable, then value


def sparse_clauses(
    model: Model,
    encoding: Literal["direct", "support"] = "direct",
    *,
    no_amo: bool = False,
    project_nogoods: bool = False,
) -> SparseClauses:
    """What `kcsat encode --preset paper` writes under the options of the same names."""
    if encoding not in ("direct", "support"):
        raise KcsatError(f"a sparse encoding is direct or support, not {encoding!r}")
    settings = Settings(encoding=encoding, no_amo=no_amo, project_nogoods=project_nogoods)
    sparse = encode_sparse(model, settings)
    return SparseClauses(list(sparse.cnf.clauses()), sparse.booleans)
