"""Has MiniZinc turn FlatZinc solutions back into the model's own terms."""

import json
import os
import re
import threading
from contextlib import ExitStack, suppress
from typing import Any

from mzn_kcsat.errors import KcsatError
from mzn_kcsat.system.children import PIPE, Child
from mzn_kcsat.system.files import write_whole
from mzn_kcsat.toolchain.driver import find_minizinc, scratch_folder, starting_minizinc

_SEPARATOR = b"----------"
# MiniZinc 2.6.4 writes a call of this for an optional integer, and cannot evaluate it from a file.
_MISSING_CALL = "= int_ne("
_MISSING_FUNCTION = "\nfunction bool: int_ne(int: a, int: b) = a != b;\n"
# It also misspells the name of the function that prints a member such as Shift(2).
_MISSPELT_NAME = re.compile(r"'\\(?=\d+@)")


class OutputModel:
    """An .ozn from `flatten_for_json`. One process, started on demand, serves until `close`.

    After that, each solution gets a process of its own.
    """

    def __init__(self, text: str) -> None:
        lacks_function = _MISSING_CALL in text and ": int_ne(" not in text
        self._text = _MISSPELT_NAME.sub("'_", text) + _MISSING_FUNCTION * lacks_function
        self._process: Child | None = None
        self._resources = ExitStack()
        self._is_closed = False
        self._turn = threading.RLock()

    def evaluate(self, assignments: str) -> dict[str, Any]:
        with self._turn:
            is_usable = False
            try:
                values = self._evaluate(assignments)
                is_usable = not self._is_closed
                return values
            finally:
                if not is_usable:
                    self._end_process()

    def _evaluate(self, assignments: str) -> dict[str, Any]:
        process = self._process or self._start()
        assert process.stdin is not None
        assert process.stdout is not None
        with suppress(OSError):  # it has stopped, and says why below
            process.stdin.write(assignments.encode() + _SEPARATOR + b"\n")
            process.stdin.flush()
        lines: list[bytes] = []
        for line in process.stdout:
            if line.rstrip() == _SEPARATOR:
                return _parse(b"".join(lines))
            lines.append(line)
        self._complaints.seek(0)
        cause = self._complaints.read().decode(errors="replace").strip()
        raise KcsatError(f"MiniZinc could not evaluate the model's output:\n{cause}")

    def close(self) -> None:
        with self._turn:
            self._is_closed = True
            self._end_process()

    def _end_process(self) -> None:
        self._process = None
        with suppress(OSError):
            self._resources.close()

    def _start(self) -> Child:
        keep = self._resources.enter_context
        folder = keep(scratch_folder())
        path = os.path.join(folder, "model.ozn")
        with write_whole(path) as file:
            file.write(self._text)
        command = [find_minizinc(), "--ozn-file", path, "--non-unique"]
        with starting_minizinc():
            self._complaints = keep(open(os.path.join(folder, "errors"), "w+b"))  # noqa: SIM115
            process = keep(Child(command, stdin=PIPE, stdout=PIPE, stderr=self._complaints))
        self._process = process
        return process


def _parse(output: bytes) -> dict[str, Any]:
    text = output.decode(errors="replace")
    try:
        # A trace in the output item prints ahead of the object.
        values: dict[str, Any] = json.loads(text[max(0, text.rfind("\n{")) :], strict=False)
    except ValueError as error:
        raise KcsatError(f"MiniZinc's output for a solution is not JSON: {error}") from None
    return values
