"""Writes DIMACS files for `cnf_race.py`. Each NAME says what its file holds:

random-N-SEED       random 3-SAT on N variables, at the threshold
chain-W-D-ENCODING  the chain family of examples/chain.mzn
MODEL               MODEL.fzn, from the folder of --flatzinc
MODEL@VALUE         the same, with an objective that is VALUE or better
"""

import argparse
import random
import re
from pathlib import Path

from mzn_kcsat.constraints.basic import AT_MOST, Linear
from mzn_kcsat.dimacs.text import write_dimacs
from mzn_kcsat.encoding.cnf import Cnf
from mzn_kcsat.formats.reading import read_model
from mzn_kcsat.options.settings import Settings
from mzn_kcsat.search.planning import build_encoding
from mzn_kcsat.system.files import write_whole

CHAIN = Path(__file__).resolve().parents[1] / "examples" / "chain.mzn"
CLAUSES_PER_VARIABLE = 4.26


def random_3_sat(size: int, seed: int) -> Cnf:
    rng, cnf = random.Random(seed), Cnf()
    cnf.variable_count = size
    for _ in range(round(CLAUSES_PER_VARIABLE * size)):
        cnf.add(*[v * rng.choice((-1, 1)) for v in rng.sample(range(1, size + 1), 3)])
    return cnf


def clauses_for(name: str, flatzinc: Path) -> Cnf:
    if found := re.fullmatch(r"random-(\d+)-(\d+)", name):
        return random_3_sat(int(found[1]), int(found[2]))
    if found := re.fullmatch(r"chain-(\d+)-(\d+)-(direct|support|order|log)", name):
        model, _ = read_model(str(CHAIN), (), [f"w={found[1]};d={found[2]};"])
        # The paper's direct encoding has no partial sums, which is what makes the family hard.
        preset = "paper" if found[3] == "direct" else "default"
        return build_encoding(model, Settings(encoding=found[3], preset=preset)).cnf
    stem, _, value = name.partition("@")
    model, _ = read_model(str(flatzinc / f"{stem}.fzn"))
    if value and model.objective is not None:
        sign = -1 if model.objective.maximise else 1
        model.add(Linear([sign], [model.objective.variable], AT_MOST, sign * int(value)))
    model.objective = None
    return build_encoding(model, Settings()).cnf


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("names", nargs="+", metavar="NAME")
    parser.add_argument("--flatzinc", type=Path, default=Path(), metavar="FOLDER")
    parser.add_argument("-o", "--output", type=Path, required=True, metavar="FOLDER")
    arguments = parser.parse_args()
    arguments.output.mkdir(parents=True, exist_ok=True)
    for name in arguments.names:
        cnf = clauses_for(name, arguments.flatzinc)
        with write_whole(arguments.output / f"{name}.cnf") as file:
            write_dimacs(file, cnf)


if __name__ == "__main__":
    main()
