"""Reading and writing DIMACS."""

import io
import random

import pytest

from mzn_kcsat.dimacs import text
from mzn_kcsat.dimacs.text import read_dimacs, write_dimacs
from mzn_kcsat.errors import InputError
from support.clauses import cnf_of, random_clauses


def read(tmp_path, content):
    path = tmp_path / "f.cnf"
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return read_dimacs(path)


def test_what_is_written():
    file = io.StringIO()
    write_dimacs(file, cnf_of([[1, -2], [], [3]], 4), ["two\nlines", ""])
    assert file.getvalue() == "c two\nc lines\nc\np cnf 4 3\n1 -2 0\n0\n3 0\n"


def test_round_trip_across_batches(tmp_path, monkeypatch):
    monkeypatch.setattr(text, "_BATCH_SIZE", 7)
    clauses = random_clauses(random.Random(0), 10**6, 300, range(12))
    file = io.StringIO()
    write_dimacs(file, cnf_of(clauses, 10**6))
    cnf = read(tmp_path, file.getvalue())
    assert (cnf.variable_count, list(cnf.clauses())) == (10**6, clauses)


@pytest.mark.parametrize(
    "content",
    [
        "p cnf 3 2\n1 -2 0\n3 0",
        "\n  c café\np\tcnf  3  2 \n1\nc inside\n-2 0 3 0 c after\n\n",
        "p cnf 3 2\r\n1 -2 0\r\n3 0\r\n".encode("utf-16"),
        "p cnf 3 2\r1 -2 0\r3 0\r".encode("utf-8-sig"),
        "p cnf 3 2\n 1 -2 0\n 3 0\n%\n0\n",
    ],
)
def test_layout_does_not_matter(tmp_path, content):
    cnf = read(tmp_path, content)
    assert (cnf.variable_count, list(cnf.clauses())) == (3, [[1, -2], [3]])


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", ": the file is empty"),
        ("c\n", ":1: expected the header .* found nothing"),
        ("c\n1 2 0\n", ":2: expected the header .* found '1'"),
        ("p wcnf 2 1 9\n", ":1: expected the header .* found 'p wcnf 2 1 9'"),
        ("c\np cnf 2\n1 0\n", ":2: expected the number of clauses, found nothing"),
        ("p cnf 2 1 1 0\n", ":1: the header goes on with '1'"),
        ("p cnf -2 0\n", ":1: the header has a negative count"),
        ("p cnf 9999999999 0\n", ":1: too many variables"),
        ("p cnf 2 1\n\n1 -3 0\n", ":3: literal -3 is beyond the header's 2 variables"),
        ("p cnf 2 1\n1 2.0 0\n", ":2: expected a literal, found '2.0'"),
        ("p cnf 2 1\n1 \N{MINUS SIGN}2 0\n", ":2: expected a literal"),
        (f"p cnf 2 1\n{10**30} 0\n", ":2: the number .* does not fit in 64 bits"),
        ("p cnf 2 1\n1 0\n2 0\n", ":3: there are more clauses than the header's 1"),
        ("p cnf 2 2\n1 0\n\n", ":2: there are only 1 of the header's 2 clauses"),
        ("p cnf 2 2\n1 0\n2\n", ":3: the last clause does not end with 0"),
    ],
)
def test_faults_are_named_with_their_line(tmp_path, content, message):
    with pytest.raises(InputError, match=f"f.cnf{message}"):
        read(tmp_path, content)
