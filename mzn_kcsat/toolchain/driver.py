"""Calls the `minizinc` program."""

import json
import os
import shutil
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager
from pathlib import Path
from typing import Any

from mzn_kcsat.errors import KcsatError
from mzn_kcsat.system import children
from mzn_kcsat.system.files import read_text
from mzn_kcsat.system.scratch import read_flattened
from mzn_kcsat.toolchain.data_files import readable_files
from mzn_kcsat.toolchain.registration import write_configuration


def find_minizinc() -> str:
    found = shutil.which(os.environ.get("MINIZINC", "minizinc"))
    if found is None:
        raise KcsatError(
            "MiniZinc was not found; install it (on Debian: apt-get install minizinc), "
            "or set MINIZINC to its path"
        )
    return found


@contextmanager
def starting_minizinc() -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise KcsatError(f"MiniZinc could not be started: {error.strerror}") from None


def scratch_folder() -> AbstractContextManager[str]:
    try:
        return tempfile.TemporaryDirectory(prefix="kcsat-", ignore_cleanup_errors=True)
    except OSError as error:
        raise KcsatError(f"cannot make a temporary folder: {error.strerror}") from None


@contextmanager
def temporary_configuration(configuration: dict[str, Any]) -> Iterator[Path]:
    """A file for `minizinc --solver`, which needs no registration. Its folder is scratch space."""
    with scratch_folder() as folder:
        path = Path(folder, "solver.msc")
        write_configuration(path, configuration)
        yield path


def model_arguments(
    files: Sequence[str], definitions: Sequence[str], scratch: str | Path
) -> list[str]:
    """`scratch` is a folder that lasts as long as the arguments are in use."""
    files = readable_files(files, scratch)
    # MiniZinc would take a name that starts with a dash for an option.
    paths = [os.path.join(os.curdir, file) if file.startswith("-") else file for file in files]
    return [*paths, *(word for definition in definitions for word in ("-D", definition))]


def include_arguments(folders: Sequence[str]) -> list[str]:
    return [word for folder in folders for word in ("-I", os.path.abspath(folder))]


def flatten(configuration: dict[str, Any], arguments: Sequence[str]) -> str:
    """Return the FlatZinc for a model, with its data, under a solver's library."""
    with temporary_configuration(configuration) as solver:
        return _compile(solver, ["--no-output-ozn", *arguments])


def flatten_for_json(configuration: dict[str, Any], arguments: Sequence[str]) -> tuple[str, str]:
    """Return the FlatZinc, and the output model that prints its solutions as JSON."""
    with temporary_configuration(configuration) as solver:
        ozn = solver.with_name("model.ozn")
        output = ["--output-mode", "json", "--output-output-item", "--ozn", str(ozn)]
        return _compile(solver, [*output, *arguments]), read_text(ozn)


def model_interface(configuration: dict[str, Any], arguments: Sequence[str]) -> dict[str, Any]:
    """The types of the parameters that lack a value, and of what a solution holds."""
    return _describe(configuration, ["--model-interface-only", *arguments])


def declared_types(configuration: dict[str, Any], arguments: Sequence[str]) -> dict[str, Any]:
    """Of all parameters and variables, with the enums that index them."""
    return dict(_describe(configuration, ["--model-types-only", *arguments])["var_types"]["vars"])


def _describe(configuration: dict[str, Any], arguments: Sequence[str]) -> dict[str, Any]:
    with temporary_configuration(configuration) as solver, starting_minizinc():
        done = children.run([find_minizinc(), "--solver", str(solver), *arguments])
    if done.returncode:
        raise KcsatError(f"MiniZinc could not flatten the model:\n{done.stderr.strip()}")
    return dict(json.loads(done.stdout, strict=False))


def _compile(solver: Path, arguments: Sequence[str]) -> str:
    flat = solver.with_name("model.fzn")
    with starting_minizinc():
        done = children.run(
            [find_minizinc(), "--solver", str(solver), "-c", "--fzn", str(flat), *arguments]
        )
    if done.returncode or not flat.exists():
        raise KcsatError(f"MiniZinc could not flatten the model:\n{done.stderr.strip()}")
    return read_flattened(flat)
