"""How work is divided: by what is learnt, and by who lowers the cost."""

from itertools import permutations
from math import comb

import pytest

import mzn_kcsat as kcsat
from mzn_kcsat.constraints.basic import AT_MOST, Linear
from mzn_kcsat.model.domain import Domain
from mzn_kcsat.model.guidance import Branching, Choice, Selection
from mzn_kcsat.model.model import Model
from mzn_kcsat.presolve.simplify import presolve
from mzn_kcsat.search.gains import Gains
from mzn_kcsat.search.rivalry import Rivalry
from mzn_kcsat.search.status import Status
from mzn_kcsat.search.tactics import annotated
from mzn_kcsat.search.tactics.keeping import Structure
from support.objectives import weighted_model
from support.tactics import Rehearsal, favouring


def test_the_better_learner_gets_more_and_nobody_starves():
    rivalry = Rivalry()
    assert rivalry.factor("stable") == 1
    rivalry.note("stable", 100, 1000)
    rivalry.note("focused", 0.001, 1000)
    assert rivalry.factor("stable") > 1.9
    assert 0.1 < rivalry.factor("focused") < 0.5


def test_a_late_leap_counts_for_more_than_creeping_or_an_early_one():
    gains = Gains()
    gains.note("early", 5000, 10)
    for work in range(900, 1000, 10):
        gains.note("creeping", 1, work)
    gains.note("leaping", 100, 1000)
    assert gains.part_of("leaping") > 0.9
    assert gains.go_on
    gains.note("leaping", 0, 3000)
    assert not gains.go_on


@pytest.fixture
def moves(monkeypatch):
    """Annotated search moves to its own kernel as soon as it may. This lists each move."""
    made, own_bench = [], annotated.Annotated._own_bench
    monkeypatch.setattr(annotated, "_LEAD_TO_MOVE", -1)
    monkeypatch.setattr(
        annotated.Annotated, "_own_bench", lambda self: made.append(self) or own_bench(self)
    )
    return made


def test_annotated_search_keeps_the_optimum_in_a_kernel_of_its_own(moves):
    for seed in range(30):
        model, best = weighted_model(seed)
        model.guidance.branchings = [Branching(range(1, 4), Selection.INPUT_ORDER, Choice.MAX)]
        solver = favouring("annotated").solver(model, free_search=True, seed=seed)
        assert solver.solve() is (Status.UNSATISFIABLE if best is None else Status.OPTIMAL)
        assert solver.board.best_objective == best, seed
    assert len(moves) > 20


def test_it_stays_when_solutions_are_listed(moves):
    model = kcsat.parse_minizinc(
        """array [1..9] of var 0..1: x; constraint sum(x) = 4;
        solve :: int_search(x, input_order, indomain_min) satisfy;"""
    )
    solver = Rehearsal().solver(model, free_search=True, all_solutions=True)
    assert len(list(solver.solutions())) == comb(9, 4)
    assert not moves


def test_a_neighbourhood_can_keep_the_order_and_let_the_times_slide():
    model = Model()
    starts = [model.new_variable(Domain.between(0, 200)) for _ in range(4)]
    best, orders = [1, 0, 50, 100, 150], {}
    for one, other in permutations(starts, 2):
        orders[one, other] = model.new_boolean()
        model.add(Linear((1, -1), (one, other), AT_MOST, -10, orders[one, other], True))
        best.append(int(one < other))
    structure = Structure(presolve(model), starts)
    assert structure.is_useful
    kept = structure.kept(best, {starts[1]})
    assert sorted(kept) == [(orders[pair], 1) for pair in ((1, 3), (1, 4), (3, 4))]
