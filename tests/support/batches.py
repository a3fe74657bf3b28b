"""Sets many small MiniZinc problems against brute force, with one start of MiniZinc.

The problems share no variable, so they are flattened as one model. Its FlatZinc is then cut into
one piece for each problem, and each piece is solved in full.
"""

import os
import re
from itertools import product
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

from networkx.utils import UnionFind

from support import newest_minizinc
from support.commands import run
from support.flatzinc import printed_solutions

ABSENT = 99  # how an optional integer without a value is observed


class Variable(NamedTuple):
    name: str
    type: str
    values: tuple
    observed: str  # an integer expression that tells its values apart


def _code(value):
    if isinstance(value, frozenset):
        return sum(2**member for member in value)
    return ABSENT if value is None else int(value)


class Problem:
    """A constraint as text. `holds` takes a dictionary from variables to their values."""

    def __init__(self, variables, constraint, holds):
        self.variables, self.constraint = variables, constraint
        self.solutions = sorted(
            tuple(map(_code, values))
            for values in product(*(variable.values for variable in variables))
            if holds(dict(zip(variables, values, strict=True)))
        )

    def __str__(self):
        declarations = "".join(f"var {each.type}: {each.name}; " for each in self.variables)
        return f"{declarations}\nconstraint {self.constraint};\n"


def installed_flattener(model):
    """The FlatZinc, or None, and the messages. The variable MINIZINC names another program."""
    with TemporaryDirectory() as folder:
        source = Path(folder, "model.mzn")
        source.write_text(model)
        program = os.environ.get("MINIZINC", "minizinc")
        done = run(program, "--solver", "kcsat", "--compile", source)
        return None if done.returncode else source.with_suffix(".fzn").read_text(), done.stderr


def newest_flattener(model):
    return newest_minizinc.flatten_all([(model, "fzn")])[0]


def faults(problems, flatten):
    """A description of each problem that gets other solutions than it has, or is refused."""
    flatzinc, messages = flatten(_joined(problems))
    pieces = flatzinc and _pieces(flatzinc, len(problems))
    if not pieces and len(problems) > 1:
        half = len(problems) // 2
        return faults(problems[:half], flatten) + faults(problems[half:], flatten)
    if flatzinc is None:
        return [f"{problems[0]}is refused: {messages}"]
    found = [_solutions(piece) for piece in pieces] if pieces else [[]]
    return [
        f"{problem}lost {sorted({*problem.solutions} - {*solutions})[:3]}, "
        f"gained {sorted({*solutions} - {*problem.solutions})[:3]}, "
        f"has {len(solutions)} solutions for {len(problem.solutions)}"
        for problem, solutions in zip(problems, found, strict=True)
        if solutions != problem.solutions
    ]


def _joined(problems):
    """Calls of `observe` survive flattening, and show what became of each variable."""
    model = 'include "globals.mzn";\npredicate observe(int: problem, array [int] of var int: xs);\n'
    for number, problem in enumerate(problems):
        observed = ", ".join(variable.observed for variable in problem.variables)
        text = f"{problem}constraint observe({number}, [{observed}]);\n"
        model += re.sub(r"\bv\d+\b", rf"p{number}_\g<0>", text)
    return model


def _pieces(flatzinc, count):
    """FlatZinc for each problem, or None if MiniZinc found that one of them has no solution."""
    declarations, constraints, observed = {}, [], {}
    for line in re.sub(r"\s*::\s*output_(var|array\(.*?\))", "", flatzinc).splitlines():
        if call := re.match(r"constraint observe\((\d+),(\[.*?\]|\w+)\)", line):
            observed[int(call[1])] = call[2]
        elif line.startswith("constraint"):
            constraints.append(line)
        elif line and not line.startswith(("predicate", "solve", "%")):
            declarations[re.search(r": (\w+)", line)[1]] = line
    if len(observed) < count:
        return None

    def names_in(text):
        names = {word for word in re.findall(r"\w+", text) if word in declarations}
        return names.union(*(names_in(declarations[name].partition("=")[2]) for name in names))

    def variables_in(text):
        return [name for name in names_in(text) if declarations[name].startswith("var")]

    groups = UnionFind()
    for text in [*declarations.values(), *constraints, *observed.values()]:
        groups.union(*variables_in(text))

    def group_of(text):
        return next((groups[name] for name in variables_in(text)), None)

    owners = {group_of(text): number for number, text in observed.items() if group_of(text)}
    owned = [[] for _ in range(count)]
    for line in constraints:
        # What touches no observed variable must hold too, so the first problem gets it.
        owned[owners.get(group_of(line), 0)].append(line)

    def piece(array, lines):
        names = names_in(" ".join([array, *lines]))
        items = re.search(r"\[[^]]*\]$", declarations.get(array, array).rstrip(";"))[0]
        size = f"1..{len(items[1:-1].replace(',', ' ').split())}"
        output = f"array [{size}] of var int: shown :: output_array([{size}]) = {items};"
        declared = [line for name, line in declarations.items() if name in names]
        return "\n".join([*declared, output, *lines, "solve satisfy;"])

    return [piece(observed[number], lines) for number, lines in enumerate(owned)]


def _solutions(flatzinc):
    return sorted(
        tuple(map(int, re.findall(r"-?\d+", printed.partition("[")[2])))
        for printed in printed_solutions(flatzinc)
    )
