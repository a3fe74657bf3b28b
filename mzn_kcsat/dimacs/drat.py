"""Checks a DRAT refutation."""

import os
import re

from mzn_kcsat.dimacs.text import faults_in, read_dimacs, with_plain_spaces
from mzn_kcsat.errors import InputError
from mzn_kcsat.kernel import _cnf
from mzn_kcsat.system.files import line_at, read_text

__all__ = ["check_drat"]

FORMAT_VERSION = 1
HEADER = f"c kcsat drat {FORMAT_VERSION}\n"
_ANY_HEADER = re.compile(r"\s*c\s+kcsat\s+drat\s+(\S+)")
# Ctrl-C is only seen between two calls into the kernel.
_CHARACTERS_PER_CALL = 1 << 16


def check_drat(cnf_path: str | os.PathLike[str], proof_path: str | os.PathLike[str]) -> int:
    """Return the number of lemmas checked, or raise an InputError at the first bad step."""
    cnf = read_dimacs(cnf_path)
    text = _read_proof(proof_path)
    checker = _cnf.DratChecker(cnf.literals, cnf.variable_count)
    with faults_in(proof_path):
        start = 0
        while start < len(text):
            end = text.find("\n", start + _CHARACTERS_PER_CALL) + 1 or len(text)
            checker.feed(text[start:end])
            start = end
        return checker.finish()


def _read_proof(path: str | os.PathLike[str]) -> str:
    """An empty one is enough for clauses that unit propagation refutes."""
    try:
        text = with_plain_spaces(read_text(path))
    except InputError as error:
        if "binary" not in error.cause:
            raise
        raise InputError(error.place, f"{error.cause}; only text DRAT is read") from None
    header = _ANY_HEADER.match(text)
    if header and header[1] != str(FORMAT_VERSION):
        raise InputError(
            f"{os.fspath(path)}:{line_at(text, header.start(1))}",
            f"the proof has format version {header[1]}, and this kcsat reads {FORMAT_VERSION}",
        )
    return text
