"""A tactic that is another program, which reads a problem and prints its solutions."""

from __future__ import annotations

import tempfile
import threading
from abc import abstractmethod
from array import array
from collections import deque
from collections.abc import Callable, Generator, Iterator, Sequence
from typing import IO

from mzn_kcsat.compare.comparators.problem import Problem
from mzn_kcsat.errors import InternalError, KcsatError
from mzn_kcsat.search.plan import Plan
from mzn_kcsat.search.scheduler import Entry
from mzn_kcsat.search.tactics.tactic import Tactic
from mzn_kcsat.search.workbench import Turn, Workbench
from mzn_kcsat.system.children import PIPE, STDOUT, Child
from mzn_kcsat.system.scratch import writing_scratch


def plan_for(make: Callable[[Workbench], OtherSolver]) -> Plan:
    return Plan(lambda bench, _thread: [Entry(make(bench))])


class OtherSolver(Tactic):
    """The program optimises or enumerates by itself, so it need not be told of each solution."""

    name = "comparator"
    needs_backend = False

    def __init__(self, bench: Workbench, problem: Problem, executable: str) -> None:
        super().__init__(bench)
        self.problem = problem
        self.figures: dict[str, int] = {}
        self._executable = executable
        self._last_lines: deque[str] = deque(maxlen=4)
        self._process: Child | None = None
        self._starting = threading.Lock()
        self._is_closed = False

    @abstractmethod
    def search(self) -> Iterator[Sequence[int]]:
        """Yield new or better values for the primitives' variables. End only if none are left."""

    def turn(self, work: int) -> Turn:
        for values in self.search():
            if not self.board.post(array("q", self.problem.primitives.restore(values)), self.name):
                raise InternalError("a solution was withheld because it is no better than the last")
            yield
        self.board.exhaust()
        yield

    def statistics(self) -> dict[str, int]:
        return self.figures

    def stop(self) -> None:
        with self._starting:
            self._is_closed = True
            if self._process is not None:
                self._process.end()

    def output(
        self, flags: Sequence[str], write: Callable[[IO[str]], None]
    ) -> Generator[str, None, None]:
        """The lines that the program prints, given the problem on its standard input."""
        with writing_scratch(), tempfile.TemporaryFile("w+", encoding="utf-8") as file:
            write(file)
            file.seek(0)
            process = self._start(flags, file)
        assert process.stdout is not None
        with process:
            for line in filter(None, map(str.strip, process.stdout)):
                self._last_lines.append(line)
                yield line
            if status := process.wait():
                raise self.failure(f"failed with status {status}")

    def failure(self, what: str) -> KcsatError:
        words = " / ".join(line[:200] for line in self._last_lines) or "nothing"
        return KcsatError(f"{self._executable} {what}; it last printed: {words}")

    def _start(self, flags: Sequence[str], problem: IO[str]) -> Child:
        try:
            with self._starting:
                if self._is_closed:
                    raise KcsatError("the search was abandoned")
                self._process = Child(
                    [self._executable, *flags],
                    stdin=problem,
                    stdout=PIPE,
                    stderr=STDOUT,
                    text=True,
                    errors="replace",
                )
                return self._process
        except OSError as error:
            raise KcsatError(f"{self._executable} cannot be run: {error.strerror}") from None
