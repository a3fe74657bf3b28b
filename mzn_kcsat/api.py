"""The public ways to get a model. The package exports them."""

import os
from collections.abc import Sequence

from mzn_kcsat import reading
from mzn_kcsat.csp.model import Model
from mzn_kcsat.flatzinc import reader


def read_model(
    path: str | os.PathLike[str],
    data: Sequence[str | os.PathLike[str]] = (),
    definitions: Sequence[str] = (),
) -> Model:
    """Read a file in any format that the commands take. Only a .mzn model takes data."""
    return reading.read_model(
        os.fspath(path), [os.fspath(file) for file in data], definitions
    ).model


def parse_flatzinc(text: str) -> Model:
    """Read FlatZinc, as text or JSON, from a string."""
    return reader.parse_flatzinc(text).model
