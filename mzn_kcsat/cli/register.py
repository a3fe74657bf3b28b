"""`kcsat register` and `kcsat unregister`."""

import os
import re
import shlex
import shutil
from typing import Any

import click

from mzn_kcsat.cli.comparators import COMPARATORS, Comparator
from mzn_kcsat.errors import KcsatError
from mzn_kcsat.options.table import OPTIONS
from mzn_kcsat.toolchain import registration
from mzn_kcsat.toolchain.configuration import configuration_to_register

_STANDARD_FLAGS = [option.flags[0] for option in OPTIONS if option.is_standard]


@click.command()
@click.option("--name", metavar="NAME", help="Instead, add any FlatZinc solver under this name.")
@click.option("--command", metavar="'PROGRAM [ARGUMENTS]'", help="What runs that solver.")
@click.option(
    "--library", metavar="DIR", help="Its MiniZinc library; without one, all is decomposed."
)
@click.option(
    "--flags", metavar="'-a -s ...'", help="The standard flags it takes; -a if not given."
)
def register(name: str | None, command: str | None, library: str | None, flags: str | None) -> None:
    """Make MiniZinc and its IDE find kcsat, and Toulbar2 and Minion if they are installed."""
    if name is not None and command is not None:
        configuration = _other_configuration(name, command, library, flags)
        click.echo(f"Registered {name} in {registration.register(name, configuration)}")
    elif (name, command, library, flags) != (None,) * 4:
        raise click.UsageError("to add another solver, give both --name and --command")
    else:
        _register_own()
    click.echo(f"Solve with: minizinc --solver {name or 'kcsat'} model.mzn")


def _register_own() -> None:
    path = registration.register("kcsat", configuration_to_register())
    click.echo(f"Registered kcsat in {path}")
    for comparator in COMPARATORS:
        if found := locate(comparator):
            path = registration.register(comparator.name, comparator.installed_configuration(found))
            click.echo(f"Registered {comparator.name} ({found}) in {path}")
            continue
        if registration.registered(comparator.name) is not None:
            click.echo(f"Removed {registration.unregister(comparator.name)}")
        click.echo(f"Optional: {comparator.absence()}")


def locate(comparator: Comparator) -> str | None:
    """The program that is asked for now, or else the one that was registered, or one on PATH."""
    before = registration.command_of(registration.registered(comparator.name) or {})
    was_named = before[-2:-1] == ["--executable"] and not os.environ.get(comparator.name.upper())
    return (was_named and shutil.which(before[-1])) or comparator.find()


def _other_configuration(
    name: str, command: str, library: str | None, flags: str | None
) -> dict[str, Any]:
    if not re.fullmatch(r"[a-z0-9][a-z0-9_-]*", name):
        raise KcsatError(f"the name '{name}' may hold only lower-case letters, digits, - and _")
    if name in ("kcsat", *(comparator.name for comparator in COMPARATORS)):
        raise KcsatError(f"the name '{name}' is taken by a solver that comes with kcsat")
    if library is not None and not os.path.isdir(library):
        raise KcsatError(f"the library {library} is not a folder")
    standard = ["-a"] if flags is None else flags.replace(",", " ").split()
    for flag in standard:
        if flag not in _STANDARD_FLAGS:
            raise KcsatError(f"{flag} is not among the standard flags, {' '.join(_STANDARD_FLAGS)}")
    return {
        "id": f"org.kcsat.{name}",
        "name": name,
        "description": "A FlatZinc solver added by kcsat register",
        "version": "0",
        "executable": _words(command),
        "mznlib": "" if library is None else os.path.abspath(library),
        "stdFlags": standard,
    }


def _words(command: str) -> list[str]:
    """With the program's full path, as the IDE may have another PATH."""
    try:
        program, *arguments = [command] if os.path.isfile(command) else _split(command)
    except ValueError:
        raise KcsatError(f"--command '{command}' is not a program and its arguments") from None
    found = shutil.which(program)
    if found is None:
        raise KcsatError(f"{program} was not found, or is not executable")
    return [os.path.abspath(found), *arguments]


def _split(command: str) -> list[str]:
    # On Windows, a backslash separates folders and escapes nothing.
    return shlex.split(command.replace("\\", "\\\\") if os.name == "nt" else command)


@click.command()
def unregister() -> None:
    """Remove every solver that `kcsat register` added."""
    names = registration.registered_names()
    for name in names:
        click.echo(f"Removed {registration.unregister(name)}")
    if not names:
        click.echo("kcsat is not registered")
