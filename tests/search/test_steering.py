"""What a model asks of search itself: goals in order, priorities, assumptions and on_restart."""

import random
from itertools import product

import pytest

from mzn_kcsat.errors import InputError, KcsatError
from mzn_kcsat.formats.flatzinc.reader import parse_flatzinc
from mzn_kcsat.model.guidance import Branching, Choice, Selection
from mzn_kcsat.model.model import Objective
from mzn_kcsat.options.settings import Settings
from mzn_kcsat.search.blame import shrinking_cores
from mzn_kcsat.search.solver import Budget, Solver
from mzn_kcsat.search.status import Status
from support import newest_minizinc
from support.commands import FZN_KCSAT, succeed
from support.flatzinc import listed, printed_solutions
from support.generators import mixed_model
from support.minizinc import answer, solve
from support.oracle import brute_force, solve_all


def run(text, **settings):
    """The verdict, and the shown values of each solution in the order found."""
    model = parse_flatzinc(text).model
    solver = Solver(model, Settings(all_solutions=True, **settings))
    found = [[each[x] for x in model.shown] for each in solver.solutions((), Budget(work=10**7))]
    return solver.status, found


@pytest.mark.parametrize("settings", [{}, {"threads": 2}, {"encoding": "order"}], ids=str)
def test_goals_are_optimised_in_order(settings):
    for seed in range(60 if not settings else 15):
        rng, model = random.Random(seed), mixed_model(seed, space=1500)
        goals = [(rng.randrange(len(model.domains)), rng.random() < 0.5) for _ in range(3)]
        model.guidance.goals, model.objective = goals, Objective(*goals[0])

        def costs(values, goals=goals):
            return [-values[x] if maximise else values[x] for x, maximise in goals]

        solver = Solver(model, Settings(**settings))
        found = [costs(values) for values in solver.solutions()]
        assert found[-1:] == sorted(map(costs, brute_force(model)))[:1], seed
        assert all(found[at] > later for at, later in enumerate(found[1:])), seed
        assert solver.status is (Status.OPTIMAL if found else Status.UNSATISFIABLE)


WIDE_GOALS = """
var 0..1000000000000: x :: output_var; var 0..1000000000000: y :: output_var;
var bool: b :: output_var;
constraint int_lin_le([1, 1], [x, y], 1500000000000);
constraint int_le_reif(y, 7, b);
solve :: goal_hierarchy([%s]) %s;
"""


@pytest.mark.parametrize(
    ("goals", "method", "best"),
    [
        ("int_max_goal(x), max_goal(y)", "satisfy", [10**12, 10**12 // 2, 0]),
        ("sat_goal(b), max_goal(y), min_goal(x)", "satisfy", [0, 7, 1]),
        ("max_goal(x)", "maximize y", [10**12 // 2, 10**12, 0]),
    ],
)
def test_goals_may_be_wide_and_may_follow_an_objective(goals, method, best):
    status, found = run(WIDE_GOALS % (goals, method))
    assert (status, found[-1]) == (Status.OPTIMAL, best)


def test_the_first_goal_alone_is_no_optimum():
    model = parse_flatzinc(WIDE_GOALS % ("min_goal(x), max_goal(y)", "satisfy")).model
    solver = Solver(model, Settings())
    for values in solver.solutions():
        if values[model.objective.variable] == 0:
            solver.stop()
    assert solver.status is Status.SATISFIED


@pytest.mark.parametrize(
    ("annotation", "cause"),
    [
        ("goal_hierarchy([first_fail])", "first_fail is no goal"),
        ("priority_search([x, x], [seq_search([])], smallest, complete)", "one search for each"),
    ],
)
def test_a_malformed_annotation_is_refused(annotation, cause):
    with pytest.raises(InputError, match=cause):
        parse_flatzinc(f"var 1..2: x; solve :: {annotation} satisfy;")


@pytest.mark.parametrize(
    ("selector", "order"),
    [
        ("input_order", [0, 1, 2]),
        ("smallest", [1, 2, 0]),
        ("largest_smallest", [0, 2, 1]),
        ("smallest_largest", [2, 0, 1]),
    ],
)
def test_a_priority_search_finishes_each_search_in_the_order_of_the_selector(selector, order):
    names = [f"x{at}" for at in range(6)]
    searches = [
        f"int_search({listed(names[at : at + 2])}, input_order, indomain_min)" for at in (0, 2, 4)
    ]
    text = "var 3..6: a; var 1..9: b; var 2..4: c;"
    text += "".join(f"var 0..5: {name} :: output_var;" for name in names)
    text += f"constraint kcsat_all_different({listed(names)});"
    text += (
        f"solve :: priority_search([a, b, c], {listed(searches)}, {selector}, complete) satisfy;"
    )
    first = run(text, solution_limit=1)[1][0]
    assert [first[2 * group + at] for group in order for at in (0, 1)] == [*range(6)]


def test_nested_priority_searches_keep_every_solution():
    for seed in range(60):
        rng, model = random.Random(seed), mixed_model(seed, space=1500)

        def search(depth, rng=rng, model=model):
            variables = rng.choices(range(len(model.domains)), k=2)
            own = Branching(variables, rng.choice(list(Selection)), rng.choice(list(Choice)))
            if not depth:
                return [own]
            groups = [search(depth - 1) * rng.randrange(3) for _ in variables]
            return [own._replace(group_sizes=[*map(len, groups)]), *groups[0], *groups[1]]

        model.guidance.branchings = search(2) + search(1)
        assert solve_all(model, seed=seed) == brute_force(model), seed


def test_the_core_of_assumptions_is_minimal():
    sizes = set()
    for seed in range(60):
        rng = random.Random(seed)
        sums = [([rng.choice([-1, 1, 2]) for _ in "xy"], rng.randint(-2, 3)) for _ in range(6)]
        text = "var 0..3: x; var 0..3: y;" + "".join(f"var bool: b{at};" for at in range(6))
        for at, (weights, bound) in enumerate(sums):
            text += f"constraint int_lin_le_reif({weights}, [x, y], {bound}, b{at});"
        text += "constraint fzn_assume([b0, b1, b2]); constraint fzn_assume([b3, b4, b5, b0]);"
        model = parse_flatzinc(text + "solve satisfy;").model

        def clash(kept, sums=sums):
            return not any(
                all(sums[at][0][0] * x + sums[at][0][1] * y <= sums[at][1] for at in kept)
                for x, y in product(range(4), repeat=2)
            )

        assert bool(solve_all(model)) != clash(range(6))
        if clash(range(6)):
            *_, last = shrinking_cores(model, seed)
            core = {int(model.guidance.assumed_names[b][1:]) for b in last}
            assert clash(core), seed
            assert not any(clash(core - {at}) for at in core), seed
            sizes.add(len(core))
    assert sizes >= {1, 2}


def test_the_core_is_printed_under_the_flatzincs_own_names(tmp_path):
    (tmp_path / "m.fzn").write_text(
        "var bool: X_INTRODUCED_0_; var bool: q; var bool: r;"
        "array [1..1] of var bool: p :: output_array([1..1]) = [X_INTRODUCED_0_];"
        "constraint bool_clause([], [X_INTRODUCED_0_, r]);"
        "constraint fzn_assume([X_INTRODUCED_0_, q, r, true]); solve satisfy;"
    )
    printed = succeed(FZN_KCSAT, tmp_path / "m.fzn")
    assert printed == "%%%mzn-core: [X_INTRODUCED_0_, r]\n=====UNSATISFIABLE=====\n"


def test_on_restart_is_refused_by_a_full_encoding():
    text = "var 1..5: s; constraint fzn_on_restart_status(s); solve satisfy;"
    with pytest.raises(KcsatError, match="on_restart needs"):
        printed_solutions(text, encoding="order")


COUNTING_UP = """
var 0..9: x :: add_to_output;
constraint if status() = START then x = 2 else x = sol(x) + 3 endif;
"""
STOPPING = COUNTING_UP + "constraint x = 5 -> complete();"
STAGES = """
array [1..2] of var 0..4: cost :: add_to_output;
var 1..3: stage;
constraint cost[1] + cost[2] >= 5;
constraint if status() = START then stage = 1 /\\ cost[1] = 4 /\\ cost[2] = 4 else
  stage = last_val(stage) + (status() = UNSAT) /\\
  (stage = 1 -> cost[1] = sol(cost[1]) - 2 /\\ cost[2] = 4) /\\
  (stage = 2 -> cost[1] = sol(cost[1]) /\\ cost[2] = sol(cost[2]) - 1) /\\
  (stage = 3 -> complete() /\\ cost = sol(cost))
endif;
"""
NEIGHBOURHOODS = """
array [1..6] of var 0..1: x :: add_to_output;
constraint status() = START -> sum(x) = 0;
constraint basic_lns(
  let {var 1..6: free = uniform_on_restart(1, 6)} in
  forall (i in 1..6) (i = free \\/ x[i] = sol(x[i]))
);
solve maximize sum(x);
"""


@pytest.mark.skipif(not newest_minizinc.PACKAGE.exists(), reason="`make test` installs it")
def test_on_restart_from_minizinc():
    models = [COUNTING_UP, STOPPING, STAGES, NEIGHBOURHOODS]
    flattened = newest_minizinc.flatten_all(
        [('include "experimental/on_restart.mzn";' + model, "fzn") for model in models]
    )
    counting, stopping, stages, (status, improving) = [run(text) for text, _ in flattened]
    assert counting == (Status.ALL_SOLUTIONS, [[2], [5], [8]])
    assert stopping == (Status.ALL_SOLUTIONS, [[2], [5]])
    assert stages == (Status.ALL_SOLUTIONS, [[4, 4], [2, 4], [2, 3]])
    assert (status, [*map(sum, improving)]) == (Status.OPTIMAL, [*range(7)])


def test_annotations_of_other_solvers_compile():
    model = """
    include "chuffed.mzn"; include "gecode.mzn"; include "experimental.mzn";
    array [1..2] of var 1..3: x;
    constraint x[1] != x[2];
    solve :: goal_hierarchy([max_goal(x[2]), min_goal(x[1])]) :: priority_search(
      x, [int_assign([x[1]], indomain_max), int_search([x[2]], afc_size_max, indomain_min)],
      smallest_largest, complete
    ) satisfy;
    """
    assert answer(model) == (["x = [1, 3];\n"], "==========")
    assert "ignores" not in solve(model).stderr
