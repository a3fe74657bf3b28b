"""kcsat, a clause-learning MiniZinc solver."""

from typing import TYPE_CHECKING

from mzn_kcsat.errors import KcsatError

if TYPE_CHECKING:
    from mzn_kcsat.api import parse_flatzinc, read_model

__version__ = "0.1.0"
__all__ = ["KcsatError", "parse_flatzinc", "read_model"]


def __getattr__(name: str) -> object:
    # Imported on first use, so that the commands start sooner.
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from mzn_kcsat import api

    return getattr(api, name)
