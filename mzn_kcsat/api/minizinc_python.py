"""kcsat as a solver for the package `minizinc`."""

import json
from pathlib import Path

import minizinc

from mzn_kcsat.toolchain.configuration import installed_configuration
from mzn_kcsat.toolchain.driver import find_minizinc


class _Solver(minizinc.Solver):  # type: ignore[misc]  # the package has no types
    def output_configuration(self) -> str:
        # MiniZinc does not read the \u escapes that the package writes for a path with accents.
        return json.dumps(json.loads(super().output_configuration()), ensure_ascii=False)


def minizinc_solver() -> minizinc.Solver:
    """This installation of kcsat, for `minizinc.Instance`. It needs no registration."""
    if minizinc.default_driver is None:  # the package does not know the variable MINIZINC
        minizinc.Driver(Path(find_minizinc())).make_default()
    # MiniZinc assumes this of a configuration, but the package writes false unless told.
    return _Solver(**installed_configuration(), needsSolns2Out=True)
