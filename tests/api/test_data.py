"""Python values as data, and whatever a solution holds as data again."""

import enum
import pickle

import pytest

import mzn_kcsat as kcsat
from mzn_kcsat.system import children
from support.commands import KCSAT, succeed

ENUMS = """enum Shift = {Early, Night}; enum Duty = {Off} ++ W(Shift); enum Day = D(3..4);
enum Some = anon_enum(2); enum Tool;
"""
TOOLS = {"Tool": ["saw", "odd one"]}
TYPES = ["Duty", "Day", "Some", "Tool", "opt Duty", "set of Duty", "set of Tool", "bool", "-1..1"]


@pytest.mark.parametrize("kind", TYPES)
def test_whatever_a_solution_holds_works_as_data(kind):
    head = f"{ENUMS} var {kind}: one; array [Day, 1..1] of var {kind}: many;"
    found = list(kcsat.solutions(kcsat.parse_minizinc(head, TOOLS)))
    assert len({repr(sorted(s["one"]) if "set" in kind else s["one"]) for s in found}) ** 3 == len(
        found
    )
    for old in (found[0], found[-1]):
        again = f"""{head} {kind}: old_one; array [Day, 1..1] of {kind}: old_many;
            constraint one = old_one /\\ forall (d in Day) (many[d, 1] = old_many[d, 1]);"""
        data = TOOLS | {"old_one": old["one"], "old_many": old["many"]}
        assert list(kcsat.solutions(kcsat.parse_minizinc(again, data))) == [old]


Shift = enum.Enum("Shift", ["Early", "Night"])


@pytest.mark.parametrize(
    "need",
    [
        {"Night": {"W(Early)": 5, "Off": 4, "W(Night)": 6}, "Early": [1, 2, 3]},
        {Shift.Night: [4, 5, 6], Shift.Early: (1, 2, 3)},
        [{"Off": 1, "W(Early)": 2, "W(Night)": 3}, [4, 5, 6]],
        {
            (shift, duty): 3 * row + column + 1
            for column, duty in enumerate(["Off", "W(Early)", "W(Night)"])
            for row, shift in enumerate(["Early", "Night"])
        },
    ],
)
def test_a_mapping_is_read_by_its_keys(need):
    text = f"""{ENUMS} array [Shift, Duty] of int: need; array [Tool] of set of Tool: fits;
        array [0..1] of string: word; array [Shift, Duty] of var int: x; var set of Tool: s;
        constraint x = need /\\ s = fits[saw]; output [word[0]];"""
    data = {"fits": {"odd one": set(), "saw": {"odd one"}}, "word": {1: "", 0: 'f(x) "\\\n'}}
    solution = kcsat.solve(kcsat.parse_minizinc(text, [TOOLS, data, {"need": need}])).solution
    assert solution == {"x": [[1, 2, 3], [4, 5, 6]], "s": {"odd one"}}
    assert str(solution).startswith('f(x) "\\\n')


@pytest.mark.parametrize(
    "fault",
    [
        {"pick": "Noon"},
        {"pick": "W(Noon)"},
        {"pick": 1.5},
        {"size": [1, 2]},
        {"size": {"Early": 1}},
        {"need": [1, 2, 3]},
        {"need": {"Early": 1, "Noon": 2}},
        {"need": {"Early": [1], "Night": [2]}},
        {"need": [[1], 2]},
    ],
)
def test_an_error_names_the_key(fault):
    text = f"{ENUMS} Duty: pick; int: size; array [Shift] of int: need;"
    with pytest.raises(kcsat.KcsatError) as caught:
        kcsat.parse_minizinc(text, TOOLS | {"pick": "Off", "size": 1, "need": [1, 2]} | fault)
    message = str(caught.value)
    assert [key for key in ("pick", "size", "need") if key in message] == list(fault), message
    assert "unknown file" not in message


def test_escapes_and_capitals_in_json(tmp_path):
    text, word = "string: word; output [word];", "\x1b[1m é \\u0041 f(x)\t\b😀"
    (tmp_path / "m.mzn").write_text(text)
    (tmp_path / "d.JSON").write_text(r'{"word": "\u001b[1m \u00e9 \\u0041 f(x)\t\b\ud83d\ude00"}')
    for data in ({"word": word}, tmp_path / "d.JSON"):
        assert str(kcsat.solve(kcsat.parse_minizinc(text, data)).solution).rstrip("\n") == word
    assert succeed(KCSAT, "solve", tmp_path / "m.mzn", tmp_path / "d.JSON").startswith(word)


def test_values_need_no_process_and_text_needs_one(monkeypatch):
    model = kcsat.parse_minizinc('enum Day = D(1..3); var Day: d; output ["on ", show(d)];')
    started, start = [], children.Child.__init__
    monkeypatch.setattr(
        children.Child, "__init__", lambda *a, **k: started.append(a) or start(*a, **k)
    )
    found = list(kcsat.solutions(model))
    assert (sorted(s["d"] for s in found), started) == (["D(1)", "D(2)", "D(3)"], [])
    assert sorted(str(s).strip() for s in kcsat.solutions(model)) == [f"on D({n})" for n in "123"]
    assert len(started) == 1
    assert str(pickle.loads(pickle.dumps(found[0]))).strip() == f"on {found[0]['d']}"


def test_a_value_without_a_view_comes_from_minizinc():
    model = kcsat.parse_minizinc('string: s :: add_to_output = "a"; var 2..2: x :: add_to_output;')
    assert kcsat.solve(model).solution == {"s": "a", "x": 2}
