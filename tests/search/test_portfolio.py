"""Each tactic of free search, alone and together, against brute force and closed forms."""

import random
from array import array
from math import comb

import pytest

from mzn_kcsat.backends.kernel import Kernel
from mzn_kcsat.constraints.basic import AT_MOST, EQUAL, Clause, Linear, Member
from mzn_kcsat.constraints.power import Power
from mzn_kcsat.constraints.product import Product
from mzn_kcsat.encoding import lazy
from mzn_kcsat.model.domain import INTEGERS, Domain
from mzn_kcsat.model.guidance import Branching, Choice, Selection
from mzn_kcsat.model.model import Model, Objective
from mzn_kcsat.options.settings import Settings
from mzn_kcsat.presolve.objective import as_weighted_sum
from mzn_kcsat.presolve.simplify import presolve
from mzn_kcsat.search.board import Board
from mzn_kcsat.search.solver import Solver
from mzn_kcsat.search.status import Status
from mzn_kcsat.search.tactics.cores import Cores
from mzn_kcsat.search.workbench import Workbench
from support.objectives import add_sum, assignment_model, weighted_model
from support.oracle import brute_force, solve_all
from support.pigeons import keep_apart, pigeons
from support.tactics import Rehearsal, favouring


@pytest.mark.parametrize("name", ["stable", "focused", "cores", "neighbourhoods", "relaxation"])
def test_each_tactic_keeps_the_optimum_and_its_bound(name):
    rehearsal = favouring(name)
    cases = [weighted_model(seed) for seed in range(40)]
    cases += [assignment_model(seed, 6) for seed in range(20)]
    for seed, (model, best) in enumerate(cases):
        solver = rehearsal.solver(model, seed=seed, check_explanations=seed % 5 == 0)
        sign = -1 if model.objective.maximise else 1
        for _ in solver.solutions():
            board = solver.board
            assert sign * board.objective_bound <= sign * best <= sign * board.best_objective, seed
        assert solver.board.best_objective == best, seed
        assert solver.status is (Status.UNSATISFIABLE if best is None else Status.OPTIMAL)
    assert rehearsal.turns[name] > 30


def test_objective_as_a_sum_has_its_value_in_every_solution():
    for seed in range(10):
        model, best = weighted_model(seed)
        total, model.objective = model.objective.variable, None
        if best is None:
            continue
        weights, constant = as_weighted_sum(presolve(model), ~total)
        assert len(weights) > 2
        for values in solve_all(model):
            terms = (a * (values[x] if x >= 0 else -values[~x]) for x, a in weights.items())
            assert constant + sum(terms) == -values[total]


@pytest.mark.parametrize("name", ["neighbourhoods", "relaxation"])
def test_an_unbounded_integer_leaves_the_tactics_working(name):
    rehearsal = Rehearsal(lambda other: {name: 10_000, "stable": 1}.get(other, 0))
    for seed in range(8):
        model, best = assignment_model(seed, 6)
        model.add(Linear((1, -1), (1, model.new_variable(INTEGERS)), AT_MOST, 0))
        solver = rehearsal.solver(model, seed=seed)
        list(solver.solutions())
        assert solver.board.best_objective == best, seed
    assert rehearsal.turns[name]


def test_an_integer_that_only_cases_bound_is_enumerated():
    model = Model()
    e, is_low = model.new_variable(INTEGERS), model.new_boolean()
    model.add(Member(e, Domain.between(-3, 0), is_low))
    model.add(Member(e, Domain.between(1, 4), ~is_low))
    base, power = model.new_variable(Domain.of([-4, 4, 5])), model.new_variable(Domain.of([0, 1]))
    model.add(Power(base, e, power))
    model.add(Product(power, e, e))
    assert [(values[e], values[base]) for values in solve_all(model)] == [(0, -4), (0, 4), (0, 5)]


@pytest.mark.parametrize("threads", [1, 2])
def test_long_refutation_survives_clause_deletion_and_sharing(threads):
    solver = Solver(pigeons(9, 8), Settings(threads=threads))
    assert not list(solver.solutions())
    assert solver.status is Status.UNSATISFIABLE
    assert solver.statistics()["nogoods"] < solver.statistics()["failures"] > 3000


def test_threads_find_one_solution_or_list_them_all():
    assert len(list(Solver(pigeons(4, 4), Settings(threads=2)).solutions())) == 1
    assert len(solve_all(pigeons(4, 4), threads=2)) == 24


@pytest.mark.parametrize(("encoding", "total"), [("auto", 1001), ("lazy", 1001), ("lazy", 40)])
def test_long_enumeration_survives_the_reuse_of_literals(encoding, total):
    model, parts = Model(), 4 if total < 100 else 2
    scale = 10**9
    amounts = [model.new_variable(Domain.between(0, total)) for _ in range(parts)]
    scaled = [model.new_variable(Domain.between(0, total * scale)) for _ in range(parts)]
    for amount, large in zip(amounts, scaled, strict=True):
        model.add(Linear((scale, -1), (amount, large), EQUAL, 0))
    model.add(Linear([1] * parts, scaled, EQUAL, total * scale))
    found = solve_all(model, encoding=encoding)
    assert len(found) == len(set(found)) == comb(total + parts - 1, parts - 1)


@pytest.mark.parametrize("relation", [AT_MOST, EQUAL])
def test_long_counts_keep_every_solution(relation):
    model = Model()
    booleans = [model.new_boolean() for _ in range(18)]
    bonus, is_met = model.new_variable(Domain.between(0, 1000)), model.new_boolean()
    model.add(Linear([1] * 18, booleans, AT_MOST, 3))
    model.add(Linear([1] * 17 + [-1], [*booleans[1:], bonus], EQUAL, 0))
    model.add(Linear([3] * 18, booleans, relation, 6, is_met, True))
    found = solve_all(model, check_explanations=True)
    assert len(found) == sum(comb(18, count) for count in range(4))
    counts = range(3) if relation is AT_MOST else [2]
    assert sum(values[is_met] for values in found) == sum(comb(18, count) for count in counts)


def test_checking_mode_really_checks():
    model, _ = assignment_model(1, 6)
    solver = Solver(model, Settings(check_explanations=True))
    list(solver.solutions())
    assert solver.statistics()["checkedExplanations"] > 100


def test_cycle_of_differences_on_wide_domains_is_refuted_without_creeping():
    model = Model()
    x, y, z = (model.new_variable(Domain.between(0, 10**15)) for _ in range(3))
    gap = model.new_variable(Domain.between(1, 5))
    either = model.new_boolean()
    model.add(Linear((1, 1, -1), (x, gap, y), AT_MOST, 0))
    model.add(Linear((1, -1), (y, z), AT_MOST, 0))
    model.add(Linear((1, -1), (z, x), AT_MOST, 0, either))
    model.add(Linear((2, -2), (y, x), AT_MOST, 1, ~either))
    solver = Solver(model, Settings())
    assert not list(solver.solutions())
    assert solver.statistics()["propagations"] < 10_000


def test_conflicts_after_long_runs_of_small_bound_changes_are_explained():
    for seed in range(10):
        rng, model = random.Random(seed), Model()
        switches = [model.new_boolean() for _ in range(3)]
        x, y = (model.new_variable(Domain.between(0, 100)) for _ in range(2))
        for at, switch in enumerate(switches):
            gap, pair = rng.choice(switches), (x, y) if at % 2 else (y, x)
            steep = rng.randint(60, 200)
            slopes = (steep + rng.randint(-1, 1), -steep, rng.randint(0, steep))
            model.add(Linear(slopes, (*pair, gap), AT_MOST, -rng.randint(0, 1), switch))
        model.shown = switches
        model.guidance.branchings = [Branching(switches, Selection.INPUT_ORDER, Choice.MAX)]
        found = solve_all(model, seed=seed, check_explanations=True)
        assert {v[1:4] for v in found} == {v[1:4] for v in brute_force(model)}, seed


def test_cores_go_on_once_they_have_merged_into_one_term():
    model = Model()
    missing = [model.new_boolean() for _ in range(8)]
    sits = [[model.new_boolean() for _ in range(4)] for _ in missing]
    for is_missing, row in zip(missing, sits, strict=True):
        model.add(Clause([is_missing, *row]))
    keep_apart(model, sits)
    model.objective = Objective(add_sum(model, [1] * len(missing), missing), maximise=False)
    problem = presolve(model)
    # A board that takes no solution, so that the cores alone must raise the floor.
    board = Board(lambda _: None, model.objective, 0)
    board.best = array("q", [len(missing)] * len(model.domains))
    board.is_improved_by = lambda solution: False
    bench = Workbench(model, board, 0, lambda: Kernel(model, lazy.encode(problem, "auto"), 0))
    cores = Cores(bench, lambda: as_weighted_sum(problem, board.cost))
    cores.delay = 0
    for _ in range(20):
        if cores.is_ready():
            list(cores.turn(200_000))
    assert bench.cost_floor == 4
