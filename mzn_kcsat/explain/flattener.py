"""Flattens a model many times over, in a way that can be interrupted."""

import re
import subprocess
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from mzn_kcsat.errors import KcsatError
from mzn_kcsat.system.children import start_shielded
from mzn_kcsat.system.files import read_text
from mzn_kcsat.toolchain.driver import find_minizinc

_POLL_SECONDS = 0.05
_FILE_READ = re.compile(r"^processing file '(.*)'$", re.MULTILINE)


class Flattened(NamedTuple):
    text: str
    messages: str  # warnings and traces


class Flattener:
    def __init__(self, solver: Path) -> None:
        """`solver` is a solver configuration in a scratch folder."""
        self.folder = solver.parent
        self._command = [find_minizinc(), "--solver", str(solver)]

    def flatten(self, arguments: list[str]) -> Flattened:
        flat = self.folder / "model.fzn"
        flat.unlink(missing_ok=True)
        # An output item would let MiniZinc drop the variables that it does not print.
        options = ["-c", "--no-output-ozn", "--output-mode", "dzn", "--fzn", str(flat)]
        failed, messages = self._run([*options, *arguments])
        if failed or not flat.exists():
            raise KcsatError(f"MiniZinc could not flatten the model:\n{messages.strip()}")
        return Flattened(read_text(flat), messages)

    def flatten_and_list_files(self, arguments: list[str]) -> tuple[Flattened, list[Path]]:
        """The files are the models and all that they include, as MiniZinc itself resolves it."""
        try:
            flattened = self.flatten(["--verbose-compilation", *arguments])
        except KcsatError:
            self.flatten(arguments)  # to have the message without the chatter
            raise
        paths = [Path(path).resolve() for path in _FILE_READ.findall(flattened.messages)]
        return flattened, list(dict.fromkeys(paths))

    def _run(self, arguments: list[str]) -> tuple[int, str]:
        # Shielded, lest Ctrl-C reach it first and pass for a fault in the model.
        with start_shielded(
            [*self._command, *arguments],
            stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.PIPE,
            encoding="utf-8",
            errors="replace",
        ) as process:
            try:
                while True:
                    # Only between waits does Python run a handler that a timer has asked for.
                    with suppress(subprocess.TimeoutExpired):
                        _, messages = process.communicate(timeout=_POLL_SECONDS)
                        return process.returncode, messages
            finally:
                process.kill()
