"""Checks a solution by giving it to the model, under MiniZinc's own decompositions."""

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
from mzn_kcsat.toolchain.tokens import items_of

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
    verdict = _check(files, "solution.dzn", answer.solution, kind, answer, limits, cancel)
    if verdict != "wrong":
        return verdict
    # Data changes a model that reads its variables' bounds. Constraints leave those as they are.
    stated = _as_constraints(answer.solution)
    again = _check(files, "solution.mzn", stated, kind, answer, limits, cancel)
    return "ok" if again == "ok" else verdict


def _as_constraints(solution: str) -> str:
    constraints = []
    for name, _, *value in items_of(solution):
        text = solution[value[0].start : value[-1].end]
        is_array = text.startswith(("[", "array"))
        sides = [f"array1d({side})" if is_array else side for side in (name.text, text)]
        constraints.append("constraint {} = {};\n".format(*sides))
    return "".join(constraints)


def _check(
    files: Sequence[str],
    name: str,
    text: str,
    kind: str,
    answer: Answer,
    limits: Conditions,
    cancel: threading.Event,
) -> str:
    seconds = max(limits.time_limit, _LEAST_SECONDS)
    with temporary_configuration(installed_configuration()) as kcsat:
        extra = kcsat.with_name(name)
        with write_whole(extra) as file:
            file.write(text)
        arguments = [*STANDARD_LIBRARY, "--allow-multiple-assignments", *files, str(extra)]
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
    is_doubtful = "wrong" in verdicts and _FLOAT.search(text)
    return verdicts[0] if len(set(verdicts)) == 1 and not is_doubtful else "unchecked"


def _verdict(kind: str, answer: Answer, check: Answer) -> str:
    falls_short = is_better(kind, answer.objective, check.objective)
    if check.status == "UNSAT" or (check.status == "OPTIMAL" and falls_short):
        return "wrong"
    return "ok" if check.status in ("SAT", "OPTIMAL") and not falls_short else "unchecked"
