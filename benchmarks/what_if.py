"""Asks forty what-if questions of one Solver, and again by flattening and solving afresh.

Run it as `python benchmarks/what_if.py`. Each question fixes two cells at random. It prints CPU
seconds, with those of MiniZinc, and fails if the two ways disagree.
"""

import os
import random
import sys
from pathlib import Path

import mzn_kcsat as kcsat

QUESTIONS = 40
EXAMPLES = Path(__file__).parent.parent / "examples"
MONTH = """
include "regular.mzn";
set of int: Nurse = 1..20;
set of int: Day = 1..28;
array [Nurse, Day] of var 1..3: shift;  % off, day or night
array [1..8, 1..3] of int: next =
  [| 1, 2, 6 | 1, 3, 6 | 1, 4, 6 | 1, 5, 0 | 1, 0, 0 | 1, 0, 7 | 1, 0, 8 | 1, 0, 0 |];
constraint forall (n in Nurse) (
  regular(row(shift, n), 8, 3, next, 1, 1..8) /\\ sum (d in Day) (shift[n, d] > 1) <= 18
);
constraint forall (d in Day) (count(col(shift, d), 2) >= 8 /\\ count(col(shift, d), 3) >= 2);
solve minimize sum (n in Nurse, d in Day where (7*n*n + 3*d*d + n*d) mod 11 < 3) (shift[n, d] > 1);
"""
# The model, its array, and the ranges of its rows, columns and values.
CASES = {
    "a week's roster": ((EXAMPLES / "roster.mzn").read_text("utf-8"), "shift", (6, 7, 3)),
    "a job shop": ((EXAMPLES / "job-shop.mzn").read_text("utf-8"), "start", (5, 4, 30)),
    "a month's roster": (MONTH, "shift", (20, 28, 3)),
}


def cpu_seconds():
    return sum(os.times()[:4])


def compare(text, array, sizes):
    chance, (_, columns, _) = random.Random(0), sizes
    drawn = [[[chance.randint(1, n) for n in sizes] for _ in range(2)] for _ in range(QUESTIONS)]
    questions = [{(row, column): value for row, column, value in cells} for cells in drawn]
    started = cpu_seconds()
    with kcsat.Solver(kcsat.parse_minizinc(text)) as solver:
        fixes = ({f"{array}[{i},{j}]": value for (i, j), value in q.items()} for q in questions)
        kept = [solver.solve(fix=fix) for fix in fixes]
    between = cpu_seconds()
    fresh = []
    for question in questions:
        more = "".join(
            f"constraint array1d({array})[{(i - 1) * columns + j}] = {value};"
            for (i, j), value in question.items()
        )
        fresh.append(kcsat.solve(kcsat.parse_minizinc(text + more)))
    if [(r.status, r.objective) for r in kept] != [(r.status, r.objective) for r in fresh]:
        sys.exit("the answers differ")
    return between - started, cpu_seconds() - between


if __name__ == "__main__":
    for name, case in CASES.items():
        one, afresh = compare(*case)
        print(f"{name}: {one:.2f} s on one Solver, {afresh:.2f} s afresh, {afresh / one:.1f} times")
