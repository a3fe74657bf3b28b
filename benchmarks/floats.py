"""Compares kcsat with HiGHS on models with continuous variables.

Usage: python benchmarks/floats.py agreement [COUNT]
       python benchmarks/floats.py lot-sizing [SECONDS [SEED]]

The first solves seeded models, and compares verdicts and optima: with HiGHS where they are mixed,
and with brute force in fractions where they depend only on integers. The second gives each solver
the same time on lot sizing with 12 products and 12 periods.
"""

import random
import sys
from pathlib import Path

import highspy

import mzn_kcsat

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


def lot_sizing(seconds: int = 20, seed: int = 0) -> None:
    draw, places = random.Random(seed), range(SIZE)
    demand = [[round(draw.uniform(10, 100), 1) for _ in places] for _ in places]
    setup_cost = [round(draw.uniform(150, 600), 2) for _ in places]
    holding_cost = [round(draw.uniform(0.5, 3), 2) for _ in places]
    hours = round(1.15 * max(map(sum, zip(*demand, strict=True))), 1)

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

    data = {"n": SIZE, "hours": hours, "demand": demand}
    data |= {"setup_cost": setup_cost, "holding_cost": holding_cost}
    ours = mzn_kcsat.solve(mzn_kcsat.parse_minizinc(MODEL, data), time_limit=seconds).objective
    print(f"HiGHS {theirs:.2f}, kcsat {ours:.2f}: {ours / theirs - 1:+.3%}")


if __name__ == "__main__":
    {"agreement": agreement, "lot-sizing": lot_sizing}[sys.argv[1]](*map(int, sys.argv[2:]))
