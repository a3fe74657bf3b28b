"""The way in: from a FlatZinc file, in either form, to a model."""

import re

from mzn_kcsat.errors import InputError
from mzn_kcsat.formats.flatzinc.lower import lower
from mzn_kcsat.formats.flatzinc.syntax import Source
from mzn_kcsat.model.output import FlatModel
from mzn_kcsat.system.files import read_text

_looks_like_json = re.compile(r'\s*\{\s*("|\}\s*$)').match


def read_flatzinc(path: str) -> FlatModel:
    return parse_flatzinc(read_text(path), path)


def parse_flatzinc(text: str, path: str = "<text>") -> FlatModel:
    return lower(parse_source(text, path))


def parse_source(text: str, path: str) -> Source:
    if not text or text.isspace():
        raise InputError(path, "the file is empty")
    if _looks_like_json(text) or path.lower().endswith(".json"):
        from mzn_kcsat.formats.flatzinc.json_form import parse_json

        return parse_json(text, path)
    from mzn_kcsat.formats.flatzinc.grammar import parse_text

    return parse_text(text, path)
