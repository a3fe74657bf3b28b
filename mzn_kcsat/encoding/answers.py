"""Reads what a SAT solver printed: the SAT competition's format, or MiniSat's result file."""

from __future__ import annotations

import re
from array import array
from typing import NamedTuple

from mzn_kcsat.encoding.cnf import Cnf
from mzn_kcsat.errors import InputError, quoted, shortened
from mzn_kcsat.kernel import _cnf
from mzn_kcsat.system.files import read_text
from mzn_kcsat.system.limits import MOST_DIGITS

_VERDICTS = {
    **dict.fromkeys(("SAT", "SATISFIABLE"), True),
    **dict.fromkeys(("UNSAT", "UNSATISFIABLE"), False),
    **dict.fromkeys(("INDET", "INDETERMINATE", "UNKNOWN"), None),
}
_is_literal = re.compile(r"-?[0-9]+").fullmatch


class SatOutput(NamedTuple):
    is_satisfiable: bool | None  # None if the solver gave up
    truths: array[int]  # 1 for each true variable


def read_answer(path: str, cnf: Cnf) -> SatOutput:
    """A satisfying assignment is checked against the clauses. A variable it leaves out is false."""
    verdicts = set()
    truths = array("q", [0]) * (cnf.variable_count + 1)
    has_values = False
    for number, line in enumerate(read_text(path).split("\n"), 1):
        words = line.split()
        if not words or words[0][0] == "c":
            continue
        if words[0] in ("s", "v"):
            del words[0]
        if len(words) == 1 and words[0] in _VERDICTS:
            verdicts.add(_VERDICTS[words[0]])
            continue
        has_values = True
        for word in words:
            if not _is_literal(word):
                cause = f"expected a verdict or literals: {quoted(word)}"
                raise InputError(f"{path}:{number}", cause)
            if len(word) > MOST_DIGITS or abs(int(word)) > cnf.variable_count:
                cause = f"the CNF has no variable {shortened(word.lstrip('-'))}"
                raise InputError(f"{path}:{number}", cause)
            truths[abs(int(word))] = int(word) > 0
    if has_values:
        verdicts.add(True)
    if len(verdicts) != 1:
        raise InputError(path, "holds verdicts that disagree" if verdicts else "holds no answer")
    [verdict] = verdicts
    if verdict and (clause := _cnf.first_falsified(cnf.literals, truths)) is not None:
        cause = f"the assignment falsifies clause {clause + 1}"
        raise InputError(path, cause if has_values else "holds no assignment")
    return SatOutput(verdict, truths)
