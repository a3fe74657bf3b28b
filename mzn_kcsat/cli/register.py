"""`kcsat register` and `kcsat unregister`."""

import click

from mzn_kcsat.cli.configuration import installed_configuration
from mzn_kcsat.toolchain import registration


@click.command()
def register() -> None:
    """Make MiniZinc and its IDE find this installation of kcsat."""
    path = registration.register("kcsat", installed_configuration())
    click.echo(f"Registered kcsat in {path}")
    click.echo("Run it with: minizinc --solver kcsat model.mzn")


@click.command()
def unregister() -> None:
    """Undo `kcsat register`."""
    removed = registration.unregister_all()
    for path in removed:
        click.echo(f"Removed {path}")
    if not removed:
        click.echo("kcsat is not registered")
