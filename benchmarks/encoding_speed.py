"""Times encoding into the built-in engine against loading the finished clauses into CaDiCaL.

The first time runs from the parsed model, through presolve and encoding, to a loaded engine. The
second is python-sat's `append_formula` alone, on ready lists. Both are CPU seconds. The models
with the most clauses are reported; the exit status is 1 if encoding is the slower on any.
"""

import argparse
import gc
import sys
import time
from itertools import islice
from pathlib import Path

from pysat.solvers import Cadical195

from mzn_kcsat.backends.choice import sat_backend
from mzn_kcsat.encoding.cnf import Cnf
from mzn_kcsat.errors import KcsatError
from mzn_kcsat.formats.flatzinc.reader import read_flatzinc
from mzn_kcsat.options.settings import Settings
from mzn_kcsat.search.planning import build_encoding

# As lists, all the clauses of a large model at once would take gigabytes.
CLAUSES_PER_CALL = 500_000


def clause_count(path: Path, settings: Settings) -> int:
    try:
        return build_encoding(read_flatzinc(str(path)).model, settings).cnf.clause_count()
    except KcsatError as error:
        print(f"{path.stem}: left out: {error}", file=sys.stderr)
        return 0


def time_encoding(path: Path, settings: Settings) -> tuple[float, Cnf]:
    model = read_flatzinc(str(path)).model
    started = time.process_time()
    cnf = build_encoding(model, settings).cnf
    solver = sat_backend(cnf, settings)
    seconds = time.process_time() - started
    solver.stop()
    return seconds, cnf


def time_loading(cnf: Cnf) -> float:
    seconds, clauses = 0.0, cnf.clauses()
    with Cadical195() as solver:
        while batch := list(islice(clauses, CLAUSES_PER_CALL)):
            started = time.process_time()
            solver.append_formula(batch)
            seconds += time.process_time() - started
    return seconds


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("models", nargs="+", type=Path, metavar="FILE.fzn")
    parser.add_argument("--encoding", default="auto")
    parser.add_argument("--largest", type=int, default=5, metavar="N")
    options = parser.parse_args()
    settings = Settings(encoding=options.encoding)
    # As in the solver's own process, and so that neither side pays for the other's garbage.
    gc.disable()
    counts = {}
    for path in options.models:
        counts[path] = clause_count(path, settings)
        gc.collect()
    largest = sorted(filter(counts.get, counts), key=lambda path: -counts[path])[: options.largest]
    print(f"{'model':32}{'clauses':>12}{'encode':>10}{'append':>10}{'ratio':>8}")
    ratios = []
    for path in largest:
        encoding, cnf = time_encoding(path, settings)
        loading = time_loading(cnf)
        ratios.append(encoding / loading)
        print(f"{path.stem:32}{counts[path]:12}{encoding:10.2f}{loading:10.2f}{ratios[-1]:8.2f}")
        gc.collect()
    return 0 if ratios and max(ratios) < 1 else 1


if __name__ == "__main__":
    sys.exit(main())
