"""Compares kcsat with HiGHS on models with continuous variables.

Usage: python benchmarks/floats.py agreement [COUNT]
       python benchmarks/floats.py lot-sizing [SECONDS [SEED]]
       python benchmarks/floats.py simplex
       python benchmarks/floats.py proofs [SECONDS]

The first solves seeded models, and compares verdicts and optima: with HiGHS where they are mixed,
and with brute force in fractions where they depend only on integers. The second gives each solver
the same time on lot sizing with 12 products and 12 periods. The third gives the same linear
programs to the kernel's simplex and to HiGHS's. The last proves small lot sizing optimal, with and
without continuous columns in the kernel.
"""

import random
import sys
import time
from pathlib import Path
from typing import Any
from unittest.mock import patch

import highspy

import mzn_kcsat
from mzn_kcsat.backends.base import Step
from mzn_kcsat.backends.kernel import Kernel
from mzn_kcsat.encoding import lazy
from mzn_kcsat.model.model import Model
from mzn_kcsat.presolve.simplify import presolve
from mzn_kcsat.search.continuous import benders
from mzn_kcsat.search.continuous.columns import Columns
from mzn_kcsat.search.continuous.problem import Cost, MixedProblem
from mzn_kcsat.search.continuous.program import LinearProgram

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from support.float_expressions import FloatExpressions
from support.mixed_models import MixedModel

SIZE = 12
MODEL = """
int: n; float: hours;
array [1..n, 1..n] of float: demand;
array [1..n] of float: setup_cost; array [1..n] of float: holding_cost;
array [1..n, 1..n] of var 0..1: set_up;
array [1..n, 1..n] of var 0.0..hours: made;
array [1..n, 0..n] of var 0.0..n * hours: stock;
constraint forall(p in 1..n)(stock[p, 0] = 0.0);
constraint forall(p, t in 1..n)(stock[p, t] = stock[p, t - 1] + made[p, t] - demand[p, t]);
constraint forall(p, t in 1..n)(made[p, t] <= hours * set_up[p, t]);
constraint forall(t in 1..n)(sum(made[.., t]) <= hours);
solve minimize sum(p, t in 1..n)(setup_cost[p] * set_up[p, t] + holding_cost[p] * stock[p, t]);
"""


def agreement(count: int = 1000) -> None:
    for family in (MixedModel, FloatExpressions):
        faults = {seed: fault for seed in range(count) if (fault := family(seed).disagreement())}
        print(f"{family.__name__}: {count - len(faults)} of {count} agree", faults or "")


def lot_sizing_data(size: int, seed: int) -> dict[str, Any]:
    draw, places = random.Random(seed), range(size)
    demand = [[round(draw.uniform(10, 100), 1) for _ in places] for _ in places]
    return {
        "n": size,
        "demand": demand,
        "setup_cost": [round(draw.uniform(150, 600), 2) for _ in places],
        "holding_cost": [round(draw.uniform(0.5, 3), 2) for _ in places],
        "hours": round(1.15 * max(map(sum, zip(*demand, strict=True))), 1),
    }


def lot_sizing(seconds: int = 20, seed: int = 0) -> None:
    data, places = lot_sizing_data(SIZE, seed), range(SIZE)
    _, demand, setup_cost, holding_cost, hours = data.values()
    highs, cost = highspy.Highs(), 0
    for option in {"output_flag": False, "threads": 1, "time_limit": float(seconds)}.items():
        highs.setOptionValue(*option)
    made = [[highs.addVariable(0, hours) for _ in places] for _ in places]
    for p in places:
        stock = 0
        for t in places:
            before, stock, set_up = stock, highs.addVariable(0), highs.addBinary()
            highs.addConstr(stock == before + made[p][t] - demand[p][t])
            highs.addConstr(made[p][t] <= hours * set_up)
            cost += setup_cost[p] * set_up + holding_cost[p] * stock
    for t in places:
        highs.addConstr(sum(row[t] for row in made) <= hours)
    highs.minimize(cost)
    theirs = highs.getObjectiveValue()

    ours = mzn_kcsat.solve(mzn_kcsat.parse_minizinc(MODEL, data), time_limit=seconds).objective
    print(f"HiGHS {theirs:.2f}, kcsat {ours:.2f}: {ours / theirs - 1:+.3%}")


def simplex() -> None:
    """On lot sizing with fractional set-ups. Neither clock counts the writing of the rows."""
    text = MODEL.replace("var 0..1", "var 0.0..1.0")
    for size in (6, 12, 24, 48):
        model = mzn_kcsat.parse_minizinc(text, lot_sizing_data(size, 0))
        cost, integers = Cost(model.objective.variable, 1), presolve(Model())
        problem = MixedProblem(model.floats, model.floats.columns, integers.domains, cost)
        program, started = LinearProgram(problem), time.process_time()
        program._solve()
        theirs, their_time = program._highs.getObjectiveValue(), time.process_time() - started

        kernel = Kernel(Model(), lazy.encode(integers, "auto"), 0)
        columns = Columns(problem, kernel)
        columns.write(integers, None)
        kernel.use(benders._RELAXED)
        started = time.process_time()
        while kernel.step() is Step.UNDECIDED and not kernel.relaxation_has_left_root():
            pass
        ours, our_time = float(columns.cost_floor()), time.process_time() - started
        print(
            f"{len(problem.columns)} columns: HiGHS {theirs:.4f} in {1000 * their_time:.1f} ms, "
            f"kernel {ours:.4f} in {1000 * our_time:.1f} ms"
        )


def proofs(seconds: int = 10) -> None:
    for size in (5, 6, 7, 8):
        model = mzn_kcsat.parse_minizinc(MODEL, lot_sizing_data(size, 0))
        for label, relax in (("with", benders.Benders._relax), ("without", lambda _: None)):
            started = time.process_time()
            with patch.object(benders.Benders, "_relax", relax):
                result = mzn_kcsat.solve(model, time_limit=seconds)
            figures = f"cost {result.objective:.2f}, bound {result.bound:.2f}"
            print(f"{size**2} set-ups, {label}: {figures}, {time.process_time() - started:.1f} s")


if __name__ == "__main__":
    commands = {"agreement": agreement, "lot-sizing": lot_sizing, "simplex": simplex}
    (commands | {"proofs": proofs})[sys.argv[1]](*map(int, sys.argv[2:]))
