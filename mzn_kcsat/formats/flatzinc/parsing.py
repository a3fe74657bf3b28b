"""Parses FlatZinc in either form, and resolves nothing."""

import re

from mzn_kcsat.errors import InputError
from mzn_kcsat.formats.flatzinc.syntax import Source

_looks_like_json = re.compile(r'\s*\{\s*("|\}\s*$)').match


def parse_source(text: str, path: str) -> Source:
    if not text or text.isspace():
        raise InputError(path, "the file is empty")
    if _looks_like_json(text) or path.lower().endswith(".json"):
        from mzn_kcsat.formats.flatzinc.json_form import parse_json

        return parse_json(text, path)._replace(text=text)
    from mzn_kcsat.formats.flatzinc.grammar import parse_text

    return parse_text(text, path)._replace(text=text)
