"""How to solve a model."""

from typing import NamedTuple


class Settings(NamedTuple):
    """The command-line option behind each field is described in `mzn_kcsat.options.table`."""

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
    no_amo: bool = False
    project_nogoods: bool = False
    size_limit: int = 50  # in millions of literals
    engine: str = "builtin"
    consistency: int = 0
    singleton: bool = False
    preset: str = "default"
    learning: str = "1uip"
    no_minimise: bool = False
    branching: str = "auto"
    restarts: str = "auto"
    proof: str | None = None
    certificate: str | None = None
    check_explanations: bool = False
    gap: float = 0  # a fraction; 0 is none
    target: float | None = None
    stall: int = 0  # in milliseconds; 0 is none
    scheduler: str | None = None

    def most_solutions(self, is_optimising: bool) -> int:
        """How many solutions end the search; 0 is no limit."""
        if self.solution_limit is not None:
            return self.solution_limit
        return 0 if self.all_solutions or is_optimising else 1
