"""Matching, flow, room and parity: no solution is lost, and counting needs next to no search."""

import random
from collections import Counter
from itertools import combinations

import pytest

from mzn_kcsat.constraints.all_different import AllDifferent
from mzn_kcsat.constraints.basic import AT_MOST, EQUAL, UNEQUAL, Clause, Linear, Parity
from mzn_kcsat.constraints.cumulative import Cumulative
from mzn_kcsat.constraints.disjunctive import Disjunctive
from mzn_kcsat.constraints.division import Remainder
from mzn_kcsat.constraints.extremum import Extremum
from mzn_kcsat.constraints.product import Product
from mzn_kcsat.encoding.lazy import cliques, matchings, parities
from mzn_kcsat.encoding.program import Program
from mzn_kcsat.formats.flatzinc.reader import parse_flatzinc
from mzn_kcsat.model.constraint import TRUE
from mzn_kcsat.model.domain import Domain
from mzn_kcsat.model.guidance import Branching, Choice, Selection
from mzn_kcsat.model.model import Model
from mzn_kcsat.options.settings import Settings
from mzn_kcsat.search.solver import Budget, Solver
from mzn_kcsat.search.status import Status
from support.oracle import brute_force, solve_all
from support.relaxation import check_random_objectives


@pytest.fixture
def records(monkeypatch):
    """The kinds of record written, for sets that are small enough for brute force."""
    kinds, record = Counter(), Program.record
    monkeypatch.setattr(cliques, "_SMALLEST_CLIQUE", 3)
    monkeypatch.setattr(cliques, "_FEWEST_PAIRS", 3)
    monkeypatch.setattr(matchings, "_FEWEST_VARIABLES", 2)
    monkeypatch.setattr(
        Program,
        "record",
        lambda self, kind, *rest: kinds.update([kind]) or record(self, kind, *rest),
    )
    return kinds


def check_solutions(model, seed):
    rng = random.Random(seed)
    variables = rng.sample(range(len(model.domains)), len(model.domains))
    model.guidance.branchings = [Branching(variables, Selection.RANDOM, rng.choice(list(Choice)))]
    assert solve_all(model, seed=seed, check_explanations=True) == brute_force(model), seed


def search(model, **settings):
    solver = Solver(model, Settings(**settings))
    solver.solve(budget=Budget(work=50_000_000))
    return solver.status, solver.statistics()["failures"]


def holed_variables(model, rng, count, values):
    sizes = [rng.randint(2, min(4, values)) for _ in range(count)]
    return [model.new_variable(Domain.of(rng.sample(range(values), size))) for size in sizes]


def compared(model, x, y, relation=EQUAL):
    literal = model.new_boolean()
    model.add(Linear((1, -1), (x, y), relation, 0, literal, True))
    return literal


def test_a_thorough_matching_leaves_no_dead_end(records):
    for seed in range(80):
        rng, model = random.Random(seed), Model()
        variables = holed_variables(model, rng, 6, rng.randint(6, 7))
        model.add(AllDifferent(variables))
        model.guidance.thorough = set(model.constraints) if seed % 4 else set()
        check_solutions(model, seed)
        status, failures = search(model)
        assert not seed % 4 or failures <= (status is Status.UNSATISFIABLE), seed
    assert records["distinct_matching"] > 100


@pytest.mark.parametrize(
    "text",
    [
        "var 1..3: x;\nvar 1..3: y;\nconstraint int_le(x,y);\n"
        "constraint kcsat_all_different([x,y]):: domain;\nsolve satisfy;",
        '{"variables": {"x": {"type": "int"}}, "solve": {"method": "satisfy"}, "constraints": ['
        '{"id": "int_le", "args": ["x", 2]},'
        '{"id": "kcsat_all_different", "args": [["x", 2]], "ann": ["domain_propagation"]}]}',
    ],
    ids=["text", "json"],
)
def test_the_domain_annotation_makes_a_constraint_thorough(text):
    model = parse_flatzinc(text).model
    assert [type(c) for c in model.guidance.thorough] == [AllDifferent]


def test_all_different_under_a_condition_keeps_every_solution(records):
    for seed in range(60):
        rng, model = random.Random(seed), Model()
        variables, condition = holed_variables(model, rng, 4, 4), model.new_boolean()
        unequal = [
            compared(model, *pair, UNEQUAL) if rng.random() < 0.5 else ~compared(model, *pair)
            for pair in combinations(variables, 2)
        ]
        unequal[0] = ~unequal[0] if rng.random() < 0.3 else unequal[0]
        if seed % 2:
            model.add(Clause([~literal for literal in unequal], ~condition, rng.random() < 0.8))
        else:
            model.constraints += [Clause((condition, literal)) for literal in unequal]
        check_solutions(model, seed)
    assert records["distinct_matching"] > 40


def test_counts_keep_every_solution(records):
    for seed in range(150):
        rng, model = random.Random(seed), Model()
        variables = holed_variables(model, rng, 4, 4)
        for value in map(model.constant, rng.sample(range(4), 3)):
            kind, sign = rng.choice([EQUAL, EQUAL, UNEQUAL]), rng.choice([1, -1])
            terms = [(sign, compared(model, x, value, kind)) for x in variables[rng.randrange(2) :]]
            bound = sign * (rng.randint(1, 2) + (kind is UNEQUAL))
            if rng.random() < 0.4:
                terms.append(
                    (rng.choice([1, -1]), model.new_variable(Domain.between(-(seed % 2), 1)))
                )
            model.add(Linear(*zip(*terms, strict=True), rng.choice([EQUAL, AT_MOST]), bound))
        model.guidance.thorough = set(model.constraints) if seed % 4 else set()
        check_solutions(model, seed)
    assert records["flow"] > 100


@pytest.mark.parametrize("sign", [1, -1], ids=["too few places", "too few pupils"])
def test_counts_of_values_are_added_up(sign):
    model = Model()
    keen = [model.new_variable(Domain.between(1, 8 if sign > 0 else 14)) for _ in range(24 + sign)]
    rest = [model.new_variable(Domain.between(1 if sign > 0 else 9, 14)) for _ in range(20)]
    for club in map(model.constant, range(1, 15)):
        members = [compared(model, x, club) for x in keen + rest]
        limit = 3 if model.domains[club].min <= 8 else 2 + 3 * sign
        model.add(Linear([sign] * len(members), members, AT_MOST, sign * limit))
    assert search(model) in [(Status.UNSATISFIABLE, 0), (Status.UNSATISFIABLE, 1)]


def optional_tasks(seed):
    rng, model = random.Random(seed), Model()
    starts = [model.new_variable(Domain.between(rng.randint(0, 1), 3)) for _ in range(3)]
    lengths, sizes = [model.constant(rng.randint(1, 3)) for _ in starts], []
    for start, length in zip(starts, lengths, strict=True):
        present, early = model.new_boolean(), model.new_boolean()
        sign = rng.choice([1, 1, -1])
        model.add(Linear((sign,), (start,), AT_MOST, sign * rng.randint(1, 2), early, True))
        model.add(Clause((rng.choice([~present, ~present, present]), rng.choice([early, ~early]))))
        sizes.append(model.new_variable(Domain.between(0, 3)))
        model.add(Product(present, length, sizes[-1]))
    if seed % 3 == 0:
        model.add(Disjunctive(starts, sizes, strict=seed % 2 == 0))
    else:
        sides = (lengths, sizes) if seed % 3 == 1 else (sizes, lengths)
        model.add(Cumulative(starts, *sides, model.new_variable(Domain.between(2, 3))))
    if seed % 2:
        ends = [model.new_variable(Domain.between(0, 5)) for _ in starts]
        for start, size, end in zip(starts, rng.choice([sizes, lengths]), ends, strict=True):
            model.add(Linear((1, 1, -1), (start, size, end), EQUAL, rng.choice([0, 0, 1, -1])))
        model.add(Extremum(ends, model.new_variable(Domain.between(0, 5)), seed % 5 > 0))
    return model


def test_optional_tasks_keep_every_solution():
    for seed in range(60):
        check_solutions(optional_tasks(seed), seed)
        if seed % 4 == 0:
            check_random_objectives(optional_tasks(seed), seed)


def test_optional_tasks_count_against_a_deadline_that_holds_only_if_they_are_present():
    model = Model()
    starts = [model.new_variable(Domain.between(0, 200)) for _ in range(30)]
    present = [model.new_boolean() for _ in starts]
    for start, is_present in zip(starts, present, strict=True):
        model.add(Linear((1,), (start,), AT_MOST, 45, is_present))
    model.add(Cumulative(starts, [model.constant(5)] * 30, present, model.constant(2)))
    model.add(Linear([-1] * 30, present, AT_MOST, -21))
    assert search(model)[0] is Status.UNSATISFIABLE


def add_parity(model, rng, variables, is_odd):
    """In one of its spellings."""
    spelling, ones = rng.randrange(3), [1] * len(variables)
    top = sum(model.domains[x].max for x in variables)
    if spelling == 0 and all(model.domains[x].is_boolean for x in variables):
        first, *others = variables
        first = first if is_odd else ~first
        model.add(rng.choice([Parity([first, *others]), Parity(others, ~first, True)]))
    elif spelling == 1:
        half = model.new_variable(Domain.between(0, top // 2))
        model.add(Linear([*ones, -2], [*variables, half], EQUAL, int(is_odd)))
    else:
        total, rest = model.new_variable(Domain.between(0, top)), model.new_boolean()
        model.add(Linear([*ones, -1], [*variables, total], EQUAL, 0))
        model.add(Remainder(total, model.constant(2), rest))
        model.add(Clause([compared(model, rest, TRUE, EQUAL if is_odd else UNEQUAL)]))


def test_parities_keep_every_solution(records, monkeypatch):
    for seed in range(100):
        monkeypatch.setattr(parities, "_SMALL_SYSTEM", [1000, 1000, 15][seed % 3])
        rng, model = random.Random(seed), Model()
        variables = [model.new_variable(Domain.between(0, 1 + (at < seed % 2))) for at in range(6)]
        for _ in range(rng.randint(3, 4)):
            add_parity(model, rng, rng.sample(variables, rng.randint(2, 5)), rng.random() < 0.5)
        check_solutions(model, seed)
    assert records["parity_system"] > 50


@pytest.mark.parametrize("is_consistent", [True, False])
def test_a_system_of_parities_is_solved_by_elimination(is_consistent):
    rng, model = random.Random(1), Model()
    secret = {model.new_boolean(): rng.randrange(2) for _ in range(70)}
    for row in range(90):
        taps = rng.sample(sorted(secret), 20)
        add_parity(model, rng, taps, (sum(map(secret.get, taps)) + (row + is_consistent == 0)) % 2)
    status, failures = search(model)
    assert status is (Status.SATISFIED if is_consistent else Status.UNSATISFIABLE)
    assert failures <= 1
