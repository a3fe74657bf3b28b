"""`fzn-kcsat`, the command that MiniZinc calls.

Importing click takes longer than solving a small model. So a command line in the plain form that
MiniZinc writes is read here, and click sees only the others: help, errors and rarer spellings.
"""

import gc
import sys
import time
from collections.abc import Sequence
from typing import Any, NoReturn

from mzn_kcsat import __version__
from mzn_kcsat.cli.options import with_options
from mzn_kcsat.options.quantities import READERS
from mzn_kcsat.options.settings import Settings
from mzn_kcsat.options.table import OPTIONS, Option

_MOST_DIGITS = 20


def main() -> None:
    # Imports make many objects and no garbage.
    gc.disable()
    sys.argv[1:] = with_lapsed_limit(sys.argv[1:])
    if plain := read_plain_arguments(sys.argv[1:]):
        _solve(*plain)
    _main_with_click()


def with_lapsed_limit(words: Sequence[str]) -> list[str]:
    """MiniZinc passes a negative time limit on if flattening took more than all the time."""
    return [
        "1" if flag == "-t" and word.startswith("-") and word[1:].isdecimal() else word
        for flag, word in zip(["", *words], words, strict=False)
    ]


def read_plain_arguments(words: Sequence[str]) -> tuple[str, Settings] | None:
    """Read separate, valid options followed by a file. Return None for anything else."""
    if not words or words[-1].startswith("-"):
        return None
    by_flag = {flag: option for option in OPTIONS for flag in option.flags}
    values: dict[str, Any] = {}
    remaining = iter(words[:-1])
    for flag in remaining:
        if (option := by_flag.get(flag)) is None:
            return None
        value = True if option.is_switch else _plain_value(option, next(remaining, ""))
        if value is None:
            return None
        values[option.field] = value
    return words[-1], Settings(**values)


def _plain_value(option: Option, word: str) -> str | float | None:
    if option.choices:
        return word if word in option.choices else None
    if option.placeholder in READERS:
        try:
            return READERS[option.placeholder](word)
        except ValueError:
            return None
    is_text = option.placeholder in ("FILE", "ADDRESS")
    if is_text or not word.isdecimal() or len(word) > _MOST_DIGITS:
        return None
    return int(word) if option.least is None or int(word) >= option.least else None


def _main_with_click() -> None:
    import click

    from mzn_kcsat.cli.outputs import protect_inputs

    @click.command("fzn-kcsat", context_settings={"help_option_names": ["-h", "--help"]})
    @click.argument("file")
    @with_options()
    @click.version_option(__version__, prog_name="kcsat")
    def command(file: str, **options: Any) -> None:
        """Solve a FlatZinc FILE, in text or JSON form."""
        protect_inputs("--proof", options["proof"], [file])
        protect_inputs("--certificate", options["certificate"], [file])
        _solve(file, Settings(**options))

    try:
        command()
    except OSError as error:  # from printing the help or the version
        from mzn_kcsat.cli.streams import exit_with

        exit_with(error)


def _solve(file: str, settings: Settings) -> NoReturn:
    started = time.monotonic() - time.process_time()
    from mzn_kcsat.cli.model_job import solve_and_exit
    from mzn_kcsat.formats.flatzinc.reader import read_flatzinc

    solve_and_exit(file, read_flatzinc, settings, started)


if __name__ == "__main__":
    main()
