"""The linear relaxation: it keeps every optimum, and proves what only linear reasoning can."""

import random
from functools import cache
from itertools import combinations, permutations
from math import inf

import pytest

from mzn_kcsat.backends.base import Step
from mzn_kcsat.constraints.all_different import AllDifferent
from mzn_kcsat.constraints.basic import AT_MOST, EQUAL, Clause, Linear
from mzn_kcsat.constraints.circuit import Circuit
from mzn_kcsat.constraints.element import Lookup
from mzn_kcsat.model.domain import INTEGERS, Domain
from mzn_kcsat.model.model import Model, Objective
from mzn_kcsat.options.settings import Settings
from mzn_kcsat.search.solver import Budget, Solver
from mzn_kcsat.search.status import Status
from support.generators import KINDS, mixed_model, model_with
from support.objectives import add_sum, weighted_model
from support.oracle import brute_force
from support.relaxation import check_random_objectives, knapsacks, relaxed_kernel, solve_relaxed


@pytest.mark.parametrize("kind", KINDS)
def test_rows_of_one_constraint_keep_the_optimum(kind):
    for seed in range(40):
        check_random_objectives(model_with(kind, seed, space=1000), seed)


def test_rows_of_mixed_models_keep_the_optimum():
    for seed in range(80):
        check_random_objectives(mixed_model(seed, space=1500), seed)
    for seed in range(30):
        model, best = weighted_model(seed)
        assert solve_relaxed(model, seed, audited=seed % 4 == 0)[0] == best, seed


def test_shifted_indices_keep_the_optimum():
    for seed in range(60):
        rng, model = random.Random(seed), Model()
        chain = [model.new_variable(Domain.of(rng.sample(range(1, 7), 5))) for _ in range(3)]
        for pair in rng.sample(list(permutations(chain, 2)), 2):
            model.add(Linear(rng.choice([(1, -1), (-1, 1)]), pair, EQUAL, rng.randint(-1, 1)))
        for x in chain:
            entries = [rng.randint(0, 2) for _ in range(6)]
            model.add(Lookup(x, entries, model.new_variable(Domain.between(0, 2))))
        model.add(Linear((1,), chain[:1], EQUAL, rng.randint(2, 5), model.new_boolean(), True))
        check_random_objectives(model, seed)


@pytest.mark.parametrize("scale", [1, 10**4, 10**10, 10**15])
def test_rounding_cuts_keep_the_optimum_whatever_the_size_of_the_numbers(scale):
    for seed in range(8):
        model, best = knapsacks(seed, scale)
        assert solve_relaxed(model, seed)[0] == best, seed


def test_rounding_cuts_close_the_gap_of_an_odd_cycle():
    model = Model()
    nodes = [model.new_boolean() for _ in range(31)]
    for at, node in enumerate(nodes):
        model.add(Clause((node, nodes[at - 1])))
    model.objective = Objective(add_sum(model, [10] * len(nodes), nodes), maximise=False)
    best, kernel = solve_relaxed(model)
    assert best == 160
    assert kernel.relaxed_bound() == pytest.approx(160, abs=0.1)


def with_costs(model, variables, costs):
    paid = [model.new_variable(Domain.of(row)) for row in costs]
    for x, row, cost in zip(variables, costs, paid, strict=True):
        model.add(Lookup(x, row, cost))
    model.objective = Objective(add_sum(model, [1] * len(paid), paid), maximise=False)


def test_an_assignment_needs_no_search():
    # By the rearrangement inequality, opposite orders give the least sum of products.
    model, size = Model(), 30
    jobs = [model.new_variable(Domain.between(1, size)) for _ in range(size)]
    model.add(AllDifferent(jobs))
    with_costs(model, jobs, [[i * j for j in range(1, size + 1)] for i in range(1, size + 1)])
    best, kernel = solve_relaxed(model)
    assert best == sum(i * (size + 1 - i) for i in range(1, size + 1))
    assert kernel.statistics()["failures"] < size


def cheapest_tour(costs, may_skip):
    """Held and Karp's recursion, over every set of nodes that may be visited."""
    nodes = range(len(costs))

    @cache
    def path(start, last, between):
        ways = (path(start, k, between - {k}) + costs[k][last] for k in between)
        return min(ways, default=costs[start][last])

    sizes = range(2, len(costs) + 1) if may_skip else [len(costs)]
    tours = [
        path(first, first, frozenset(rest))
        + sum(costs[k][k] for k in nodes if k != first and k not in rest)
        for size in sizes
        for first, *rest in combinations(nodes, size)
    ]
    return min(tours + [sum(costs[k][k] for k in nodes)] * may_skip)


@pytest.mark.parametrize("may_skip", [False, True])
def test_subtour_cuts_keep_the_cheapest_tour_and_nearly_prove_it(may_skip):
    bounds = bests = 0
    for seed in range(12):
        rng, model, size = random.Random(seed), Model(), 9
        places = [(300 * (at % 3) + rng.randint(0, 60), rng.randint(0, 60)) for at in range(size)]
        costs = [
            [abs(x - u) + abs(y - v) or rng.randint(50, 400) for u, v in places] for x, y in places
        ]
        successors = [model.new_variable(Domain.between(1, size)) for _ in range(size)]
        model.add(Circuit(successors, 1, may_skip))
        with_costs(model, successors, costs)
        best, kernel = solve_relaxed(model, seed)
        assert best == cheapest_tour(costs, may_skip), seed
        bounds, bests = bounds + kernel.relaxed_bound(), bests + best
    assert 0.85 * bests < bounds < bests + 1


def test_an_unbounded_integer_does_not_stop_the_relaxation():
    model, best = knapsacks(0, 1)
    model.add(Linear((1, -1), (1, model.new_variable(INTEGERS)), AT_MOST, 0))
    found, kernel = solve_relaxed(model)
    assert found == best
    assert best <= -kernel.relaxed_bound() + 0.01 < 1.2 * best


def lot_sizing(seed, periods):
    """A model of when to produce, and its least cost by Wagner and Whitin's recursion."""
    rng, model = random.Random(seed), Model()
    demands = [rng.randint(5, 60) for _ in range(periods)]
    set_ups = [rng.randint(50, 300) for _ in range(periods)]
    most, stock, terms = sum(demands), model.constant(0), []
    for demand, set_up in zip(demands, set_ups, strict=True):
        made, left = (model.new_variable(Domain.between(0, most)) for _ in range(2))
        runs = model.new_boolean()
        model.add(Linear((1, 1, -1), (stock, made, left), EQUAL, demand))
        model.add(Linear((1, -most), (made, runs), AT_MOST, 0))
        terms += [(set_up, runs), (1, left)]
        stock = left
    model.objective = Objective(add_sum(model, *zip(*terms, strict=True)), maximise=False)
    least = [0]
    for end in range(1, periods + 1):
        held = [sum(wait * d for wait, d in enumerate(demands[at:end])) for at in range(end)]
        least.append(min(least[at] + set_ups[at] + held[at] for at in range(end)))
    return model, least[-1]


def test_cuts_on_sums_of_rows_nearly_prove_a_production_plan():
    bounds = bests = 0
    for seed in range(10):
        model, best = lot_sizing(seed, 24)
        found, kernel = solve_relaxed(model, seed, audited=seed == 0)
        assert found == best, seed
        bounds, bests = bounds + kernel.relaxed_bound(), bests + best
    assert 0.97 * bests < bounds < bests + 1


def test_a_basis_of_thousands_of_rows_is_solved():
    # The rows that ask for 5 pair the nodes off, and 5, 0, 5, 0, ... meets the other rows too.
    model, size = Model(), 6000
    nodes = [model.new_variable(Domain.between(0, 9)) for _ in range(size)]
    for at, node in enumerate(nodes):
        model.add(Linear((-1, -1), (node, nodes[at - 1]), AT_MOST, -3 - 2 * (at % 2)))
    model.objective = Objective(add_sum(model, [1] * size, nodes), maximise=False)
    best, kernel = solve_relaxed(model)
    assert best == 5 * size // 2
    assert kernel.relaxed_bound() == pytest.approx(best, abs=1)


def test_a_basis_that_fills_in_ends_the_relaxation_at_once():
    rng, model = random.Random(0), Model()
    unknowns = [model.new_variable(Domain.between(-1000, 1000)) for _ in range(400)]
    for _ in unknowns:
        model.add(Linear([rng.randint(-9, 9) for _ in unknowns], unknowns, EQUAL, 1))
    model.objective = Objective(add_sum(model, [1] * len(unknowns), unknowns), maximise=False)
    kernel = relaxed_kernel(model)
    while kernel.relaxed_bound() != -inf:
        kernel.step()
        assert kernel.work() < 100_000_000


def test_a_shortage_is_refuted_without_an_objective():
    model = Model()
    works = [[model.new_boolean() for _ in range(21)] for _ in range(26)]
    for person in works:
        model.add(Linear([1] * 21, person, AT_MOST, 4))
    for shift in zip(*works, strict=True):
        model.add(Linear([-1] * 26, shift, AT_MOST, -5))
    assert Solver(model, Settings()).solve(budget=Budget(work=10**8)) is Status.UNSATISFIABLE


def test_rows_without_an_objective_keep_every_solution():
    for seed in range(60):
        model, found = mixed_model(seed, space=1500), []
        kernel = relaxed_kernel(model, seed, audited=True)
        while kernel and (step := kernel.step()) in (Step.UNDECIDED, Step.SOLUTION):
            if step is Step.SOLUTION:
                found.append(tuple(kernel.solution()))
                kernel.exclude_solution(range(len(model.domains)))
        assert sorted(found) == sorted(brute_force(model)), seed
