"""kcsat as a solver of CPMpy. docs/cpmpy.md describes these names."""

from typing import Any

try:
    from cpmpy import SolverLookup
except ModuleNotFoundError as error:
    raise ModuleNotFoundError(f"{error}: pip install cpmpy", name=error.name) from None

from mzn_kcsat.cpmpy.interface import CPM_kcsat

__all__ = ["CPM_kcsat", "register"]


def register() -> None:
    """Make "kcsat" a solver name in CPMpy. Its default solver stays as it is."""
    # CPMpy has no registry: this method's list is all that it looks names up in.
    earlier = SolverLookup.base_solvers

    def base_solvers(cls: type) -> list[tuple[str, Any]]:
        return [*earlier(), ("kcsat", CPM_kcsat)]

    if "kcsat" not in dict(earlier()):
        SolverLookup.base_solvers = classmethod(base_solvers)
