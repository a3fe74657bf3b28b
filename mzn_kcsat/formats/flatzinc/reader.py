"""The way in: from a FlatZinc file, in either form, to a model."""

from mzn_kcsat.formats.flatzinc.lower import lower
from mzn_kcsat.formats.flatzinc.parsing import parse_source as parse_source
from mzn_kcsat.model.output import FlatModel
from mzn_kcsat.system.files import read_text


def read_flatzinc(path: str) -> FlatModel:
    return parse_flatzinc(read_text(path), path)


def parse_flatzinc(text: str, path: str = "<text>") -> FlatModel:
    return lower(parse_source(text, path))
