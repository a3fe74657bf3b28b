"""The one place that reads text files, and the one that writes them."""

import codecs
import os
import stat
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import BinaryIO, TextIO

from mzn_kcsat.errors import InputError, KcsatError
from mzn_kcsat.system.limits import MOST_FILE_BYTES, MOST_PIPE_BYTES

_HEAD_BYTES = 4096
_BLOCK_BYTES = 1 << 20
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
)
_PACKED = {
    b"\x1f\x8b": "is compressed with gzip; unpack it first",
    b"\xfd7zXZ": "is compressed with xz; unpack it first",
    b"BZh91AY&SY": "is compressed with bzip2; unpack it first",
    b"\x28\xb5\x2f\xfd": "is compressed with zstd; unpack it first",
    b"PK\x03\x04": "is a zip archive or a workbook; unpack it, or save it as CSV",
    b"\xd0\xcf\x11\xe0": "is a workbook or a document; save it as CSV or plain text",
}
_BINARY = "is a binary file, not text"
_END_OF_DOS_FILE = "\x1a"


def read_text(path: str | os.PathLike[str]) -> str:
    """Return a file's text with plain newlines, however it was saved."""
    name = os.fspath(path)
    try:
        with open(path, "rb") as file:
            head = file.read(_HEAD_BYTES)
            encoding = _encoding_of(head, name)
            text = _decode(_whole(file, head, name), encoding, name)
        if "\0" in text:
            raise InputError(name, _BINARY)
        if "\r" in text:
            text = text.replace("\r\n", "\n").replace("\r", "\n")
        return text.lstrip("\N{BYTE ORDER MARK}").removesuffix(_END_OF_DOS_FILE)
    except OSError as error:
        raise InputError(name, f"cannot be read: {error.strerror}") from None
    except ValueError:
        raise InputError(repr(name), "is not a valid file name") from None
    except MemoryError:
        raise InputError(name, "cannot be read: out of memory") from None


def read_content(path: str | os.PathLike[str]) -> str:
    """As `read_text`, for the formats in which a blank file means nothing."""
    text = read_text(path)
    if not text or text.isspace():
        raise InputError(os.fspath(path), "the file is empty")
    return text


def line_at(text: str, offset: int) -> int:
    return text.count("\n", 0, offset) + 1


def _encoding_of(head: bytes, name: str) -> str:
    """Refuses what is plainly not text, before the rest is read."""
    for start, cause in _PACKED.items():
        if head.startswith(start):
            raise InputError(name, cause)
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding
    if b"\0" not in head:
        return "utf-8"
    # Every format is mostly ASCII, which in UTF-16 has a zero for every other byte.
    for zeros, encoding in ((head[1::2], "utf-16-le"), (head[::2], "utf-16-be")):
        if len(zeros) > 1 and 4 * zeros.count(0) > 3 * len(zeros) and b"\0\0\0" not in head:
            return encoding
    raise InputError(name, _BINARY)


def _whole(file: BinaryIO, head: bytes, name: str) -> bytes:
    status = os.fstat(file.fileno())
    if stat.S_ISREG(status.st_mode):
        if status.st_size > MOST_FILE_BYTES:
            raise InputError(name, f"is too large: the limit is {MOST_FILE_BYTES >> 30} GB")
        file.seek(-len(head), os.SEEK_CUR)
        return file.read()
    blocks, size = [head], len(head)
    while block := file.read(_BLOCK_BYTES):
        blocks.append(block)
        size += len(block)
        if size > MOST_PIPE_BYTES:
            blocks.clear()
            raise InputError(
                name, f"is too large: the limit for a pipe is {MOST_PIPE_BYTES >> 20} MB"
            )
    return b"".join(blocks)


def _decode(data: bytes, encoding: str, name: str) -> str:
    # Left in, the mark would make Python store the whole text with two bytes a character.
    data = data.removeprefix("\N{BYTE ORDER MARK}".encode(encoding))
    try:
        return data.decode(encoding)
    except UnicodeDecodeError as error:
        if encoding != "utf-8":
            line = data[: error.start].decode(encoding).count("\n") + 1
            cause = f"is not valid {encoding[:6].upper()}: {error.reason}"
            raise InputError(f"{name}:{line}", cause) from None
    # Only comments, strings and names can be other than ASCII, so a wrong guess at the code page
    # cannot change an answer. Latin-1 keeps apart the five bytes that Windows-1252 leaves out.
    table = "".join(bytes([byte]).decode("cp1252", "ignore") or chr(byte) for byte in range(256))
    return codecs.charmap_decode(data, "strict", table)[0]


@contextmanager
def write_whole(path: str | os.PathLike[str]) -> Iterator[TextIO]:
    """Open a file for writing so that it appears whole, or not at all."""
    try:
        with _destination(path) as draft:  # noqa: SIM117
            with open(
                draft, "w", encoding="utf-8", errors="backslashreplace", newline="\n"
            ) as file:
                yield file
    except OSError as error:
        raise unwritable(path, error) from None


def unwritable(path: str | os.PathLike[str], error: OSError) -> KcsatError:
    return KcsatError(f"{os.fspath(path)}: cannot be written: {error.strerror}")


@contextmanager
def _destination(path: str | os.PathLike[str]) -> Iterator[str]:
    """A draft that takes the file's place. A link is followed, and a device or pipe is kept."""
    if os.path.exists(path) and not os.path.isfile(path):
        yield os.fspath(path)
        return
    target = os.path.realpath(path)
    draft = f"{target}.{os.getpid()}.part"
    try:
        yield draft
        os.replace(draft, target)
    finally:
        with suppress(OSError):
            os.remove(draft)
