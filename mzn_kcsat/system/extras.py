"""Packages that only some users install."""

from importlib.util import find_spec

from mzn_kcsat.system.installation import install_command

# For each extra, the module that shows it is there and the requirement that brings it.
EXTRAS = {
    "plots": ("matplotlib", "matplotlib>=3.7"),
    "cluster": ("distributed", "dask[distributed]"),
}


def missing_extra(extra: str) -> str | None:
    """If an optional extra is not installed, the words that say how to get it."""
    module, requirement = EXTRAS[extra]
    if find_spec(module) is not None:
        return None
    # The command names the requirement, as kcsat itself is on no package index.
    return (
        f"{module}, of the extra mzn-kcsat[{extra}], is not installed; "
        f"get it with: {install_command(requirement)}"
    )
