"""Turns what the user wrote after --solver into arguments that work on this machine."""

import json
import shlex
import tempfile
from functools import cache
from pathlib import Path
from typing import NamedTuple

import minizinc

from mzn_kcsat.compare.campaign.answers import ask_minizinc, driver
from mzn_kcsat.errors import KcsatError
from mzn_kcsat.system import children

STANDARD_LIBRARY = ("-G", "std")
_PROBE = 'include "globals.mzn";\nsolve satisfy;\n'
_PROBE_SECONDS = 60


class InstalledSolver(NamedTuple):
    arguments: tuple[str, ...]
    version: str
    shows_progress: bool  # can print each improving solution
    standard_library: bool  # stands in for its own, which this MiniZinc cannot read


def find_solver(name: str) -> minizinc.Solver | None:
    """By id, last part of the id, tag or name, as MiniZinc does."""
    known: dict[str, list[minizinc.Solver]] = driver().available_solvers()
    wanted = name.lower().partition("@")[0]
    named = (one for group in known.values() for one in group if one.name.lower() == wanted)
    return known[wanted][0] if wanted in known else next(named, None)


@cache
def prepare_solver(label: str) -> InstalledSolver:
    try:
        name, *flags = shlex.split(label)
    except ValueError:
        raise KcsatError(f"--solver '{label}' is not an id followed by flags") from None
    arguments = ("--solver", name, *flags)
    declared = _configuration(name)
    facts = str(declared.version), not {"-a", "-i"}.isdisjoint(declared.stdFlags)
    fault = _fault(arguments)
    if fault is None:
        return InstalledSolver(arguments, *facts, standard_library=False)
    if _fault((*arguments, *STANDARD_LIBRARY)) is None:
        return InstalledSolver((*arguments, *STANDARD_LIBRARY), *facts, standard_library=True)
    raise KcsatError(f"MiniZinc cannot use --solver '{label}': {fault}")


def _configuration(name: str) -> minizinc.Solver:
    if name.endswith(".msc"):
        return _load(name)
    # A worker may have been running since before the solver was registered.
    known = driver().available_solvers(refresh=True)
    if solver := find_solver(name):
        return solver
    ids = sorted({one.id for group in known.values() for one in group})
    raise KcsatError(
        f"MiniZinc knows no solver '{name}'; it has {', '.join(ids)}. "
        "`kcsat register` adds kcsat, Toulbar2 and Minion"
    )


def _load(path: str) -> minizinc.Solver:
    """MiniZinc itself reads the file, since it allows more than JSON does."""
    done = children.run([str(driver().executable), "--solver-json", path])
    try:
        fields = json.loads(done.stdout)
    except ValueError:
        raise KcsatError(f"{path} is no solver configuration: {done.stderr.strip()}") from None
    used = Path(fields.get("extraInfo", {}).get("configFile", path))
    if used.resolve() != Path(path).resolve():
        raise KcsatError(
            f"MiniZinc would run {used} instead of {path}, because both have the same id and "
            "version; change one of those"
        )
    names = fields["name"], fields["version"], fields["id"]
    return minizinc.Solver(*names, stdFlags=fields.get("stdFlags", []))


def _fault(arguments: tuple[str, ...]) -> str | None:
    with tempfile.TemporaryDirectory(prefix="kcsat-") as folder:
        probe = Path(folder, "probe.mzn")
        probe.write_text(_PROBE)
        answer = ask_minizinc([*arguments, "--model-check-only", str(probe)], _PROBE_SECONDS)
    return answer.note if answer.status == "ERROR" else None
