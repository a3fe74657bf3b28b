"""Flattens a model many times over, in a way that can be interrupted."""

import re
from pathlib import Path
from typing import NamedTuple

from mzn_kcsat.errors import KcsatError
from mzn_kcsat.system import children
from mzn_kcsat.system.scratch import read_flattened
from mzn_kcsat.toolchain.driver import find_minizinc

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
        done = children.run([*self._command, *options, *arguments])
        if done.returncode or not flat.exists():
            raise KcsatError(f"MiniZinc could not flatten the model:\n{done.stderr.strip()}")
        return Flattened(read_flattened(flat), done.stderr)

    def flatten_and_list_files(self, arguments: list[str]) -> tuple[Flattened, list[Path]]:
        """The files are the models and all that they include, as MiniZinc itself resolves it."""
        try:
            flattened = self.flatten(["--verbose-compilation", *arguments])
        except KcsatError:
            self.flatten(arguments)  # to have the message without the chatter
            raise
        paths = [Path(path).resolve() for path in _FILE_READ.findall(flattened.messages)]
        return flattened, list(dict.fromkeys(paths))
