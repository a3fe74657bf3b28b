"""Local search against the meaning of each constraint, and against the complete solver."""

import random
from array import array
from itertools import permutations, product

import pytest

import mzn_kcsat as kcsat
from mzn_kcsat.encoding.graph import describe
from mzn_kcsat.model.model import Objective
from mzn_kcsat.presolve.big_m import with_implications
from mzn_kcsat.presolve.simplify import presolve
from mzn_kcsat.search.status import Status
from support.generators import KINDS, mixed_model, model_with
from support.local import kernel_for, walk
from support.objectives import assignment_model
from support.oracle import brute_force
from support.tactics import Rehearsal


def is_measured(model):
    problem = presolve(model)
    return problem is None or describe(model, problem) is not None


@pytest.mark.parametrize("kind", KINDS)
def test_no_violation_means_a_solution_and_most_solutions_are_found(kind):
    solvable = solved = 0
    for seed in range(25):
        model = model_with(kind, seed, space=600)
        if is_measured(model):
            solutions = brute_force(model)
            found, _ = walk(model, seed, work=4000)
            assert found is None or tuple(found) in solutions
            solvable, solved = solvable + bool(solutions), solved + (found is not None)
    assert solved >= 0.85 * solvable


@pytest.mark.parametrize(
    "kind", ["linear", "clause", "parity", "member", "product", "power", "table"]
)
def test_a_violation_is_0_on_every_solution(kind):
    for seed in range(25):
        model = model_with(kind, seed, space=200)
        solutions = brute_force(model)
        if solutions:
            kernel = kernel_for(model)
            for solution in solutions:
                kernel.jump_to(array("q", solution))
                assert kernel.violated_count() == 0, (seed, solution)


def test_floors_and_solutions_of_mixed_models():
    optimal = solvable = 0
    for seed in range(120):
        model = mixed_model(seed, space=500)
        x = random.Random(seed).randrange(len(model.domains))
        model.objective = Objective(x, maximise=seed % 2 == 0)
        costs = [-row[x] if seed % 2 == 0 else row[x] for row in brute_force(model)]
        if costs and is_measured(model):
            found, floor = walk(model, seed, work=4000)
            assert floor is None or floor <= min(costs), seed
            solvable += 1
            optimal += found is not None and abs(found[x]) == abs(min(costs))
    assert optimal >= 0.85 * solvable > 0


def test_an_assignment_is_solved_and_bounded_at_the_start():
    for seed in range(10):
        model, best = assignment_model(seed, 6)
        kernel = kernel_for(model, seed)
        assert kernel.floor() == kernel.take_solution()[model.objective.variable] == best


HEAD = """include "globals.mzn"; set of int: N = 1..7;
function int: noise(int: a, int: b, int: m) = ((a * 37 + b * 101 + a * b * 13) mod 97) mod m;
array [N, N] of int: far = array2d(N, N, [1 + noise(i, j, 30) | i, j in N]);
array [N] of int: takes = [2 + noise(i, 9, 9) | i in N];
"""
TOUR = "array [N] of var N: next; constraint circuit(next);"
LENGTH = "solve minimize sum (i in N) (far[i, next[i]])"
TIMES = "array [N] of var 0..300: t;"
MAKESPAN = "solve minimize max (i in N) (t[i] + takes[i]);"
# Each with whether its times should follow, and whether from a list.
MODELS = {
    "tour": (f"{TOUR} {LENGTH};", False, False),
    "some stops": (
        f"""array [N] of var N: next; constraint subcircuit(next); {LENGTH} - 19 * sum (i in N)
        (next[i] != i);""",
        False,
        False,
    ),
    "windows by implication": (
        f"""{TOUR} {TIMES} constraint t[1] = 0 /\\ t[5] <= 40 /\\ t[2] >= 50;
        constraint forall (i in N, j in 2..7) (next[i] = j -> t[j] >= t[i] + far[i, j]);
        {LENGTH};""",
        True,
        False,
    ),
    "loads by lookup": (
        f"""{TOUR} {TIMES} constraint t[1] = 0 /\\ t[3] <= 12;
        constraint forall (i in 1..6) (t[next[i]] = t[i] + takes[i]) /\\ next[7] = 1; {LENGTH};""",
        True,
        False,
    ),
    "predecessors": (
        f"""{TOUR} {TIMES} array [N] of var N: before; constraint forall (i in N)
        (before[next[i]] = i);
        constraint t[1] = 0 /\\ forall (j in 2..7) (t[j] >= t[before[j]] + far[before[j], j]);
        solve minimize sum(t);""",
        True,
        False,
    ),
    "resource": (
        f"""{TIMES} constraint cumulative(t, takes, [1 + i mod 3 | i in N], 4);
        constraint t[1] + takes[1] <= t[4] /\\ t[6] <= t[2] + 9 /\\ t[3] = t[5] + 2; {MAKESPAN}""",
        True,
        True,
    ),
    "pairs with set-ups": (
        f"""{TIMES} array [N] of var 1..2: on;
        constraint forall (i, j in N where i < j) (on[i] = on[j] ->
            t[i] + takes[i] + far[i, j] <= t[j] \\/ t[j] + takes[j] + far[j, i] <= t[i]);
        {MAKESPAN}""",
        True,
        True,
    ),
    "alternatives": (
        """array [N] of var 1..300: t; array [N] of var 1..30: d;
        array [N, 1..2] of var opt 1..300: run;
        constraint forall (i in N) (alternative(t[i], d[i], row(run, i), [takes[i], far[i, 1]]));
        constraint disjunctive(col(run, 1), takes) /\\ disjunctive(col(run, 2), col(far, 1));
        constraint t[1] + d[1] <= t[2]; solve minimize max (i in N) (t[i] + d[i]);""",
        True,
        True,
    ),
    "optional tasks": (
        """array [N] of var opt 0..14: t; constraint disjunctive(t, takes);
        solve maximize sum (i in N) (far[i, 2] * occurs(t[i]));""",
        True,
        True,
    ),
    "rectangles": (
        f"""{TIMES} array [N] of var 0..9: y; constraint forall (i, j in N where i < j) (
            t[i] + takes[i] <= t[j] \\/ t[j] + takes[j] <= t[i] \\/ y[i] + 4 <= y[j]
        \\/ y[j] + 4 <= y[i]);
        {MAKESPAN}""",
        True,
        True,
    ),
    "rows of an automaton": (
        """array [1..3, N] of var 1..3: x;
        constraint forall (i in 1..3)
        (regular(row(x, i), 3, 3, [|1, 2, 3|1, 0, 3|1, 0, 0|], 1, 1..2));
        constraint forall (d in N) (count(col(x, d), 2) >= 1);
        solve minimize sum (i in 1..3, d in N) (far[d, x[i, d] + i]);""",
        False,
        False,
    ),
    "Booleans for an assignment": (
        """array [N, 1..3] of var bool: x; var 0..99: top;
        constraint forall (i in N) (sum(row(x, i)) = 1);
        constraint forall (m in 1..3) (sum (i in N) (far[i, m] * x[i, m]) <= top);
        solve minimize top;""",
        False,
        False,
    ),
    "waiting by a maximum": (
        f"""{TOUR} {TIMES} constraint t[1] = 0 /\\ t[4] <= 60; constraint forall (i in 2..7)
        (t[i] = max(t[next[i]] + far[i, next[i]], 5 * takes[i])); solve minimize sum(t);""",
        True,
        False,
    ),
    "vans, passed both ways": (
        f"""{TOUR} array [N] of var N: before; array [N] of var 1..2: van;
        constraint forall (i in N) (before[next[i]] = i) /\\ next[5] = 6 /\\ next[7] = 4;
        constraint van[4] = 1 /\\ van[5] = 1 /\\ van[6] = 2 /\\ van[7] = 2;
        constraint forall (i in 1..3) (van[next[i]] = van[i] /\\ van[before[i]] = van[i]);
        {LENGTH} + 9 * sum(van);""",
        True,
        False,
    ),
    "lags by place": (
        """array [N] of var N: job; array [0..7, 0..2] of var 0..400: done;
        constraint all_different(job) /\\ forall (p in N, m in 1..2) (
            done[p, m] >= done[p - 1, m] + far[job[p], m] /\\
            done[p, m] >= done[p, m - 1] + far[job[p], m]);
        solve minimize done[7, 2];""",
        True,
        False,
    ),
    "pairs by big-M rows": (
        f"""{TIMES} constraint forall (i, j in 1..5 where i < j) (let {{ var 0..1: y }} in
            t[i] + takes[i] <= t[j] + 300 * y /\\ t[j] + takes[j] <= t[i] + 300 * (1 - y));
        solve minimize sum (i in N) (far[i, 1] * t[i]);""",
        True,
        True,
    ),
    "inverse": (
        """array [N] of var N: at; array [N] of var N: who; constraint inverse(at, who)
        /\\ at[2] = 3;
        constraint who[1] != 4; solve minimize sum (p in 1..6) (far[who[p], who[p + 1]]);""",
        False,
        False,
    ),
}


@pytest.mark.parametrize("name", MODELS)
def test_each_structure_is_found_and_reaches_the_optimum(name):
    text, has_followers, is_scheduling = MODELS[name]
    model = kcsat.parse_minizinc(HEAD + text)
    followers = describe(model, with_implications(presolve(model))).lists[5]
    assert (followers[0] > 0, kernel_for(model).is_scheduling) == (has_followers, is_scheduling)
    prover = Rehearsal(lambda name: name in ("stable", "focused"), 10**6).solver(model)
    assert prover.solve() is Status.OPTIMAL
    walks = [walk(model, seed, work=400_000) for seed in range(2)]
    costs = [prover.board.cost_of(found) for found, _ in walks]
    assert min(costs) == prover.board.best_cost
    assert all(floor is None or floor <= min(costs) for _, floor in walks)


@pytest.mark.parametrize(("columns", "relation"), [(4, "="), (4, "<="), (5, "<="), (5, "=")])
def test_a_matrix_of_booleans_is_kept_a_matching(columns, relation):
    model = kcsat.parse_minizinc(
        f"""{HEAD} array [1..4, 1..{columns}] of var 0..1: x; constraint x[2, 2] = 0;
        constraint forall (j in 1..{columns}) (sum(col(x, j)) {relation} 1
        /\\ (j > 4 \\/ sum(row(x, j)) = 1));
        solve minimize sum (i in 1..4, j in 1..{columns}) (far[i, j] * x[i, j]);"""
    )
    found, _ = walk(model)
    if (columns, relation) == (5, "="):
        assert found is None
        return
    far = [
        [1 + (a * 37 + b * 101 + a * b * 13) % 97 % 30 for b in range(1, 6)] for a in range(1, 5)
    ]
    costs = [
        sum(far[i][j] for i, j in enumerate(places))
        for places in permutations(range(columns), 4)
        if places[1] != 1
    ]
    assert found[model.objective.variable] == min(costs)
    # A column of three that need not be filled is too short to count.
    assert bool(describe(model, presolve(model)).lists[3]) == (relation == "=")


def test_it_obeys_the_assumptions_of_a_call():
    model, _ = assignment_model(3, 6)
    rehearsal = Rehearsal(lambda name: {"local_search": 100, "focused": 1}.get(name, 0))
    solver, other = rehearsal.solver(model), Rehearsal(lambda name: name == "focused").solver(model)
    for ceiling in product((1, 2), (1, 3)):
        assert solver.solve([ceiling]) is other.solve([ceiling]) is Status.OPTIMAL
        assert solver.board.best_cost == other.board.best_cost
    assert rehearsal.turns["local_search"] > 0
