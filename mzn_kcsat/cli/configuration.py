"""kcsat's MiniZinc solver configuration and option reference, both made from the table of options.

`python -m mzn_kcsat.cli.configuration`, run in a checkout, rewrites the files that hold them.
"""

import json
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from mzn_kcsat import __version__
from mzn_kcsat.cli.options import OPTIONS, Option
from mzn_kcsat.files import read_text, write_whole
from mzn_kcsat.toolchain.library import library_folder

_TABLE_START, _TABLE_END = "<!-- options -->\n", "<!-- end of options -->\n"
_LARGEST_IN_IDE = 2**31 - 1


def configuration(executable: str | list[str], library: str) -> dict[str, Any]:
    return {
        "id": "org.kcsat.kcsat",
        "name": "kcsat",
        "description": "A clause-learning solver with k-consistency",
        "version": __version__,
        "executable": executable,
        "mznlib": library,
        "tags": ["cp", "lcg", "int", "set", "restart"],
        **flag_fields(OPTIONS),
    }


def installed_configuration() -> dict[str, Any]:
    """With absolute paths, so that it works outside a virtual environment too."""
    command = installed_command("fzn-kcsat", "mzn_kcsat.cli.fzn")
    return configuration(command if len(command) > 1 else command[0], str(library_folder("kcsat")))


def installed_command(script: str, module: str) -> list[str]:
    """How MiniZinc can start one of this installation's commands."""
    path = Path(sys.executable).with_name(script + ".exe" * (sys.platform == "win32"))
    if path.exists():
        return [str(path)]
    # MiniZinc follows symbolic links, which would lead Python out of its virtual environment.
    shell = [] if sys.platform == "win32" else ["/bin/sh", "-c", 'exec "$@"', "sh"]
    return [*shell, sys.executable, "-m", module]


def flag_fields(options: Sequence[Option]) -> dict[str, Any]:
    return {
        "stdFlags": [option.flags[0] for option in options if option.is_standard],
        "extraFlags": [_extra_flag(option) for option in options if not option.is_standard],
    }


def _extra_flag(option: Option) -> list[str]:
    kind, default = "bool", "false"
    if option.choices:
        kind, default = ":".join(["opt", *option.choices]), option.default
    elif option.placeholder == "FILE":
        kind, default = "string", ""
    elif option.placeholder:
        kind = "int" if option.least is None else f"int:{option.least}:{_LARGEST_IN_IDE}"
        default = str(option.default or 0)
    return [option.flags[0], option.description, kind, default]


def _reference_row(option: Option) -> str:
    value = f" {option.placeholder}" if option.placeholder else ""
    flags = ", ".join(f"`{flag}{value}`" for flag in option.flags)
    choices = [f"`{name}`" + " (default)" * (name == option.default) for name in option.choices]
    return f"| {flags} | {option.description}{' ' * bool(choices)}{', '.join(choices)} |\n"


def generated_files(checkout: Path) -> dict[Path, str]:
    """What each generated file of a checkout should hold."""
    portable = configuration("fzn-kcsat", "../share/minizinc/kcsat")
    reference = checkout / "docs" / "usage.md"
    before, rest = read_text(reference).split(_TABLE_START)
    table = "| Option | Meaning |\n|---|---|\n" + "".join(map(_reference_row, OPTIONS))
    return {
        checkout / "msc" / "kcsat.msc": json.dumps(portable, indent=2) + "\n",
        reference: before + _TABLE_START + table + rest[rest.index(_TABLE_END) :],
    }


if __name__ == "__main__":
    for path, text in generated_files(Path.cwd()).items():
        with write_whole(path) as file:
            file.write(text)
