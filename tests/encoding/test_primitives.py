"""The decomposition keeps every solution and adds none, and its primitives are in normal form."""

import pytest

from mzn_kcsat.constraints import cumulative
from mzn_kcsat.constraints.all_different import AllDifferent
from mzn_kcsat.constraints.basic import EQUAL, Clause, Linear, Member
from mzn_kcsat.constraints.circuit import Circuit
from mzn_kcsat.constraints.product import Product
from mzn_kcsat.constraints.table import Table
from mzn_kcsat.encoding.primitives import TooManyPrimitivesError, decompose
from mzn_kcsat.model.constraint import TRUE, variable_of
from mzn_kcsat.model.domain import Domain
from mzn_kcsat.model.model import Model
from mzn_kcsat.presolve.simplify import presolve
from support.generators import KINDS, mixed_model, model_with
from support.oracle import brute_force, solve_all


def assert_normal(primitive, domains):
    assert type(primitive) in (Clause, Member, Linear, Table, Product)
    if type(primitive) is Product:
        assert not any(domains[x].is_boolean for x in (primitive.left, primitive.right))
        return
    assert all(domains[x].size > 1 for x in primitive.mentions())
    if type(primitive) is not Member:
        assert len(primitive.scope()) == len(primitive.mentions())
    if type(primitive) is Clause:
        assert primitive.control == TRUE
    if type(primitive) is Linear:
        assert not primitive.equivalent
        assert variable_of(primitive.control) not in primitive.variables
    if type(primitive) is Table:
        assert len(set(primitive.rows())) == len(primitive.rows())


def solutions_after_decomposing(model):
    """Auxiliary variables are too many for brute force, so the propagators enumerate."""
    problem = presolve(model)
    if problem is None:
        return []
    decomposition = decompose(problem)
    for primitive in decomposition.constraints:
        assert_normal(primitive, decomposition.domains)
    flat = Model()
    flat.domains, flat.constraints = decomposition.domains, decomposition.constraints
    flat.names = [""] * len(flat.domains)
    flat.shown = [x for x in range(len(model.domains)) if x not in problem.aliases]
    return sorted(tuple(decomposition.restore(values)) for values in solve_all(flat))


@pytest.mark.parametrize("kind", KINDS)
def test_one_constraint(kind):
    for seed in range(50):
        model = model_with(kind, seed, space=600)
        assert solutions_after_decomposing(model) == brute_force(model), seed


def test_cumulative_by_task(monkeypatch):
    monkeypatch.setattr(cumulative, "_MOST_TASK_TIMES", 0)
    for seed in range(80):
        model = model_with("cumulative", seed, space=600)
        assert solutions_after_decomposing(model) == brute_force(model), seed


def test_mixed_models_with_aliases():
    for seed in range(150):
        model = mixed_model(seed, space=1000)
        last = len(model.domains) - 1
        if seed % 2:
            negate = model.domains[last].is_boolean and model.domains[last - 1].is_boolean
            model.add(Linear((1, 1 if negate else -1), (last, last - 1), EQUAL, int(negate)))
        assert solutions_after_decomposing(model) == brute_force(model), seed


def tour(size):
    model = Model()
    nodes = [model.new_variable(Domain.between(1, size)) for _ in range(size)]
    model.add(Circuit(nodes, 1, may_skip=False))
    return presolve(model)


def test_a_target_keeps_what_arises_on_the_way():
    kinds = [type(c) for c in decompose(tour(4), lambda c: type(c) is AllDifferent).constraints]
    assert kinds.count(AllDifferent) == 1
    assert Circuit not in kinds


def test_too_many_primitives_are_refused():
    with pytest.raises(TooManyPrimitivesError, match="Circuit constraint is too large"):
        decompose(tour(100), limit=1000)
