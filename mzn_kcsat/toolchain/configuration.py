"""kcsat's MiniZinc solver configuration, made from the table of options."""

import sys
from collections.abc import Sequence
from typing import Any

from mzn_kcsat import __version__
from mzn_kcsat.options.quantities import READERS
from mzn_kcsat.options.table import OPTIONS, Option
from mzn_kcsat.system.installation import find_script
from mzn_kcsat.toolchain.library import library_folder

_LARGEST_IN_IDE = 2**31 - 1


def configuration(executable: str | list[str], library: str) -> dict[str, Any]:
    return {
        "id": "org.kcsat.kcsat",
        "name": "kcsat",
        "description": "A clause-learning solver with k-consistency",
        "version": __version__,
        "executable": executable,
        "mznlib": library,
        "tags": ["cp", "lcg", "int", "float", "set", "restart"],
        **flag_fields(OPTIONS),
    }


def installed_configuration() -> dict[str, Any]:
    """For a file that is given to MiniZinc directly.

    MiniZinc would set it aside for a registered one with the same id and version, even a stale one.
    """
    return configuration_to_register() | {"id": "org.kcsat.unregistered.kcsat"}


def configuration_to_register() -> dict[str, Any]:
    """With absolute paths, so that it works outside a virtual environment too."""
    command = installed_command("fzn-kcsat", "mzn_kcsat.cli.fzn")
    return configuration(command if len(command) > 1 else command[0], str(library_folder("kcsat")))


def installed_command(script: str, module: str) -> list[str]:
    """How MiniZinc can start one of this installation's commands."""
    if path := find_script(script):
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
    elif option.placeholder in ("FILE", "ADDRESS") or option.placeholder in READERS:
        kind, default = "string", ""
    elif option.placeholder:
        kind = "int" if option.least is None else f"int:{option.least}:{_LARGEST_IN_IDE}"
        default = str(option.default or 0)
    return [option.flags[0], option.label or option.description, kind, default]
