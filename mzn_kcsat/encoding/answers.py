"""Reads what a SAT solver printed: the SAT competition's format, or MiniSat's result file."""

import re
from typing import NamedTuple

from mzn_kcsat.encoding.cnf import Cnf
from mzn_kcsat.errors import InputError
from mzn_kcsat.files import read_text

_VERDICTS = {
    **dict.fromkeys(("SAT", "SATISFIABLE"), True),
    **dict.fromkeys(("UNSAT", "UNSATISFIABLE"), False),
    **dict.fromkeys(("INDET", "INDETERMINATE", "UNKNOWN"), None),
}
_is_literal = re.compile(r"-?[0-9]{1,19}").fullmatch


class Answer(NamedTuple):
    is_satisfiable: bool | None  # None if the solver gave up
    truths: bytearray  # 1 for each true variable


def read_answer(path: str, cnf: Cnf) -> Answer:
    """A satisfying assignment is checked against the clauses. A variable it leaves out is false."""
    verdicts = set()
    truths = bytearray(cnf.variable_count + 1)
    has_values = False
    for number, line in enumerate(read_text(path).split("\n"), 1):
        words = line.split()
        if not words or words[0] == "c":
            continue
        if words[0] in ("s", "v"):
            del words[0]
        if len(words) == 1 and words[0] in _VERDICTS:
            verdicts.add(_VERDICTS[words[0]])
            continue
        has_values = True
        for word in words:
            if not _is_literal(word):
                raise InputError(
                    f"{path}:{number}", f"expected a verdict or literals: {word[:30]!r}"
                )
            if abs(int(word)) > cnf.variable_count:
                raise InputError(f"{path}:{number}", f"the CNF has no variable {abs(int(word))}")
            truths[abs(int(word))] = int(word) > 0
    if has_values:
        verdicts.add(True)
    if len(verdicts) != 1:
        raise InputError(path, "holds verdicts that disagree" if verdicts else "holds no answer")
    [verdict] = verdicts
    if verdict and (clause := _first_false_clause(cnf, truths)):
        cause = f"the assignment falsifies clause {clause}" if has_values else "holds no assignment"
        raise InputError(path, cause)
    return Answer(verdict, truths)


def _first_false_clause(cnf: Cnf, truths: bytearray) -> int | None:
    """Counting from 1."""
    # Indexed by a literal, negative ones from the end: 1 if true, 0 if false, 2 at a clause's end.
    marks = [2, *truths[1:], *(1 - truth for truth in reversed(truths[1:]))]
    text = b"\2" + bytes(map(marks.__getitem__, cnf.literals)).replace(b"\0", b"")
    at = text.find(b"\2\2")
    return None if at < 0 else text.count(b"\2", 0, at + 1)
