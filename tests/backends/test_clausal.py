"""Enumeration and optimisation on every SAT engine, against brute force."""

import random
from array import array
from functools import partial

import pytest

from mzn_kcsat.backends.base import Step
from mzn_kcsat.backends.choice import sat_backend
from mzn_kcsat.backends.clausal import ClausalBackend
from mzn_kcsat.backends.strategy import Phase, Strategy
from mzn_kcsat.dimacs.drat import check_drat
from mzn_kcsat.encoding.cnf import Cnf, FullEncoding, Layout
from mzn_kcsat.errors import KcsatError
from mzn_kcsat.model.domain import INTEGERS, Domain
from mzn_kcsat.model.guidance import Guidance
from mzn_kcsat.model.model import Model, Objective
from mzn_kcsat.options.settings import Settings
from mzn_kcsat.presolve import rays
from mzn_kcsat.presolve.simplify import presolve
from mzn_kcsat.search import lineup
from mzn_kcsat.search.plan import Plan
from mzn_kcsat.search.solver import Solver
from mzn_kcsat.search.status import Status
from mzn_kcsat.search.strategies import single_strategy
from support.clauses import (
    ENGINES,
    PROVING_ENGINES,
    TabulatedEncoding,
    cnf_of,
    pigeonhole,
    random_clauses,
    satisfies,
)
from support.generators import mixed_model
from support.oracle import brute_force, verdict_for


def search(model, encoding, first_turn=10**6, **options):
    settings = Settings(**options)
    strategy = single_strategy(Guidance(), settings)
    line_up = partial(lineup.on_clauses, presolve(model), settings, strategy)
    plan = Plan(line_up, lambda _: ClausalBackend(model, encoding, settings), first_turn=first_turn)
    solver = Solver(model, settings, lambda *_: plan)
    return solver, [tuple(solution) for solution in solver.solutions()]


def seeds_for(engine):
    """Starting a process for each model makes the other engines dearer to test."""
    return range(80 if engine == "builtin" else 6)


@pytest.mark.parametrize("engine", ENGINES)
def test_solutions_are_distinct_on_the_shown_variables(engine):
    for seed in seeds_for(engine):
        model = mixed_model(seed, space=300)
        model.shown = list(range(seed % 2, len(model.domains), 1 + seed % 3))
        options = {"engine": engine, "seed": seed, "all_solutions": True}
        solver, found = search(model, TabulatedEncoding(model), **options)
        expected = {tuple(row[x] for x in model.shown) for row in brute_force(model)}
        assert sorted(tuple(row[x] for x in model.shown) for row in found) == sorted(expected)
        assert solver.status is verdict_for(model, expected)


@pytest.mark.parametrize("preset", ["default", "paper"])
def test_optimum_of_mixed_models(preset):
    for seed in seeds_for("builtin"):
        model = mixed_model(seed, space=300)
        x = max(range(len(model.domains)), key=lambda x: model.domains[x].size)
        model.objective = Objective(x, bool(seed % 2))
        solver, _ = search(model, TabulatedEncoding(model), preset=preset, seed=seed)
        values = [row[x] for row in brute_force(model)]
        assert solver.board.best_objective == (max if seed % 2 else min)(values, default=None)
        assert solver.status is verdict_for(model, values)


class BinaryNumber(FullEncoding):
    """Variable 1 is the number that the first Booleans spell, and the next ones are its bits."""

    def __init__(self, width, clauses):
        self.cnf = cnf_of(clauses, max(width, cnf_of(clauses).variable_count))
        self.bits = range(1, width + 1)
        self.model = Model()
        self.model.new_variable(Domain.between(0, 2**width - 1), "number")
        for _ in self.bits:
            self.model.new_boolean()

    def layout(self, x):
        return Layout("log", [int(x == 0)], [[], self.bits, *([bit] for bit in self.bits)][x])

    def decode(self, truths):
        return array("q", [self.layout(x).read(truths) for x in range(len(self.model.domains))])

    def at_least(self, x, bound):
        cnf = self.cnf
        reached = cnf.new_variable()
        cnf.add(reached if bound < 2 ** len(self.bits) else -reached)
        for place, bit in enumerate(self.bits if 0 < bound < 2 ** len(self.bits) else ()):
            below, reached = reached, cnf.new_variable()
            sign = 1 if bound >> place & 1 else -1  # a conjunction, or its dual
            cnf.add(-sign * reached, sign * bit)
            cnf.add(-sign * reached, sign * below)
            cnf.add(sign * reached, -sign * bit, -sign * below)
        return reached

    def differs(self, x, value):
        return [1 - x if value else x - 1]


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize("maximise", [False, True])
def test_a_wide_objective_takes_few_solutions(engine, maximise):
    # The two lowest bits differ, and so do the two highest.
    encoding = BinaryNumber(40, [[1, 2], [-1, -2], [39, 40], [-39, -40]])
    encoding.model.objective = Objective(1, maximise)
    solver, found = search(encoding.model, encoding, engine=engine)
    assert solver.status is Status.OPTIMAL
    assert solver.board.best_objective == (2**40 - 2**38 - 2 if maximise else 2**38 + 1)
    assert len(found) <= 100


@pytest.mark.parametrize("engine", ENGINES)
def test_attempts_that_give_up_lose_no_solution(engine):
    # Only the numbers below 512 need seven pigeons to fit into six holes.
    pigeons = [[at + (10 if at > 0 else -10) for at in clause] for clause in pigeonhole(6)]
    encoding = BinaryNumber(10, [[10, *clause] for clause in pigeons] + [[1, 2]])
    encoding.model.objective = Objective(1, False)
    solver, _ = search(encoding.model, encoding, first_turn=10**4, engine=engine)
    assert (solver.status, solver.board.best_objective) == (Status.OPTIMAL, 513)


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize(
    ("clauses", "maximise", "status", "objective"),
    [
        ([[-4, -3]], True, Status.SATISFIED, 3),
        ([[-4, -3], [1]], False, Status.OPTIMAL, 1),
        ([[-4, -3], [3]], False, Status.UNKNOWN, None),
        ([[-4, -3], [3, 1], [3, -1], [-3, 2], [-3, -2]], False, Status.UNSATISFIABLE, None),
    ],
)
def test_the_range_weakens_a_verdict_only_if_needed(
    engine, clauses, maximise, status, objective, monkeypatch
):
    monkeypatch.setattr(rays, "improving_ray", lambda *_: None)  # the model lacks the clauses
    encoding = BinaryNumber(3, clauses)
    encoding.range_assumption = 4
    encoding.model.domains[1] = INTEGERS
    encoding.model.objective = Objective(1, maximise)
    solver, _ = search(encoding.model, encoding, engine=engine)
    assert (solver.status, solver.board.best_objective) == (status, objective)
    assert (solver.warning is not None) == (status in (Status.SATISFIED, Status.UNKNOWN))


@pytest.mark.parametrize("engine", PROVING_ENGINES)
def test_a_proof_is_written_only_for_a_refutation_without_the_range(engine, tmp_path):
    proof = tmp_path / "proof"
    for clauses, status in [
        ([[-21, *clause] for clause in pigeonhole(4)], Status.UNKNOWN),
        ([[-21, 1]], Status.SATISFIED),
        ([[-21, 1], *pigeonhole(4)], Status.UNSATISFIABLE),
    ]:
        assert not list(tmp_path.iterdir())
        encoding = BinaryNumber(1, clauses)
        encoding.range_assumption = 21
        solver, _ = search(encoding.model, encoding, engine=engine, proof=str(proof))
        assert solver.status is status
    assert sorted(path.name for path in tmp_path.iterdir()) == ["proof", "proof.cnf"]
    assert check_drat(tmp_path / "proof.cnf", proof) > 0


def answer_of(solver, assumptions=()):
    solver.assume_literals(assumptions)
    return next(step for step in iter(solver.step, ...) if step is not Step.UNDECIDED)


@pytest.mark.parametrize("engine", ENGINES)
def test_assumptions_and_new_clauses(engine):
    rng = random.Random(1)
    rows = [(1, *[number >> place & 1 for place in range(8)]) for number in range(256)]
    cnf = Cnf()
    cnf.variable_count = 8
    solver = sat_backend(cnf, Settings(engine=engine))
    for clause in random_clauses(rng, 8, 80):
        cnf.add(*clause)
        rows = [row for row in rows if satisfies(row, [clause])]
        units = random_clauses(rng, 8, 2, (1,))
        allowed = [row for row in rows if satisfies(row, units)]
        solver.use(Strategy(phase=rng.choice(list(Phase))))
        answer = answer_of(solver, [unit[0] for unit in units])
        assert answer is (Step.SOLUTION if allowed else Step.EXHAUSTED)
        assert not allowed or tuple(solver.solution()) in allowed
    assert not rows
    solver.stop()


@pytest.mark.parametrize("engine", ENGINES)
def test_the_seed_decides_the_search(engine):
    clauses = random_clauses(random.Random(2), 150, 570)

    def model_with(seed):
        solver = sat_backend(cnf_of(clauses), Settings(engine=engine, seed=seed))
        assert answer_of(solver) is Step.SOLUTION
        solver.stop()
        return tuple(solver.solution())

    first = model_with(-1)
    assert model_with(-1) == first
    assert any(model_with(seed) != first for seed in (2**64 - 1, 2, 3))


def test_the_paper_preset_adds_nothing_and_restarts_at_each_conflict():
    encoding = BinaryNumber(1, pigeonhole(4))
    solver, _ = search(encoding.model, encoding, preset="paper")
    counts = solver.statistics()
    assert (counts["boolVariables"], counts["clauses"]) == (20, len(pigeonhole(4)))
    assert counts["restarts"] == counts["failures"] - 1 > 0


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"engine": "kissat", "proof": "proof"}, "kissat writes no proofs"),
        ({"engine": "minisat", "proof": "proof"}, "minisat writes no proofs"),
        ({"engine": "cadical", "preset": "paper"}, "--preset steers the built-in engine"),
        ({"engine": "glucose", "no_minimise": True}, "--no-minimise steers"),
        ({"proof": "no/such/folder/proof"}, "proof: cannot be written"),
    ],
)
def test_refusals(settings, words):
    encoding = BinaryNumber(1, [])
    with pytest.raises(KcsatError, match=words):
        ClausalBackend(encoding.model, encoding, Settings(**settings))
