"""`kcsat`, the command for people."""

import io
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from copy import copy
from functools import partial
from importlib import import_module
from typing import Any

import click

from mzn_kcsat import __version__
from mzn_kcsat.errors import describe_failure
from mzn_kcsat.system.stopping import OUT_OF_MEMORY, until_stopped

# Each command is a function of the same name in its module, imported only when it is needed.
_COMMANDS = {
    "solve": "solve",
    "explain": "explain",
    "repair": "explain",
    "encode": "encode",
    "decode": "decode",
    "closure": "closure",
    "width": "width",
    "check": "check",
    "paper": "paper",
    "compare": "compare",
    "register": "register",
    "unregister": "register",
    "doctor": "doctor",
}
# These answer a signal with what they have found so far.
_HEEDING_SIGNALS = ("solve", "explain", "repair")


@contextmanager
def _failures_as_messages() -> Iterator[None]:
    try:
        try:
            yield
        finally:
            _flush_output()
    except (click.ClickException, click.Abort, click.exceptions.Exit):
        raise
    except Exception as error:
        raise click.ClickException(describe_failure(error)) from None


def _flush_output() -> None:
    try:
        if sys.stdout is not None:
            sys.stdout.flush()
    except OSError:
        # Otherwise Python tries again as it exits, and reports that too.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        raise


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(_COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in _COMMANDS:
            return None
        command: click.Command = getattr(
            import_module(f"mzn_kcsat.cli.{_COMMANDS[cmd_name]}"), cmd_name
        )
        return command if cmd_name in _HEEDING_SIGNALS else _abortable(command)

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        with _failures_as_messages():
            return super().parse_args(ctx, args)

    def invoke(self, ctx: click.Context) -> Any:
        if isinstance(sys.stdout, io.TextIOWrapper):
            # A name that the terminal's encoding lacks is no reason to fail.
            sys.stdout.reconfigure(errors="backslashreplace")
        with _failures_as_messages():
            return super().invoke(ctx)


def _abortable(command: click.Command) -> click.Command:
    """A copy that is given up on Ctrl-C or SIGTERM."""

    def callback(**arguments: Any) -> None:
        assert command.callback is not None
        if cause := until_stopped(partial(command.callback, **arguments)):
            raise MemoryError if cause == OUT_OF_MEMORY else click.Abort

    abortable = copy(command)
    abortable.callback = callback
    return abortable


@click.group("kcsat", cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, prog_name="kcsat")
def main() -> None:
    """A clause-learning MiniZinc solver."""


if __name__ == "__main__":
    main()
