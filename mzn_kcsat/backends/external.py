"""The solvers of python-sat, each in a child process (see `worker.py`)."""

from __future__ import annotations

import os
import pickle
import re
import sys
import tempfile
import weakref
from array import array
from collections.abc import Sequence
from contextlib import ExitStack, suppress
from typing import NoReturn

from mzn_kcsat.backends.attempt import Attempt, Reply
from mzn_kcsat.backends.base import Step
from mzn_kcsat.backends.sat import ProofRequest, SatBackend
from mzn_kcsat.backends.strategy import Phase, Strategy
from mzn_kcsat.dimacs.text import batches
from mzn_kcsat.encoding.cnf import Cnf
from mzn_kcsat.errors import KcsatError
from mzn_kcsat.system.children import PIPE, Child, TimeoutExpired, cause_of_death, ticket_for
from mzn_kcsat.system.pipes import is_readable
from mzn_kcsat.system.scratch import writing_scratch

_WAIT_SECONDS = 0.05
# These solvers count only conflicts. An attempt takes time even without one.
_WORK_PER_CONFLICT, _WORK_PER_ATTEMPT, _WORK_PER_ASSUMPTION = 5000, 50_000, 250
_MOST_CONFLICTS = 2**30
# Kissat starts each attempt from nothing, so it needs longer to get anywhere.
_KISSAT_CONFLICTS = 20_000
# The child finds its modules where this process does, not in the working directory.
_PROGRAM = (
    "import sys; sys.path[:] = sys.argv[2:]; "
    "from mzn_kcsat.backends.worker import serve; serve(sys.argv[1])"
)


class ExternalSat(SatBackend):
    """A step starts an attempt in the child if none is under way, and waits briefly for its end."""

    def __init__(
        self, name: str, cnf: Cnf, seed: int, proof: ProofRequest | None, is_encoding: bool
    ) -> None:
        super().__init__(cnf, proof)
        self._name = name
        self._sent = self._work = self._conflicts = 0
        self._next = Attempt()
        self._running: Attempt | None = None
        self._has_given_up = False
        self._truths = array("q")
        self._statistics: dict[str, int] = {}
        proof_descriptors = [] if proof is None else [proof.draft.fileno()]
        files = ExitStack()
        self._close_files = weakref.finalize(self, files.close)
        with writing_scratch():
            self._complaints = files.enter_context(tempfile.TemporaryFile())  # noqa: SIM115
        try:
            # The child exits when this pipe closes, which it does however this process ends.
            far_end, lifeline = os.pipe()
            files.callback(os.close, lifeline)
            with open(far_end, "rb"):
                self._process = Child(
                    [sys.executable, "-c", _PROGRAM, str(ticket_for(far_end)), *sys.path],
                    descriptors=[far_end, *proof_descriptors],
                    guards_itself=True,
                    stdin=PIPE,
                    stdout=PIPE,
                    stderr=self._complaints,
                )
        except OSError as error:
            raise KcsatError(f"cannot start {name}: {error.strerror}") from None
        assert self._process.stdin is not None
        assert self._process.stdout is not None
        files.enter_context(suppress(BrokenPipeError))
        self._requests = files.enter_context(self._process.stdin)
        self._replies = files.enter_context(self._process.stdout)
        proof_ticket = -1 if proof is None else ticket_for(proof.draft.fileno())
        pickle.dump((name, seed, proof_ticket, is_encoding), self._requests)

    def use(self, strategy: Strategy) -> None:
        self._next = self._next._replace(near_last_model=strategy.phase is Phase.SOLUTION)

    def assume_literals(self, literals: Sequence[int]) -> None:
        self._next = self._next._replace(assumptions=literals)

    def limit(self, work: int, conflicts: int | None) -> None:
        most: int | None = work // _WORK_PER_CONFLICT + 1 if conflicts is None else conflicts
        if self._name == "kissat":
            most = None if conflicts is None else _KISSAT_CONFLICTS
        # Until there is a solution to improve on, these solvers do best when left alone.
        if not self._truths or (most or 0) > _MOST_CONFLICTS:
            most = None
        self._next, self._has_given_up = self._next._replace(conflict_limit=most), False

    def is_at_limit(self) -> bool:
        return self._has_given_up

    def _search(self, work: int) -> Step:
        attempt = self._running = self._running or self._start(self._next)
        if not is_readable(self._replies.fileno(), _WAIT_SECONDS):
            return Step.UNDECIDED
        try:
            reply: Reply = pickle.load(self._replies)
        except (EOFError, pickle.UnpicklingError):
            self._report_death()
        self._running, self._statistics = None, reply.statistics
        self._has_given_up = reply.is_satisfiable is None
        self._conflicts = reply.statistics.get("failures", self._conflicts + _KISSAT_CONFLICTS)
        self._work += _WORK_PER_ATTEMPT + _WORK_PER_ASSUMPTION * len(attempt.assumptions)
        if reply.truths is not None:
            self._truths = reply.truths
            return Step.SOLUTION
        return Step.UNDECIDED if self._has_given_up else Step.EXHAUSTED

    def _start(self, attempt: Attempt) -> Attempt:
        try:
            for literals in batches(self.cnf.literals, self._sent):
                pickle.dump(literals, self._requests)
            pickle.dump((attempt, self.cnf.variable_count), self._requests)
            self._requests.flush()
        except BrokenPipeError:
            self._report_death()
        self._sent = len(self.cnf.literals)
        return attempt

    def solution(self) -> array[int]:
        return self._truths

    def core(self) -> list[int]:
        """Not all of these solvers can tell which assumptions they used, so all are blamed."""
        return list(range(len(self._next.assumptions)))

    def work(self) -> int:
        return self._work + _WORK_PER_CONFLICT * self._conflicts

    def spend(self, work: int) -> None:
        self._work += work

    def conflicts(self) -> int:
        return self._conflicts

    def statistics(self) -> dict[str, int]:
        return self._statistics

    def stop(self) -> None:
        self._process.kill()
        # Freeing a large solver's memory takes the system longer than a stopped run may wait.
        with suppress(TimeoutExpired):
            self._process.wait(_WAIT_SECONDS)
            self._close_files()
        super().stop()

    def _report_death(self) -> NoReturn:
        cause = cause_of_death(self._process.wait())
        self._complaints.seek(0)
        last_words = self._complaints.read().decode(errors="replace").strip().splitlines()[-1:]
        if re.search("bad_alloc|MemoryError|out-of-memory|allocate memory", "".join(last_words)):
            raise KcsatError(f"the engine {self._name} ran out of memory")
        raise KcsatError(": ".join([f"the engine {self._name} stopped ({cause})", *last_words]))
