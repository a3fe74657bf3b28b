"""Commands that a user can paste to act on this very installation, whatever is on their PATH."""

import shlex
import subprocess
import sys
from importlib.util import find_spec
from pathlib import Path


def command_line(*words: str) -> str:
    return subprocess.list2cmdline(words) if sys.platform == "win32" else shlex.join(words)


def kcsat_command(*arguments: str) -> str:
    return command_line(*script_words("kcsat", "mzn_kcsat.cli.main"), *arguments)


def script_words(script: str, module: str) -> list[str]:
    path = Path(sys.executable).with_name(script + ".exe" * (sys.platform == "win32"))
    return [str(path)] if path.exists() else [sys.executable, "-m", module]


def install_command(requirement: str) -> str:
    if Path(sys.prefix, "pipx_metadata.json").exists():
        return command_line("pipx", "inject", Path(sys.prefix).name, requirement)
    if find_spec("pip") is None:
        return command_line("pip", "--python", sys.executable, "install", requirement)
    return command_line(sys.executable, "-m", "pip", "install", requirement)
