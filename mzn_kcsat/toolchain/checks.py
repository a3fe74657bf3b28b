"""The checks behind `kcsat doctor`. Each returns what it saw, or raises a Fault with its fix."""

import json
import os
import re
import shutil
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from mzn_kcsat import __version__, kernel
from mzn_kcsat.errors import KcsatError
from mzn_kcsat.system import children
from mzn_kcsat.system.installation import installed_files, kcsat_command, reinstall_command
from mzn_kcsat.toolchain import registration
from mzn_kcsat.toolchain.configuration import installed_configuration
from mzn_kcsat.toolchain.driver import find_minizinc, temporary_configuration
from mzn_kcsat.toolchain.library import library_folder

_OLDEST_MINIZINC = (2, 6)
_GET_MINIZINC = (
    "install MiniZinc 2.6 or later (on Debian: apt-get install minizinc; elsewhere: "
    "https://www.minizinc.org), or set MINIZINC to its path"
)
_DEPENDENCIES = ("highspy", "minizinc", "ply", "psutil", "pysat.solvers")
_PATIENCE_SECONDS = 60
_TINY_MODEL = """
include "all_different.mzn";
array [1..3] of var 1..4: x;
constraint all_different(x) /\\ x[1] + x[2] = 2 * x[3];
solve maximize 2 * x[1] + x[2];
output ["\\(x)"];
"""
_TINY_ANSWER = "[4, 2, 3]\n----------\n==========\n"


class Fault(KcsatError):
    def __init__(self, cause: str, fix: str) -> None:
        super().__init__(cause, fix)
        self.cause, self.fix = cause, fix


def check_package() -> str:
    folder = Path(kernel.__file__).parent
    compiled = [f"{kernel.__name__}.{stub.stem}" for stub in sorted(folder.glob("*.pyi"))]
    # In another process, as a damaged extension module can crash the one that loads it.
    program = (
        f"import sys; sys.path[:] = sys.argv[1:]; import {', '.join([*compiled, *_DEPENDENCIES])}"
    )
    done = _run([sys.executable, "-W", "ignore", "-c", program, *sys.path])
    if done.returncode:
        cause = _complaint(done).splitlines()[-1]
        raise Fault(f"a module does not load: {cause}", reinstall_command())
    return f"{__version__}, in {folder.parent}"


def check_minizinc() -> str:
    try:
        program = find_minizinc()
    except KcsatError:
        raise Fault(
            f"{os.environ.get('MINIZINC', 'minizinc')} was not found", _GET_MINIZINC
        ) from None
    done = _run([program, "--version"])
    version = re.search(r"MiniZinc.* version ((\d+)\.(\d+)\S*)", done.stdout)
    if done.returncode:
        raise Fault(f"{program} does not run: {_complaint(done)}", _GET_MINIZINC)
    if version is None:
        raise Fault(f"{program} is not MiniZinc", _GET_MINIZINC)
    if (int(version[2]), int(version[3])) < _OLDEST_MINIZINC:
        raise Fault(f"{program} is version {version[1]}, which is too old", _GET_MINIZINC)
    done = _check_globals({"id": "probe", "name": "probe", "version": "0", "executable": program})
    if done.returncode:
        fix = "unset MZN_STDLIB_DIR" if "MZN_STDLIB_DIR" in os.environ else "reinstall MiniZinc"
        raise Fault(f"{program} cannot read its standard library: {_complaint(done)}", fix)
    return f"{version[1]}, at {program}"


def check_library() -> str:
    try:
        folder = library_folder("kcsat")
    except KcsatError:
        raise Fault("kcsat's MiniZinc library is missing", reinstall_command()) from None
    # Without one of its files MiniZinc would not complain, but decompose a native constraint.
    gone = [path.name for path in installed_files() if path.parent == folder and not path.exists()]
    if gone:
        raise Fault(f"{folder} lacks {', '.join(gone)}", reinstall_command())
    done = _check_globals(installed_configuration())
    if done.returncode:
        raise Fault(f"MiniZinc cannot read {folder}: {_complaint(done)}", reinstall_command())
    # Not by -Werror, which MiniZinc 2.6 ignores when it only checks a model.
    if warning := re.search(r"^Warning: (.*)", done.stderr, re.M):
        raise Fault(
            f"MiniZinc warns about {folder}, so models fail under -Werror: {warning[1]}",
            f"{reinstall_command()}; if the warning stays, this MiniZinc needs a newer kcsat",
        )
    return str(folder)


def check_registration(name: str, wanted: dict[str, Any]) -> str:
    """That `minizinc --solver NAME` means the configuration that `kcsat register` would write."""
    path, stored = registration.configuration_path(name), registration.registered(name)
    seen = _seen_by_minizinc(name)
    if "configFile" in seen and Path(seen["configFile"]).resolve() != path.resolve():
        # MiniZinc looks in the user's folder second, and takes the first match.
        if seen.get("executable") == wanted["executable"]:
            return str(seen["configFile"])
        if stored == wanted:
            raise Fault(
                f"{seen['configFile']} hides {path}",
                "remove the first, or take its folder out of MZN_SOLVER_PATH",
            )
    if cause := _difference(path, stored, wanted):
        raise Fault(cause, kcsat_command("register"))
    if not seen:
        raise Fault(f"MiniZinc does not see {path}", f"add {path.parent} to MZN_SOLVER_PATH")
    return str(path)


def check_solving(solver: str | None, fix: str) -> str:
    """Solve through MiniZinc, with a registered solver or else straight with this installation."""
    with temporary_configuration(installed_configuration()) as unregistered:
        done = _run_model(unregistered.parent, _TINY_MODEL, "--solver", solver or str(unregistered))
    if done.returncode:
        raise Fault(f"a tiny model fails: {_complaint(done)}", fix)
    if done.stdout != _TINY_ANSWER:
        raise Fault(f"a tiny model gives {done.stdout!r} instead of {_TINY_ANSWER!r}", fix)
    return "solves a tiny model"


def _difference(path: Path, stored: dict[str, Any] | None, wanted: dict[str, Any]) -> str | None:
    if stored is None:
        return f"{wanted['name']} is not registered"
    program, library = registration.command_of(stored)[0], stored.get("mznlib")
    if not (program and isinstance(library, str)):
        return f"{path} is damaged"
    if not shutil.which(program):
        return f"{path} runs {program}, which is gone"
    if not os.path.isdir(library):
        return f"{path} uses the library {library}, which is gone"
    if library != wanted["mznlib"] or program != registration.command_of(wanted)[0]:
        return f"{path} belongs to another installation, with the library {library}"
    if stored.get("version") != wanted["version"]:
        return f"{path} is for version {stored.get('version')}, and this is {wanted['version']}"
    return None if stored == wanted else f"{path} is out of date"


def _seen_by_minizinc(name: str) -> dict[str, Any]:
    """Where the solver of that name is configured, and its executable. Empty if there is none."""
    done = _run([find_minizinc(), "--solver-json", name])
    try:
        return dict(json.loads(done.stdout)["extraInfo"])
    except (ValueError, KeyError):
        return {}


def _check_globals(configuration: dict[str, Any]) -> children.CompletedProcess[str]:
    with temporary_configuration(configuration) as solver:
        flags = ("--solver", str(solver), "--model-check-only")
        return _run_model(solver.parent, 'include "globals.mzn";\n', *flags)


def _run_model(folder: Path, text: str, *flags: str) -> children.CompletedProcess[str]:
    model = folder / "probe.mzn"
    model.write_text(text, encoding="utf-8")
    return _run([find_minizinc(), *flags, str(model)])


def _run(command: Sequence[str]) -> children.CompletedProcess[str]:
    try:
        return children.run(command, _PATIENCE_SECONDS, runs_solver=True)
    except OSError as error:
        cause = str(error.strerror)
    except children.TimeoutExpired:
        cause = f"no answer in {_PATIENCE_SECONDS} s"
    return children.CompletedProcess(command, 1, "", cause)


def _complaint(done: children.CompletedProcess[str]) -> str:
    lines = (done.stderr.strip() or done.stdout).splitlines()
    return "\n".join([*filter(str.strip, lines)][-6:]) or f"exit status {done.returncode}"
