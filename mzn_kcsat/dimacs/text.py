"""Reads and writes DIMACS CNF."""

from __future__ import annotations

import os
import re
from array import array
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import TextIO

from mzn_kcsat.encoding.cnf import Cnf
from mzn_kcsat.errors import InputError
from mzn_kcsat.kernel import _cnf
from mzn_kcsat.system.files import line_at, read_content
from mzn_kcsat.system.limits import MOST_IMPLIED_VARIABLES

__all__ = ["read_dimacs", "write_dimacs"]

# Enough literals to make the cost of a call vanish, and few enough to let other threads in.
_BATCH_SIZE = 1 << 18


def read_dimacs(path: str | os.PathLike[str]) -> Cnf:
    """The clauses of a file, which must agree with its header."""
    return parse_dimacs(read_content(path), os.fspath(path))


def parse_dimacs(text: str, path: str) -> Cnf:
    with faults_in(path):
        cnf = unpacked(*_cnf.parse(with_plain_spaces(text)))
    if cnf.variable_count > len(cnf.literals) + MOST_IMPLIED_VARIABLES:
        header = re.search(r"^[^\S\n]*p", text, re.MULTILINE)
        raise InputError(
            f"{path}:{line_at(text, header.start() if header else 0)}",
            f"too many variables: the header has {cnf.variable_count:,}, and the limit on those "
            f"that are in no clause is {MOST_IMPLIED_VARIABLES:,}",
        )
    return cnf


def with_plain_spaces(text: str) -> str:
    """Text pasted from a web page has others, which the kernel does not know."""
    return text.replace("\N{NO-BREAK SPACE}", " ")


def unpacked(variable_count: int, literals: bytes) -> Cnf:
    """Clauses in the form that the kernel returns them."""
    cnf = Cnf()
    cnf.variable_count = variable_count
    view, stride = memoryview(literals), _BATCH_SIZE * cnf.literals.itemsize
    for start in range(0, len(view), stride):
        cnf.literals.frombytes(view[start : start + stride])
    return cnf


def write_dimacs(file: TextIO, cnf: Cnf, comments: Iterable[str] = ()) -> None:
    """Each line of the comments is written after a `c`, above the header."""
    file.writelines(dimacs_text(cnf, comments))


def dimacs_text(cnf: Cnf, comments: Iterable[str]) -> Iterator[str]:
    for comment in comments:
        for line in comment.splitlines() or [""]:
            yield f"c {line}\n" if line else "c\n"
    yield f"p cnf {cnf.variable_count} {_cnf.clause_count(cnf.literals)}\n"
    yield from map(_cnf.format_clauses, batches(cnf.literals))


def batches(literals: array[int], start: int = 0) -> Iterator[array[int]]:
    """The literals from an offset on, in copies that hold whole clauses."""
    while start < len(literals):
        end = literals.index(0, min(start + _BATCH_SIZE, len(literals) - 1)) + 1
        yield literals[start:end]
        start = end


@contextmanager
def faults_in(path: str | os.PathLike[str]) -> Iterator[None]:
    """Report what the kernel finds wrong with a text as a fault in this file."""
    try:
        yield
    except ValueError as error:
        line, cause = str(error).split(": ", 1)
        raise InputError(f"{os.fspath(path)}:{line}", cause) from None
