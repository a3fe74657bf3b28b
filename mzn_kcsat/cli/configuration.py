"""The checked-in solver configuration and option reference, both made from the table of options.

`python -m mzn_kcsat.cli.configuration`, run in a checkout, rewrites the files that hold them.
"""

import json
from pathlib import Path

from mzn_kcsat.options.table import OPTIONS, Option
from mzn_kcsat.system.files import read_text, write_whole
from mzn_kcsat.toolchain.configuration import configuration

_TABLE_START, _TABLE_END = "<!-- options -->\n", "<!-- end of options -->\n"


def _reference_row(option: Option) -> str:
    value = f" {option.placeholder}" if option.placeholder else ""
    flags = ", ".join(f"`{flag}{value}`" for flag in option.flags)
    choices = [f"`{name}`" + " (default)" * (name == option.default) for name in option.choices]
    return f"| {flags} | {option.description}{' ' * bool(choices)}{', '.join(choices)} |\n"


def generated_files(checkout: Path) -> dict[Path, str]:
    """What each generated file of a checkout should hold."""
    portable = configuration("fzn-kcsat", "../share/minizinc/kcsat")
    reference = checkout / "docs" / "usage.md"
    before, rest = read_text(reference).split(_TABLE_START)
    table = "| Option | Meaning |\n|---|---|\n" + "".join(map(_reference_row, OPTIONS))
    return {
        checkout / "msc" / "kcsat.msc": json.dumps(portable, indent=2) + "\n",
        reference: before + _TABLE_START + table + rest[rest.index(_TABLE_END) :],
    }


if __name__ == "__main__":
    for path, text in generated_files(Path.cwd()).items():
        with write_whole(path) as file:
            file.write(text)
