"""Packages that only some users install."""

from importlib.util import find_spec

_MODULES = {"plots": "matplotlib", "cluster": "distributed"}


def missing_extra(extra: str) -> str | None:
    """If an optional extra is not installed, the words that say how to get it."""
    if find_spec(_MODULES[extra]) is not None:
        return None
    return f"{_MODULES[extra]} is not installed; get it with: pip install 'mzn-kcsat[{extra}]'"
