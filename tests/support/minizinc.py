"""Answers from the real MiniZinc, in a form that can be compared."""

import re
from typing import NamedTuple

from support.commands import run

# Debian's Gecode has a library that clashes with globals.mzn, so it gets the standard one.
GECODE = ("gecode", "-G", "std")


class Answer(NamedTuple):
    solutions: list[str]
    verdict: str  # the last line, if it is one

    @classmethod
    def from_output(cls, output):
        *solutions, rest = output.split("----------\n")
        return cls(solutions, "".join(re.findall(r"^=====\w*=====$", rest, re.M)))

    @property
    def objective(self):
        return int(re.search(r"_objective = (-?\d+);", self.solutions[-1])[1])


def solve(model, *flags, solver=("kcsat",)):
    """Run a model given as text. Repeated solutions stay in the output."""
    options = ["--non-unique", "--output-mode", "dzn", "--output-objective", "--input-from-stdin"]
    return run("minizinc", "--solver", *solver, *options, *flags, input=model)


def answer(model, *flags):
    done = solve(model, *flags)
    assert done.returncode == 0, done.stderr
    return Answer.from_output(done.stdout)
