"""Collects DRAT lines during search, and writes them out if they become a refutation."""

import os
import tempfile
import threading
from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import chain

from mzn_kcsat.dimacs.drat import HEADER
from mzn_kcsat.dimacs.text import dimacs_text
from mzn_kcsat.encoding.cnf import Cnf
from mzn_kcsat.errors import KcsatError
from mzn_kcsat.system.files import unwritable, write_whole

_BYTES_PER_COPY = 1 << 20


class ProofDraft:
    """The lines wait in a file without a name, so a run that is killed leaves nothing behind."""

    def __init__(self, path: str) -> None:
        self._path = path
        self._writing = threading.Lock()
        self._is_abandoned = False
        try:
            folder = os.path.dirname(path) or os.curdir
            self._lines = tempfile.TemporaryFile(dir=folder, buffering=0)  # noqa: SIM115
        except OSError as error:
            raise unwritable(path, error) from None

    def fileno(self) -> int:
        return self._lines.fileno()

    def append(self, lines: bytes) -> None:
        try:
            while lines:
                lines = lines[self._lines.write(lines) :]
        except OSError as error:
            raise unwritable(self._path, error) from None

    def publish(self, cnf: Cnf | None = None) -> None:
        """Write the proof, and beside it the clauses, if they are in no file yet."""
        with self._writing, write_whole(self._path) as proof:
            proof.writelines(self._until_abandoned(chain([HEADER], self._text())))
            proof.flush()
            if cnf is not None:
                comment = f"The clauses that {os.path.basename(self._path)!a} refutes."
                with write_whole(f"{self._path}.cnf") as clauses:
                    clauses.writelines(self._until_abandoned(dimacs_text(cnf, [comment])))

    def abandon(self) -> None:
        """From any thread: stop writing, and return once no partial file is left."""
        self._is_abandoned = True
        with self._writing, suppress(OSError):
            self._lines.close()

    def _text(self) -> Iterator[str]:
        self._lines.seek(0)
        ending = b"\n"
        while block := self._lines.read(_BYTES_PER_COPY):
            ending = (ending + block[-3:])[-3:]
            yield block.decode("ascii")
        if ending != b"\n0\n":
            yield "0\n"

    def _until_abandoned(self, pieces: Iterable[str]) -> Iterator[str]:
        for piece in pieces:
            if self._is_abandoned:
                raise KcsatError(f"{self._path}: the run was stopped before the proof was written")
            yield piece
