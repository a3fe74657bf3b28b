"""A certificate's file: a line that names the format, then one gzip stream of frames.

A frame is a letter, its length in four bytes, and that many bytes. The model comes first and the
conclusion last. Between them, definitions and steps alternate in any way.
"""

import gzip
import zlib
from collections.abc import Callable, Iterator
from typing import BinaryIO

from mzn_kcsat.errors import InputError

VERSION = 1
MODEL, DEFINITIONS, STEPS, CONCLUSION = b"M", b"D", b"S", b"C"
MOST_FRAME_BYTES = 2**30

_TITLE = b"kcsat certificate "
FIRST_LINE = b"%s%d\n" % (_TITLE, VERSION)
_HEAD_BYTES = 5
_BLOCK_BYTES = 1 << 20

Frame = tuple[bytes, bytes]


def packed(kind: bytes, content: bytes | bytearray) -> bytes:
    return kind + len(content).to_bytes(_HEAD_BYTES - 1, "big") + content


def read_frames(path: str, on_progress: Callable[[int], None] | None = None) -> Iterator[Frame]:
    """Nothing may be concluded until all are read. Progress is in bytes of the file."""
    try:
        with open(path, "rb") as file:
            _require_version(path, file.readline(len(FIRST_LINE) + 20))
            for frame in _frames_in(path, file):
                if on_progress is not None and file.seekable():
                    on_progress(file.tell())
                yield frame
    except EOFError:
        raise InputError(path, "is cut short") from None
    except (gzip.BadGzipFile, zlib.error) as error:
        raise InputError(path, f"is damaged: {error}") from None
    except OSError as error:
        raise InputError(path, f"cannot be read: {error.strerror}") from None


def _require_version(path: str, line: bytes) -> None:
    if line == FIRST_LINE:
        return
    version = line.removeprefix(_TITLE).strip()
    if not line.startswith(_TITLE) or not version.isdigit():
        raise InputError(path, "is not a certificate of kcsat")
    if int(version) == VERSION:
        raise InputError(path, "is damaged: it is a binary file, but was saved or sent as text")
    raise InputError(
        path, f"is a certificate of version {int(version)}; this kcsat reads {VERSION}"
    )


def _frames_in(path: str, file: BinaryIO) -> Iterator[Frame]:
    with gzip.GzipFile(fileobj=file, mode="rb") as stream:
        kind = b""
        while kind != CONCLUSION:
            head = _exactly(stream, _HEAD_BYTES)
            expected = (DEFINITIONS, STEPS, CONCLUSION) if kind else (MODEL,)
            kind, size = head[:1], int.from_bytes(head[1:], "big")
            if kind not in expected:
                raise InputError(path, "is damaged: a frame is unknown, or out of place")
            if size > MOST_FRAME_BYTES:
                raise InputError(path, f"has a frame of over {MOST_FRAME_BYTES >> 30} GB")
            yield kind, _exactly(stream, size)
        if stream.read(1):
            raise InputError(path, "is damaged: it goes on after its conclusion")


def _exactly(stream: gzip.GzipFile, size: int) -> bytes:
    """In blocks, so that a false length takes no memory."""
    blocks = []
    while size > 0:
        blocks.append(stream.read(min(size, _BLOCK_BYTES)))
        if not blocks[-1]:
            raise EOFError
        size -= len(blocks[-1])
    return b"".join(blocks)
