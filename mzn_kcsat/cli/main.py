"""`kcsat`, the command for people."""

from importlib import import_module
from typing import Any

import click

from mzn_kcsat import __version__
from mzn_kcsat.errors import KcsatError

# Each command is a function of the same name in its module, imported only when it is needed.
_COMMANDS = {
    "solve": "solve",
    "encode": "encode",
    "decode": "decode",
    "closure": "closure",
    "width": "width",
    "check": "check",
    "paper": "paper",
    "compare": "compare",
    "register": "register",
    "unregister": "register",
}


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(_COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in _COMMANDS:
            return None
        command: click.Command = getattr(
            import_module(f"mzn_kcsat.cli.{_COMMANDS[cmd_name]}"), cmd_name
        )
        return command

    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except KcsatError as error:
            raise click.ClickException(str(error)) from None
        except MemoryError:
            raise click.ClickException("out of memory") from None


@click.group("kcsat", cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, prog_name="kcsat")
def main() -> None:
    """A clause-learning MiniZinc solver."""


if __name__ == "__main__":
    main()
