"""How `kcsat solve` stops the solver that MiniZinc has started for it.

A signal to MiniZinc is no safe way. MiniZinc can miss it, garbles the solver's output if a second
one follows, and kills a solver that takes a moment to print. So the solver searches only while a
file exists, the permit. It renames the file when it starts, and so whoever withdraws the permit
learns, with no race, whether there may be a solution to wait for.

Two notes lie beside it: why it was withdrawn, and the solver's last line of the log. MiniZinc would
pass that line on ahead of the solution.
"""

import os
from contextlib import suppress

_VARIABLE = "KCSAT_PERMIT"
_TAKEN, _CAUSE, _SUMMARY = ".taken", ".cause", ".summary"


class Permit:
    def __init__(self, path: str) -> None:
        self._path = path

    @classmethod
    def issue(cls, folder: str | os.PathLike[str]) -> "Permit":
        path = os.path.join(folder, "permit")
        with open(path, "x"):
            return cls(path)

    def environment(self) -> dict[str, str]:
        """For MiniZinc, which hands it down to the solver."""
        return os.environ | {_VARIABLE: self._path}

    @classmethod
    def take(cls) -> "Permit | None":
        """The one that was handed down to this process, if any."""
        if not (path := os.environ.pop(_VARIABLE, "")):
            return None
        with suppress(FileNotFoundError):
            os.rename(path, path + _TAKEN)
        return cls(path)

    def is_withdrawn(self) -> bool:
        return not os.path.exists(self._path + _TAKEN)

    def cause(self) -> str:
        return self._read(_CAUSE)

    def leave_summary(self, line: str) -> None:
        self._write(_SUMMARY, line)

    def summary(self) -> str:
        return self._read(_SUMMARY)

    def _write(self, suffix: str, text: str) -> None:
        with suppress(OSError), open(self._path + suffix, "w", encoding="utf-8") as note:
            note.write(text)

    def _read(self, suffix: str) -> str:
        with suppress(OSError), open(self._path + suffix, encoding="utf-8") as note:
            return note.read()
        return ""

    def withdraw(self, cause: str = "") -> bool:
        """Return whether a solver had taken it."""
        if cause:
            self._write(_CAUSE, cause)
        try:
            os.remove(self._path)
        except FileNotFoundError:
            with suppress(FileNotFoundError):
                os.remove(self._path + _TAKEN)
            return True
        return False
