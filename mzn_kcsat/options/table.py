"""The one table of solving options. It feeds the commands, the API, the .msc and the docs."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from mzn_kcsat.options.settings import Settings


class Option(NamedTuple):
    field: str  # of Settings, which holds the default
    flags: tuple[str, ...]
    description: str
    # A switch has neither a placeholder nor choices. Any placeholder but FILE, ADDRESS and those
    # of `quantities.READERS` takes an integer.
    placeholder: str | None = None
    choices: Sequence[str] = ()
    least: int | None = None
    is_standard: bool = False  # one of the flags that MiniZinc itself knows
    label: str = ""  # for the MiniZinc IDE, where a long one pushes the values out of sight

    @property
    def default(self) -> Any:
        return Settings._field_defaults[self.field]

    @property
    def is_switch(self) -> bool:
        return self.placeholder is None and not self.choices


def _standard(field: str, flags: str, description: str, *value: Any) -> Option:
    return Option(field, tuple(flags.split()), description, *value)._replace(is_standard=True)


OPTIONS = (
    _standard("all_solutions", "-a --all-solutions", "Print all solutions, or all improving ones."),
    _standard(
        "solution_limit", "-n --num-solutions", "Stop after N solutions; 0 is all.", "N", (), 0
    ),
    _standard("intermediate", "-i --intermediate", "Print each improving solution."),
    _standard("free_search", "-f --free-search", "Search freely; annotations are only hints."),
    _standard(
        "threads",
        "-p --parallel",
        "Use up to N threads, at most 64, for free search and for listing solutions.",
        "N",
        (),
        0,
    ),
    _standard("seed", "-r --random-seed", "The same seed gives the same run.", "SEED"),
    _standard("statistics", "-s --statistics", "Print statistics."),
    _standard(
        "time_limit",
        "-t --time-limit",
        "Stop after TIME: milliseconds, or such as 90s, 5m or 1h; 0 is never.",
        "TIME",
        (),
        0,
    ),
    _standard("verbose", "-v --verbose", "Log progress to standard error."),
    Option(
        "gap",
        ("--gap",),
        "Stop once the objective is within FRACTION of the bound, such as 0.05 or 5%.",
        "FRACTION",
        label="Stop at gap, such as 5%",
    ),
    Option(
        "target",
        ("--target",),
        "Stop once the objective is VALUE or better.",
        "VALUE",
        label="Stop at objective",
    ),
    Option(
        "stall",
        ("--stall",),
        "Stop once TIME has passed since the last solution.",
        "TIME",
        label="Stop on stall, such as 30s",
    ),
    Option(
        "encoding",
        ("--encoding",),
        "How constraints reach the engine.",
        choices=("auto", "lazy", "direct", "support", "order", "log"),
        label="Encoding",
    ),
    Option(
        "no_amo",
        ("--no-amo",),
        "Leave the at-most-one clauses out of the direct encoding.",
        label="No at-most-one clauses",
    ),
    Option(
        "project_nogoods",
        ("--project-nogoods",),
        "In the direct encoding, shorten nogoods to part of a constraint's scope.",
        label="Project nogoods",
    ),
    Option(
        "size_limit",
        ("--size-limit",),
        "Refuse a full encoding of more than N million literals.",
        "N",
        least=1,
        label="Size limit, million literals",
    ),
    Option(
        "engine",
        ("--engine",),
        "The SAT engine.",
        choices=("builtin", "cadical", "kissat", "glucose", "minisat"),
        label="SAT engine",
    ),
    Option(
        "consistency",
        ("--consistency",),
        "Enforce K-consistency before search; 1 is arc consistency, 0 is none.",
        "K",
        least=0,
        label="K-consistency first",
    ),
    Option(
        "singleton",
        ("--singleton",),
        "Enforce singleton arc consistency before search.",
        label="Singleton consistency",
    ),
    Option(
        "preset",
        ("--preset",),
        "With paper, be the standard randomised solver of Jeavons and Petke.",
        choices=("default", "paper"),
        label="Preset",
    ),
    Option(
        "learning",
        ("--learning",),
        "The learning scheme.",
        choices=("1uip", "decision"),
        label="Learning scheme",
    ),
    Option(
        "no_minimise",
        ("--no-minimise",),
        "Do not minimise learnt clauses.",
        label="No clause minimisation",
    ),
    Option(
        "branching",
        ("--branching",),
        "How to pick decisions.",
        choices=("auto", "activity", "random"),
        label="Branching",
    ),
    Option(
        "restarts",
        ("--restarts",),
        "When to restart.",
        choices=("auto", "luby", "glue", "always", "never"),
        label="Restarts",
    ),
    Option(
        "proof",
        ("--proof",),
        "If there is no solution, write a refutation to FILE.",
        "FILE",
        label="Proof file",
    ),
    Option(
        "certificate",
        ("--certificate",),
        "Write to FILE what `kcsat check` needs to confirm the verdict or the bound.",
        "FILE",
        label="Certificate file",
    ),
    Option(
        "check_explanations",
        ("--check-explanations",),
        "Verify every inference of every propagator. Very slow.",
        label="Check explanations",
    ),
    Option(
        "scheduler",
        ("--scheduler",),
        "Search on the Dask cluster at ADDRESS.",
        "ADDRESS",
        label="Dask scheduler",
    ),
)
