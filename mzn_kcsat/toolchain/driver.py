"""Calls the `minizinc` program."""

import os
import shutil
import subprocess
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from mzn_kcsat.errors import KcsatError
from mzn_kcsat.files import read_text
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
def temporary_configuration(configuration: dict[str, Any]) -> Iterator[Path]:
    """A file for `minizinc --solver`, which needs no registration. Its folder is scratch space."""
    with tempfile.TemporaryDirectory(prefix="kcsat-") as folder:
        path = Path(folder, "solver.msc")
        write_configuration(path, configuration)
        yield path


def model_arguments(files: Sequence[str], definitions: Sequence[str]) -> list[str]:
    return [*files, *(word for definition in definitions for word in ("-D", definition))]


def flatten(configuration: dict[str, Any], arguments: Sequence[str]) -> str:
    """Return the FlatZinc for a model, with its data, under a solver's library."""
    with temporary_configuration(configuration) as solver:
        flat = solver.with_name("model.fzn")
        command = [find_minizinc(), "--solver", str(solver), "-c", "--no-output-ozn"]
        done = subprocess.run(
            [*command, "--fzn", str(flat), *arguments],
            capture_output=True,
            text=True,
            errors="replace",
            check=False,
        )
        if done.returncode or not flat.exists():
            raise KcsatError(f"MiniZinc could not flatten the model:\n{done.stderr.strip()}")
        return read_text(flat)
