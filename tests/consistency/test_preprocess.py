"""`--consistency` and `--singleton` keep every solution, whatever the budget."""

from copy import deepcopy

import pytest

from mzn_kcsat.consistency import check_refutation, k_closure, preprocess
from mzn_kcsat.consistency.preprocess import strengthen
from mzn_kcsat.constraints.basic import AT_MOST, Linear
from mzn_kcsat.errors import KcsatError
from mzn_kcsat.model.domain import INTEGERS, Domain
from mzn_kcsat.options.settings import Settings
from mzn_kcsat.paper import chain
from support.instances import cliques_of_unequals, random_instance
from support.oracle import brute_force, solve_all

LEVELS = [
    {"consistency": 1},
    {"consistency": 2},
    {"consistency": 3},
    {"singleton": True},
    {"consistency": 2, "singleton": True},
]


def solutions_after(model, statistics, **options):
    stronger = strengthen(model, Settings(**options), statistics)
    found = [] if stronger is None else brute_force(stronger)
    return [solution[: len(model.domains)] for solution in found]


@pytest.mark.parametrize("options", LEVELS)
def test_the_solutions_and_the_given_model_stay_as_they_were(options):
    for seed in range(120):
        model, statistics = random_instance(seed), {}
        before = deepcopy(model)
        assert solutions_after(model, statistics, **options) == brute_force(model), seed
        assert (model.domains, len(model.constraints)) == (before.domains, len(before.constraints))
        assert statistics["consistencyComplete"] == 1


def test_what_the_closure_finds_is_counted_and_handed_on():
    handed = 0
    for seed in range(100):
        model, statistics = random_instance(seed), {}
        closure, stronger = (
            k_closure(model, 2),
            strengthen(model, Settings(consistency=2), statistics),
        )
        assert (stronger is None) == closure.is_empty
        if stronger is None:
            continue
        removed = closure.removed_values()
        assert statistics["consistencyValues"] == sum(lost.size for lost in removed.values())
        assert statistics["consistencyNogoods"] == closure.nogood_count()
        assert all(stronger.domains[x] == model.domains[x] - removed[x] for x in removed)
        del stronger.constraints[: len(model.constraints)]
        for values in brute_force(stronger):
            assert not any(all(values[x] == v for x, v in f) for f in closure.nogoods())
        handed += closure.nogood_count()
    assert handed > 50


@pytest.mark.parametrize(
    ("budget", "amount"),
    [("_KERNEL_WORK", 2500), ("_TABULATION_WORK", 800), ("_MOST_BYTES", 2500), ("_MOST_TUPLES", 6)],
)
def test_a_spent_budget_is_reported_and_loses_no_solution(budget, amount, monkeypatch):
    monkeypatch.setattr(preprocess, budget, amount)
    stopped = 0
    for seed in range(100):
        model, statistics = random_instance(seed), {}
        options = LEVELS[seed % 4 + 1]
        assert solutions_after(model, statistics, **options) == brute_force(model), seed
        stopped += not statistics["consistencyComplete"]
    assert stopped > 10


@pytest.mark.parametrize("wide", [INTEGERS, Domain.between(0, 10**12)])
def test_wide_domains_are_left_out_and_the_rest_is_still_refuted(wide, tmp_path):
    for count, complete in ((2, 0), (3, 1)):
        model, statistics = cliques_of_unequals(count, 2), {}
        model.add(Linear((1, 1), (1, model.new_variable(wide, "wide")), AT_MOST, 5))
        settings = Settings(consistency=2, proof=str(tmp_path / "proof"))
        assert (strengthen(model, settings, statistics) is None) == (count == 3)
        assert statistics["consistencyComplete"] == complete
    assert check_refutation(model, tmp_path / "proof").width == 2


def test_the_largest_chains_fit_in_the_budget():
    assert strengthen(chain(4, 4), Settings(consistency=7), {}) is None
    assert strengthen(chain(3, 6), Settings(consistency=5), {}) is None


def test_singleton_consistency_cannot_be_asked_for_a_proof():
    with pytest.raises(KcsatError, match="--singleton cannot write a proof"):
        strengthen(chain(2, 2), Settings(singleton=True, proof="unused"), {})


@pytest.mark.parametrize(
    "route", [{}, {"encoding": "direct"}, {"encoding": "order"}, {"preset": "paper"}]
)
def test_the_search_finds_the_same_solutions_under_any_encoding(route):
    for seed in range(40):
        model = random_instance(seed)
        assert solve_all(model, **route, **LEVELS[seed // 5 % 5]) == brute_force(model), seed
