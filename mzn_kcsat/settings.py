"""How to solve a model."""

from typing import NamedTuple


class Settings(NamedTuple):
    """The command-line option behind each field is described in `mzn_kcsat.cli.options`."""

    all_solutions: bool = False
    solution_limit: int | None = None  # 0 asks for all
    intermediate: bool = False
    free_search: bool = False
    threads: int = 1
    seed: int = 0
    statistics: bool = False
    time_limit: int = 0  # in milliseconds; 0 is none
    verbose: bool = False
    encoding: str = "auto"
    check_explanations: bool = False
