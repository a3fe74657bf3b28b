"""Sizes are estimated before anything is built, and impossible options are refused."""

import pytest

from mzn_kcsat.constraints.all_different import AllDifferent
from mzn_kcsat.constraints.basic import EQUAL, Linear
from mzn_kcsat.constraints.product import Product
from mzn_kcsat.constraints.table import Table
from mzn_kcsat.encoding.full import encode_full
from mzn_kcsat.errors import KcsatError
from mzn_kcsat.model.domain import Domain
from mzn_kcsat.model.model import Model
from mzn_kcsat.options.settings import Settings
from mzn_kcsat.presolve.simplify import presolve
from mzn_kcsat.search.planning import build_encoding, make_plan
from support.generators import KINDS, model_with


def model_over(size, count, constraint=None):
    model = Model()
    variables = [model.new_variable(Domain.between(1, size), f"x{at}") for at in range(count)]
    if constraint is not None:
        model.add(constraint(variables))
    return model


def sum_of_two(variables):
    return Linear((1, 1, -1), variables, EQUAL, 0)


@pytest.mark.parametrize(
    ("model", "encoding", "culprit", "advice"),
    [
        (model_over(10**15, 1), "order", "x0, with 1000000000000000 values", "log"),
        (model_over(10**9, 1), "direct", "x0, with 1000000000 values", "log"),
        (model_over(500, 3, sum_of_two), "direct", r"constraint 1 \(Linear\), over x0", "order"),
        (model_over(10**5, 3, sum_of_two), "support", r"constraint 1 \(Linear\)", "log"),
        (model_over(10**5, 3, lambda xs: Product(*xs)), "order", r"\(Product\)", "log"),
        (model_over(10**9, 4000, AllDifferent), "log", r"\(AllDifferent\)", "lazy"),
    ],
)
def test_refusal_names_the_culprit_and_a_way_out(model, encoding, culprit, advice):
    with pytest.raises(KcsatError, match=f"{culprit}.* too large .*--encoding {advice}"):
        build_encoding(model, Settings(encoding=encoding))


def test_the_limit_can_be_raised():
    model = model_over(80, 3, sum_of_two)
    with pytest.raises(KcsatError, match="too large"):
        build_encoding(model, Settings(encoding="direct", size_limit=1))
    cnf = build_encoding(model, Settings(encoding="direct", size_limit=2)).cnf
    assert 10**6 < len(cnf.literals) - cnf.clause_count() <= 2 * 10**6


@pytest.mark.parametrize("encoding", ["direct", "support", "order", "log", "auto"])
@pytest.mark.parametrize("kind", KINDS)
def test_estimates_are_not_far_too_low(kind, encoding):
    for seed in range(10):
        model = model_with(kind, seed)
        built = encode_full(model, presolve(model), Settings(encoding=encoding))
        literals = len(built.cnf.literals) - built.cnf.clause_count()
        assert literals <= 1.5 * built.plan.budget.spent + 30, seed


def test_the_variants_of_direct():
    """x0 = 1 goes with nothing: three nogoods, or one short one."""
    model = model_over(3, 2, lambda xs: Table(xs, [2, 1, 2, 2, 2, 3, 3, 1, 3, 2]))
    problem = presolve(model)._replace(domains=model.domains)

    def nogoods(**options):
        cnf = encode_full(model, problem, Settings(encoding="direct", **options)).cnf
        return sorted(sorted(clause) for clause in cnf.clauses() if max(clause) < 0)

    assert nogoods(no_amo=True) == [[-7, -4], [-7, -2], [-6, -2], [-5, -2]]
    assert nogoods(no_amo=True, project_nogoods=True) == [[-7, -4], [-2]]
    assert len(nogoods()) == 4 + 2 * 3


@pytest.mark.parametrize(
    ("options", "reason"),
    [
        ({"encoding": "lazy", "engine": "kissat"}, "propagators, which kissat cannot run"),
        ({"encoding": "lazy", "proof": "unused"}, "lazy encoding writes no proofs"),
        ({"no_amo": True}, "--no-amo is a variant of the direct"),
        ({"encoding": "order", "project_nogoods": True}, "--project-nogoods is a variant"),
        ({"engine": "minisat", "proof": "unused"}, "minisat writes no proofs"),
    ],
)
def test_impossible_combinations(options, reason):
    with pytest.raises(KcsatError, match=reason):
        make_plan(model_over(3, 1), Settings(**options), {})
