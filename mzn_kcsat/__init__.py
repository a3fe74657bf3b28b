"""kcsat, a clause-learning MiniZinc solver. docs/python.md describes these names."""

from mzn_kcsat.errors import KcsatError

# Not the one from `typing`, which is slow to load: a command can catch signals only after this.
TYPE_CHECKING = False
if TYPE_CHECKING:
    from mzn_kcsat.api.by_hand import Csp
    from mzn_kcsat.api.closures import NamedClosure, closure
    from mzn_kcsat.api.diagnosis import Clash, Repair, SourceConstraint, find_clash, find_repair
    from mzn_kcsat.api.encodings import Encoding, encode
    from mzn_kcsat.api.minizinc_python import minizinc_solver
    from mzn_kcsat.api.models import parse_flatzinc, parse_minizinc, read_model
    from mzn_kcsat.api.solving import Interrupted, Result, Search, Status, solutions, solve
    from mzn_kcsat.api.values import Solution
    from mzn_kcsat.api.what_if import Solver
    from mzn_kcsat.model.model import Model

__version__ = "0.1.0"
__all__ = [
    "Clash",
    "Csp",
    "Encoding",
    "Interrupted",
    "KcsatError",
    "Model",
    "NamedClosure",
    "Repair",
    "Result",
    "Search",
    "Solution",
    "Solver",
    "SourceConstraint",
    "Status",
    "closure",
    "encode",
    "find_clash",
    "find_repair",
    "minizinc_solver",
    "parse_flatzinc",
    "parse_minizinc",
    "read_model",
    "solutions",
    "solve",
]

# Each name is imported on first use, so that the commands start sooner.
_HOMES = {
    "api.by_hand": ("Csp",),
    "api.closures": ("NamedClosure", "closure"),
    "api.diagnosis": ("Clash", "Repair", "SourceConstraint", "find_clash", "find_repair"),
    "api.encodings": ("Encoding", "encode"),
    "api.minizinc_python": ("minizinc_solver",),
    "api.models": ("parse_flatzinc", "parse_minizinc", "read_model"),
    "api.solving": ("Interrupted", "Result", "Search", "Status", "solutions", "solve"),
    "api.values": ("Solution",),
    "api.what_if": ("Solver",),
    "model.model": ("Model",),
}


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})


# Hidden from type checkers, which would otherwise accept any misspelt name.
if not TYPE_CHECKING:

    def __getattr__(name):
        from importlib import import_module

        for module, names in _HOMES.items():
            if name in names:
                return getattr(import_module(f"{__name__}.{module}"), name)
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
