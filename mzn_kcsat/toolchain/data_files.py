"""JSON data in the form that MiniZinc reads: it knows no \\u escapes, and only `.json` files."""

import json
import os
import re
from collections.abc import Sequence
from contextlib import suppress

from mzn_kcsat.system.files import read_text, write_whole

_ESCAPE = re.compile(r"\\(?:u[0-9a-fA-F]{4}|.)")
_KNOWN_ESCAPES = {'\\"', "\\\\", "\\n", "\\t"}
_UNKNOWN_ESCAPE = re.compile(r"\\[ubfr/]")


def json_for_minizinc(data: object) -> str:
    def plain(escape: re.Match[str]) -> str:
        return escape[0] if escape[0] in _KNOWN_ESCAPES else json.loads(f'"{escape[0]}"')

    return _ESCAPE.sub(plain, json.dumps(data, ensure_ascii=False))


def readable_files(files: Sequence[str], folder: str | os.PathLike[str]) -> list[str]:
    """The same files, but for JSON that MiniZinc would misread, which is copied into the folder."""
    return [
        _readable(file, os.path.join(folder, f"{number}-{os.path.basename(file)[:-5]}.json"))
        if file.lower().endswith(".json")
        else file
        for number, file in enumerate(files)
    ]


def _readable(file: str, copy: str) -> str:
    text = read_text(file)
    if file.endswith(".json") and not _UNKNOWN_ESCAPE.search(text):
        return file
    with suppress(ValueError, RecursionError):  # MiniZinc will say what is wrong with it
        mended = json_for_minizinc(json.loads(text, strict=False))
        mended.encode()  # fails on half of a surrogate pair
        text = mended
    with write_whole(copy) as output:
        output.write(text)
    return copy
