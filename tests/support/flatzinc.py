"""Solves FlatZinc text in this process."""

import json
import re
from array import array
from itertools import product

from mzn_kcsat.check.solution import SolutionChecker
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


def accepted_by_the_check(text):
    """As printed, without spaces. The check must not care what lowering's own variables hold."""
    model, outputs = parse_flatzinc(text)
    checker = SolutionChecker(model)
    values = array("q", [max(domain.min, -9) for domain in model.domains])
    for row in product(*(model.domains[x] for x in model.shown)):
        for x, value in zip(model.shown, row, strict=True):
            values[x] = value
        if checker.fault(values) is None:
            yield format_solution(outputs, values).replace(" ", "")


def solution_values(text, **settings):
    """The printed scalars of every solution, sorted."""
    printed = printed_solutions(text, **settings)
    return sorted(tuple(map(json.loads, re.findall(r"= (\S+);", each))) for each in printed)


def listed(items):
    return "[" + ", ".join(map(str, items)) + "]"
