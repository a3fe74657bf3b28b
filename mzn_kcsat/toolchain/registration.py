"""Solver configurations in the folder where MiniZinc and its IDE look for the user's own."""

import json
import os
import sys
from pathlib import Path
from typing import Any

from mzn_kcsat.errors import KcsatError
from mzn_kcsat.system.files import read_text, write_whole

_PREFIX = "org.kcsat."


def user_solvers_folder() -> Path:
    if sys.platform == "win32":
        return Path(
            os.environ.get("APPDATA") or Path.home() / "AppData/Roaming", "MiniZinc/solvers"
        )
    return Path.home() / ".minizinc" / "solvers"


def configuration_path(name: str) -> Path:
    return user_solvers_folder() / f"{_PREFIX}{name}.msc"


def write_configuration(path: Path, configuration: dict[str, Any]) -> None:
    # MiniZinc does not read \u escapes, so paths with accents are written as they are.
    text = json.dumps(configuration, indent=2, ensure_ascii=False) + "\n"
    try:
        text.encode()
    except UnicodeEncodeError as error:
        line = text.splitlines()[text.count("\n", 0, error.start)].strip(" ,")
        raise KcsatError(f"MiniZinc needs paths in UTF-8; rename the folder in {line!a}") from None
    with write_whole(path) as file:
        file.write(text)


def registered(name: str) -> dict[str, Any] | None:
    """The configuration that `register` wrote: None if there is none, empty if it is damaged."""
    path = configuration_path(name)
    if not os.path.lexists(path):
        return None
    try:
        configuration = json.loads(read_text(path))
    except (KcsatError, ValueError, RecursionError):
        return {}
    return configuration if isinstance(configuration, dict) else {}


def registered_names() -> list[str]:
    paths = user_solvers_folder().glob(f"{_PREFIX}*.msc")
    return sorted(path.stem.removeprefix(_PREFIX) for path in paths)


def command_of(configuration: dict[str, Any]) -> list[str]:
    executable = configuration.get("executable") or ""
    return [str(word) for word in (executable if isinstance(executable, list) else [executable])]


def register(name: str, configuration: dict[str, Any]) -> Path:
    folder = user_solvers_folder()
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise KcsatError(f"{folder}: cannot be created: {error.strerror}") from None
    path = configuration_path(name)
    write_configuration(path, configuration)
    return path


def unregister(name: str) -> Path:
    path = configuration_path(name)
    try:
        path.unlink()
    except OSError as error:
        raise KcsatError(f"{path}: cannot be removed: {error.strerror}") from None
    return path
