"""The one place that reads text files, and the one that writes them."""

import codecs
import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import TextIO

from mzn_kcsat.errors import InputError, KcsatError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_text(path: str | os.PathLike[str]) -> str:
    """Return a file's text with plain newlines, however it was saved."""
    try:
        with open(path, "rb") as file:
            data = file.read()
    except OSError as error:
        raise InputError(os.fspath(path), f"cannot be read: {error.strerror}") from None
    text = _decode(data, os.fspath(path))
    if "\0" in text:
        raise InputError(os.fspath(path), "is a binary file, or UTF-16 without a byte-order mark")
    return text.replace("\r\n", "\n").replace("\r", "\n") if "\r" in text else text


def _decode(data: bytes, path: str) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            try:
                return data.decode(encoding)
            except UnicodeDecodeError as error:
                raise InputError(path, f"is not valid {encoding.upper()}: {error.reason}") from None
    try:
        return data.decode("utf-8-sig")
    except UnicodeDecodeError:
        # Only comments, strings and names can be other than ASCII, so a wrong guess at the code
        # page cannot change an answer.
        return data.decode("cp1252", errors="replace")


@contextmanager
def write_whole(path: str | os.PathLike[str]) -> Iterator[TextIO]:
    """Open a file for writing so that it appears whole, or not at all."""
    draft = f"{os.fspath(path)}.{os.getpid()}.part"
    try:
        with open(draft, "w", encoding="utf-8", newline="\n") as file:
            yield file
        os.replace(draft, path)
    except OSError as error:
        raise KcsatError(f"{os.fspath(path)}: cannot be written: {error.strerror}") from None
    finally:
        with suppress(OSError):
            os.remove(draft)
