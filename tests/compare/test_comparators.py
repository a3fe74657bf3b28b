"""The real Toulbar2 and Minion, against brute force."""

import random
from functools import partial

import pytest

from mzn_kcsat.cli.comparators import COMPARATORS
from mzn_kcsat.compare.comparators import minion, minion_format, tabulation, toulbar2
from mzn_kcsat.constraints.basic import AT_MOST, EQUAL, Linear
from mzn_kcsat.constraints.product import Product
from mzn_kcsat.errors import KcsatError
from mzn_kcsat.formats.wcsp.wcsp_format import read_wcsp
from mzn_kcsat.model.domain import Domain
from mzn_kcsat.model.model import Model, Objective
from mzn_kcsat.options.settings import Settings
from mzn_kcsat.search.solver import Solver
from support.generators import KINDS, mixed_model, model_with
from support.oracle import brute_force, verdict_for

SEEDS = 4


def builder(name, **options):
    (comparator,) = [each for each in COMPARATORS if each.name == name]
    if comparator.find() is None:
        pytest.skip(comparator.absence())
    build = partial(toulbar2.build, table_limit=30) if name == "toulbar2" else minion.build
    return partial(build, executable=comparator.find(), **options)


@pytest.fixture(params=["toulbar2", "toulbar2 with partial sums", "minion", "minion on bounds"])
def build(request, monkeypatch):
    if "partial sums" in request.param:
        monkeypatch.setattr(tabulation, "_WIDEST_SUM", 0)
    if "bounds" in request.param:
        monkeypatch.setattr(minion_format, "_WIDEST_DISCRETE", 2)
    return builder(request.param.split()[0])


def finished(model, build, **settings):
    solver = Solver(model, Settings(**settings), build)
    found = [tuple(solution) for solution in solver.solutions()]
    assert solver.status is verdict_for(model, found)
    return found


def assert_optimises(model, build, seed):
    x, maximise = model.objective
    values = [solution[x] for solution in brute_force(model)]
    found = [solution[x] for solution in finished(model, build, free_search=seed % 2 == 0)]
    assert found[-1:] == sorted(values, reverse=not maximise)[-1:], seed


def model_with_sums(seed):
    """The objective is a sum of sums, whose domains may cut off values at either end."""
    rng, model = random.Random(seed), Model()
    terms = [model.new_variable(Domain.of(rng.sample(range(-2, 4), 3))) for _ in range(4)]
    model.add(Linear([rng.randint(-2, 2) for _ in terms], list(terms), AT_MOST, 1))
    for _ in range(rng.randint(1, 3)):
        parts = [terms[-1], *rng.sample(terms, 2)]
        total = model.new_variable(Domain.between(-rng.randint(0, 25), rng.randint(0, 25)))
        weights = [*(rng.randint(-3, 3) for _ in parts), rng.choice([-1, -1, 1, 2])]
        model.add(Linear(weights, [*parts, total], EQUAL, rng.randint(-3, 3)))
        terms.append(total)
    model.objective = Objective(terms[-1], rng.random() < 0.5)
    return model


@pytest.mark.parametrize("kind", KINDS)
def test_one_constraint(kind, build):
    for seed in range(SEEDS):
        model = model_with(kind, seed, space=400)
        assert sorted(finished(model, build, all_solutions=True)) == brute_force(model), seed


def test_each_shown_solution_comes_once(build, monkeypatch):
    monkeypatch.setattr(toulbar2, "_REPEATS_BEFORE_RESTART", 0)
    for seed in range(3 * SEEDS):
        model = mixed_model(seed, space=1000)
        model.shown = random.Random(seed).sample(range(len(model.domains)), 1 + seed % 3 // 2)
        found = finished(model, build, all_solutions=True)
        shown = sorted(tuple(values[x] for x in model.shown) for values in found)
        assert shown == sorted({tuple(v[x] for x in model.shown) for v in brute_force(model)}), seed


def test_optimisation(build):
    for seed in range(4 * SEEDS):
        model = mixed_model(seed, space=1000)
        model.objective = Objective(seed % len(model.domains), seed % 3 == 0)
        assert_optimises(model, build, seed)
        assert_optimises(model_with_sums(seed), build, seed)


def test_optimisation_along_a_tree_decomposition():
    for seed in range(6 * SEEDS):
        assert_optimises(model_with_sums(seed), builder("toulbar2", btd=True), seed)


def test_wide_functions_come_last_so_that_toulbar2_survives_reading_them(tmp_path):
    model = Model()
    terms = [model.new_variable(Domain.between(0, 2)) for _ in range(4)]
    model.add(Linear([1] * 4, terms, EQUAL, 4))
    model.add(Linear([1, -1], terms[:2], AT_MOST, -1))
    path = tmp_path / "model.wcsp"
    assert finished(model, builder("toulbar2", save=str(path)), all_solutions=True)
    arities = [len(function.scope) for function in read_wcsp(str(path)).functions]
    assert len(arities) > 1
    assert max(arities[:-1]) <= 3 < arities[-1]


def test_a_sum_objective_needs_no_variable(tmp_path):
    model = Model()
    terms = [model.new_variable(Domain.between(0, 3)) for _ in range(3)]
    total = model.new_variable(Domain.between(0, 10**13))
    model.add(Linear([10**12, 10**9, 7, -1], [*terms, total], EQUAL, 0))
    model.add(Linear([1, 1, 1], terms, AT_MOST, 7))
    model.objective = Objective(total, True)
    saved = tmp_path / "saved.wcsp"
    assert finished(model, builder("toulbar2", save=saved))[-1][total] == 3_003_000_000_007
    assert saved.read_text().splitlines()[1] == "1 4 4 4"


def test_minion_does_not_search_the_holes_of_a_wide_domain():
    model = Model()
    x = model.new_variable(Domain.of((-30_000, 3, 70_000, 90_000)))
    model.add(Linear([1, 1], [x, model.new_boolean()], AT_MOST, 70_000))
    solver = Solver(model, Settings(all_solutions=True), builder("minion"))
    assert sorted(map(tuple, solver.solutions())) == brute_force(model)
    assert solver.statistics()["nodes"] < 50


@pytest.mark.parametrize("high", [10**6, 2**70])
def test_what_does_not_fit_is_refused(high, build):
    model = Model()
    model.add(Product(*(model.new_variable(Domain.between(0, high), name) for name in "xyz")))
    with pytest.raises(KcsatError, match=r"too large .* x"):
        finished(model, build)


@pytest.mark.parametrize("name", ["toulbar2", "minion"])
@pytest.mark.parametrize(
    ("script", "message"),
    [
        ("exit 0", "stopped without a verdict"),
        ("echo No solution in 1; echo Solutions Found: 0; exit 3", "failed with status 3"),
        ("echo 0 0 0; echo Sol: 1 0 0", "a solution was withheld"),
        ("echo 0; echo Sol: 1", "some other problem"),
    ],
)
def test_a_faulty_solver_gives_no_answer(name, script, message, tmp_path):
    program = tmp_path / name
    program.write_text(f"#!/bin/sh\n{script}\n")
    program.chmod(0o755)
    model = Model()
    model.add(Linear([1, -1], [model.new_boolean(), model.new_boolean()], AT_MOST, -1))
    build = partial(toulbar2.build, table_limit=1) if name == "toulbar2" else minion.build
    with pytest.raises(KcsatError, match=message):
        finished(model, partial(build, executable=str(program)))
