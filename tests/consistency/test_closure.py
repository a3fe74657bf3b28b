"""The fast closure against Definition 2, Theorem 1 and brute force."""

import random
import signal
from collections import Counter
from itertools import combinations, product

import networkx
import pytest

from mzn_kcsat.consistency import (
    WidthError,
    check_refutation,
    closure_by_definition,
    has_refutation,
    is_strategy,
    k_closure,
    limits,
    singleton_closure,
    solve_by_closure,
    tree_decomposition,
)
from mzn_kcsat.consistency.instance import Instance
from mzn_kcsat.consistency.tabulation import Tabulator
from mzn_kcsat.constraints.basic import AT_MOST, Clause, Linear
from mzn_kcsat.errors import KcsatError
from mzn_kcsat.model.domain import EMPTY, INTEGERS, Domain
from mzn_kcsat.model.model import Model
from mzn_kcsat.paper import (
    chain,
    connected_row_convex,
    partial_k_tree,
    sparse_clauses,
    zero_one_all,
)
from mzn_kcsat.paper.published import TABLE_1
from support.generators import KINDS, model_with
from support.instances import cliques_of_unequals, instance_of, random_instance
from support.oracle import brute_force


def least_outsiders(model, family, k):
    """The assignments outside a family whose every part is inside, but for plain violations."""
    instance = Instance(model)
    outside = set()
    for f in family:
        for x in instance.variables if len(f) < max(k, 1) else ():
            for g in [(*f, (x, v)) for v in model.domains[x] if not f or x > f[-1][0]]:
                if g not in family and family.issuperset(combinations(g, len(f))):
                    values = instance.constants | dict(g)
                    seen = [c for c in model.constraints if set(c.scope()) <= set(values)]
                    if len(g) == 1 or all(c.holds(values) for c in seen):
                        outside.add(g)
    return outside


def test_the_closure_is_the_definitions_and_is_empty_exactly_if_there_is_a_refutation(tmp_path):
    first_empty = Counter()
    nogood_sizes = Counter()
    proof = tmp_path / "proof"
    for seed in range(1000):
        model = random_instance(seed)
        clauses = sparse_clauses(model, no_amo=seed % 4 == 3).clauses
        levels = []
        for k in (1, 2, 3):
            family = closure_by_definition(model, k)
            closure = k_closure(model, k, proof)
            assert closure.is_empty == (not family) == has_refutation(clauses, k), (seed, k)
            if closure.is_empty:
                assert check_refutation(model, proof).width <= k, (seed, k)
                proof.unlink()
                levels.append(k)
                continue
            assert not proof.exists()
            removed = [((x, v),) for x, lost in closure.removed_values().items() for v in lost]
            found = removed + closure.nogoods()
            assert sorted(found) == sorted(least_outsiders(model, family, k)), (seed, k)
            assert closure.nogood_count() == len(closure.nogoods())
            nogood_sizes.update(map(len, found))
        first_empty[min(levels, default=None)] += 1
    assert min(first_empty[level] for level in (1, 2, 3, None)) >= 15, first_empty
    assert min(nogood_sizes[size] for size in (1, 2, 3)) >= 100, nogood_sizes


@pytest.mark.parametrize("kind", KINDS)
def test_tables_agree_with_each_constraints_meaning(kind):
    for seed in range(25):
        model = model_with(kind, seed, space=200)
        instance, constraint = Instance(model), model.constraints[0]
        scope = instance.scope_of(constraint)
        rows = product(*(model.domains[x] for x in scope))
        assignments = [instance.constants | dict(zip(scope, row, strict=True)) for row in rows]
        expected = bytes(not constraint.holds(values) for values in assignments)
        assert Tabulator(instance).table(constraint, scope) == expected, seed


def test_constraints_share_a_table_only_if_they_mean_the_same():
    model = Model()
    x, y, b = (model.new_boolean() for _ in range(3))
    terms = [(x, y), (y, x), (x, x), (x, model.constant(0)), (x, model.constant(1)), (x, b)]
    for control, equivalent in product((0, ~0, b, ~b), (False, True)):
        for pair in terms:
            model.add(Linear((1, -1), pair, AT_MOST, -1, control, equivalent))
            model.add(Clause(pair, control, equivalent))
            model.add(Clause((pair[0], ~pair[1]), control, equivalent))
    instance = Instance(model)
    shared = Tabulator(instance)
    for c in model.constraints:
        scope = instance.scope_of(c)
        assert shared.table(c, scope) == Tabulator(instance).table(c, scope)


@pytest.mark.parametrize(("w", "d"), TABLE_1)
def test_each_chain_is_empty_at_its_width_and_not_below(w, d):
    assert k_closure(chain(w, d), 2 * w - 1).is_empty
    assert not k_closure(chain(w, d), 2 * w - 2).is_empty


def test_pigeons_need_a_level_as_high_as_the_number_of_holes():
    assert [k_closure(cliques_of_unequals(6, 5), k).is_empty for k in (4, 5, 10**30)] == [0, 1, 1]


def test_a_constant_is_no_variable_but_a_variable_with_one_value_is():
    def refuted_with(third):
        model = Model()
        scope = [model.new_boolean("x"), model.new_boolean("y"), third(model)]
        model.add(Linear((1, 1, 1), scope, AT_MOST, 4))
        return k_closure(model, 1).is_empty

    assert refuted_with(lambda model: model.constant(5))
    assert not refuted_with(lambda model: model.new_variable(Domain.of([5]), "z"))


@pytest.mark.parametrize("k", [0, 2])
def test_an_empty_domain_or_a_false_constraint_empties_the_closure(k, tmp_path):
    no_value, false = Model(), Model()
    no_value.add(Linear((1,), [no_value.new_variable(EMPTY, "x")], AT_MOST, 0))
    false.add(Clause(()))
    for model in (no_value, false):
        assert k_closure(model, k, tmp_path / "proof").is_empty
        assert check_refutation(model, tmp_path / "proof").width == 0
        assert closure_by_definition(model, k) == set()
        assert singleton_closure(model).is_empty


def test_lemma_1():
    for seed in range(60):
        model = random_instance(seed)
        family = closure_by_definition(model, 2)
        assert is_strategy(model, 2, family) == bool(family)
        variables = Instance(model).variables
        for solution in brute_force(model)[:1]:
            pairs = [(x, solution[x]) for x in variables]
            parts = {part for size in range(4) for part in combinations(pairs, size)}
            assert is_strategy(model, 2, parts)
            assert not is_strategy(model, 2, parts - {max(parts, key=len)})
            assert not is_strategy(model, 2, parts - {()})
            assert is_strategy(model, 1, parts) == (len(variables) < 3)
    equal = [(), ((1, 0),), ((2, 0),), ((1, 0), (2, 0))]
    assert not is_strategy(cliques_of_unequals(2, 2), 1, equal)


@pytest.mark.parametrize(
    ("k", "generate"),
    [
        (1, lambda seed: partial_k_tree(8, 3, 1, tightness=0.55, seed=seed)),
        (3, lambda seed: partial_k_tree(8, 3, 3, density=0.9, tightness=0.3, seed=seed)),
        (2, lambda seed: zero_one_all(8, 3, density=0.25, seed=seed)),
        (2, lambda seed: connected_row_convex(7, 4, density=0.45, seed=seed)),
    ],
)
def test_repeated_closure_decides_the_classes_of_bounded_width(k, generate):
    verdicts = Counter()
    for seed in range(60):
        model = generate(seed)
        solutions, found = brute_force(model), solve_by_closure(model, k)
        assert found == (list(solutions[0]) if solutions else None), seed
        verdicts[found is None] += 1
    assert min(verdicts[True], verdicts[False]) >= 5, verdicts


def test_repeated_closure_never_gives_a_wrong_solution():
    dead_ends = 0
    for seed in range(200):
        model = random_instance(seed)
        solutions = brute_force(model)
        try:
            found = solve_by_closure(model, 1)
        except WidthError:
            dead_ends += 1
        else:
            assert not solutions if found is None else tuple(found) in solutions
    assert dead_ends > 10
    with pytest.raises(WidthError, match=r"does not have width 2.*no value of a"):
        solve_by_closure(cliques_of_unequals(4, 3), 2)


def arc_consistent(model, domains):
    """Constraints on the same variables count as one."""
    instance, groups = Instance(model), {}
    for c in model.constraints:
        groups.setdefault(frozenset(instance.scope_of(c)), []).append(c)
    while True:
        before = dict(domains)
        for group in groups.values():
            scope = {x for c in group for x in c.scope()}
            rows = [dict(zip(scope, row, strict=True)) for row in product(*map(domains.get, scope))]
            if not (rows := [row for row in rows if all(c.holds(row) for c in group)]):
                return None
            domains = domains | {x: {row[x] for row in rows} for x in scope}
        if domains == before:
            return domains


def test_singleton_arc_consistency_is_the_definitions():
    beyond_arcs = 0
    for seed in range(150):
        model = random_instance(seed)
        whole = {x: set(domain) for x, domain in enumerate(model.domains)}
        domains, before = whole, None
        while domains != before and all(domains.values()):
            before = domains
            domains = {
                x: {v for v in before[x] if arc_consistent(model, before | {x: {v}})}
                for x in before
            }
        closure = singleton_closure(model)
        assert closure.is_empty == (not all(domains.values())), seed
        if not closure.is_empty:
            lost = {x: Domain.of(whole[x] - domains[x]) for x in whole if whole[x] != domains[x]}
            assert closure.removed_values() == lost, seed
            beyond_arcs += domains != arc_consistent(model, whole)
    assert beyond_arcs >= 5


def test_decompositions_are_valid():
    for model in [random_instance(seed) for seed in range(60)] + [Model(), zero_one_all(20, 2)]:
        instance = Instance(model)
        bags, parents = tree_decomposition(model)
        for c in model.constraints:
            assert any(set(instance.scope_of(c)) <= set(bag) for bag in bags)
        for x in instance.variables:
            holders = [at for at, bag in enumerate(bags) if x in bag]
            assert sum(parents[at] not in holders for at in holders) == 1
    assert [tree_decomposition(chain(w, 3)).width for w in (1, 2, 3)] == [1, 3, 5]
    assert tree_decomposition(partial_k_tree(20, 2, 4)).width == 4


def test_a_long_model_is_decomposed_too():
    assert tree_decomposition(partial_k_tree(5000, 1, 2)).width == 2


def test_a_strip_is_about_as_narrow_as_it_is_wide_however_it_is_numbered():
    grid = networkx.grid_2d_graph(10, 60)
    cells, edges = list(grid), list(grid.edges)
    random.Random(1).shuffle(cells)
    random.Random(2).shuffle(edges)
    model = Model()
    numbers = {cell: model.new_boolean() for cell in cells}
    for edge in edges:
        model.add(Clause([numbers[cell] for cell in edge]))
    assert 10 <= tree_decomposition(model).width <= 11


def test_requests_that_are_too_large_are_refused_with_their_size():
    with pytest.raises(KcsatError, match=r"too large: about .*e\+\d+ tuples"):
        k_closure(chain(6, 9), 11)
    with pytest.raises(KcsatError, match=r"too large: about 1.0e\+12 assignments of one scope"):
        k_closure(partial_k_tree(30, 10, 1), 12)
    with pytest.raises(KcsatError, match=r"too large: about .* partial assignments at k = 5"):
        k_closure(partial_k_tree(200, 5, 1, tightness=0.1), 5)
    with pytest.raises(KcsatError, match="too large to list"):
        closure_by_definition(chain(4, 4), 7)
    model = Model()
    model.add(Clause([model.new_boolean() for _ in range(4000)]))
    with pytest.raises(KcsatError, match="too large: one constraint has 7,998,000 edges"):
        tree_decomposition(model)
    for domain, message in (
        (INTEGERS, "x has no bounds"),
        (Domain.between(1, 10**7), "values for x"),
    ):
        model = Model()
        model.add(Linear((1,), [model.new_variable(domain, "x")], AT_MOST, 0))
        with pytest.raises(KcsatError, match=message):
            k_closure(model, 1)


def test_running_out_of_memory_is_an_error_and_not_a_non_empty_closure(monkeypatch):
    monkeypatch.setattr(limits, "MOST_BYTES", 10_000)
    with pytest.raises(KcsatError, match="memory"):
        k_closure(cliques_of_unequals(7, 4), 4)


def test_a_long_closure_can_be_interrupted():
    def interrupt(*_):
        raise KeyboardInterrupt

    names = "abcdefghijklmnopqrstuvwxyz"
    scopes = [one + other for one, other in combinations(names, 2)]
    model = instance_of(dict.fromkeys(names, range(8)), *((s, int.__ne__) for s in scopes))
    previous = signal.signal(signal.SIGVTALRM, interrupt)
    # It repeats, because Python drops an exception that is raised inside a finaliser.
    signal.setitimer(signal.ITIMER_VIRTUAL, 0.5, 0.5)
    try:
        with pytest.raises(KeyboardInterrupt) as caught:
            k_closure(model, 6)
    finally:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)
        signal.signal(signal.SIGVTALRM, previous)
    assert caught.traceback[-2].name == "_close"
