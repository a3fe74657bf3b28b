"""Reading models and data, and the values that come back."""

import enum
import pickle
import sys

import pytest

import mzn_kcsat as kcsat
from mzn_kcsat.consistency import tree_decomposition
from mzn_kcsat.paper import partial_k_tree
from support.commands import CHECKOUT, succeed

SAMPLES = CHECKOUT / "tests"


def test_reads_a_model_with_inline_data():
    model = kcsat.read_model(CHECKOUT / "examples" / "chain.mzn", definitions=["w=2; d=3;"])
    assert "x[6,2]" in model.names
    assert tree_decomposition(model).width == 3


def test_bad_input_raises_the_one_public_error(tmp_path):
    with pytest.raises(kcsat.KcsatError, match=r"<text>:1: .*unknown constraint 'nothing'"):
        kcsat.parse_flatzinc("var 1..2: x; constraint nothing(x); solve satisfy;")
    with pytest.raises(kcsat.KcsatError, match=r"only a \.mzn model takes data"):
        kcsat.read_model(tmp_path / "model.fzn", definitions=["n=1;"])
    with pytest.raises(kcsat.KcsatError, match="cannot be read"):
        kcsat.read_model(tmp_path / "absent.fzn")
    with pytest.raises(kcsat.KcsatError, match=r"(?s)`y'.*<text>:2|<text>:2.*`y'"):
        kcsat.parse_minizinc("var 1..2: x;\nconstraint x = y;")


def test_values_go_in_and_come_back_in_the_modellers_terms():
    numpy = pytest.importorskip("numpy")
    colour = enum.Enum("Colour", ["red", "grün", "blue"])
    model = kcsat.parse_minizinc(
        """
        enum Colour; enum Shift = Day(1..3) ++ {off}; enum Some = anon_enum(2);
        Colour: liked; set of Colour: pair; set of int: span; set of int: odd; opt int: nothing;
        array [0..1, Colour] of int: table; bool: truth; string: label;
        var Colour: e; var set of Colour: set_; var set of 1..9: both; var Shift: shift;
        array [0..1, Colour] of var int: grid; var bool: flag; array [1..0] of var int: none;
        var opt 1..3: absent_; var opt 1..3: present; var Some: some;
        constraint e = liked /\\ set_ = pair /\\ both = span intersect odd /\\ grid = table;
        constraint flag = truth /\\ absent_ = nothing /\\ shift = Day(2) /\\ some > min(Some);
        constraint occurs(present) /\\ deopt(present) > 2;
        output [label, "\\n----------\\n"];
        """,
        {
            "Colour": colour,
            "liked": colour["grün"],
            "pair": {colour.red, colour.blue},
            "span": range(3, 10**15),
            "odd": range(1, 8, 2),
            "nothing": None,
            "table": numpy.arange(6).reshape(2, 3),
            "truth": numpy.True_,
            "label": 'é "q"',
        },
    )
    [solution] = kcsat.solutions(pickle.loads(pickle.dumps(model)))
    assert solution == {
        "e": "grün",
        "set_": {"red", "blue"},
        "both": {3, 5, 7},
        "shift": "Day(2)",
        "grid": [[0, 1, 2], [3, 4, 5]],
        "flag": True,
        "none": [],
        "absent_": None,
        "present": 3,
        "some": "to_enum(Some,2)",
    }
    assert str(solution) == 'é "q"\n----------\n'


def test_data_from_files_values_and_definitions_together(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "-my é.mzn").write_text("int: a; int: b; int: c; int: d; var int: x;")
    (tmp_path / "a.dzn").write_text("a = 1;")
    (tmp_path / "b.json").write_text('{"b": 20}')
    data = ["a.dzn", tmp_path / "b.json", {"c": 300}]
    text = 'include "-my é.mzn"; constraint x = a + b + c + d;'
    assert kcsat.solve(kcsat.parse_minizinc(text, data, ["d = 4000;"]))["x"] == 4321
    model = kcsat.read_model("-my é.mzn", "a.dzn", ["b=0; c=0; d=0;"])
    assert list(kcsat.solve(model).solution) == ["x"]


def test_a_fault_in_the_output_item_is_an_error():
    model = kcsat.parse_minizinc("var 5..6: x; output [show([1, 2][fix(x)])];")
    solution = kcsat.solve(model).solution
    assert solution["x"] in (5, 6)
    with pytest.raises(kcsat.KcsatError, match="could not evaluate the model's output"):
        str(solution)


def test_flatzinc_values():
    model = kcsat.parse_flatzinc("""
        var set of 1..3: s :: output_var; var bool: b :: output_var; var 4..4: x;
        array [1..4] of var int: a :: output_array([0..1, 5..6]) = [1, 2, 3, x];
        constraint set_eq(s, {1, 3}); constraint bool_eq(b, true); solve satisfy;""")
    solution = kcsat.solve(model).solution
    assert solution == {"s": {1, 3}, "b": True, "a": [[1, 2], [3, 4]]}
    assert solution["b"] is True


def test_the_other_formats(tmp_path):
    (tmp_path / "f.cnf").write_text("p cnf 3 3\n1 2 0\n-1 0\n-2 -3 0\n")
    assert list(kcsat.solutions(kcsat.read_model(tmp_path / "f.cnf"))) == [
        {"x": [False, True, False]}
    ]
    (tmp_path / "f.wcsp").write_text("f 1 3 1 9\n3\n1 0 5 1\n2 1\n")
    result = kcsat.solve(kcsat.read_model(tmp_path / "f.wcsp"))
    assert (result.status, result.objective) == (kcsat.Status.OPTIMAL, 1)
    assert (
        kcsat.solve(kcsat.read_model(SAMPLES / "formats/flatzinc/samples/tour.fzn.json"))["alias"]
        == 5
    )
    assert list(kcsat.solve(partial_k_tree(2, 3, 1)).solution) == ["x[1]", "x[2]"]


def test_every_public_name_is_documented_and_none_is_imported_early():
    page = (CHECKOUT / "docs" / "python.md").read_text("utf-8")
    for name in kcsat.__all__:
        assert getattr(kcsat, name).__name__ == name
        assert f"`{name}" in page
    program = "import sys, mzn_kcsat; print(*sorted(m for m in sys.modules if 'kcsat.' in m))"
    assert succeed(sys.executable, "-c", program) == "mzn_kcsat.errors\n"
