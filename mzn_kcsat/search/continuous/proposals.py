"""Has HiGHS search a mixed-integer program that resembles the model, for values to try.

The program has the rows on continuous variables, and the linear relaxation of the rest. A row under
a literal gets a large multiple of that literal. Nothing here needs to be right: a proposal is only
a guess for the kernel, and HiGHS's bounds and verdicts are never used.

HiGHS cannot be resumed, so it runs in a thread that waits, inside a callback, for its next turn.
"""

import math
import threading
from collections import deque
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from mzn_kcsat.backends.base import Guess
from mzn_kcsat.encoding.program import Program
from mzn_kcsat.encoding.relaxation import write_relaxation
from mzn_kcsat.model.constraint import TRUE, variable_of
from mzn_kcsat.presolve.simplify import Presolved
from mzn_kcsat.search.continuous.highs import Range, new_solver, scale_of
from mzn_kcsat.search.continuous.problem import Cost, MixedProblem, as_doubles, bounds_of

_MOST_NUMBERS = 600_000
_ASSUMED_EXCESS = 1e5  # of a row whose variables have no bounds
_ACCURACY = 1e-7  # less than the gap of a strict comparison
_WORK_PER_CALLBACK, _WORK_PER_NUMBER = 100_000, 100


class _RowCatcher(Program):
    """Keeps the rows that would be written for the kernel's relaxation."""

    fields: Sequence[Any] = ((),) * 7

    def record(self, kind: str, *fields: Any) -> None:
        if kind == "relaxation":
            self.fields = fields

    def rows(self) -> Iterator[tuple[dict[int, float], Range, int]]:
        weights = zip(self.fields[6], self.fields[5], strict=True)
        for control, is_equation, bound, length in zip(*self.fields[1:5], strict=True):
            terms: dict[int, float] = {}
            for _, (x, a) in zip(range(length), weights, strict=False):
                terms[x] = terms.get(x, 0) + a
            yield terms, (bound if is_equation else -math.inf, bound), control


def _unconditional(
    terms: Mapping[int, float], ends: Range, control: int, ranges: Mapping[int, Range]
) -> Iterator[tuple[Mapping[int, float], Range]]:
    if control == TRUE:
        yield terms, ends
        return
    for sign, end in ((-1, ends[0]), (1, ends[1])):
        if math.isinf(end):
            continue
        signed = {x: sign * a for x, a in terms.items() if a}
        excess = sum(a * ranges[x][a > 0] for x, a in signed.items()) - sign * end
        if excess > 0:
            excess, b = _ASSUMED_EXCESS if excess == math.inf else excess, variable_of(control)
            signed[b] = signed.get(b, 0) + (excess if control >= 0 else -excess)
            yield signed, (-math.inf, sign * end + (excess if control >= 0 else 0))


def _normalised(
    terms: Mapping[int, float], ends: Range, scales: Mapping[int, float]
) -> tuple[Mapping[int, float], Range]:
    """A row that counts very small units is brought down to weights of a usual size."""
    least = min((abs(a) * scales.get(x, 1) for x, a in terms.items() if a), default=1)
    divisor = max(1, least)
    return {x: a / divisor for x, a in terms.items()}, (ends[0] / divisor, ends[1] / divisor)


class Proposals:
    def __init__(
        self, problem: MixedProblem, integers: Presolved, cost: Cost | None, seed: int
    ) -> None:
        catcher = _RowCatcher(integers.domains, integers.aliases, 0)
        write_relaxation(catcher, integers, TRUE, _MOST_NUMBERS)
        ranges = {x: as_doubles(bounds_of(domain)) for x, domain in enumerate(catcher.domains)}
        ranges |= problem.ranges
        given = [*catcher.rows()]
        for terms, row in zip(problem.doubles, problem.rows, strict=True):
            given.append((terms, as_doubles(row[1:3]), row.control))
        for x, target in integers.aliases.items():
            total = int(target < 0)
            given.append(({x: 1, variable_of(target): 1 if total else -1}, (total, total), TRUE))
        rows = [each for row in given for each in _unconditional(*row, ranges)]
        scales = {x: scale_of(ends) for x, ends in ranges.items() if x not in problem.columns}
        rows = [_normalised(*row, scales) for row in rows]
        self._highs = new_solver(
            ranges,
            [terms for terms, _ in rows],
            [ends for _, ends in rows],
            {} if cost is None else {cost.variable: cost.sign / scales.get(cost.variable, 1)},
            scales,
            mip_feasibility_tolerance=_ACCURACY,
            mip_rel_gap=0.0,
            random_seed=seed % 2**31,
        )
        whole = np.array([x for x, scale in scales.items() if scale == 1], np.int32)
        self._highs.changeColsIntegrality(len(whole), whole, np.ones(len(whole), np.uint8))
        self._highs.cbMipImprovingSolution += self._note
        self._highs.cbMipInterrupt += self._pause
        wanted = [*problem.deciders, *(x for x in range(len(integers.domains)) if x in scales)]
        self._wanted = [x for x in dict.fromkeys(wanted) if scales[x] == 1]
        self._step_work = _WORK_PER_CALLBACK + _WORK_PER_NUMBER * sum(len(row[0]) for row in rows)
        self._found: deque[list[Guess]] = deque()
        self._may_run, self._has_paused = threading.Semaphore(0), threading.Semaphore(0)
        self._is_stopped = self.is_over = False
        self.work = 0
        self._thread = threading.Thread(target=self._run, daemon=True)
        self._thread.start()

    def step(self) -> Iterator[list[Guess]]:
        """Let it run a little, and give what it found."""
        self._may_run.release()
        self._has_paused.acquire()
        self.work += self._step_work
        while self._found:
            yield self._found.popleft()

    def stop(self) -> None:
        self._is_stopped = True
        self._may_run.release()
        self._thread.join()

    def _run(self) -> None:
        try:
            self._may_run.acquire()
            if not self._is_stopped:
                self._highs.run()
        finally:
            self.is_over = True
            self._has_paused.release()

    def _note(self, event: Any) -> None:
        values = event.data_out.mip_solution
        self._found.append([(x, round(float(values[x]))) for x in self._wanted])
        self._wait()

    def _pause(self, event: Any) -> None:
        self._wait()
        if self._is_stopped:
            event.interrupt()

    def _wait(self) -> None:
        if not self._is_stopped:
            self._has_paused.release()
            self._may_run.acquire()
