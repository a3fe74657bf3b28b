"""Models whose cost must not depend on the width of their domains."""

import random
from itertools import islice, product
from math import inf

import pytest

from mzn_kcsat.constraints.basic import AT_MOST, EQUAL, Linear
from mzn_kcsat.constraints.division import Quotient, Remainder
from mzn_kcsat.constraints.element import Element, Lookup
from mzn_kcsat.constraints.extremum import Absolute, Extremum
from mzn_kcsat.constraints.product import Product
from mzn_kcsat.model.domain import INTEGERS, Domain
from mzn_kcsat.model.guidance import Branching, Choice, Selection
from mzn_kcsat.model.model import Model, Objective
from mzn_kcsat.options.settings import Settings
from mzn_kcsat.search.solver import Solver
from mzn_kcsat.search.status import Status
from support.flatzinc import listed, solution_values
from support.oracle import brute_force, optimum, solve_all

BAND = 2  # how far apart x and y may be


def random_function(rng, model, x, y, switch):
    """A new variable that stays close to x and y, and its value in terms of theirs."""
    k, shift = rng.randint(2, 5), rng.randint(-3, 3)

    def new(define):
        result = model.new_variable(Domain.between(-(10**7), 10**7))
        model.add(define(result))
        return result

    def total(terms, constant=0):
        weights, variables = zip(*terms, strict=True)
        return new(lambda r: Linear((*weights, -1), (*variables, r), EQUAL, -constant))

    options = (x, total([(1, y)], shift))
    match rng.randrange(8):
        case 0:
            return new(lambda r: Extremum(options, r, True)), lambda x, y, s: max(x, y + shift)
        case 1:
            return new(lambda r: Extremum(options, r, False)), lambda x, y, s: min(x, y + shift)
        case 2:
            return new(lambda r: Absolute(options[1], r)), lambda x, y, s: abs(y + shift)
        case 3:
            quotient = new(lambda r: Quotient(x, model.constant(k), r))
            return total([(k, quotient)]), lambda x, y, s: x // k * k
        case 4:
            remainder = new(lambda r: Remainder(y, model.constant(k), r))
            return total([(1, x), (-1, remainder)]), lambda x, y, s: x - y % k
        case 5:
            index = total([(1, switch)], 1)
            return new(lambda r: Element(index, options, r)), lambda x, y, s: (x, y + shift)[s]
        case 6:
            return new(lambda r: Product(x, switch, r)), lambda x, y, s: x * s
    return total([(1, y), (shift, switch)]), lambda x, y, s: y + shift * s


def creeping_model(seed, top):
    """Nearly parallel constraints, with the values of x in all solutions."""
    rng, model = random.Random(seed), Model()
    x, y = (model.new_variable(Domain.between(0, top)) for _ in range(2))
    switch = model.new_boolean()
    for sign in (1, -1):
        model.add(Linear((sign, -sign), (x, y), AT_MOST, BAND))
    points = [(a, a + d, s) for a in range(top + 1) for d in range(-BAND, BAND + 1) for s in (0, 1)]
    points = [point for point in points if 0 <= point[1] <= top]
    for _ in range(rng.randint(2, 3)):
        (u, f), (v, g) = (random_function(rng, model, x, y, switch) for _ in range(2))
        a = rng.choice([1, 2, 300, 500])
        b = a + rng.choice([-1, 1]) * (a > 2)
        limit = (a - b) * rng.randint(0, top) + a * rng.randint(-2, 1)
        model.add(Linear((a, -b), (u, v), AT_MOST, limit))
        points = [point for point in points if a * f(*point) - b * g(*point) <= limit]
    return model, x, [point[0] for point in points]


def test_shortcuts_through_creeping_keep_the_extremes():
    for seed in range(120):
        model, x, values = creeping_model(seed, 900)
        for pick in (min, max):
            model.objective = Objective(x, pick is max)
            assert optimum(model, encoding="lazy") == pick(values, default=None), seed


def waiting_network(seed, top):
    """Each task starts after the first of a few others, and of a fixed time if it has one."""
    rng, model = random.Random(seed), Model()
    tasks = [model.new_variable(Domain.between(0, top)) for _ in range(30)]
    rules = {}
    for at, task in enumerate(tasks):
        others = [tasks[(at + step) % 30] for step in (1, rng.randint(2, 29))]
        others += [model.constant(rng.randint(top // 2, top))] * (rng.random() < 0.04)
        first, delay = model.new_variable(Domain.between(0, top)), rng.randint(1, 3)
        model.add(Extremum(others, first, False))
        model.add(Linear((1, -1), (first, task), AT_MOST, -delay))
        rules[task] = others, delay
    model.objective = Objective(tasks[0], False)
    # The earliest starts are shortest paths from the fixed times.
    starts = [domain.min if domain.size == 1 else inf for domain in model.domains]
    for _, (task, (others, delay)) in product(tasks, rules.items()):
        starts[task] = min(starts[x] for x in others) + delay
    return model, starts[tasks[0]] if max(starts[x] for x in tasks) <= top else None


def test_networks_of_minima_jump_together():
    for seed in range(30):
        model, earliest = waiting_network(seed, 10**12)
        assert optimum(model) == earliest, seed


def test_slowly_converging_bounds_jump_to_their_limit():
    model = Model()
    x, y = (model.new_variable(Domain.between(0, 10**12)) for _ in range(2))
    model.add(Linear((-1, 1), (x, y), AT_MOST, -1))
    model.add(Linear((10**9 - 1, -(10**9)), (x, y), AT_MOST, 0))
    model.objective = Objective(x, False)
    solver = Solver(model, Settings())
    assert list(solver.solutions())[-1][x] == 10**9
    assert solver.statistics()["propagations"] < 10_000


def test_parity_is_refuted_where_the_equations_are_conditional():
    model = Model()
    x, y, z = (model.new_variable(Domain.between(0, 10**15)) for _ in range(3))
    switch = model.new_boolean()
    model.add(Linear((1, -6), (x, y), EQUAL, 0))
    model.add(Linear((1, -4), (x, z), EQUAL, 1, switch))
    model.add(Linear((1, -9), (x, z), EQUAL, 2, ~switch))
    solver = Solver(model, Settings())
    assert not list(solver.solutions())
    assert solver.statistics()["propagations"] < 10_000


def unbounded_polytope(seed):
    """No constraint bounds a variable alone, but all solutions lie within -6..6."""
    rng, model = random.Random(seed), Model()
    xs = [model.new_variable(INTEGERS) for _ in range(3)]
    rows = [Linear(signs, xs, AT_MOST, rng.randint(3, 6)) for signs in product((1, -1), repeat=3)]
    for _ in range(rng.randint(0, 2)):
        weights = [rng.randint(-4, 4) for _ in xs]
        rows.append(Linear(weights, xs, rng.choice([EQUAL, EQUAL, AT_MOST]), rng.randint(-4, 4)))
    model.constraints += rows
    points = [(1, *point) for point in product(range(-6, 7), repeat=3)]
    return model, [point for point in points if all(row.holds(point) for row in rows)]


def test_unbounded_integers_are_bounded_by_equations_and_the_relaxation():
    for seed in range(60):
        model, points = unbounded_polytope(seed)
        assert solve_all(model) == points, seed


def test_large_moduli_are_combined_without_search():
    model = Model()
    t = model.new_variable(Domain.between(0, 10**18))
    moduli, secret = (999_983, 1_000_003, 10_007), 9_876_543_210_987_654
    for modulus in moduli:
        model.add(Remainder(t, model.constant(modulus), model.constant(secret % modulus)))
    period = moduli[0] * moduli[1] * moduli[2]
    assert [each[t] for each in solve_all(model)] == [*range(secret % period, 10**18, period)]


@pytest.mark.parametrize("seed", range(10))
def test_dense_equations_with_a_planted_solution_are_solved(seed):
    rng, model = random.Random(seed), Model()
    xs = [model.new_variable(INTEGERS) for _ in range(6)]
    planted = [rng.randint(-1000, 1000) for _ in xs]
    for _ in range(rng.randint(1, 6)):
        weights = [rng.randint(-99, 99) for _ in xs]
        model.add(Linear(weights, xs, EQUAL, sum(map(int.__mul__, weights, planted))))
    solver = Solver(model, Settings())
    assert next(iter(solver.solutions()))
    assert solver.statistics()["failures"] < 10


def test_small_solutions_are_found_where_plain_search_would_run_off():
    model = Model()
    x, y, both = (model.new_variable(INTEGERS) for _ in range(3))
    model.add(Product(x, y, both))
    model.add(Linear((1, -1, -1), (both, x, y), EQUAL, 5))
    solver = Solver(model, Settings(all_solutions=True))
    found = {(each[x], each[y]) for each in islice(solver.solutions(), 8)}
    assert found == {(d + 1, 6 // d + 1) for d in (-6, -3, -2, -1, 1, 2, 3, 6)}


def test_optimum_over_an_unbounded_cone_is_proved():
    model = Model()
    x, y, cost = (model.new_variable(INTEGERS) for _ in range(3))
    model.add(Linear((-7, -10), (x, y), AT_MOST, -12))
    model.add(Linear((-10, 3), (x, y), AT_MOST, -4))
    model.add(Linear((20, 9, -1), (x, y, cost), EQUAL, 0))
    model.objective = Objective(cost, False)
    points = product(range(-20, 20), repeat=2)
    costs = [20 * x + 9 * y for x, y in points if 7 * x + 10 * y >= 12 and 10 * x - 3 * y >= 4]
    assert optimum(model) == min(costs)


def test_annotated_search_leaps_and_still_chooses_among_the_optima():
    model = Model()
    a, b, total = (model.new_variable(Domain.between(0, top)) for top in (10**9, 10**9, 10**10))
    model.add(Linear((1, 1, -1), (a, b, total), EQUAL, 0))
    model.add(Linear((2, 2), (a, b), AT_MOST, 3 * 10**9))
    model.objective = Objective(total, True)
    model.guidance.branchings.append(Branching([a, b], Selection.INPUT_ORDER, Choice.MIN))
    solver = Solver(model, Settings(all_solutions=True))
    found = list(solver.solutions())
    assert solver.status is Status.OPTIMAL
    assert [each[total] for each in found[:5]] == [0, 1, 2, 3, 4]
    assert (found[-1][a], found[-1][b]) == (5 * 10**8, 10**9)
    assert len(found) < 200


def test_long_lookups_agree_with_a_scan():
    for seed in range(8):
        rng, model = random.Random(seed), Model()
        size = rng.randint(10_100, 11_000)
        entries = [rng.randint(-9000, 9000) + at * (seed % 3 - 1) * 20 for at in range(size)]
        index = model.new_variable(Domain.between(1, size) - Domain.between(700, 720))
        low = rng.choice(entries)
        result = model.new_variable(Domain.between(low, low + 50))
        model.add(Lookup(index, entries, result))
        rows = [(1, at, entries[at - 1]) for at in model.domains[index]]
        wanted = [row for row in rows if low <= row[2] <= low + 50]
        assert solve_all(model, check_explanations=True) == wanted, seed


def test_walks_with_wide_labels_accept_the_same_words():
    for seed in range(30):
        rng = random.Random(seed)
        spans = [sorted(rng.sample(range(-400, 400), 2)) for _ in range(4)]
        ends = sorted({end + step for span in spans for end in span for step in (-1, 0, 1)})
        sources, targets, costs = [1, 1, 2, 3], [2, 3, 0, 0], [0, 1, 0, 2]
        labels = listed(f"{low}..{high}" for low, high in spans)
        text = "".join(f"var -999..999: {x} :: output_var;" for x in "xyc")
        text += "".join(f"constraint set_in({x}, {set(ends)});" for x in "xy")
        text += (
            f"constraint kcsat_walk([x, y], {sources}, {labels}, {targets}, {costs}, 1, {{0}}, c);"
        )
        wanted = [
            (x, y, costs[edge] + costs[edge + 2])
            for x, y, edge in product(ends, ends, (0, 1))
            if spans[edge][0] <= x <= spans[edge][1]
            and spans[edge + 2][0] <= y <= spans[edge + 2][1]
        ]
        assert solution_values(text + "solve satisfy;") == sorted(wanted), seed


def system_with_residues(seed):
    rng, model = random.Random(seed), Model()
    xs = [model.new_variable(Domain.between(rng.randint(-9, 0), rng.randint(1, 9))) for _ in "xyz"]
    for _ in range(rng.randint(1, 3)):
        if rng.random() < 0.5:
            scope = rng.choices(xs, k=rng.randint(2, 3))
            model.add(Linear([rng.randint(-4, 4) for _ in scope], scope, EQUAL, rng.randint(-3, 3)))
            continue
        low = rng.randint(-2, 1)
        result = model.new_variable(Domain.between(low, low + rng.choice([0, 0, 2])))
        divisor = model.constant(rng.choice([-3, 2, 3, 4, 6]))
        kind = rng.choice([Quotient, Remainder, Remainder])
        model.add(kind(rng.choice(xs), divisor, rng.choice([result, result, *xs])))
    return model


def test_solving_equations_keeps_every_solution(monkeypatch):
    for module in ("presolve.equations", "search.planning"):
        monkeypatch.setattr(f"mzn_kcsat.{module}.WIDE", 2)
    for seed in range(150):
        model = system_with_residues(seed)
        assert solve_all(model) == brute_force(model), seed
