"""MiniZinc reads kcsat's library without complaint, whatever its version and flags."""

import pytest

from support import newest_minizinc
from support.flatzinc import printed_solutions
from support.minizinc import answer

PARITY_AND_PERMUTATION = """
include "globals.mzn";
array [1..3] of var 1..3: x;
var bool: b;
constraint all_different(x) /\\ (b <-> xorall([x[1] = 1, x[2] = 2, x[3] = 3]));
solve :: int_search(x, random_order, indomain_min) satisfy;
"""
# MiniZinc 2.10 finds the reified form by the names of its parameters.
NEGATED_NFA_OF_ENUMS = """
include "globals.mzn";
enum State = {A, B, C};
enum Letter = {U, V};
array [1..3] of var Letter: word;
array [State, Letter] of set of State: moves = [| {A}, {A, B} | {C}, {C} | {}, {} |];
constraint not regular_nfa(word, moves, A, {C});
"""


@pytest.mark.parametrize("flag", ["-O0", "-O3", "-Werror"])
def test_installed_minizinc(flag):
    assert len(answer(PARITY_AND_PERMUTATION, "-a", flag).solutions) == 6


@pytest.mark.skipif(not newest_minizinc.PACKAGE.exists(), reason="`make test` installs it")
def test_newest_minizinc_does_not_warn():
    models = [(PARITY_AND_PERMUTATION, "fzn"), (NEGATED_NFA_OF_ENUMS, "fzn")]
    flattened = newest_minizinc.flatten_all(models)
    assert [messages for _, messages in flattened] == ["", ""]
    assert [len(printed_solutions(text)) for text, _ in flattened] == [6, 4]
