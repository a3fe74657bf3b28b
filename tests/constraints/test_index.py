"""The index finds every predicate, and a run imports only the families that it uses."""

import subprocess
import sys
from dataclasses import replace

import pytest

from mzn_kcsat.constraints.index import FAMILIES
from mzn_kcsat.model.constraint import Condition
from support.families import all_predicates
from support.generators import KINDS, model_with

LOADING = """
import sys
from mzn_kcsat.constraints.index import FAMILIES, load_family_of
from mzn_kcsat.constraints.predicates import BUILTINS
print(*[family for family in FAMILIES if f"mzn_kcsat.constraints.{family}" in sys.modules])
print(*{name for name, _ in BUILTINS})
"""


def plain(name):
    return name.removesuffix("_reif").removesuffix("_imp")


def test_the_index_lists_exactly_the_predicates_that_are_not_eager():
    output = subprocess.check_output([sys.executable, "-c", LOADING], text=True)
    loaded, eager = (line.split() for line in output.splitlines())
    assert loaded == []
    listed = [name for names in FAMILIES.values() for name in names.split()]
    assert sorted(listed) == sorted({plain(n) for n, _ in all_predicates() if n not in eager})


def test_each_predicate_is_listed_under_the_family_that_lowers_it():
    for (name, _), builtin in all_predicates().items():
        home = builtin.lower.__module__.removeprefix("mzn_kcsat.constraints.")
        if home in FAMILIES:
            assert plain(name) in FAMILIES[home].split()


@pytest.mark.parametrize("kind", KINDS)
def test_variable_fields_hold_all_that_a_constraint_mentions(kind):
    for seed in range(5):
        c = model_with(kind, seed).constraints[-1]
        if not isinstance(c, Condition):
            held = {name: getattr(c, name) for name in c.variable_fields}
            moved = {
                name: x + 1000 if isinstance(x, int) else [each + 1000 for each in x]
                for name, x in held.items()
            }
            assert list(replace(c, **moved).mentions()) == [x + 1000 for x in c.mentions()]
