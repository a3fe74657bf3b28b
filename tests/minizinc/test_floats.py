"""The models in tests/cases/float, under both versions of MiniZinc."""

import re
from itertools import cycle

import pytest

from support import newest_minizinc
from support.commands import CHECKOUT, FZN_KCSAT, succeed

CASES = sorted((CHECKOUT / "tests/cases/float").glob("*.mzn"))


def check(case, *command):
    kind, expected = re.search(r"expect: (\w+)=(\S+)", case.read_text()).groups()
    output = succeed(*command, "-s", *["-a"] * (kind == "solutions"))
    count = output.count("----------\n")
    assert ("==========\n" if count else "=====UNSATISFIABLE=====") in output, case.stem
    found = count if kind == "solutions" else re.findall(r"objective=(\S+)", output)[-1]
    assert float(found) == float(expected), case.stem


@pytest.mark.parametrize("case", CASES, ids=lambda case: case.stem)
def test_installed_minizinc(case):
    check(case, "minizinc", "--solver", "kcsat", case)


@pytest.mark.skipif(not newest_minizinc.PACKAGE.exists(), reason="`make test` installs it")
def test_newest_minizinc(tmp_path):
    models = [(case.read_text(), form) for case, form in zip(CASES, cycle(["json", "fzn"]))]
    for case, (text, messages) in zip(CASES, newest_minizinc.flatten_all(models), strict=True):
        assert text is not None, (case.stem, messages)
        (tmp_path / "model").write_text(text)
        check(case, FZN_KCSAT, tmp_path / "model")
