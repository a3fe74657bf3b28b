"""Formulas, brute force on them, and an encoding that shares nothing with kcsat's own."""

from array import array
from itertools import combinations, product

from mzn_kcsat.encoding.cnf import Cnf, FullEncoding, Layout
from mzn_kcsat.options.settings import Settings
from mzn_kcsat.search.formula import formula_solver
from mzn_kcsat.search.status import Status

ENGINES = ["builtin", "cadical", "kissat", "glucose", "minisat"]
PROVING_ENGINES = ["builtin", "cadical", "glucose"]


def cnf_of(clauses, variable_count=None):
    cnf = Cnf()
    for clause in clauses:
        cnf.add(*clause)
    cnf.variable_count = variable_count or max(map(abs, cnf.literals), default=0)
    return cnf


def random_clauses(rng, variable_count, clause_count, widths=(3,)):
    """Literals may repeat or clash within a clause."""
    return [
        [rng.choice((-1, 1)) * rng.randint(1, variable_count) for _ in range(rng.choice(widths))]
        for _ in range(clause_count)
    ]


def pigeonhole(holes):
    rows = [range(pigeon * holes + 1, (pigeon + 1) * holes + 1) for pigeon in range(holes + 1)]
    pairs = [pair for column in zip(*rows, strict=True) for pair in combinations(column, 2)]
    return [list(row) for row in rows] + [[-one, -other] for one, other in pairs]


def satisfies(truths, clauses):
    return all(any(truths[abs(at)] == (at > 0) for at in clause) for clause in clauses)


def is_satisfiable(clauses, variable_count):
    return any(satisfies((1, *row), clauses) for row in product((0, 1), repeat=variable_count))


def saved(path, clauses, variable_count=None):
    count = cnf_of(clauses, variable_count).variable_count
    lines = [" ".join(map(str, [*clause, 0])) for clause in clauses]
    path.write_text("\n".join([f"p cnf {count} {len(clauses)}", *lines, ""]))
    return path


class TabulatedEncoding(FullEncoding):
    """One Boolean for each value and one clause for each forbidden tuple."""

    def __init__(self, model):
        self.cnf = cnf = Cnf()
        self.values = [{value: cnf.new_variable() for value in domain} for domain in model.domains]
        for literals in self.values:
            cnf.add(*literals.values())
            for one, other in combinations(literals.values(), 2):
                cnf.add(-one, -other)
        for constraint in model.constraints:
            scope = sorted(set(constraint.scope()))
            for row in product(*[model.domains[x] for x in scope]):
                assignment = dict(zip(scope, row, strict=True))
                if not constraint.holds(assignment):
                    cnf.add(*[-self.values[x][value] for x, value in assignment.items()])

    def decode(self, truths):
        return array("q", [v for values in self.values for v, at in values.items() if truths[at]])

    def layout(self, x):
        return Layout("direct", list(self.values[x]), list(self.values[x].values()))

    def at_least(self, x, bound):
        literal = self.cnf.new_variable()
        for value, is_value in self.values[x].items():
            self.cnf.add(-is_value, literal if value >= bound else -literal)
        return literal

    def differs(self, x, value):
        return [-self.values[x][value]]


def model_of(cnf, **settings):
    """The solver's truth values, or None if it refutes the clauses."""
    solver = formula_solver(cnf, Settings(**settings))
    assert solver.solve() is not Status.UNKNOWN
    return solver.board.best
