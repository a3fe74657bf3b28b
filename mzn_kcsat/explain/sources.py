"""The modeller's own MiniZinc files, and their constraint items."""

import os
import textwrap
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from mzn_kcsat.errors import KcsatError
from mzn_kcsat.system.files import read_text
from mzn_kcsat.toolchain.library import library_folder
from mzn_kcsat.toolchain.tokens import REFLECTION, Tokens, calls_in, items_of, split_at

# Globals that lose little by being reified.
_LIGHT_GLOBALS = {"count", "element", "table"}

Edit = tuple[int, int, str]  # what replaces the text between two offsets


@dataclass(frozen=True, eq=False)
class SourceFile:
    name: str
    text: str
    path: Path | None = None

    def place_of(self, tokens: Tokens) -> str:
        line = self.text.count("\n", 0, tokens[0].start) + 1
        return f"{self.name}:{line}"

    def text_of(self, tokens: Tokens) -> str:
        return self.text[tokens[0].start : tokens[-1].end]

    def lines_of(self, tokens: Tokens) -> list[str]:
        """The text without the indentation that it had, and with its later lines set in."""
        first, _, rest = self.text_of(tokens).expandtabs(4).partition("\n")
        later = textwrap.dedent(rest).splitlines()
        return [first.rstrip(), *(f"  {line.rstrip()}" for line in later if line.strip())]

    def edited(self, edits: Iterable[Edit]) -> str:
        """What follows an edit keeps its line number."""
        pieces, at = [], 0
        for start, end, replacement in sorted(edits):
            lines_lost = self.text.count("\n", start, end) - replacement.count("\n")
            pieces += [self.text[at:start], replacement, "\n" * lines_lost]
            at = end
        return "".join([*pieces, self.text[at:]])


class Sources:
    def __init__(
        self, models: Sequence[str], files_read: Sequence[Path], labels: Mapping[str, str]
    ) -> None:
        standard = next((path.parent for path in files_read if path.name == "stdlib.mzn"), None)
        if standard is None:
            raise KcsatError("this version of MiniZinc does not say which files it reads")
        self._libraries = [standard, library_folder("kcsat").resolve()]
        names = {Path(model).resolve(): labels.get(model, model) for model in models}
        for path in files_read:
            if not self._is_in_library(path):
                names.setdefault(path, _short_name(path))
        self.files = [SourceFile(name, read_text(path), path) for path, name in names.items()]
        self.constraints: list[tuple[SourceFile, Tokens]] = []
        # MiniZinc is given each file by name, so none may include another.
        self.own_includes: list[tuple[SourceFile, Tokens]] = []
        self.uses_reflection = False
        self._callees: dict[str, set[str]] = {}
        for file in self.files:
            for item in items_of(file.text):
                self._enter(file, item)
        self._globals = {path.stem for path in standard.glob("*.mzn")} - _LIGHT_GLOBALS

    def calls_a_global(self, tokens: Tokens) -> bool:
        """Directly, or through the modeller's own predicates and functions."""
        seen: set[str] = set()
        called = calls_in(tokens)
        while called:
            seen |= called
            called = {name for caller in called for name in self._callees.get(caller, ())} - seen
        return not seen.isdisjoint(self._globals)

    def _enter(self, file: SourceFile, item: Tokens) -> None:
        keyword, called = item[0].text, calls_in(item)
        if keyword == "constraint":
            self.constraints.append((file, item))
        elif keyword == "include":
            paths = [(folder / item[1].text[1:-1]).resolve() for folder in self._libraries]
            if not any(path.is_file() and self._is_in_library(path) for path in paths):
                self.own_includes.append((file, item))
        elif keyword in ("predicate", "function"):
            name = item[1] if keyword == "predicate" else split_at(item, [":"])[1][0]
            self._callees.setdefault(name.text, set()).update(called)
        if keyword != "output" and not called.isdisjoint(REFLECTION):
            self.uses_reflection = True

    def _is_in_library(self, path: Path) -> bool:
        return any(path.is_relative_to(folder) for folder in self._libraries)


def _short_name(path: Path) -> str:
    return os.path.relpath(path) if path.is_relative_to(Path.cwd()) else str(path)
