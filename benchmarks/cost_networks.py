"""Checks and measures the tactics that work on cost networks.

Usage: python benchmarks/cost_networks.py agreement [COUNT]
       python benchmarks/cost_networks.py soft-arcs [SECONDS]

The first solves seeded networks with each tactic on and off, and compares the optima with brute
force. If Toulbar2 is installed, it judges a tenth as many larger ones. It exits with 1 on any
difference. The second solves pairwise costs beside a long constraint, with and without `soft_arcs`.
"""

import re
import shutil
import subprocess
import sys
import tempfile
import time
from collections import Counter
from pathlib import Path
from unittest.mock import patch

import mzn_kcsat
from mzn_kcsat.costs.network import CostNetwork
from mzn_kcsat.formats.wcsp.network import WeightedCsp
from mzn_kcsat.formats.wcsp.wcsp_format import write_wcsp
from mzn_kcsat.search.tactics import elimination, soft_arcs

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from support.cost_networks import larger_network, least_cost, model_of, random_network
from support.oracle import verdict_for
from support.tactics import rehearsal_of

# The tactics beside plain search, and whether every network counts as wide.
TECHNIQUES = {
    "search alone": ((), False),
    "elimination": (("elimination",), False),
    "mini-buckets": (("elimination",), True),
    "shifting": (("elimination", "shifting"), True),
    "patches": (("elimination", "patches"), True),
    "soft arcs": (("elimination", "soft_arcs"), True),
    "all": (("elimination", "shifting", "patches", "soft_arcs"), True),
}
PAIRS = """
include "globals.mzn";
array [1..n] of var 1..d: x;
solve minimize sum(i, j in 1..n where i < j)(
    array2d(1..d, 1..d, [cost(i, j, a, b) | a, b in 1..d])[x[i], x[j]]);
function int: cost(int: i, int: j, int: a, int: b) =
"""
NOISY = """let { int: k = 20 * i + j } in
    noise(k, a, 60) + noise(k, 50 + b, 60) + noise(k, 100 + 30 * a + b, 20);"""
GRID = "max(0, noise(i, j, 12) - 3) * (abs(a mod 4 - b mod 4) + abs(a div 4 - b div 4));"
BUDGET = "sum(i in 1..n)([noise(i, a, 500) | a in 1..d][x[i]]) <= 200 * n"
SIDE_CONSTRAINTS = {
    "distinct parts": (14, 20, NOISY, "all_different(x)"),
    "a budget": (16, 12, NOISY, BUDGET),
    "quadratic assignment": (10, 10, GRID, "all_different(x)"),
}


def by_toulbar2(network: WeightedCsp) -> int | None:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "network.wcsp")
        with path.open("w") as file:
            write_wcsp(network, file)
        output = subprocess.check_output(["toulbar2", path], text=True, cwd=folder)
    found = re.search(r"Optimum: (\d+)", output)
    return None if found is None else int(found[1])


def agreement(count: int = 1000) -> None:
    judged = [(network, least_cost(network)) for network in map(random_network, range(count))]
    if shutil.which("toulbar2"):
        larger = map(larger_network, range(count // 10))
        judged += [(network, by_toulbar2(network)) for network in larger]
    # Tiny networks would otherwise be solved before these tactics had anything to do.
    elimination._MINI_BUCKET_CELLS = (2, 4)
    soft_arcs.is_dense = soft_arcs.has_long_constraints = lambda *_: True
    is_narrow, has_faults = CostNetwork.is_narrow, False
    for technique, (names, is_wide) in TECHNIQUES.items():
        faults, origins = [], Counter[str]()
        for number, (network, least) in enumerate(judged):
            model = model_of(network)
            with patch.object(CostNetwork, "is_narrow", False if is_wide else is_narrow):
                solver = rehearsal_of(*names).solver(model)
                status = solver.solve()
            is_best = model.objective is None or solver.board.best_objective == least
            is_closed = model.objective is None or status is verdict_for(model, least is not None)
            if not (is_best and is_closed and (solver.board.best is None) == (least is None)):
                faults.append(number)
            origins[solver.board.best_origin or "none"] += 1
        print(f"{technique}: {len(judged) - len(faults)} of {len(judged)} agree", faults or "")
        print("  the optimum came from", dict(origins), flush=True)
        has_faults |= bool(faults)
    sys.exit(has_faults)


def with_and_without_soft_arcs(seconds: int = 20) -> None:
    noise = (Path(__file__).parent / "narrow" / "noise.mzn").read_text()
    for name, (n, d, cost, constraint) in SIDE_CONSTRAINTS.items():
        text = f"{noise} int: n = {n}; int: d = {d}; {PAIRS} {cost} constraint {constraint};"
        model = mzn_kcsat.parse_minizinc(text)
        for label, is_ready in (
            ("with", soft_arcs.SoftArcs.is_ready),
            ("without", lambda _: False),
        ):
            started = time.process_time()
            with patch.object(soft_arcs.SoftArcs, "is_ready", is_ready):
                result = mzn_kcsat.solve(model, time_limit=seconds)
            figures = f"cost {result.objective}, bound {result.bound}"
            print(f"{name}, {label}: {figures}, {time.process_time() - started:.1f} s", flush=True)


if __name__ == "__main__":
    commands = {"agreement": agreement, "soft-arcs": with_and_without_soft_arcs}
    commands[sys.argv[1]](*map(int, sys.argv[2:]))
