"""Models with known answers, through MiniZinc as it is installed and through the newest one."""

import re
from itertools import cycle

import pytest

from support import newest_minizinc
from support.cases import CASES, expectation
from support.commands import CHECKOUT, FZN_KCSAT, statistics, succeed
from support.flatzinc import printed_solutions
from support.minizinc import Answer, answer


@pytest.mark.parametrize("case", CASES, ids=lambda case: case.stem)
def test_installed_minizinc(case):
    kind, expected = expectation(case)
    found = answer(case.read_text(), *["-a"] * (kind == "solutions"))
    assert found.verdict == ("==========" if found.solutions else "=====UNSATISFIABLE=====")
    assert len(set(found.solutions)) == len(found.solutions)
    assert (len(found.solutions) if kind == "solutions" else found.objective) == expected


@pytest.mark.skipif(not newest_minizinc.PACKAGE.exists(), reason="`make test` installs it")
def test_newest_minizinc(tmp_path):
    models = [(case.read_text(), form) for case, form in zip(CASES, cycle(["fzn", "json"]))]
    flattened = newest_minizinc.flatten_all(models)
    found, natives = {}, set()
    for case, (_, form), (text, messages) in zip(CASES, models, flattened, strict=True):
        assert text is not None, (case.stem, messages)
        assert text.startswith("{") == (form == "json")
        natives.update(re.findall(r"kcsat_\w+", text))
        if expectation(case)[0] == "solutions":
            found[case.stem] = "solutions", len(printed_solutions(text))
        else:
            (tmp_path / "model").write_text(text)
            output = succeed(FZN_KCSAT, "-s", tmp_path / "model")
            assert Answer.from_output(output).verdict == "=========="
            found[case.stem] = "objective", int(statistics(output)["objective"])
    assert found == {case.stem: expectation(case) for case in CASES}
    library = "".join(path.read_text() for path in CHECKOUT.glob("share/minizinc/kcsat/*.mzn"))
    assert natives == set(re.findall(r"predicate (kcsat_\w+)\([^)]*\);", library))
