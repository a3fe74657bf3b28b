import json

import pytest

import mzn_kcsat as kcsat
from support.commands import KCSAT, refusal, run

WEEK = """enum Nurse; array [1..2] of int: need; array [Nurse] of set of 1..2: away;
array [Nurse, 1..2] of var bool: works;
constraint :: "cover" forall (d in 1..2) (sum (n in Nurse) (works[n, d]) >= need[d]);
constraint :: "leave" forall (n in Nurse, d in away[n]) ((not works[n, d]) :: "for \\(n)");
"""
DATA = {"Nurse": ["Ann", "Bo"], "need": [2, 1], "away": [{1}, {2}]}
DZN = "Nurse = {Ann, Bo}; need = [2, 1]; away = [{1}, {2}];"


@pytest.fixture(scope="module")
def week():
    return kcsat.parse_minizinc(WEEK, DATA)


def test_a_clash_is_in_the_models_own_terms(week):
    clash = kcsat.find_clash(week)
    assert clash.status == "minimal"
    assert [(each.names, each.indices, each.place) for each in clash.constraints] == [
        (("cover",), {"d": 1}, "<text>:3"),
        (("leave", "for Ann"), {"n": "Ann", "d": 1}, "<text>:4"),
    ]
    assert "These 2 constraints clash" in str(clash)


def test_what_is_kept_is_in_no_clash(week):
    clash = kcsat.find_clash(week, keep="for Ann")
    assert [*map(str, clash.constraints)] == ["cover for d = 1"]


def test_a_repaired_model_can_be_solved_and_asked_again(week):
    repair = kcsat.find_repair(week, keep=["cover"])
    assert [*map(str, repair.dropped)] == ["leave / for Ann for n = Ann, d = 1"]
    only = [[True, True], [True, False]]
    assert repair.solution["works"] == only
    assert [each["works"] for each in kcsat.solutions(repair.model)] == [only]
    assert kcsat.find_clash(repair.model).status == "satisfiable"


def test_only_a_minizinc_model_can_be_asked():
    with pytest.raises(kcsat.KcsatError, match="needs a MiniZinc model"):
        kcsat.find_repair(kcsat.Csp())


@pytest.fixture
def model(tmp_path):
    (tmp_path / "m.mzn").write_text(WEEK + DZN)
    return tmp_path / "m.mzn"


def test_the_command_prints_the_repair_and_a_solution(model):
    done = run(KCSAT, "repair", model, "--keep", "cover")
    assert done.returncode == 0
    assert "  for n = Ann, d = 1\n\nNo repair drops fewer.\n" in done.stdout
    assert done.stdout.endswith("works = [[true, true], [true, false]];\n")


def test_json_has_a_version_and_the_exit_code_stays(model):
    done = run(KCSAT, "repair", model, "--json", "--keep", "cover", "--keep", "leave")
    assert done.returncode == 6
    nothing = {"dropped": [], "bound": None, "solution": None}
    assert json.loads(done.stdout) == {"version": 1, "status": "impossible", **nothing}
    clash = json.loads(run(KCSAT, "explain", model, "--json", "--keep", "leave").stdout)
    text = "forall (d in 1..2)\n  sum (n in Nurse) (works[n, d]) >= need[d]"
    cover = {"names": ["cover"], "indices": {"d": 1}, "place": f"{model}:3", "text": text}
    assert clash == {"version": 1, "status": "minimal", "constraints": [cover]}


def test_a_misspelt_name_is_refused(model):
    assert 'did you mean "cover"?' in refusal(KCSAT, "repair", model, "--keep", "covers")
