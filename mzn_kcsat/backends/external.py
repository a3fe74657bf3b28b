"""The solvers of python-sat, each in a child process (see `worker.py`)."""

from __future__ import annotations

import os
import pickle
import re
import sys
import tempfile
import weakref
from array import array
from contextlib import ExitStack, suppress
from typing import TYPE_CHECKING, NoReturn

from mzn_kcsat.backends.sat import Answer, Attempt, SatSolver
from mzn_kcsat.dimacs.proof import ProofDraft
from mzn_kcsat.dimacs.text import batches
from mzn_kcsat.encoding.cnf import Cnf
from mzn_kcsat.errors import KcsatError
from mzn_kcsat.system.children import PIPE, Child, TimeoutExpired, cause_of_death, ticket_for
from mzn_kcsat.system.pipes import is_readable
from mzn_kcsat.system.scratch import writing_scratch

if TYPE_CHECKING:
    from mzn_kcsat.backends.worker import Reply

_WAIT_SECONDS = 0.05
# The child finds its modules where this process does, not in the working directory.
_PROGRAM = (
    "import sys; sys.path[:] = sys.argv[2:]; "
    "from mzn_kcsat.backends.worker import serve; serve(sys.argv[1])"
)


class ExternalSolver(SatSolver):
    def __init__(
        self, name: str, cnf: Cnf, seed: int, proof: ProofDraft | None, is_encoding: bool
    ) -> None:
        self.is_incremental = name != "kissat"
        self._name, self._cnf = name, cnf
        self._sent = 0
        self._truths: array[int] | None = None
        self._statistics: dict[str, int] = {}
        proof_descriptors = [] if proof is None else [proof.fileno()]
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
        proof_ticket = -1 if proof is None else ticket_for(proof.fileno())
        pickle.dump((name, seed, proof_ticket, is_encoding), self._requests)

    def start(self, attempt: Attempt) -> None:
        try:
            for literals in batches(self._cnf.literals, self._sent):
                pickle.dump(literals, self._requests)
            pickle.dump((attempt, self._cnf.variable_count), self._requests)
            self._requests.flush()
        except BrokenPipeError:
            self._report_death()
        self._sent = len(self._cnf.literals)

    def step(self) -> Answer | None:
        if not is_readable(self._replies.fileno(), _WAIT_SECONDS):
            return None
        try:
            reply: Reply = pickle.load(self._replies)
        except (EOFError, pickle.UnpicklingError):
            self._report_death()
        answer, self._truths, self._statistics = reply
        return answer

    def truths(self) -> array[int]:
        assert self._truths is not None
        return self._truths

    def statistics(self) -> dict[str, int]:
        return self._statistics

    def close(self) -> None:
        self._process.kill()
        # Freeing a large solver's memory takes the system longer than a stopped run may wait.
        with suppress(TimeoutExpired):
            self._process.wait(_WAIT_SECONDS)
            self._close_files()

    def _report_death(self) -> NoReturn:
        cause = cause_of_death(self._process.wait())
        self._complaints.seek(0)
        last_words = self._complaints.read().decode(errors="replace").strip().splitlines()[-1:]
        if re.search("bad_alloc|MemoryError|out-of-memory|allocate memory", "".join(last_words)):
            raise KcsatError(f"the engine {self._name} ran out of memory")
        raise KcsatError(": ".join([f"the engine {self._name} stopped ({cause})", *last_words]))
