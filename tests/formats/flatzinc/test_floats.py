"""Floats that depend only on integers."""

import json
import math
from array import array
from fractions import Fraction
from itertools import product

import pytest

from mzn_kcsat.check.solution import SolutionChecker
from mzn_kcsat.errors import InputError
from mzn_kcsat.formats.flatzinc.floats.numbers import number
from mzn_kcsat.formats.flatzinc.reader import parse_flatzinc
from mzn_kcsat.model.output import format_solution
from mzn_kcsat.options.settings import Settings
from mzn_kcsat.search.solver import Solver
from support.float_expressions import FloatExpressions


def over(domain, body, goal="solve satisfy;"):
    """`n` is an integer, `x` the same as a float, and `y` any float."""
    return (
        f"var {domain}: n :: output_var; var float: x; var float: y :: output_var;\n"
        f"{body}\nconstraint int2float(n,x);\n{goal}"
    )


def solutions(text, **settings):
    model, outputs = parse_flatzinc(text)
    found = Solver(model, Settings(all_solutions=True, **settings)).solutions()
    printed = [format_solution(outputs, each).split(";\n")[:-1] for each in found]
    return [tuple(float(line.split(" = ")[1]) for line in lines) for lines in printed]


def test_solutions_and_optima_agree_with_brute_force_in_fractions():
    assert [fault for seed in range(80) if (fault := FloatExpressions(seed).disagreement())] == []


@pytest.mark.parametrize(
    ("computed", "meant"),
    [
        (0.1 + 0.2, "3/10"),
        (1 / 3, "1/3"),
        (-22 / 7, "-22/7"),
        (1000.1 - 1000.0, "1/10"),
        (0.1 + 0.2 - 0.3, "0"),
        (1e-20, "1e-20"),
        (123456.789012, "123456.789012"),
    ],
)
def test_a_number_is_read_as_it_was_meant(computed, meant):
    read = number(f"{computed:.16g}")
    assert (read.offset, read.error) == (Fraction(meant), 0)


@pytest.mark.parametrize("name", ["sqrt", "exp", "ln", "log2", "sin", "tan", "acos", "atanh"])
def test_a_function_has_a_value_wherever_it_is_defined(name):
    function, expected = getattr(math, name.replace("ln", "log")), {}
    for n in range(-3, 6):
        try:
            expected[n] = function(n)
        except ValueError:
            continue
    found = dict(solutions(over("-3..5", f"constraint float_{name}(x,y);")))
    assert found == pytest.approx(expected, abs=1e-7)


@pytest.mark.parametrize(
    ("relation", "wanted"), [("le", [249_998, 249_999, 250_000]), ("lt", [249_998, 249_999])]
)
def test_the_root_of_a_wide_integer_needs_no_table(relation, wanted):
    calls = ["float_sqrt(x,y)", f"float_{relation}(y,500.0)", "float_le(499.9975,y)"]
    text = over("-5..1000000000", "".join(f"constraint {call};" for call in calls))
    assert dict(solutions(text)) == pytest.approx({n: math.sqrt(n) for n in wanted}, abs=1e-7)


def test_irrational_values_that_are_equal_compare_as_equal():
    text = """
        var 1..12: a :: output_var; var 1..12: b :: output_var;
        var float: x; var float: y; var float: r; var float: s; var float: p;
        constraint int2float(a,x); constraint int2float(b,y);
        constraint float_sqrt(x,r); constraint float_sqrt(y,s); constraint float_times(r,s,p);
        constraint float_lin_eq([1.414213562373095],[p],6.928203230275509);
        solve satisfy;"""
    pairs = [(a, b) for a, b in product(range(1, 13), repeat=2) if a * b == 24]
    assert sorted(solutions(text)) == pairs


@pytest.mark.parametrize("encoding", ["auto", "order", "log"])
def test_a_float_that_falls_as_its_integer_rises_is_optimised(encoding):
    text = over("1..4", "constraint float_lin_eq([0.25,1.0],[x,y],2.0);", "solve minimize y;")
    assert solutions(text, encoding=encoding)[-1] == (4, 1.0)


@pytest.mark.parametrize(
    ("annotation", "first"),
    [
        ("float_search([y],0.01,input_order,indomain_split,complete)", (9, -4.5)),
        ("float_search([y],0.01,input_order,indomain_reverse_split,complete)", (1, -0.5)),
        ("warm_start([y],[-3.0])", (6, -3.0)),
    ],
)
def test_annotations_on_floats_order_the_search(annotation, first):
    text = over("1..9", "constraint float_times(x,-0.5,y);", f"solve :: {annotation} satisfy;")
    assert solutions(text)[0] == first


def test_a_union_of_ranges_holds_in_text_and_in_json():
    text = over("0..9", "var 0.5..2.0 union 7.0..7.5: z = x; constraint float_eq(y,z);")
    assert sorted(solutions(text)) == [(1, 1), (2, 2), (7, 7)]
    variables = {"n": {"type": "int", "domain": [[0, 9]]}}
    variables["x"] = {"type": "float", "domain": [[0.5, 2.0], [7.0, 7.5]]}
    whole = {"variables": variables, "constraints": [{"id": "int2float", "args": ["n", "x"]}]}
    whole |= {"arrays": {}, "output": ["x"], "solve": {"method": "satisfy"}}
    assert sorted(solutions(json.dumps(whole))) == [(1,), (2,), (7,)]


def test_the_check_reads_the_calls_and_not_their_lowering():
    model = parse_flatzinc(
        over("0..9", "constraint float_eq(x,y);constraint float_lt(y,3.0);")
    ).model
    faults = [SolutionChecker(model).fault(array("q", [1, n])) for n in (2, 3)]
    assert faults == [None, "the float_lt constraint at <text>:2"]


@pytest.mark.parametrize(
    ("body", "message"),
    [
        ("constraint float_exp(x,y);", "more than 250,000 values"),
        ("constraint float_times(y,y,x);", "'y' is a continuous variable"),
        ("constraint float_le(x,1.0e999);", "out of range"),
        ("constraint float_le(x,n);", "expected a float, but 'n' is var int"),
        ("constraint float_lin_le([x],[y],1.0);", "expected a float constant"),
        ("constraint float_lin_le([1.0],[x,y],1.0);", "differ in number"),
        ("constraint float_cube(x,y);", "unknown"),
        ("constraint float_le(x);", "takes 2 arguments"),
    ],
)
def test_what_cannot_be_lowered_is_refused_at_its_line(body, message):
    with pytest.raises(InputError, match=f"<text>:2.*{message}"):
        parse_flatzinc(over("0..1000000", body))
