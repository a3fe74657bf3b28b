"""Problems large enough for learning, restarts and several tactics to matter, against Gecode."""

import os
import random
import re

import pytest

from support.minizinc import GECODE, Answer, answer, solve

# `R(n, low, high)` becomes n random numbers.
FAMILIES = {
    "knapsacks": """array [1..14] of var -1..2: x;
        constraint sum (i in 1..14) (R(14, -9, 30)[i] * x[i]) <= 60;
        constraint sum (i in 1..14) (R(14, 1, 20)[i] * abs(x[i])) <= 45;
        solve maximize sum (i in 1..14) (R(14, -20, 40)[i] * x[i]);""",
    "project": """include "cumulative.mzn";
        array [1..6] of var -3..12: s; array [1..6] of var 0..1: fast;
        array [1..6] of var int: d = [R(6, 1, 4)[i] - fast[i] | i in 1..6];
        constraint cumulative(s, d, [R(6, 1, 3)[i] + fast[i] | i in 1..6], 5);
        constraint s[1] + d[1] <= s[2];
        solve minimize 3 * max (i in 1..6) (s[i] + d[i]) + sum(fast);""",
    "tardiness": """include "disjunctive.mzn";
        array [1..6] of var 0..20: s;
        constraint disjunctive(s, R(6, 0, 5));
        solve minimize sum (i in 1..6) (R(6, 1, 9)[i] * max(0, s[i] - R(6, 0, 5)[i]));""",
    "tour": """include "circuit.mzn";
        array [0..7] of var 0..7: next;
        constraint circuit(next);
        solve minimize sum (i in 0..7) (array2d(0..7, 0..7, R(64, -9, 99))[i, next[i]]);""",
    "prizes": """include "subcircuit.mzn";
        array [1..7] of var 1..7: next;
        constraint subcircuit(next);
        solve maximize sum (i in 1..7) (array2d(1..7, 1..7, R(49, -40, 30))[i, next[i]]);""",
    "assignment": """include "inverse.mzn";
        array [1..7] of var 1..7: f; array [1..7] of var 1..7: g;
        constraint inverse(f, g);
        solve minimize
          sum (i in 1..6) (R(6, 1, 9)[i] * abs(f[i] - f[i + 1]) + R(6, -5, 5)[i] * g[i]);""",
    "words": """include "regular.mzn"; include "table.mzn";
        array [1..12] of var 1..3: w;
        constraint regular(w, 5, 3, array2d(1..5, 1..3, R(15, 0, 5)), 1, 1..4);
        constraint forall (i in 1..4)
          (table([w[i], w[i + 4], w[i + 8]], array2d(1..30, 1..3, R(90, 1, 3))));
        solve maximize sum (i in 1..12) (R(12, -9, 9)[i] * w[i]);""",
    "arithmetic": """array [1..3] of var -25..25: x;
        constraint (x[1] * x[2] + R(1, 0, 99)[1]) mod 7 = x[3] div 4;
        solve minimize abs(x[1] * x[3] - R(1, 50, 400)[1]) * 9 + x[2] div (x[3] - 2);""",
}
SEEDS = range(max(1, int(os.environ.get("KCSAT_RANDOM_ROUNDS", "0"))))


@pytest.mark.parametrize("family", FAMILIES)
@pytest.mark.parametrize("seed", SEEDS)
def test_same_optimum(family, seed):
    rng = random.Random(f"{family} {seed}")

    def numbers(call):
        count, low, high = map(int, call.groups())
        return str([rng.randint(low, high) for _ in range(count)])

    model = re.sub(r"R\((\d+), (-?\d+), (\d+)\)", numbers, FAMILIES[family])
    expected = Answer.from_output(solve(model, solver=GECODE).stdout)
    found = answer(model, "-r", seed, "-p", 1 + seed % 2)
    assert found.verdict == expected.verdict != ""
    assert not expected.solutions or found.objective == expected.objective, model
