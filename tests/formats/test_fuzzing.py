"""The fuzzers, briefly. docs/limits.md says how to run them at length."""

import re
import sys

from fuzzing import parsers

from mzn_kcsat.errors import InputError, InternalError
from support.commands import succeed
from support.formats import FORMATS, TESTS


def test_damaged_files_are_accepted_or_refused():
    report = succeed(sys.executable, "-m", "fuzzing.parsers", "--cases", 80, cwd=TESTS)
    counts = re.findall(r"(\w+) +(\d+) accepted +(\d+) refused +0 failed", report)
    assert [name for name, _, _ in counts] == list(parsers.TARGETS)
    assert all(int(accepted) for _, accepted, _ in counts), report
    assert all(int(refused) for name, _, refused in counts if name in FORMATS), report


def test_only_a_clear_refusal_passes():
    def raising(error):
        def read(path):
            raise error

        return parsers.outcome(read, None)

    assert raising(InputError("f:1", "bad")) == "refused"
    assert {raising(x) for x in (InternalError("x"), KeyError(), MemoryError())} == {"failed"}


def test_random_cases_for_the_kernel():
    report = succeed(sys.executable, "-m", "fuzzing.kernel", "--cases", 5, cwd=TESTS)
    assert "5 cases passed" in report
