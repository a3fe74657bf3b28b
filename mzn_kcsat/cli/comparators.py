"""Toulbar2 and Minion as MiniZinc solvers: their options, configurations and commands.

MiniZinc calls `fzn-kcsat-via NAME [OPTIONS] FILE`. In a checkout, `fzn-kcsat-via configure`
rewrites their files in msc/.
"""

import os
import shutil
import time
from collections.abc import Sequence
from functools import partial
from importlib import import_module
from pathlib import Path
from typing import Any, NamedTuple

import click

from mzn_kcsat import __version__
from mzn_kcsat.cli.model_job import solve_and_exit
from mzn_kcsat.cli.options import with_options
from mzn_kcsat.cli.outputs import protect_inputs
from mzn_kcsat.formats.reading import read_model
from mzn_kcsat.options.settings import Settings
from mzn_kcsat.options.table import OPTIONS, Option
from mzn_kcsat.toolchain.configuration import flag_fields, installed_command
from mzn_kcsat.toolchain.library import library_folder
from mzn_kcsat.toolchain.registration import write_configuration

_SCRIPT = "fzn-kcsat-via"
_DEFAULTS = {"save": None, "btd": False, "table_limit": 30}


class _OwnOption(Option):
    """One that is no field of Settings, but an argument of the comparator's `build`."""

    @property
    def default(self) -> Any:
        return _DEFAULTS[self.field]


def _standard(*left_out: str) -> list[Option]:
    return [option for option in OPTIONS if option.is_standard and option.field not in left_out]


def _save(what: str) -> Option:
    description = f"Also write {what} to FILE."
    return _OwnOption("save", ("--save",), description, "FILE", label="Save to file")


class Comparator(NamedTuple):
    title: str
    advice: str  # on how to get it
    options: Sequence[Option]

    @property
    def name(self) -> str:
        return self.title.lower()

    def find(self) -> str | None:
        found = shutil.which(os.environ.get(self.name.upper()) or self.name)
        return found and os.path.abspath(found)

    def absence(self) -> str:
        return f"{self.title} was not found; {self.advice}, or set {self.name.upper()} to its path"

    def configuration(self, executable: list[str], library: str) -> dict[str, Any]:
        return {
            "id": f"org.kcsat.{self.name}",
            "name": self.title,
            "description": f"{self.title}, through kcsat's translation",
            "version": __version__,
            "executable": executable,
            "mznlib": library,
            "tags": ["int", "set"],
            **flag_fields(self.options),
        }

    def installed_configuration(self, found: str) -> dict[str, Any]:
        script = installed_command(_SCRIPT, "mzn_kcsat.cli.comparators")
        command = [*script, self.name, "--executable", found]
        return self.configuration(command, str(library_folder("kcsat")))

    def portable_configuration(self) -> dict[str, Any]:
        return self.configuration([_SCRIPT, self.name], "../share/minizinc/kcsat")


COMPARATORS = (
    Comparator(
        "Toulbar2",
        "install it (on Debian: apt-get install toulbar2)",
        [
            *_standard("threads", "free_search"),
            _OwnOption(
                "btd",
                ("--btd",),
                "Search along a tree decomposition (-B=1).",
                label="Tree decomposition",
            ),
            _OwnOption(
                "table_limit",
                ("--table-limit",),
                "Refuse tables of more than N million tuples in all.",
                "N",
                least=1,
                label="Table limit, million tuples",
            ),
            _save("the weighted CSP"),
        ],
    ),
    Comparator(
        "Minion",
        "build it from https://github.com/minion/minion and put it on PATH",
        [*_standard("threads"), _save("Minion's input")],
    ),
)


@click.group(_SCRIPT, context_settings={"help_option_names": ["-h", "--help"]})
def main() -> None:
    """Solve with another solver, and check its solutions."""


@main.command(hidden=True)
def configure() -> None:
    for comparator in COMPARATORS:
        path = Path("msc", f"{comparator.name}.msc")
        write_configuration(path, comparator.portable_configuration())


def _add_command(comparator: Comparator) -> None:
    @main.command(
        comparator.name, help=f"Solve a FlatZinc, .wcsp or .cp FILE with {comparator.title}."
    )
    @click.argument("file")
    @click.option("--executable", metavar="PATH", help=f"Where {comparator.title} is.")
    @with_options(comparator.options)
    def solve(file: str, executable: str | None, **options: Any) -> None:
        started = time.monotonic() - time.process_time()
        protect_inputs("--save", options["save"], [file])
        executable = executable or comparator.find()
        if executable is None:
            raise click.ClickException(comparator.absence())
        own = {field: options.pop(field) for field in _DEFAULTS if field in options}
        module = import_module(f"mzn_kcsat.compare.comparators.{comparator.name}")
        build = partial(module.build, executable=executable, **own)
        solve_and_exit(file, read_model, Settings(**options), started, build)


for _comparator in COMPARATORS:
    _add_command(_comparator)

if __name__ == "__main__":
    main()
