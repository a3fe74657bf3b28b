"""Calls MiniZinc once, and reads its answer.

The `minizinc` package finds the driver and decodes its messages. The process is started here,
because the package's `Instance` gives no hold on one that hangs or outgrows its memory.
"""

import re
import threading
import warnings
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import Any

import minizinc
from minizinc.error import ConfigurationError
from minizinc.json import decode_json_stream

from mzn_kcsat.compare.campaign.process import Finished, execute
from mzn_kcsat.compare.campaign.suites import parse_number
from mzn_kcsat.errors import KcsatError
from mzn_kcsat.toolchain.driver import find_minizinc

# MiniZinc itself stops a solver a second after the limit; this is for when that fails.
_SECONDS_OF_GRACE = 5
_LONGEST_NOTE = 300
_OBJECTIVE = re.compile(r"^_objective = (.*);$", re.MULTILINE)
_STATUSES = {
    minizinc.Status.OPTIMAL_SOLUTION: "OPTIMAL",
    minizinc.Status.UNSATISFIABLE: "UNSAT",
    minizinc.Status.ERROR: "ERROR",
}

# A model's warnings would come once for every run.
warnings.filterwarnings("ignore", category=minizinc.error.MiniZincWarning)


@cache
def driver() -> minizinc.Driver:
    try:
        return minizinc.Driver(Path(find_minizinc()))
    except ConfigurationError as error:
        raise KcsatError(str(error)) from None


@dataclass
class Answer:
    seconds: float
    megabytes: int
    status: str = "UNKNOWN"
    kind: str | None = None  # only in answer to --model-interface-only
    solution: str | None = None  # the last one, as data for the model
    objective: float | None = None
    trace: list[list[float]] = field(default_factory=list)
    note: str = ""


def ask_minizinc(
    arguments: Sequence[str],
    seconds: float,
    megabytes: int | None = None,
    cancel: threading.Event | None = None,
) -> Answer:
    command = [
        *(str(driver().executable), "--json-stream", "--output-mode", "dzn"),
        *("--output-objective", "--output-time", "--time-limit", str(round(seconds * 1000))),
        *arguments,
    ]
    patience = seconds + _SECONDS_OF_GRACE
    with execute(command, patience, megabytes, cancel or threading.Event()) as finished:
        answer = Answer(round(finished.seconds, 3), finished.megabytes)
        for line in finished.output:
            _read_line(answer, line)
        _settle(answer, finished, seconds)
    return answer


def _read_line(answer: Answer, line: bytes) -> None:
    try:
        for message in decode_json_stream(line.decode(errors="replace").encode()):
            _read_message(answer, message)
    except minizinc.MiniZincError as error:
        # Stray output is no fault by itself: the exit status tells.
        if error.__cause__ is None:
            answer.status, answer.note = "ERROR", str(error)
    except (KeyError, TypeError):
        pass


def _read_message(answer: Answer, message: dict[str, Any]) -> None:
    if message["type"] == "interface":
        answer.kind = message["method"]
    elif message["type"] == "status":
        status = minizinc.Status.from_str(message["status"])
        answer.status = _STATUSES.get(status, answer.status)
        if status is minizinc.Status.UNBOUNDED:
            answer.note = "reported as unbounded"
    elif message["type"] == "solution":
        text = message["output"].get("dzn", "")
        answer.status, answer.solution = "SAT", _OBJECTIVE.sub("", text)
        found = _OBJECTIVE.search(text)
        answer.objective = parse_number(found[1]) if found else None
        if answer.objective is not None:
            answer.trace.append([message.get("time", 0) / 1000, answer.objective])


def _settle(answer: Answer, finished: Finished, limit: float) -> None:
    """A solver that fails on being stopped keeps what it had found."""
    if finished.exit_status and answer.status == "UNKNOWN":
        answer.status = "ERROR"
    if answer.status == "ERROR" and (finished.exceeded or finished.seconds >= limit):
        answer.status, answer.note = "UNKNOWN" if answer.solution is None else "SAT", ""
    if finished.exceeded:
        answer.note = f"stopped for exceeding the {finished.exceeded} limit"
    elif answer.status == "ERROR":
        # The reason for a failure comes last, except before MiniZinc's own advice on usage.
        cause = answer.note or finished.errors.partition("\nUsage:")[0]
        answer.note = " ".join(cause.split())[-_LONGEST_NOTE:] or "failed without a message"
