"""This installation's files, and commands that act on it whatever else is on the user's PATH."""

import json
import shlex
import shutil
import subprocess
import sys
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from importlib.metadata import Distribution

_PACKAGE = Path(__file__).resolve().parents[1]


def installed_files() -> list[Path]:
    """What the installer put in place. Nothing for a checkout that is run where it is."""
    distribution = _distribution()
    listing = distribution.read_text("RECORD") if distribution else None
    if listing is None:
        return []
    import csv

    # Not `Distribution.files`, which from Python 3.12 leaves out those that are gone.
    return [(_PACKAGE.parent / row[0]).resolve() for row in csv.reader(listing.splitlines()) if row]


def find_script(name: str) -> Path | None:
    name += ".exe" * (sys.platform == "win32")
    beside_python = Path(sys.executable).parent.resolve() / name
    if sys.prefix != sys.base_prefix and beside_python.is_file():
        return beside_python
    # Outside a virtual environment, as after `pip install --user`, it can be anywhere.
    return next((path for path in installed_files() if path.name == name and path.is_file()), None)


def kcsat_command(*arguments: str) -> str:
    script, on_path = find_script("kcsat"), shutil.which("kcsat")
    if script is None:
        return _command_line(sys.executable, "-m", "mzn_kcsat.cli.main", *arguments)
    is_on_path = on_path is not None and script.samefile(on_path)
    return _command_line("kcsat" if is_on_path else str(script), *arguments)


def install_command(requirement: str) -> str:
    if environment := _pipx_environment():
        return _command_line("pipx", "inject", environment, requirement)
    return _pip_install(requirement)


def reinstall_command() -> str:
    if environment := _pipx_environment():
        return _command_line("pipx", "reinstall", environment)
    distribution = _distribution()
    origin = json.loads((distribution and distribution.read_text("direct_url.json")) or "{}")
    source = origin.get("url", "PATH_TO_KCSAT")
    if repository := origin.get("vcs_info"):
        source = f"{repository['vcs']}+{source}@{repository['commit_id']}"
    return _pip_install("--force-reinstall", source)


def _distribution() -> "Distribution | None":
    from importlib.metadata import distributions

    return next(iter(distributions(name="mzn_kcsat", path=[str(_PACKAGE.parent)])), None)


def _pipx_environment() -> str | None:
    prefix = Path(sys.prefix)
    return prefix.name if (prefix / "pipx_metadata.json").exists() else None


def _pip_install(*arguments: str) -> str:
    if find_spec("pip") is None:
        return _command_line("pip", "--python", sys.executable, "install", *arguments)
    return _command_line(sys.executable, "-m", "pip", "install", *arguments)


def _command_line(*words: str) -> str:
    if sys.platform == "win32":
        # Unquoted, the shell would take the > of a requirement for a redirection.
        return " ".join(f'"{w}"' if ">" in w else subprocess.list2cmdline([w]) for w in words)
    return shlex.join(words)
