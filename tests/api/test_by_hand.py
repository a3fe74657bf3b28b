"""Random CSPs, through every call that takes one, against brute force in plain Python."""

import operator
import random
from concurrent.futures import ThreadPoolExecutor
from itertools import product

import pytest
from pysat.solvers import Minisat22

import mzn_kcsat as kcsat
from mzn_kcsat.consistency import check_refutation
from support.commands import KCSAT, succeed

RELATIONS = {
    "<=": operator.le,
    "<": operator.lt,
    ">=": operator.ge,
    ">": operator.gt,
    "==": operator.eq,
    "!=": operator.ne,
}
NAMES = ("a", "1", "größe x", "d")


def total(terms, values):
    return sum(weight * values[name] for name, weight in terms.items())


def add_constraint(csp, chance):
    """Returns the same constraint as a function."""
    scope = chance.choices(NAMES, k=chance.randint(1, 3))
    kind = chance.randrange(4)
    if kind == 0:
        rows = [row for row in product(range(-3, 4), repeat=len(scope)) if chance.random() < 0.7]
        csp.table(scope, iter(rows))
        return lambda values: tuple(values[x] for x in scope) in rows
    if kind == 1:
        csp.predicate(scope, lambda *row: (row[0] - 2 * row[-1]) % 3)
        return lambda values: (values[scope[0]] - 2 * values[scope[-1]]) % 3
    if kind == 2:
        csp.all_different(scope)
        return lambda values: len({values[x] for x in scope}) == len(scope)
    terms = {x: chance.randint(-2, 2) for x in scope[chance.randrange(2) :]}
    relation, constant = chance.choice(list(RELATIONS)), chance.randint(-2, 2)
    csp.linear(terms, relation, constant)
    return lambda values: RELATIONS[relation](total(terms, values), constant)


def random_csp(seed):
    chance, csp = random.Random(seed), kcsat.Csp()
    choices = [range(-1, 3), range(2, -2, -1), range(-3, 4, 3), [1], [2, -3, 2, 0]]
    domains = [chance.choice(choices) for _ in NAMES]
    for name, domain in zip(NAMES, domains, strict=True):
        csp.variable(name, domain)
    tests = [add_constraint(csp, chance) for _ in range(chance.randrange(4))]
    every = [dict(zip(NAMES, row, strict=True)) for row in product(*map(set, domains))]
    return csp, [values for values in every if all(test(values) for test in tests)], every


def rows(solutions):
    return sorted(tuple(solution[name] for name in NAMES) for solution in solutions)


@pytest.mark.parametrize("encoding", ["auto", "lazy", "direct", "log"])
def test_solution_sets_and_optima(encoding):
    for seed in range(60):
        csp, expected, _ = random_csp(seed)
        search = kcsat.solutions(csp, encoding=encoding, seed=seed)
        assert rows(search) == rows(expected)
        assert search.result.status.name == ("ALL_SOLUTIONS" if expected else "UNSATISFIABLE")
        terms = {name: (seed * at) % 5 - 2 for at, name in enumerate(NAMES[: seed % 5])}
        (csp.minimize if seed % 2 else csp.maximize)(terms)
        best = (min if seed % 2 else max)((total(terms, each) for each in expected), default=None)
        result = kcsat.solve(csp, encoding=encoding, threads=1 + seed % 3)
        assert (result.objective, result.bound) == (best, best)
        assert result.status.name == ("OPTIMAL" if expected else "UNSATISFIABLE")
        assert not expected or (
            result.solution in expected and total(terms, result.solution) == best
        )


def test_a_closure_over_all_variables_leaves_exactly_the_values_of_solutions(tmp_path):
    for seed in range(60):
        csp, expected, every = random_csp(seed)
        closure = kcsat.closure(csp, 4, proof=tmp_path / "proof")
        assert closure.is_empty == (not expected)
        if closure.is_empty:
            assert check_refutation(csp.model(), str(tmp_path / "proof")).width <= 4
            continue
        unused = {x: {each[x] for each in every} - {each[x] for each in expected} for x in NAMES}
        assert closure.removed_values() == {x: sorted(unused[x]) for x in NAMES if unused[x]}
        assert not any(n.items() <= each.items() for n in closure.nogoods() for each in expected)


@pytest.mark.parametrize("options", [{}, {"encoding": "order"}, {"preset": "paper"}])
def test_the_clauses_have_the_same_solutions(options):
    for seed in range(25):
        csp, expected, _ = random_csp(seed)
        encoding, found = kcsat.encode(csp, **options), set()
        with Minisat22() as sat:
            is_possible = all(
                clause and not sat.add_clause(clause) for clause in encoding.clauses()
            )
            every = range(1, encoding.variable_count + 1)
            sat.append_formula([v, -v] for v in every)
            for literals in sat.enum_models() if is_possible else ():
                found.update(rows([encoding.decode(literals)]))
        assert sorted(found) == rows(expected)


def test_a_written_encoding_is_decoded_by_the_command(tmp_path):
    csp = kcsat.Csp()
    x, y = csp.variable("x", range(9)), csp.variable("y", range(9))
    csp.linear({x: 10, y: 1}, "==", 47)
    encoding = kcsat.encode(csp, encoding="log")
    encoding.write(tmp_path / "f.cnf")
    with Minisat22(bootstrap_with=encoding.clauses()) as sat:
        assert sat.solve()
        (tmp_path / "answer").write_text(" ".join(map(str, ["SAT\n", *sat.get_model(), 0])))
    printed = succeed(KCSAT, "decode", tmp_path / "f.cnf", tmp_path / "answer")
    assert printed == "x = 4;\ny = 7;\n----------\n"


def test_a_search_is_not_changed_by_later_calls():
    csp = kcsat.Csp()
    x = csp.variable("x", range(3))
    search = kcsat.solutions(csp)
    csp.linear(x, ">", 5)
    assert len(list(search)) == 3
    assert kcsat.solve(csp).status is kcsat.Status.UNSATISFIABLE


def test_threads_may_share_a_model_and_a_search():
    csp = kcsat.Csp()
    csp.all_different([csp.variable(name, range(5)) for name in "abcde"])
    model = csp.model()
    shared = kcsat.solutions(model)
    with ThreadPoolExecutor(4) as pool:
        parts = list(pool.map(list, [shared] * 4))
        wholes = list(pool.map(lambda _: len(list(kcsat.solutions(model))), range(4)))
    found = [tuple(solution.values()) for part in parts for solution in part]
    assert len(found) == len(set(found)) == 120
    assert wholes == [120] * 4


def test_the_ends_of_64_bits():
    csp, most = kcsat.Csp(), 2**63 - 1
    x, y = csp.variable("x", range(-most, most + 1)), csp.variable("y", [-most, most])
    csp.linear({x: 1, y: 1}, "<=", 0)
    csp.maximize(x)
    result = kcsat.solve(csp)
    assert (result.status.name, result[x], result[y]) == ("OPTIMAL", most, -most)
