"""Prints a Markdown table of the clauses that each full encoding gives FlatZinc files."""

import argparse
from pathlib import Path

from mzn_kcsat.errors import KcsatError
from mzn_kcsat.formats.flatzinc.reader import read_flatzinc
from mzn_kcsat.model.model import Model
from mzn_kcsat.options.settings import Settings
from mzn_kcsat.search.planning import build_encoding

ENCODINGS = ("direct", "support", "order", "log", "auto")


def size(model: Model, encoding: str) -> str:
    try:
        return f"{build_encoding(model, Settings(encoding=encoding)).cnf.clause_count():,}"
    except KcsatError as error:
        if "too large" not in str(error):
            raise
        return "too large"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("models", nargs="+", type=Path, metavar="FILE.fzn")
    paths = parser.parse_args().models
    print("| Model | " + " | ".join(f"`{name}`" for name in ENCODINGS) + " |")
    print("|---" + "|--:" * len(ENCODINGS) + "|")
    for path in paths:
        model = read_flatzinc(str(path)).model
        sizes = " | ".join(size(model, name) for name in ENCODINGS)
        print(f"| {path.stem} | {sizes} |", flush=True)


if __name__ == "__main__":
    main()
