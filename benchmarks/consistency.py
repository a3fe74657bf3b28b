"""Conflicts and CPU seconds to a verdict, with and without k-consistency first.

Usage: python benchmarks/consistency.py [MODEL.fzn ...]

Without arguments it runs the table in docs/paper.md. A model from a file is run at k = 2.
"""

import sys
import time

from mzn_kcsat.formats.flatzinc.reader import read_flatzinc
from mzn_kcsat.model.model import Model
from mzn_kcsat.options.settings import Settings
from mzn_kcsat.paper import chain, connected_row_convex, partial_k_tree
from mzn_kcsat.search.solver import Solver


def measure(model: Model, k: int) -> str:
    started = time.process_time()
    solver = Solver(model, Settings(consistency=k, free_search=True))
    for _ in solver.solutions():
        pass
    conflicts = solver.statistics().get("failures", 0)
    return f"{conflicts:>9} {time.process_time() - started:7.2f} s"


def main() -> None:
    cases = [(path, read_flatzinc(path).model, 2) for path in sys.argv[1:]] or [
        ("chain(2, 20)", chain(2, 20), 3),
        ("chain(3, 6)", chain(3, 6), 5),
        ("chain(4, 4)", chain(4, 4), 7),
        ("partial 3-tree", partial_k_tree(200, 20, 3, tightness=0.65), 3),
        ("connected row-convex", connected_row_convex(100, 20, density=0.05), 2),
        ("partial 25-tree", partial_k_tree(40, 8, 25, density=0.3, tightness=0.33), 2),
    ]
    for name, model, k in cases:
        print(f"{name}\n  none: {measure(model, 0)}\n  k={k}:  {measure(model, k)}", flush=True)


if __name__ == "__main__":
    main()
