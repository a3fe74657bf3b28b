"""The two readers: what they accept, and what they say of the rest."""

import random
import re
from contextlib import suppress
from pathlib import Path

import pytest
from ply import yacc

from mzn_kcsat.errors import InputError
from mzn_kcsat.formats.flatzinc import grammar, parsetab
from mzn_kcsat.formats.flatzinc.lexer import Lexer
from mzn_kcsat.formats.flatzinc.reader import parse_flatzinc
from support.flatzinc import printed_solutions

SAMPLES = Path(__file__).with_name("samples")
TOUR = (SAMPLES / "tour.fzn").read_text(encoding="utf-8")
JSON_TOUR = (SAMPLES / "tour.fzn.json").read_text(encoding="utf-8")
TOUR_SOLUTION = """\
x = 5;
_y = 7;
b = true;
s = {1, 2};
alias = 5;
grid = array2d(0..1, -1..0, [5, 3, 7, 5]);
none = array2d(1..0, 1..2, []);
sets = array1d(1..2, [{1, 2}, {2}]);
"""
# Each shape of item that the lexer reads whole.
PLAIN = """\
array [1..2] of int: a = [1,-2];
array [1..2] of bool: t = [true,false];
var 1..3: x:: output_var;
var {-1,2}: y ::var_is_introduced ;
var int: z ::var_is_introduced :: output_var = 2;
var bool: b;
var set of 1..2: s:: output_var;
array [1..3] of var 1..3: v ::var_is_introduced  = [x,y,2];
constraint int_le_reif(x,y,b):: defines_var(b);
constraint int_lin_le(a,[x,y],4):: domain:: defines_var(x);
constraint int_lin_ne([1,1],[x,z],-3);
constraint int_lin_le_imp(a,[x,y],0,b);
constraint set_in_reif(x,{1,3},b);
constraint set_subset(s,-1..1);
constraint kcsat_all_different(v);
constraint kcsat_regular([x,y],1..2,[1,1],1,{1});
constraint kcsat_cumulative(v,v,[1,1,1],2);
constraint kcsat_table_int([x,y],[1,2,3,2]);
solve satisfy;
"""


def test_text_form():
    assert printed_solutions(TOUR) == [TOUR_SOLUTION]


def test_json_form():
    assert printed_solutions(JSON_TOUR)[-1].splitlines() == [
        "s = {1, 2};",
        "alias = 5;",
        "grid = array1d(1..4, [5, 3, 7, 5]);",
        "flags = array1d(1..2, [true, true]);",
        "none = array1d(1..0, []);",
    ]


def test_an_array_without_a_value_makes_its_variables():
    text = "array [1..2] of var 0..1: v :: output_array([1..2]); constraint int_lt(v[2], v[1]);"
    assert printed_solutions(text + "solve satisfy;") == ["v = array1d(1..2, [1, 0]);\n"]


def test_shipped_tables_match_the_grammar():
    rules = yacc.ParserReflect({n: getattr(grammar.Grammar(), n) for n in dir(grammar.Grammar)})
    rules.get_all()
    assert rules.signature().split() == parsetab._lr_signature.split()


def outcome(text):
    try:
        model, outputs = parse_flatzinc(text)
    except InputError:
        return "refused"
    return repr((model.domains, model.names, model.constraints, model.origins, outputs))


def mutated(rng, text, pieces):
    tokens = re.findall(r"\w+|\.\.|::|.", text, re.S)
    for _ in range(rng.choice([1, 1, 2])):
        at = rng.randrange(len(tokens))
        alike = [token for token in tokens if token.isdigit() == tokens[at].isdigit()]
        tokens[at] = rng.choice(["", rng.choice(alike), rng.choice(pieces), tokens[at] * 2])
    return "".join(tokens)


def test_whole_items_and_single_tokens_agree():
    kinds = [token.type for token in iter(Lexer(PLAIN).token, None)]
    assert kinds == ["PLAIN_DECLARATIONS", "PLAIN_CONSTRAINTS", "SOLVE", "SATISFY", ";"]
    rng = random.Random(0)
    texts = [PLAIN, *(mutated(rng, PLAIN, [",", "-", "[]", "0x1", "var"]) for _ in range(500))]
    accepted = 0
    for text in texts:
        spaced = text.replace(";", "; ").replace("[", "[ ")
        assert not any(token.startswith(("PLAIN", "FLAT")) for token in token_kinds(spaced))
        result = outcome(text)
        assert result == outcome(spaced), text
        accepted += result != "refused"
    assert accepted > 50


def token_kinds(text):
    with suppress(grammar.ItemError):
        for token in iter(Lexer(text).token, None):
            yield token.type


@pytest.mark.parametrize(
    ("item", "cause"),
    [
        ("constraint no_such(x);", "unknown constraint 'no_such'"),
        ("constraint int_eq(x);", "int_eq takes 2 arguments, not 1"),
        ("constraint int_eq(x,y);", "int_eq: unknown name 'y'"),
        ("constraint int_eq(x,b);", "expected an integer, but 'b' is var bool"),
        ("constraint int_eq(x,[1]);", "expected an integer, found an array"),
        ("constraint int_eq(x,1.5);", "found the float 1.5"),
        ("constraint int_lin_eq([x],[x],1);", "expected an integer constant, but 'x' is var int"),
        ("constraint int_lin_eq([1,2],[x],1);", "differ in number"),
        ("constraint int_eq(x,9223372036854775808);", "9223372036854775808 is out of range"),
        ("constraint int_eq(x, -9223372036854775808);", "-9223372036854775808 is out of range"),
        ("constraint int_eq(x 1);", "syntax error at '1'"),
        ("constraint int_eq(x,$);", "unexpected character '$'"),
        ('constraint int_eq(x,1) :: note("open);', "a string is not closed"),
        ("constraint kcsat_table_int([x,x],[1,2,3]);", "whole rows"),
        ("constraint kcsat_regular([x],1..2,[1,2],1,{1});", "a state is not in 1..1"),
        ("constraint kcsat_disjunctive([x,x],[1]);", "differ in length"),
        ("constraint kcsat_tree([1],[2],[true],[true],1,x,0);", "ends at an unknown node"),
        ("constraint kcsat_walk([x],[1],[{1}],[1],[],1,{1},0);", "differ in length"),
        ("var 1..2: x;", "'x' is declared twice"),
        ("int: n;", "has no value"),
        ("array [1..2] of var float: speeds = [1.0];", "has 1 elements, not 2"),
        ("var set of int: s;", "needs a finite set"),
        ("var set of 1..9999999999: s;", "too large"),
        ("array [1..2] of int: a = [1];", "has 1 elements, not 2"),
        ("array [0..1] of int: a = [1,2];", "of the form 1..n"),
        ("array [1..1] of var int: a :: output_array([1..2]) = [x];", "does not fit 'a'"),
    ],
)
def test_errors_name_their_line_and_cause(item, cause):
    with pytest.raises(InputError) as caught:
        parse_flatzinc(f"var 1..3: x;\nvar bool: b;\n% comment\n{item}\nsolve satisfy;\n", "m.fzn")
    assert caught.value.place == "m.fzn:4"
    assert cause in caught.value.cause


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (" \n", "m: the file is empty"),
        ("var 1..3: x;\n", "m:2: the file ends before its solve item does"),
        ("solve satisfy;\nvar 1..3: x;\n", "m:2: an item follows the solve item"),
        ("\nsolve minimize x;", "m:2: solve: unknown name 'x'"),
        ('{"solve":\n}', "m:2: invalid JSON"),
        ("{}", 'm:1: "solve" is missing'),
        (JSON_TOUR.replace("int_plus", "no_such"), "m:21: constraint 4: unknown constraint"),
        (JSON_TOUR.replace('"alias", "s"', '"z"'), 'm:23: "output" names z, which is not declared'),
        (JSON_TOUR.replace('"none": {', '"grid": {'), 'm:15: "grid" appears twice in one object'),
        (JSON_TOUR.replace('"constraints"', '"constraint"'), 'm:1: "constraints" is missing'),
        (JSON_TOUR.replace('"1.0"', '"2.0"'), "m:29: version 2.0 of FlatZinc's JSON form is"),
        ('{"solve": ' + "[" * 100_000, "m:1: the JSON is nested too deeply"),
    ],
    ids=lambda value: value[:24],
)
def test_errors_in_whole_files(text, message):
    with pytest.raises(InputError) as caught:
        parse_flatzinc(text, "m")
    assert str(caught.value).startswith(message)


@pytest.mark.parametrize(
    "items",
    [
        "constraint set_eq(a,u);",
        "constraint set_subset(u,b);",
        "constraint set_superset(1..2,u);",
        *(f"constraint set_{name}(a,b,u);" for name in ("union", "intersect", "diff", "symdiff")),
        *(f"constraint set_{name}(u,a,b);" for name in ("union", "diff", "symdiff")),
        *(f"constraint set_{name}(a,u,b);" for name in ("union", "symdiff")),
        "var 1..3: i; constraint array_var_set_element(i,[a,{0},b],u);",
        "var 1..2: i; array [1..2] of set of int: c = [{0},2..4];"
        "constraint array_set_element(i,c,u);",
        "var set of 1..2: alias = u;",
        "array [1..2] of var set of 2..4: both = [b,u];",
        "var set of int: v; constraint set_diff(v,a,u); constraint set_union(a,b,v);",
    ],
)
def test_possible_elements_of_a_set_are_inferred(items):
    def solutions(elements):
        sets = (("1..2", "a"), ("2..3", "b"), (elements, "u"))
        text = "".join(f"var set of {kind}: {name} :: output_var;" for kind, name in sets)
        return sorted(printed_solutions(f"{text}{items}solve satisfy;"))

    assert solutions("int") == solutions("0..5") != []
