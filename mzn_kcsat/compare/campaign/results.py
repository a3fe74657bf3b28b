"""The record of a run, and `results.jsonl`, which holds one on each line."""

import json
import math
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any, BinaryIO, NamedTuple

from mzn_kcsat.compare.campaign.suites import KINDS
from mzn_kcsat.errors import InputError, KcsatError
from mzn_kcsat.system.files import read_text, unwritable
from mzn_kcsat.system.json_text import load_json
from mzn_kcsat.system.limits import MAX_VALUE

FORMAT = 1


class Conditions(NamedTuple):
    """What all the runs of a campaign must share to be comparable."""

    time_limit: float  # in seconds, flattening included
    memory_limit: int | None  # in megabytes
    free_search: bool


class Key(NamedTuple):
    instance: str
    solver: str
    seed: int


@dataclass(frozen=True)
class RunResult:
    instance: str
    solver: str
    seed: int
    status: str
    kind: str | None  # None if MiniZinc could not read the model
    objective: float | None
    seconds: float
    megabytes: int
    check: str | None  # of the last solution, if there is one
    trace: list[list[float]]  # seconds and objective of each solution
    note: str
    solver_version: str
    standard_library: bool  # whether the solver's own had to be replaced
    digest: str
    time_limit: float
    memory_limit: int | None
    free_search: bool

    @property
    def key(self) -> Key:
        return Key(self.instance, self.solver, self.seed)

    @property
    def conditions(self) -> Conditions:
        return Conditions(self.time_limit, self.memory_limit, self.free_search)


def _is_number(value: Any) -> bool:
    return type(value) is int or (type(value) is float and math.isfinite(value))


def _is_trace(value: Any) -> bool:
    return type(value) is list and all(
        type(point) is list and len(point) == 2 and all(map(_is_number, point)) for point in value
    )


_FIELDS = {
    **dict.fromkeys(
        ("instance", "solver", "note", "solver_version", "digest"), lambda x: type(x) is str
    ),
    **dict.fromkeys(("seed", "megabytes"), lambda x: type(x) is int),
    **dict.fromkeys(("seconds", "time_limit"), lambda x: _is_number(x) and 0 <= x <= MAX_VALUE),
    **dict.fromkeys(("objective", "memory_limit"), lambda x: x is None or _is_number(x)),
    **dict.fromkeys(("standard_library", "free_search"), lambda x: type(x) is bool),
    "status": lambda x: x in ("OPTIMAL", "UNSAT", "SAT", "UNKNOWN", "ERROR"),
    "kind": lambda x: x in (*KINDS, None),
    "check": lambda x: x in ("ok", "wrong", "unchecked", None),
    "trace": _is_trace,
}


def _parse(line: str, place: str) -> RunResult:
    try:
        record = load_json(line.strip(), place)
    except InputError as error:
        cause = f"is not JSON that kcsat wrote ({error.cause}); delete the line to repeat its run"
        raise InputError(place, cause) from None
    if not isinstance(record, dict) or "format" not in record:
        raise InputError(place, "is not a result of kcsat compare")
    if record["format"] != FORMAT:
        raise InputError(place, f"has format {record['format']!r}, and this kcsat reads {FORMAT}")
    for field, is_valid in _FIELDS.items():
        if field not in record or not is_valid(record[field]):
            raise InputError(place, f"has no valid '{field}'; delete the line to repeat its run")
    return RunResult(**{field: record[field] for field in _FIELDS})


def _is_torn(line: str) -> bool:
    """Whether this is the beginning of a record whose writing was cut short."""
    try:
        json.loads(line.strip(), parse_int=len)
    except (ValueError, RecursionError):
        return line.startswith("{")
    return False


class ResultLog:
    """Only ever appended to, so that a kill costs at most the runs under way."""

    def __init__(self, path: Path, file: BinaryIO) -> None:
        self.path = path
        self.results: dict[Key, RunResult] = {}
        self._file = file
        lines = read_text(path).split("\n")
        whole = lines[:-1] if _is_torn(lines[-1]) else lines
        for number, line in enumerate(whole, 1):
            if line.strip():
                result = _parse(line, f"{path}:{number}")
                if self.results.setdefault(result.key, result) is not result:
                    raise InputError(f"{path}:{number}", "repeats a run; delete one of the two")
        self._mend("".join(line + "\n" for line in whole if line.strip()).encode())

    def _mend(self, wanted: bytes) -> None:
        """Drop a torn last line, and undo what an editor did to line ends and encoding."""
        self._file.seek(0)
        found = self._file.read()
        if found != wanted:
            kept = min(len(found), len(wanted))
            kept = kept if found[:kept] == wanted[:kept] else 0
            self._file.truncate(kept)
            self._write(wanted[kept:])

    def append(self, result: RunResult) -> None:
        self._write(json.dumps({"format": FORMAT, **asdict(result)}).encode() + b"\n")
        self.results[result.key] = result

    def _write(self, data: bytes) -> None:
        size = self._file.seek(0, os.SEEK_END)
        try:
            while data:
                data = data[self._file.write(data) :]
            os.fsync(self._file.fileno())
        except OSError as error:
            with suppress(OSError):
                self._file.truncate(size)
            raise unwritable(self.path, error) from None


@contextmanager
def open_log(folder: Path) -> Iterator[ResultLog]:
    path = folder / "results.jsonl"
    try:
        folder.mkdir(parents=True, exist_ok=True)
        file = path.open("a+b", buffering=0)
    except OSError as error:
        raise unwritable(path, error) from None
    with file:
        try:
            if sys.platform != "win32":
                import fcntl

                fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise KcsatError(f"{folder}: another campaign is writing there") from None
        except OSError:
            pass  # Some cluster file systems have no locks.
        yield ResultLog(path, file)
