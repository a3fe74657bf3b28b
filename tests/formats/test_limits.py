"""The table in docs/limits.md, and inputs on either side of it."""

import re

import pytest

from mzn_kcsat.certificate.container import MOST_FRAME_BYTES
from mzn_kcsat.cli import comparators, compare
from mzn_kcsat.consistency import limits as closure
from mzn_kcsat.consistency import width
from mzn_kcsat.errors import InputError
from mzn_kcsat.formats.flatzinc.reader import parse_flatzinc
from mzn_kcsat.formats.reading import read_model
from mzn_kcsat.formats.wcsp import to_model
from mzn_kcsat.kernel import _cnf
from mzn_kcsat.options.settings import Settings
from mzn_kcsat.system import limits
from mzn_kcsat.system.limits import MAX_VALUE
from support.commands import CHECKOUT
from support.formats import TESTS
from support.oracle import optimum
from support.oversized import OVERSIZED, solve_oversized, solve_with_little_memory


def in_kernel(name, read):
    sources = "".join(path.read_text() for path in (CHECKOUT / "mzn_kcsat/kernel").rglob("*.?pp"))
    return int(read(re.search(rf"{name} = (\S+);", sources)[1]))


def value_of(text):
    base, power, less, unit = re.fullmatch(r"([\d,]+)(?:\^(\d+))?( . 1)?( [MG]B)?", text).groups()
    scale = {None: 1, " MB": 2**20, " GB": 2**30}[unit]
    return int(base.replace(",", "")) ** int(power or 1) * scale - bool(less)


def test_the_table_has_the_values_in_the_code():
    page = (CHECKOUT / "docs/limits.md").read_text(encoding="utf-8")
    rows = re.findall(r"^\|[^|]+\|[^|]+\| (\d[^|]*) \|$", page, re.MULTILINE)
    assert [value_of(row) for row in rows] == [
        *(limits.MOST_FILE_BYTES, limits.MOST_PIPE_BYTES, MAX_VALUE, limits.MOST_DIGITS),
        *(limits.MOST_NESTING, limits.MOST_SET_ELEMENTS, limits.MOST_SET_SLOTS),
        *(
            limits.MOST_IMPLIED_VARIABLES,
            limits.MOST_WALK_STEPS,
            in_kernel("kLargestSum", float.fromhex),
        ),
        *(limits.MOST_FLOAT_TABLE_ROWS, limits.MOST_FLOAT_FACTORS),
        *(_cnf.MOST_VARIABLES, limits.MOST_IMPLIED_VARIABLES),
        *(limits.MOST_COST_VALUES, limits.MOST_TOTAL_COST),
        *(limits.MOST_FORMULA_TUPLES, limits.MOST_FORMULA_STEPS),
        *(limits.MOST_FORMULA_NESTING, limits.MOST_FORMULA_BITS),
        *(Settings().size_limit * 10**6, comparators._DEFAULTS["table_limit"] * 10**6),
        *(closure.MOST_VALUES, closure.MOST_TUPLES, closure.MOST_BYTES),
        *(closure.MOST_CELLS, closure.MOST_ASSIGNMENTS),
        *(width._MOST_EDGES, in_kernel("kMostNeighbours", int), compare._LONGEST_LIMIT),
        MOST_FRAME_BYTES,
    ]
    constants = {value for name, value in vars(limits).items() if name.isupper()}
    assert constants <= set(map(value_of, rows))


@pytest.mark.parametrize("name", OVERSIZED)
def test_input_past_a_limit_is_refused_with_little_memory(name, tmp_path):
    done = solve_oversized(name, tmp_path)
    assert done.returncode == 1
    assert re.fullmatch(f"Error: .*{OVERSIZED[name][1]}.*\n", done.stderr), done.stderr[:999]


def test_nesting_up_to_the_limit_is_read():
    def text(depth):
        return f"solve :: int_search([],{'f(' * (depth - 1)}a{')' * (depth - 1)},b) satisfy;"

    def json(depth):
        nested = '{"id": "f", "args": [' * (depth - 1) + "]}" * (depth - 1)
        return f'{{"constraints": [], "solve": {{"method": "satisfy", "ann": [{nested}]}}}}'

    for form in (text, json):
        assert parse_flatzinc(form(limits.MOST_NESTING)).outputs == []
        with pytest.raises(InputError, match="nested too deeply"):
            parse_flatzinc(form(limits.MOST_NESTING + 1))


def test_long_and_deep_formulas_within_the_limit(tmp_path):
    depth = limits.MOST_FORMULA_NESTING
    (tmp_path / "f.cp").write_text(f"p\nx 1 2\n{'abs(' * depth}x{')' * depth}{' + x' * 5000}\n")
    assert optimum(read_model(str(tmp_path / "f.cp")).model) == 5001


def test_wide_domains_and_many_large_functions_are_not_spelt_out(tmp_path):
    functions = "2 0 1 1 1\n7 9 0\n" * 300 + f"2 0 2 2 1\n7 {10**17} 0\n"
    (tmp_path / "f.wcsp").write_text(f"p 3 {10**18} 301 999\n1000 1000 {10**18}\n{functions}")
    done = solve_with_little_memory(tmp_path / "f.wcsp")
    assert f"x0 = 7;\nx1 = 9;\nx2 = {10**17};\n_objective = 0;\n" in done.stdout, done.stderr


def test_functions_mean_the_same_when_there_is_no_room_to_spell_them_out(monkeypatch):
    monkeypatch.setattr(to_model, "_MOST_SPELT_VALUES", 10)
    assert optimum(read_model(str(TESTS / "compare/samples/shared.wcsp")).model) == 5
