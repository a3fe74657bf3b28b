"""A search can be stopped anywhere, so the report has to be true at every line of it."""

import sys

import pytest

from mzn_kcsat.errors import KcsatError
from mzn_kcsat.explain import shrinking
from mzn_kcsat.explain.flattener import Flattener
from mzn_kcsat.explain.minizinc import MiniZincSubject
from mzn_kcsat.explain.report import Outcome, report
from mzn_kcsat.toolchain.configuration import installed_configuration
from mzn_kcsat.toolchain.driver import temporary_configuration

# Both items are needed, but of each only the instance with i = 3.
LOOPS = """array [1..4] of var 0..100: x;
constraint forall (i in 1..4) (x[i] >= if i = 3 then 60 else 1 endif);
constraint forall (i in 1..4) (x[i] <= 50);
"""


@pytest.fixture
def shrinker(tmp_path):
    (tmp_path / "m.mzn").write_text(LOOPS)
    with temporary_configuration(installed_configuration()) as solver:
        subject = MiniZincSubject(Flattener(solver), [str(tmp_path / "m.mzn")], [])
        yield shrinking.Shrinker(subject, lambda _: None)


def test_only_the_minimal_set_is_ever_called_minimal(shrinker):
    reports = set()

    def at_each_line(frame, *_):
        if frame.f_code.co_filename != shrinking.__file__:
            return None
        reports.add(report(shrinker, "Time ran out"))
        return at_each_line

    tracer = sys.gettrace()
    sys.settrace(at_each_line)
    try:
        shrinker.run()
    finally:
        sys.settrace(tracer)
    (minimal,) = [text for outcome, text in reports if outcome is Outcome.EXPLAINED]
    assert minimal.count("for i = ") == minimal.count("for i = 3") == 2
    doubtful = [text for outcome, text in reports if outcome is Outcome.NOT_PROVED_MINIMAL]
    assert any("for i = " not in text for text in doubtful)
    assert all(text.endswith("it may not be minimal.") for text in doubtful)


def test_a_loop_that_could_not_be_divided_is_not_called_minimal(shrinker, monkeypatch):
    flatten = Flattener.flatten

    def failing_to_list(self, arguments):
        if "kcsat_instance" in (self.folder / "0.mzn").read_text():
            raise KcsatError("out of memory")
        return flatten(self, arguments)

    monkeypatch.setattr(Flattener, "flatten", failing_to_list)
    shrinker.run()
    outcome, text = report(shrinker, "")
    assert outcome is Outcome.NOT_PROVED_MINIMAL
    assert "m.mzn:2 could not be divided into its instances:\n    out of memory" in text
