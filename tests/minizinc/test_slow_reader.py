"""A reader that takes long over each solution, on a simulated clock."""

from types import SimpleNamespace

import pytest

from mzn_kcsat.cli import printer
from mzn_kcsat.model.output import Output
from mzn_kcsat.options.settings import Settings

LIMIT = 30
TICK = 0.05


class Reader:
    """It takes all that is in its pipe whenever it is idle."""

    def __init__(self, seconds_each):
        self.now = self.busy_until = 0
        self.pipe = self.taken = ""
        self._seconds_each = seconds_each

    def write(self, text):
        self.pipe += text

    def wait(self, seconds):
        self.now += seconds
        if self.now >= self.busy_until and self.pipe:
            self.busy_until = self.now + self._seconds_each * self.pipe.count(printer.SEPARATOR)
            self.pipe, self.taken = "", self.taken + self.pipe


@pytest.mark.parametrize(("seconds_each", "least_search"), [(0, 30), (1, 28), (3.5, 25), (5, 23)])
def test_the_best_solution_is_read_within_the_limit(seconds_each, least_search, monkeypatch):
    reader, request = Reader(seconds_each), SimpleNamespace(deadline=LIMIT)
    clock = SimpleNamespace(monotonic=lambda: reader.now, sleep=reader.wait)
    monkeypatch.setattr(printer, "time", clock)
    monkeypatch.setattr(printer, "request", request)
    monkeypatch.setattr(printer, "write_results", reader.write)
    monkeypatch.setattr(printer, "has_unread_results", lambda: bool(reader.pipe))
    outputs = [Output("x", "int", [0], [], None)]
    subject, best = printer.Printer(outputs, Settings(intermediate=True), True), 0
    while reader.now < request.deadline:
        best += 1
        subject.add([best], {})
        subject.attend()
        reader.wait(TICK)
    assert reader.now >= least_search
    subject.flush()
    while reader.pipe:
        reader.wait(TICK)
    assert reader.taken.endswith(f"x = {best};\n{printer.SEPARATOR}")
    assert reader.busy_until < LIMIT + 0.5
