"""Finds the instances of a suite: a model, a folder or a table."""

import hashlib
import math
import os
import re
import unicodedata
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from mzn_kcsat.compare.campaign.spreadsheet import Row, read_rows
from mzn_kcsat.errors import InputError, quoted
from mzn_kcsat.system.files import read_text

KINDS = ("sat", "min", "max")
_KNOWN_STATUSES = ("SAT", "OPTIMAL", "UNSAT", "UNKNOWN")
_DATA_SUFFIXES = (".dzn", ".json")
# Comments and strings are matched too, so that an include inside one is passed over.
_INCLUDE = re.compile(r'%[^\n]*|/\*.*?\*/|\binclude\s*"([^"\n]+)"|"(?:\\.|[^"\\\n])*"', re.DOTALL)


@dataclass(frozen=True)
class SuiteInstance:
    name: str
    files: tuple[Path, ...]  # the model, then its data
    # What the suite's table knows, if anything.
    kind: str | None = None
    status: str | None = None
    best: float | None = None

    def all_files(self) -> list[Path]:
        """With the files that the model includes from outside the solver's library."""
        found = [Path(os.path.abspath(path)) for path in self.files]
        for path in found:
            if path.suffix.lower() == ".mzn":
                found += [included for included in _includes(path) if included not in found]
        return found

    def digest(self) -> str:
        """Changes whenever the instance does."""
        texts = "\0".join(read_text(path) for path in self.all_files())
        return hashlib.sha256(texts.encode()).hexdigest()[:16]


def read_suite(suite: Path, data: Sequence[Path] = ()) -> list[SuiteInstance]:
    """A model is one instance with each data file, or one by itself if there is none."""
    if suite.suffix.lower() == ".mzn" and not suite.is_dir():
        instances = list(_combine(suite, data, suite.stem, _common_folder(data)))
    elif data:
        raise InputError(str(suite), "is not a .mzn model, so it takes no data files")
    else:
        instances = list(_in_folder(suite, suite) if suite.is_dir() else _in_table(suite))
    if not instances:
        raise InputError(str(suite), "holds no instances")
    names: set[str] = set()
    for instance in instances:
        if instance.name in names:
            raise InputError(str(suite), f"two instances are named {instance.name}")
        names.add(instance.name)
    return instances


def _common_folder(files: Sequence[Path]) -> Path:
    return Path(os.path.commonpath([os.path.abspath(path.parent) for path in files] or ["."]))


def _includes(model: Path) -> list[Path]:
    names = dict.fromkeys(filter(None, _INCLUDE.findall(read_text(model))))
    paths = [Path(os.path.abspath(model.parent / name)) for name in names]
    return [path for path in paths if path.is_file()]


def _combine(model: Path, data: Sequence[Path], name: str, folder: Path) -> Iterator[SuiteInstance]:
    if not data:
        yield SuiteInstance(name, (model,))
    places = [Path(os.path.relpath(path, folder)) for path in data]
    stems = [place.with_suffix("") for place in places]
    are_distinct = len(set(stems)) == len(stems)
    for path, label in zip(data, stems if are_distinct else places, strict=True):
        yield SuiteInstance(f"{name}/{label.as_posix()}", (model, path))


def _entries(folder: Path) -> list[Path]:
    try:
        return sorted(path for path in folder.iterdir() if not path.name.startswith("."))
    except OSError as error:
        raise InputError(str(folder), f"cannot be read: {error.strerror}") from None


def _models(folder: Path) -> list[Path]:
    """Leaves out solution checkers, and the parts of other models."""
    sources = [
        path
        for path in _entries(folder)
        if path.suffix.lower() == ".mzn" and not path.name.lower().endswith(".mzc.mzn")
    ]
    parts = {part for path in sources for part in _includes(path)}
    return [path for path in sources if Path(os.path.abspath(path)) not in parts]


def _data_under(folder: Path) -> Iterator[Path]:
    for path in _entries(folder):
        if not path.is_dir():
            if path.suffix.lower() in _DATA_SUFFIXES:
                yield path
        elif not _models(path):
            yield from _data_under(path)


def _in_folder(
    folder: Path, root: Path, parts: frozenset[Path] = frozenset()
) -> Iterator[SuiteInstance]:
    models = [model for model in _models(folder) if Path(os.path.abspath(model)) not in parts]
    data = list(_data_under(folder)) if models else []
    for model in models:
        named_by_folder = len(models) == 1 and folder != root
        name = (folder if named_by_folder else model.with_suffix("")).relative_to(root)
        yield from _combine(model, data, name.as_posix(), folder)
        parts |= frozenset(SuiteInstance("", (model,)).all_files())
    for path in _entries(folder):
        if path.is_dir():
            yield from _in_folder(path, root, parts)


def _in_table(table: Path) -> Iterator[SuiteInstance]:
    for row in read_rows(table, "model", "name, data, kind, status and best"):
        yield _from_row(row, table.parent)


def _existing(folder: Path, name: str, place: str) -> Path:
    """macOS may write an accent as a character of its own."""
    for spelling in (name, unicodedata.normalize("NFC", name), unicodedata.normalize("NFD", name)):
        if os.path.isfile(folder / spelling):
            return folder / spelling
    advice = "" if name.isascii() else "; if its letters look wrong, save the table as UTF-8"
    raise InputError(place, f"there is no file {folder / name}{advice}")


def _from_row(line: Row, folder: Path) -> SuiteInstance:
    row, place = line.cells, line.place
    if not row.get("model"):
        raise InputError(place, "names no model")
    names = [row[key].replace("\\", "/") for key in ("model", "data") if row.get(key)]
    files = tuple(_existing(folder, name, place) for name in names)
    kind, status = row.get("kind", "").lower(), row.get("status", "").upper()
    for column, value, choices in (("kind", kind, KINDS), ("status", status, _KNOWN_STATUSES)):
        if value and value not in choices:
            cause = f"{column} is {quoted(row[column])}, not one of {', '.join(choices)}"
            raise InputError(place, cause)
    name = row.get("name") or "/".join(file.stem for file in files)
    return SuiteInstance(name, files, kind or None, status or None, line.number("best"))


def parse_number(text: str) -> float | None:
    """Integers stay exact."""
    try:
        return int(text)
    except ValueError:
        try:
            return float(text) if math.isfinite(float(text)) else None
        except ValueError:
            return None
