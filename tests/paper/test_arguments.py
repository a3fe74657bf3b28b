"""The paper's functions refuse arguments that their definitions do not cover."""

import pytest

from mzn_kcsat import KcsatError, consistency, paper

CHAIN = paper.chain(1, 2)
AS_IN_A_FILE = [[1, 0], [-1, 0]]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: consistency.has_refutation(AS_IN_A_FILE, 1), "0 is not a literal"),
        (lambda: consistency.hyper_resolve([1], {1: [-1, 0]}), "0 is not a literal"),
        (lambda: list(paper.rounds(AS_IN_A_FILE)), "0 is not a literal"),
        (lambda: paper.absorbs([[1]], [1, 0]), "0 is not a literal"),
        (lambda: consistency.saturate([[1]], -1), "k must be at least 0"),
        (lambda: consistency.closure_by_definition(CHAIN, -1), "k must be at least 0"),
        (lambda: consistency.is_strategy(CHAIN, -1, [()]), "k must be at least 0"),
        (lambda: consistency.k_closure(CHAIN, 0).nogoods(-1), "most must be at least 0"),
        (lambda: paper.chain(2, 0), "d must be at least 1"),
    ],
)
def test_refusals(call, message):
    with pytest.raises(KcsatError, match=message):
        call()


def test_a_level_is_an_integer():
    with pytest.raises(TypeError, match="k must be an integer"):
        consistency.k_closure(CHAIN, 1.5)
