"""Small sets over a large universe, against Python's sets."""

import operator
import random
from itertools import combinations, product

import pytest

from mzn_kcsat.formats.flatzinc.reader import parse_flatzinc
from support.flatzinc import printed_solutions

VALUES = (-5, 7, 10**9)
UNIVERSE = "-9..1000000000"
SUBSETS = [frozenset(each) for size in range(3) for each in combinations(VALUES, size)]
MEANINGS = {
    "set_eq": (2, operator.eq),
    "set_ne": (2, operator.ne),
    "set_subset": (2, operator.le),
    "set_superset": (2, operator.ge),
    "set_lt": (2, lambda a, b: sorted(a) < sorted(b)),
    "set_le": (2, lambda a, b: sorted(a) <= sorted(b)),
    "set_union": (3, lambda a, b, c: a | b == c),
    "set_intersect": (3, lambda a, b, c: a & b == c),
    "set_diff": (3, lambda a, b, c: a - b == c),
    "set_symdiff": (3, lambda a, b, c: a ^ b == c),
}


def written(members):
    return "{" + ", ".join(map(str, sorted(members))) + "}"


def declared(name, form):
    """Its declarations and its constraints. Either form ranges over `SUBSETS`."""
    universe = UNIVERSE if form == "listed" else written(VALUES)
    return (
        f"var set of {universe}: {name} :: output_var; var 0..2: size_{name};",
        f"constraint set_card({name}, size_{name});"
        f"constraint set_subset({name}, {written(VALUES)});",
    )


def solutions(forms, call, more=""):
    parts = [declared(name, form) for name, form in zip("abc", forms, strict=False)]
    declarations, constraints = map("".join, zip(*parts, strict=True))
    text = f"{declarations}{more}{constraints}constraint {call}; solve satisfy;"
    return sorted(printed_solutions(text))


def printed(sets, **others):
    lines = [f"{name} = {written(each)};\n" for name, each in zip("abc", sets, strict=False)]
    return "".join(lines + [f"{name} = {str(value).lower()};\n" for name, value in others.items()])


@pytest.mark.parametrize("name", MEANINGS)
def test_relations_plain_and_reified(name):
    arity, meaning = MEANINGS[name]
    names, rng = ", ".join("abc"[:arity]), random.Random(name)
    rows = list(product(SUBSETS, repeat=arity))
    mixed = rng.sample(["listed", "booleans", "listed"][:arity], arity)
    for forms in (["listed"] * arity, mixed):
        assert solutions(forms, f"{name}({names})") == sorted(
            printed(row) for row in rows if meaning(*row)
        )
        found = solutions(forms, f"{name}_reif({names}, r)", "var bool: r :: output_var;")
        assert found == sorted(printed(row, r=meaning(*row)) for row in rows)


def test_order_against_longer_constants():
    for size, (name, (_, meaning)) in product((2, 3), list(MEANINGS.items())[4:6]):
        for constant in combinations((-9, *VALUES), size):
            found = solutions(["listed"], f"{name}(a, {written(constant)})")
            assert found == sorted(printed([a]) for a in SUBSETS if meaning(a, constant))


def test_membership_and_lookup():
    more = "var {-9, -5, 7}: x :: output_var; var bool: r :: output_var;"
    assert solutions(["listed"], "set_in_reif(x, a, r)", more) == sorted(
        printed([a], x=x, r=x in a) for a in SUBSETS for x in (-9, -5, 7)
    )
    call, more = "array_var_set_element(x, [a, {7}], b)", "var 0..3: x :: output_var;"
    assert solutions(["listed"] * 2, call, more) == sorted(
        printed([a, (a, {7})[x - 1]], x=x) for a in SUBSETS for x in (1, 2)
    )


def test_cardinality_passes_through_a_union_and_search_takes_the_least_elements():
    text = "".join(f"var set of {UNIVERSE}: {name} :: output_var;" for name in "abc")
    text += "constraint set_card(a, 2); constraint set_card(b, 1); constraint set_union(a, b, c);"
    assert len(parse_flatzinc(text + "solve satisfy;").model.domains) < 100
    text += "constraint set_subset(c, {1, 2, 3});"
    text += "solve :: set_search([a, b], input_order, indomain_min, complete) satisfy;"
    assert printed_solutions(text)[:2] == [
        printed([{1, 2}, {1}, {1, 2}]),
        printed([{1, 2}, {2}, {1, 2}]),
    ]
