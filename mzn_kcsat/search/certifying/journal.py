"""Writes a certificate's file as search goes on, and the steps that come from Python.

The searching thread calls `drain` after each move of a kernel, before the board hears of it. So
whatever the board says, its steps are on their way to the file, and any thread may `conclude`.
"""

import gzip
import json
import threading
from array import array
from collections.abc import Iterable, Sequence
from contextlib import ExitStack, suppress
from typing import Any

from mzn_kcsat.certificate.container import (
    CONCLUSION,
    DEFINITIONS,
    FIRST_LINE,
    MODEL,
    MOST_FRAME_BYTES,
    STEPS,
    packed,
)
from mzn_kcsat.certificate.steps import FORMS, StepKind, TermForm
from mzn_kcsat.errors import KcsatError
from mzn_kcsat.kernel._native import Ledger
from mzn_kcsat.model.domain import Domain
from mzn_kcsat.system.files import unwritable, write_whole
from mzn_kcsat.system.limits import MAX_VALUE

_BYTES_PER_FRAME = 1 << 18
_UNTAGGED = -1


class _AbandonedError(Exception):
    pass


def _json(value: object) -> bytes:
    return json.dumps(value, separators=(",", ":")).encode()


class Journal:
    def __init__(self, path: str, flatzinc: str, variable_count: int) -> None:
        self.ledger = Ledger()
        self._path, self._flatzinc = path, flatzinc
        self._name_count = variable_count
        self._definitions: list[Sequence[Any]] = []
        self._steps = bytearray()
        self._lock = threading.Lock()
        self._open = ExitStack()
        self._file = self._open.enter_context(write_whole(path)).buffer
        self._stream: gzip.GzipFile | None = None  # once the model has been written
        self._is_closed = False

    def define(self, *definition: Any) -> int:
        """Return the new name."""
        self._definitions.append(definition)
        self._name_count += 1
        return self._name_count - 1

    def narrow(self, name: int, before: Domain, allowed: Domain) -> None:
        """State that a variable, which is known to lie in one domain, lies in another too."""
        steps: list[int] = []
        for low, high in (before - allowed).ranges:
            if low >= -MAX_VALUE and high <= MAX_VALUE:
                steps += (StepKind.GAP, FORMS * name + TermForm.PLAIN, low, high)
            elif -MAX_VALUE - 1 <= high < MAX_VALUE:
                steps += (StepKind.FACTS, _UNTAGGED, FORMS * name + TermForm.AT_LEAST, high + 1, 0)
            elif abs(low) <= MAX_VALUE:
                steps += (StepKind.FACTS, _UNTAGGED, FORMS * name + TermForm.BELOW, low, 0)
            elif low == MAX_VALUE + 1:  # which no atom can name
                fits = self.define("at_most", [1], [name], MAX_VALUE)
                steps += (StepKind.FACTS, _UNTAGGED, FORMS * fits + TermForm.PLAIN, 0)
        self._write(steps)

    def state_same(
        self, name: int, other: int, form: TermForm = TermForm.PLAIN, value: int = 0
    ) -> None:
        """State that a variable equals another, or a test of it. A negative name is ~n."""
        first = (
            (FORMS * name + TermForm.PLAIN,) if name >= 0 else (FORMS * ~name + TermForm.BELOW, 1)
        )
        self._write(
            (StepKind.SAME, *first, FORMS * other + form, *[value] * (form != TermForm.PLAIN))
        )

    def seek_better(self, objective: int) -> None:
        self._write((StepKind.BETTER, objective))

    def state_row(self, weights: Sequence[int], names: Sequence[int], bound: int) -> int:
        """These return the number of the lemma."""
        terms = [
            (a, FORMS * name + TermForm.PLAIN) for a, name in zip(weights, names, strict=True) if a
        ]
        self._write([StepKind.ROW, bound, len(terms), *(n for term in terms for n in term)])
        return self.ledger.add_lemma()

    def state_sum(self, multiples: Sequence[tuple[int, int]]) -> int:
        parts = [n for multiple, lemma in multiples for n in (multiple, self._distance(lemma))]
        self._write([StepKind.SUM, len(multiples), *parts])
        return self.ledger.add_lemma()

    def watch(self, lemma: int) -> None:
        self._write((StepKind.WATCH, self._distance(lemma)))

    def drop(self, lemma: int) -> None:
        self._write((StepKind.DROP, self._distance(lemma)))

    def _distance(self, lemma: int) -> int:
        return self.ledger.lemma_count() + 1 - lemma

    def _write(self, numbers: Iterable[int]) -> None:
        self.ledger.write(array("q", numbers))

    def drain(self) -> None:
        with self._lock:
            definitions, self._definitions = self._definitions, []
            # A definition says nothing, so it may come before steps that are older.
            if definitions:
                self._put(DEFINITIONS, _json(definitions))
            self._steps += self.ledger.take()
            if len(self._steps) > _BYTES_PER_FRAME:
                self._put(STEPS, self._steps)
                self._steps.clear()

    def conclude(self, verdict: str, bound: int | None, solution: Sequence[int] | None) -> None:
        """The steps so far must refute all that is better than the bound, if there is one."""
        with self._lock:
            if verdict != "satisfiable":
                ending = Ledger()
                better = () if bound is None else (StepKind.BETTER, bound)
                ending.write(array("q", (*better, StepKind.CLAUSE, 0, 0)))
                self._put(STEPS, self._steps + ending.take())
            elif self._stream is not None and not self._is_closed and self._file.seekable():
                # A solution needs no steps.
                self._stream.close()
                self._stream = None
                self._file.seek(0)
                self._file.truncate()
            conclusion = {"verdict": verdict, "bound": bound, "solution": solution}
            self._put(CONCLUSION, _json(conclusion), is_last=True)

    def abandon(self) -> None:
        """Leave no file, unless it is whole."""
        with self._lock:
            self._abandon()

    def _abandon(self) -> None:
        self._is_closed = True
        with suppress(OSError, ValueError):
            if self._stream is not None:
                self._stream.close()
        with suppress(Exception), self._open:
            raise _AbandonedError

    def _put(self, kind: bytes, content: bytes | bytearray, is_last: bool = False) -> None:
        if self._is_closed:
            return
        if max(len(content), len(self._flatzinc)) > MOST_FRAME_BYTES:
            self._abandon()
            raise KcsatError(f"a certificate's frames hold up to {MOST_FRAME_BYTES >> 30} GB each")
        try:
            if self._stream is None:
                self._file.write(FIRST_LINE)
                self._stream = gzip.GzipFile("", "wb", 1, self._file, mtime=0)
                self._stream.write(packed(MODEL, self._flatzinc.encode(errors="replace")))
            self._stream.write(packed(kind, content))
            if is_last:
                self._stream.close()
                self._is_closed = True
                self._open.close()
        except OSError as error:
            self._abandon()
            raise unwritable(self._path, error) from None
