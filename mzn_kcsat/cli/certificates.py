"""`kcsat check --certificate`."""

import gc
import os
import time
from collections.abc import Callable, Iterator, Sequence

import click

from mzn_kcsat.certificate.checking import Certified, check_certificate, is_same_problem
from mzn_kcsat.cli.streams import say
from mzn_kcsat.errors import InputError, KcsatError
from mzn_kcsat.formats.flatzinc.parsing import parse_source
from mzn_kcsat.formats.flatzinc.syntax import Source
from mzn_kcsat.system.files import read_text

_SECONDS_BETWEEN_LOGS = 2


def print_certificate(path: str) -> None:
    from mzn_kcsat.certificate.text import certificate_lines

    for line in certificate_lines(path):
        print(line)


def verify_certificate(
    path: str,
    model: str | None,
    data: Sequence[str],
    definitions: Sequence[str],
    includes: Sequence[str],
) -> None:
    def require_same(carried: Source) -> None:
        assert model is not None
        texts = _flattenings(model, data, definitions, includes)
        if not any(
            text == carried.text or is_same_problem(carried, parse_source(text, model))
            for text in texts
        ):
            raise InputError(
                path,
                f"is for other FlatZinc than that of {model}: the model, its data, MiniZinc or its "
                "options differ. Leave out the model to check the FlatZinc that the file carries",
            )

    # A model is millions of objects without cycles, which the collector would only rescan.
    gc.disable()
    found = check_certificate(path, None if model is None else require_same, _progress_in(path))
    subject = "the FlatZinc that it carries" if model is None else f"the FlatZinc of {model}"
    click.echo(f"certificate: valid for {subject}\nproved: {_claim(found)}\nsteps: {found.steps}")


def _flattenings(
    model: str, data: Sequence[str], definitions: Sequence[str], includes: Sequence[str]
) -> Iterator[str]:
    """As the commands flatten it, and then as Python does, which keeps more variables."""
    if not model.lower().endswith(".mzn"):
        if data or definitions:
            raise KcsatError(f"only a .mzn model takes data, and {model} is not one")
        yield read_text(model)
        return
    from mzn_kcsat.toolchain import driver
    from mzn_kcsat.toolchain.configuration import installed_configuration

    with driver.scratch_folder() as folder:
        arguments = driver.model_arguments([model, *data], definitions, folder)
        arguments = [*driver.include_arguments(includes), *arguments]
        yield driver.flatten(installed_configuration(), arguments)
        yield driver.flatten_for_json(installed_configuration(), arguments)[0]


def _progress_in(path: str) -> Callable[[int], None]:
    size, last = max(1, os.path.getsize(path)), time.monotonic()
    started = last

    def log(position: int) -> None:
        nonlocal last
        if time.monotonic() - last > _SECONDS_BETWEEN_LOGS:
            last = time.monotonic()
            say(f"% {last - started:7.2f} s  checked {position / size:.0%}")

    return log


def _claim(found: Certified) -> str:
    if found.verdict == "unsatisfiable":
        return "there is no solution"
    if found.verdict == "optimal":
        return f"its solution is optimal, with the objective {found.objective}"
    parts = []
    if found.verdict == "satisfiable" or found.objective is not None:
        value = "" if found.objective is None else f" with the objective {found.objective}"
        parts.append(f"there is a solution{value}")
    if found.bound is not None:
        parts.append(f"no solution has a better objective than {found.bound}")
    return ", and ".join(parts)
