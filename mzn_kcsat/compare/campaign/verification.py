"""Checks a solution by giving it to the model as data, under MiniZinc's own decompositions."""

import math
import re
import threading
from collections.abc import Sequence

from mzn_kcsat.compare.campaign.answers import Answer, ask_minizinc
from mzn_kcsat.compare.campaign.results import Conditions
from mzn_kcsat.compare.campaign.solvers import STANDARD_LIBRARY, find_solver
from mzn_kcsat.system.files import write_whole
from mzn_kcsat.toolchain.configuration import installed_configuration
from mzn_kcsat.toolchain.driver import temporary_configuration

_LEAST_SECONDS = 20
_FLOAT = re.compile(r"\d\.\d")


def is_better(kind: str | None, one: float | None, other: float | None) -> bool:
    if one is None or other is None:
        return False
    if float in (type(one), type(other)) and math.isclose(one, other, rel_tol=1e-6, abs_tol=1e-9):
        return False
    return one < other if kind == "min" else one > other


def verify(
    files: Sequence[str], kind: str, answer: Answer, limits: Conditions, cancel: threading.Event
) -> str | None:
    """Return "ok", "wrong" or "unchecked", or None if there is no solution to check."""
    if answer.solution is None:
        return None
    seconds = max(limits.time_limit, _LEAST_SECONDS)
    with temporary_configuration(installed_configuration()) as kcsat:
        data = kcsat.with_name("solution.dzn")
        with write_whole(data) as file:
            file.write(answer.solution)
        arguments = [*STANDARD_LIBRARY, "--allow-multiple-assignments", *files, str(data)]
        # Flattening does nearly all the work. A solver only completes what was not printed.
        verdicts = []
        for checker in ["gecode"] * bool(find_solver("gecode")) + [str(kcsat)]:
            check = ask_minizinc(
                ["--solver", checker, *arguments], seconds, limits.memory_limit, cancel
            )
            if check.status != "ERROR":
                verdicts.append(_verdict(kind, answer, check))
                # A rejection needs a second opinion: Gecode silently keeps integers to 32 bits.
                if verdicts[-1] != "wrong":
                    break
    # Printing rounds floats, which may be all that is amiss.
    is_doubtful = "wrong" in verdicts and _FLOAT.search(answer.solution)
    return verdicts[0] if len(set(verdicts)) == 1 and not is_doubtful else "unchecked"


def _verdict(kind: str, answer: Answer, check: Answer) -> str:
    falls_short = is_better(kind, answer.objective, check.objective)
    if check.status == "UNSAT" or (check.status == "OPTIMAL" and falls_short):
        return "wrong"
    return "ok" if check.status in ("SAT", "OPTIMAL") and not falls_short else "unchecked"
