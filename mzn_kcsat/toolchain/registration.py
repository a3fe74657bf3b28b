"""Solver configurations in the folder where MiniZinc and its IDE look for the user's own."""

import json
import os
import sys
from pathlib import Path
from typing import Any

from mzn_kcsat.errors import KcsatError
from mzn_kcsat.files import write_whole

_PREFIX = "org.kcsat."


def user_solvers_folder() -> Path:
    if sys.platform == "win32":
        return Path(os.environ["APPDATA"], "MiniZinc", "solvers")
    return Path.home() / ".minizinc" / "solvers"


def write_configuration(path: Path, configuration: dict[str, Any]) -> None:
    with write_whole(path) as file:
        # MiniZinc does not read \u escapes, so paths with accents are written as they are.
        file.write(json.dumps(configuration, indent=2, ensure_ascii=False) + "\n")


def register(name: str, configuration: dict[str, Any]) -> Path:
    folder = user_solvers_folder()
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise KcsatError(f"{folder}: cannot be created: {error.strerror}") from None
    path = folder / f"{_PREFIX}{name}.msc"
    write_configuration(path, configuration)
    return path


def unregister_all() -> list[Path]:
    """Remove every configuration that `register` wrote, and no other."""
    paths = sorted(user_solvers_folder().glob(f"{_PREFIX}*.msc"))
    for path in paths:
        try:
            path.unlink()
        except OSError as error:
            raise KcsatError(f"{path}: cannot be removed: {error.strerror}") from None
    return paths
