"""Turns rows of the table of options into click options."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, TypeVar

from mzn_kcsat.options.quantities import READERS
from mzn_kcsat.options.table import OPTIONS, Option

Command = TypeVar("Command", bound=Callable[..., Any])


def with_options(options: Sequence[Option] = OPTIONS) -> Callable[[Command], Command]:
    """Give a click command these options, each as an argument named after its field."""
    import click  # not at the top: fzn-kcsat usually does without it

    def decorate(command: Command) -> Command:
        for option in reversed(options):
            details: dict[str, Any] = {"is_flag": True}
            if option.choices:
                details = {"type": click.Choice(option.choices), "show_default": True}
            elif option.placeholder in ("FILE", "ADDRESS"):
                text = click.Path(dir_okay=False) if option.placeholder == "FILE" else click.STRING
                details = {"type": text, "metavar": option.placeholder}
                # The MiniZinc IDE sends an empty value for a field that was left blank.
                details["callback"] = lambda _context, _parameter, path: path or None
            elif option.placeholder in READERS:
                details = {"type": click.UNPROCESSED, "metavar": option.placeholder}
                details["callback"] = partial(_quantity, option)
            elif option.placeholder:
                kind = click.INT if option.least is None else click.IntRange(option.least)
                details = {"type": kind, "metavar": option.placeholder}
            command = click.option(
                *option.flags,
                option.field,
                default=option.default,
                help=option.description,
                **details,
            )(command)
        return command

    return decorate


def _quantity(option: Option, _context: object, _parameter: object, word: object) -> Any:
    import click

    if not isinstance(word, str) or not (word or option.is_standard):  # left blank in the IDE
        return option.default
    try:
        return READERS[option.placeholder](word)
    except ValueError as error:
        raise click.BadParameter(str(error)) from None
