"""`fzn-kcsat`, the command that MiniZinc calls."""

import time
from typing import Any

import click

from mzn_kcsat import __version__
from mzn_kcsat.cli.options import with_options
from mzn_kcsat.cli.supervise import solve_and_exit
from mzn_kcsat.flatzinc.reader import read_flatzinc
from mzn_kcsat.settings import Settings


@click.command("fzn-kcsat", context_settings={"help_option_names": ["-h", "--help"]})
@click.argument("file")
@with_options()
@click.version_option(__version__, prog_name="kcsat")
def main(file: str, **options: Any) -> None:
    """Solve a FlatZinc FILE, in text or JSON form."""
    started = time.monotonic() - time.process_time()
    solve_and_exit(lambda: read_flatzinc(file), Settings(**options), started)


if __name__ == "__main__":
    main()
