"""Solves FlatZinc text in this process."""

import json
import re

from mzn_kcsat.formats.flatzinc.reader import parse_flatzinc
from mzn_kcsat.model.output import format_solution
from mzn_kcsat.options.settings import Settings
from mzn_kcsat.search.solver import Solver
from support.oracle import verdict_for


def printed_solutions(text, **settings):
    """Every solution as it would be printed, in the order found, after a complete search."""
    model, outputs = parse_flatzinc(text)
    solver = Solver(model, Settings(all_solutions=True, **settings))
    found = [format_solution(outputs, solution) for solution in solver.solutions()]
    assert solver.status is verdict_for(model, found), solver.warning
    return found


def solution_values(text, **settings):
    """The printed scalars of every solution, sorted."""
    printed = printed_solutions(text, **settings)
    return sorted(tuple(map(json.loads, re.findall(r"= (\S+);", each))) for each in printed)


def listed(items):
    return "[" + ", ".join(map(str, items)) + "]"
