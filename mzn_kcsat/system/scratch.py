"""Temporary files, and what to say when there is no room for them."""

import os
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager

from mzn_kcsat.errors import InputError, KcsatError
from mzn_kcsat.system.files import read_text


@contextmanager
def writing_scratch() -> Iterator[None]:
    """A temporary file has no name, so a failure to write it would not say where it is."""
    try:
        yield
    except OSError as error:
        folder = f" {tempfile.tempdir}" if tempfile.tempdir else ""
        cause = f"cannot write in the temporary folder{folder}: {error.strerror}"
        raise KcsatError(cause) from None


def read_flattened(path: str | os.PathLike[str]) -> str:
    """The FlatZinc that MiniZinc has written. MiniZinc does not notice when a write fails."""
    text = read_text(path)
    last_line = text[text.rfind("\n", 0, -1) + 1 :].strip()
    if not (last_line.startswith("solve") and last_line.endswith(";")):
        raise InputError(
            os.fspath(path), "MiniZinc could not write all of it: the temporary folder is full"
        )
    return text
