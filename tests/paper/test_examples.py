"""The paper's examples, clause for clause, and its sparse encodings."""

from itertools import product

import pytest

from mzn_kcsat.consistency import has_refutation, hyper_resolve, k_closure, saturate
from mzn_kcsat.encoding.sparse import encode_sparse
from mzn_kcsat.errors import KcsatError
from mzn_kcsat.model.domain import INTEGERS
from mzn_kcsat.model.model import Objective
from mzn_kcsat.options.settings import Settings
from mzn_kcsat.paper import absorbs, chain, sparse_clauses
from mzn_kcsat.paper.published import TABLE_2
from support.commands import CHECKOUT, KCSAT, succeed
from support.instances import instance_of, random_instance
from support.oracle import brute_force, optimum, solve_all

DOMAINS = {"u": (0, 1), "v": (0, 1), "w": (0, 1, 2)}
TERNARY = instance_of(DOMAINS, ("uvw", lambda u, v, w: u <= v < w))
BINARY = instance_of(DOMAINS, ("uv", int.__le__), ("vw", int.__lt__))
EXAMPLE_5 = instance_of(
    dict.fromkeys("uvw", (1, 2)),
    ("uv", lambda *row: row != (1, 1)),
    ("uw", lambda *row: row != (2, 1)),
    ("uvw", lambda *row: row != (2, 2, 2)),
)
AT_LEAST_ONE = "u0 u1, v0 v1, w0 w1 w2"
AT_MOST_ONE = "-u0 -u1, -v0 -v1, -w0 -w1, -w0 -w2, -w1 -w2"
NOGOODS = """-u0 -v0 -w0, -u0 -v1 -w0, -u0 -v1 -w1, -u1 -v0 -w0,
    -u1 -v0 -w1, -u1 -v0 -w2, -u1 -v1 -w0, -u1 -v1 -w1"""
VARIANTS = [{}, {"no_amo": True}, {"project_nogoods": True}, {"encoding": "support"}]


def booleans(model):
    numbered = sparse_clauses(model).booleans
    return {f"{model.names[x]}{value}": b for x in numbered for value, b in numbered[x].items()}


def clause(model, text):
    named = booleans(model)
    return {-named[word[1:]] if word[0] == "-" else named[word] for word in text.split()}


def assert_encoding(model, *texts, **options):
    expected = [clause(model, part) for text in texts for part in text.split(",")]
    found = sparse_clauses(model, **options).clauses
    assert sorted(map(sorted, found)) == sorted(map(sorted, expected))


def test_example_1():
    assert list(booleans(TERNARY)) == ["u0", "u1", "v0", "v1", "w0", "w1", "w2"]
    assert encode_sparse(TERNARY, Settings()).cnf.variable_count == 7


def test_example_2_and_the_encodings_that_follow_it():
    assert_encoding(instance_of(DOMAINS), AT_LEAST_ONE, AT_MOST_ONE)
    assert_encoding(TERNARY, AT_LEAST_ONE, AT_MOST_ONE, NOGOODS)
    assert_encoding(TERNARY, AT_LEAST_ONE, NOGOODS, no_amo=True)
    supports = """-u0 v0 v1, -u1 v1, -v0 u0, -v1 u0 u1,
        -v0 w1 w2, -v1 w2, -w0, -w1 v0, -w2 v0 v1"""
    assert_encoding(BINARY, AT_LEAST_ONE, AT_MOST_ONE, supports, encoding="support")


def test_projection_gives_every_shortest_nogood():
    shortest = "-w0, -u1 -v0, -v1 -w1, -u1 -w1"
    assert_encoding(TERNARY, AT_LEAST_ONE, AT_MOST_ONE, shortest, project_nogoods=True)


def test_example_3():
    common, xs = {-1, -2}, (3, 4, 5, 6)
    assert hyper_resolve(common | set(xs), {x: common | {-x} for x in xs}) == common
    first_ordinary_resolvent = common | set(xs[:-1])
    assert len(first_ordinary_resolvent) == len(common) + len(xs) - 1
    clauses = [common | set(xs), *(common | {-x} for x in xs)]
    assert saturate(clauses, 2) == {frozenset(common)}
    assert frozenset(common) not in saturate(clauses, 1)


def test_example_4():
    named = booleans(BINARY)
    sides = {named[w]: clause(BINARY, f"-w0 -{w}") for w in ("w1", "w2")}
    assert hyper_resolve(clause(BINARY, "-v0 w1 w2"), sides) == clause(BINARY, "-v0 -w0")
    derived = saturate(sparse_clauses(BINARY, "support").clauses, 2)
    nogoods = [set(each) for each in sparse_clauses(BINARY).clauses if max(each) < 0]
    assert all(any(known <= nogood for known in derived) for nogood in nogoods)


def test_examples_5_and_6():
    domains = "u1 u2, v1 v2, w1 w2, -u1 -u2, -v1 -v2, -w1 -w2"
    assert_encoding(EXAMPLE_5, domains, "-u1 -v1, -u2 -w1, -u2 -v2 -w2")
    named, clauses = booleans(EXAMPLE_5), sparse_clauses(EXAMPLE_5).clauses

    def resolve(**sides):
        nucleus = clause(EXAMPLE_5, " ".join(sides))
        return hyper_resolve(nucleus, {named[x]: clause(EXAMPLE_5, sides[x]) for x in sides})

    disjoint = resolve(u1="-u1 -v1", u2="-u2 -w1")
    assert disjoint == clause(EXAMPLE_5, "-v1 -w1")
    assert absorbs(clauses, disjoint)
    overlapping = resolve(w1="-u2 -w1", w2="-u2 -v2 -w2")
    assert overlapping == clause(EXAMPLE_5, "-u2 -v2")
    assert not absorbs(clauses, overlapping)
    assert not absorbs(clauses, overlapping, at=-named["u2"])
    assert absorbs(clauses, overlapping, at=-named["v2"])


@pytest.mark.parametrize("sides", [{1: [-1]}, {1: [-1], 2: [-3]}, {1: [-1], 2: [-2, 3]}])
def test_the_rule_refuses_clauses_of_the_wrong_form(sides):
    with pytest.raises(KcsatError, match="side clause"):
        hyper_resolve([1, 2], sides)


def test_projected_nogoods_can_refute_an_instance_whose_closure_is_not_empty():
    model = instance_of(dict.fromkeys("xyz", (0, 1)), ("xyz", lambda *row: sum(row) >= 4))
    assert not k_closure(model, 1).is_empty
    assert not has_refutation(sparse_clauses(model).clauses, 1)
    assert [] in sparse_clauses(model, project_nogoods=True).clauses


def test_an_empty_closure_gives_a_refutation_of_the_projected_nogoods():
    models = [(model, k) for model, k in product(map(random_instance, range(60)), (1, 2))]
    empty = [(model, k) for model, k in models if k_closure(model, k).is_empty]
    assert len(empty) > 15
    for model, k in empty:
        assert has_refutation(sparse_clauses(model, project_nogoods=True).clauses, k)


@pytest.mark.parametrize("variant", VARIANTS)
def test_each_variant_has_the_models_solutions_and_optimum(variant):
    for seed in range(60):
        model = random_instance(seed)
        solutions = brute_force(model)
        assert solve_all(model, preset="paper", **variant) == solutions, seed
        x, maximise = seed % len(model.domains), seed % 2 == 0
        model.objective = Objective(x, maximise)
        best = (max if maximise else min)((each[x] for each in solutions), default=None)
        assert optimum(model, preset="paper", **variant) == best, seed


def test_the_clause_counts_of_table_2():
    for row, published in TABLE_2.items():
        assert encode_sparse(chain(*row), Settings()).cnf.clause_count() == int(
            published["clauses"]
        )


def test_the_command_gives_the_same_count_from_minizinc(tmp_path):
    model, cnf = CHECKOUT / "examples" / "chain.mzn", tmp_path / "chain.cnf"
    succeed(KCSAT, "encode", model, "-D", "w=3;d=3", "--preset", "paper", "-o", cnf)
    assert "p cnf 72 3141" in cnf.read_text().splitlines()


def test_an_encoding_beyond_the_limit_is_refused():
    with pytest.raises(KcsatError, match=r"too large: about .* tuples"):
        encode_sparse(chain(6, 9), Settings())
    with pytest.raises(KcsatError, match=r"too large: about .* literals"):
        encode_sparse(chain(3, 6), Settings(size_limit=1))
    unbounded = chain(1, 2)
    unbounded.new_variable(INTEGERS, "free")
    with pytest.raises(KcsatError, match="free has no bounds"):
        encode_sparse(unbounded, Settings())
