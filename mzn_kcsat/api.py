"""The public ways to get a model. The package exports them."""

import os
from collections.abc import Sequence

from mzn_kcsat.cli import models
from mzn_kcsat.csp.model import Model
from mzn_kcsat.errors import KcsatError
from mzn_kcsat.flatzinc import reader


def read_model(
    path: str | os.PathLike[str],
    data: Sequence[str | os.PathLike[str]] = (),
    definitions: Sequence[str] = (),
) -> Model:
    """Read a file in any format that the commands take. Only a .mzn model takes data."""
    name = os.fspath(path)
    if (data or definitions) and not name.lower().endswith(".mzn"):
        raise KcsatError(f"only a .mzn model takes data, and {name} is not one")
    return models.read_model(name, [os.fspath(file) for file in data], definitions).model


def parse_flatzinc(text: str) -> Model:
    """Read FlatZinc, as text or JSON, from a string."""
    return reader.parse_flatzinc(text).model
