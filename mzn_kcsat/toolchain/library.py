"""Finds the solver libraries that come with the package."""

from pathlib import Path

from mzn_kcsat.errors import KcsatError


def library_folder(solver: str) -> Path:
    package = Path(__file__).resolve().parents[1]
    # A wheel holds them inside the package, and a checkout beside it.
    for root in (package, package.parent):
        if (folder := root / "share" / "minizinc" / solver).is_dir():
            return folder
    raise KcsatError(f"the MiniZinc library for {solver} is missing; reinstall kcsat")
