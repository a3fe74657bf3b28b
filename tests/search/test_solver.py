"""One solver over many calls, against brute force."""

import gc
import random
from array import array

import pytest

from mzn_kcsat.backends.base import as_constraint
from mzn_kcsat.constraints.basic import AT_MOST, EQUAL, UNEQUAL, Linear
from mzn_kcsat.errors import InternalError
from mzn_kcsat.model.domain import Domain
from mzn_kcsat.model.model import Model, Objective
from mzn_kcsat.options.settings import Settings
from mzn_kcsat.search.plan import Plan
from mzn_kcsat.search.planning import make_plan
from mzn_kcsat.search.scheduler import Entry
from mzn_kcsat.search.solver import Budget, Solver
from mzn_kcsat.search.status import Status
from mzn_kcsat.search.tactics.tactic import Tactic
from support.generators import mixed_model
from support.objectives import weighted_model
from support.oracle import brute_force, verdict_for
from support.pigeons import pigeons
from support.tactics import Rehearsal


def random_ceiling(rng, rows):
    x = rng.randrange(1, len(rows[0]))
    value = rng.choice(rows)[x]
    return (x, value) if rng.random() < 0.5 else (~x, -value)


def random_constraint(rng, rows):
    scope = rng.choices(range(1, len(rows[0])), k=2)
    weights, row = rng.choices([-2, -1, 1, 3], k=2), rng.choice(rows)
    total = sum(a * row[x] for a, x in zip(weights, scope, strict=True))
    return Linear(weights, scope, rng.choice([AT_MOST, AT_MOST, EQUAL, UNEQUAL]), total)


def within(rows, constraints):
    return [row for row in rows if all(c.holds(row) for c in constraints)]


def check_calls(solver, rng):
    model = solver.model
    everything = rows = brute_force(model)
    for _ in range(8 * bool(rows)):
        if rng.random() < 0.2:
            solver.add(added := random_constraint(rng, everything))
            rows = within(rows, [added])
        assumptions = [random_ceiling(rng, everything) for _ in range(rng.randrange(4))]
        expected = within(rows, list(map(as_constraint, assumptions)))
        if rng.random() < 0.2:
            next(solver.solutions(assumptions), None)  # a call that is left half done
            continue
        found = [tuple(solution) for solution in solver.solutions(assumptions)]
        assert solver.status is verdict_for(model, expected)
        if not expected:
            assert not within(rows, [as_constraint(assumptions[at]) for at in solver.core])
        elif model.objective is None:
            assert sorted(found) == expected
        else:
            assert solver.board.best_cost == min(map(solver.board.cost_of, expected))


@pytest.mark.parametrize("options", [{}, {"encoding": "log"}, {"threads": 2}])
def test_no_call_leaves_a_trace_on_the_next(options):
    for seed in range(12 if options else 60):
        rng = random.Random(seed)
        listed = mixed_model(seed, space=300)
        check_calls(Rehearsal().solver(listed, all_solutions=True, seed=seed, **options), rng)
        check_calls(Rehearsal().solver(weighted_model(seed)[0], seed=seed, **options), rng)


def test_what_is_learnt_serves_the_next_call():
    model = pigeons(7, 6)
    escape = model.new_boolean()
    model.constraints[0] = type(model.constraints[0])([*model.constraints[0].literals, escape])
    solver = Solver(model, Settings(encoding="lazy"))
    assert solver.solve([(1, 1), (escape, 0)]) is Status.UNSATISFIABLE
    assert solver.core == [1]
    first = solver.work
    assert solver.solve([(escape, 0)]) is Status.UNSATISFIABLE
    assert solver.work < first / 10
    assert solver.solve() is Status.SATISFIED


def test_a_budget_of_work_ends_a_call_at_the_same_point_each_time():
    def conflicts():
        solver = Solver(pigeons(13, 12), Settings(branching="activity", encoding="lazy"))
        assert solver.solve(budget=Budget(work=5_000_000)) is Status.UNKNOWN
        return solver.statistics()["failures"]

    assert conflicts() == conflicts() > 0


def test_a_stopped_solver_stays_stopped():
    solver = Solver(pigeons(3, 3), Settings())
    solver.stop()
    assert solver.solve() is Status.UNKNOWN


def solver_that_is_told(value, floor):
    model = Model()
    x = model.new_variable(Domain.between(0, 9))
    model.add(Linear([-1], [x], AT_MOST, -4))
    model.objective = Objective(x, maximise=False)

    class Oracle(Tactic):
        name, needs_backend = "oracle", False

        def turn(self, work):
            self.board.raise_floor(floor, self.name)
            self.board.post(array("q", [1, value]), self.name)
            yield

    return Solver(model, Settings(), lambda *_: Plan(lambda bench, _: [Entry(Oracle(bench))]))


def test_a_tactic_can_close_a_model_without_a_kernel():
    solver = solver_that_is_told(4, floor=4)
    assert solver.solve() is Status.OPTIMAL
    assert (solver.board.best_objective, solver.board.best_origin) == (4, "oracle")


@pytest.mark.parametrize(("value", "floor", "words"), [(3, 0, "withheld"), (4, 5, "false bound")])
def test_the_board_takes_nothing_on_trust(value, floor, words):
    with pytest.raises(InternalError, match=words):
        solver_that_is_told(value, floor).solve()


@pytest.mark.parametrize("threads", [1, 2])
def test_a_closed_solver_is_freed_without_the_garbage_collector(threads):
    def without_delays(*arguments):
        plan = make_plan(*arguments)

        def line_up(bench, thread):
            entries = plan.line_up(bench, thread)
            for entry in entries:
                entry.tactic.delay = 0
            return entries

        return plan and plan._replace(line_up=line_up, first_turn=50)

    def tactics():
        return sum(isinstance(each, Tactic) for each in gc.get_objects())

    gc.collect()
    gc.disable()
    try:
        before = tactics()
        for seed in range(10):
            model, best = weighted_model(seed)
            solver = Solver(model, Settings(threads=threads), without_delays)
            solver.solve()
            assert solver.board.best_objective == best
            solver.close()
        assert tactics() == before
    finally:
        gc.enable()
