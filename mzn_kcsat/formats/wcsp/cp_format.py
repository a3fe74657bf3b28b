"""Reads `.cp`: named variables, and cost functions given by formulas or by their tuples."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import product

from mzn_kcsat.errors import InputError
from mzn_kcsat.formats.wcsp.formulas import Formula, FormulaError, number_from, parse_formula
from mzn_kcsat.formats.wcsp.network import CostFunction, Row, WeightedCsp, tuple_count
from mzn_kcsat.formats.wcsp.wcsp_format import keyword_refusal
from mzn_kcsat.system.files import read_content
from mzn_kcsat.system.limits import (
    MAX_VALUE,
    MOST_FORMULA_BITS,
    MOST_FORMULA_STEPS,
    MOST_FORMULA_TUPLES,
)

_NAME, _INTEGER = r"[A-Za-z_][A-Za-z0-9_]*", r"-?[0-9]+"
_NAMES = rf"((?:{_NAME} )+)"
_TUPLE = re.compile(rf"{_INTEGER}(?: {_INTEGER})*")
_VARIABLE = re.compile(rf"({_NAME})((?: {_INTEGER})+)")
_TABLE = re.compile(rf"{_NAMES}({_INTEGER})")
_REUSE = re.compile(rf"{_NAMES}defined by ([0-9]+)")
_KEYWORD = re.compile(rf"{_NAME} {_NAMES}-1 (\S+).*")


def read_cp(path: str) -> WeightedCsp:
    tidied = (" ".join(line.partition("#")[0].split()) for line in read_content(path).split("\n"))
    lines = [(f"{path}:{number}", line) for number, line in enumerate(tidied, 1) if line]
    if not lines:
        raise InputError(path, "is empty; its first line must name the problem")
    with _faults_at(lines[0][0]):
        reader = _Reader(lines[0][1])
    for place, line in lines[1:]:
        with _faults_at(place):
            reader.read(line, place)
    return reader.network()


@contextmanager
def _faults_at(place: str) -> Iterator[None]:
    try:
        yield
    except FormulaError as error:
        raise InputError(place, str(error)) from None


class _Reader:
    """Until the end, any negative cost stands for the upper bound.

    Formulas are tabulated last, so that a file that is faulty or too large is refused at once.
    """

    def __init__(self, heading: str) -> None:
        self.name, *bound = heading.split()
        if len(bound) > 1 or (bound and not re.fullmatch("[0-9]+", bound[0])):
            raise FormulaError("the first line must hold a name, and at most an upper bound")
        self.upper_bound = number_from(bound[0]) if bound else None
        self.variables: dict[str, int] = {}
        self.constants: dict[str, int] = {}
        self.domains: list[list[int]] = []
        self.functions: list[CostFunction] = []
        self.positions: list[dict[int, int]] = []  # of the values in each domain
        # These three refer to functions by their positions.
        self.shared: list[int] = []
        self.formulas: dict[int, tuple[Formula, str]] = {}
        self.originals: dict[int, int] = {}
        self.steps = 0
        self.open_table: dict[Row, int] | None = None

    def read(self, line: str, place: str) -> None:
        if _TUPLE.fullmatch(line):
            self.add_tuple([number_from(word) for word in line.split()])
            return
        self.open_table = None
        if (found := _VARIABLE.fullmatch(line)) and found[1] not in self.variables:
            self.declare(found[1], [number_from(word) for word in found[2].split()])
        elif found := _REUSE.fullmatch(line):
            self.reuse(self.scope(found[1]), number_from(found[2]))
        elif found := _TABLE.fullmatch(line):
            self.open_table = {}
            scope, default = self.scope(found[1]), number_from(found[2])
            self.functions.append(CostFunction(scope, default, self.open_table))
        elif found := _VARIABLE.fullmatch(line):
            raise FormulaError(f"{found[1]} is declared twice")
        elif found := _KEYWORD.fullmatch(line):
            raise FormulaError(keyword_refusal(found[2]))
        else:
            self.add_formula(line, place)

    def add_formula(self, line: str, place: str) -> None:
        scope, formula, length = parse_formula(line, self.variables, self.constants)
        count = tuple_count(self.sizes(scope), MOST_FORMULA_TUPLES)
        if count > MOST_FORMULA_TUPLES:
            raise FormulaError(
                f"the formula is too large: the limit is {MOST_FORMULA_TUPLES:,} tuples"
            )
        self.steps += count * length
        if self.steps > MOST_FORMULA_STEPS:
            raise FormulaError(
                "the formulas so far are too large: the limit on their tuples times their "
                f"tokens is {MOST_FORMULA_STEPS:,}"
            )
        if re.match(r"shared ?\(", line):
            self.shared.append(len(self.functions))
        self.formulas[len(self.functions)] = (formula, place)
        self.functions.append(CostFunction(scope, 0, {}))

    def declare(self, name: str, values: list[int]) -> None:
        if len(set(values)) < len(values):
            raise FormulaError(f"the domain of {name} repeats a value")
        self.variables[name] = len(self.domains)
        self.domains.append(values)
        self.positions.append({value: at for at, value in enumerate(values)})
        if len(values) == 1:
            self.constants[name] = values[0]

    def scope(self, text: str) -> list[int]:
        names = Counter(text.split())
        for name, count in names.items():
            if name not in self.variables:
                raise FormulaError(f"there is no variable {name} above this line")
            if count > 1:
                raise FormulaError(f"{name} is twice in one scope")
        return [self.variables[name] for name in names]

    def add_tuple(self, numbers: list[int]) -> None:
        if self.open_table is None:
            raise FormulaError("a tuple must follow a line with a scope and a default cost")
        *values, cost = numbers
        scope = self.functions[-1].scope
        if len(values) != len(scope):
            raise FormulaError(f"expected {len(scope)} values and a cost")
        row = []
        for x, value in zip(scope, values, strict=True):
            if value not in self.positions[x]:
                raise FormulaError(f"{value} is not in the domain of {list(self.variables)[x]}")
            row.append(self.positions[x][value])
        self.open_table[tuple(row)] = cost

    def sizes(self, scope: Sequence[int]) -> list[int]:
        return [len(self.domains[x]) for x in scope]

    def reuse(self, scope: list[int], number: int) -> None:
        if not 1 <= number <= len(self.shared):
            raise FormulaError(f"there is no shared formula {number} above this line")
        original = self.shared[number - 1]
        if self.sizes(scope) != self.sizes(self.functions[original].scope):
            raise FormulaError(f"shared formula {number} has other domain sizes")
        self.originals[len(self.functions)] = original
        self.functions.append(CostFunction(scope, 0, {}))

    def tabulate(self, scope: Sequence[int], formula: Formula) -> CostFunction:
        sizes = self.sizes(scope)
        assignments = product(*(self.domains[x] for x in scope))
        costs = [self.cost(formula, scope, values) for values in assignments]
        ((default, _),) = Counter(costs).most_common(1)
        rows = zip(product(*map(range, sizes)), costs, strict=True)
        return CostFunction(scope, default, {row: cost for row, cost in rows if cost != default})

    def cost(self, formula: Formula, scope: Sequence[int], values: Row) -> int:
        try:
            cost = formula(values)
            if cost == int(cost) and cost <= MAX_VALUE:
                return max(-1, int(cost))
            fault = (
                "does not fit in 64 bits"
                if cost > MAX_VALUE
                else f"is {float(cost)}, not an integer"
            )
        except OverflowError:
            fault = f"needs a number that is too large (over {MOST_FORMULA_BITS:,} bits)"
        except (ZeroDivisionError, ValueError):
            fault = "is undefined"
        names = list(self.variables)
        where = ", ".join(f"{names[x]} = {value}" for x, value in zip(scope, values, strict=True))
        raise FormulaError(f"the cost {fault}{' where ' * bool(where)}{where}")

    def network(self) -> WeightedCsp:
        functions = self.functions
        for at, (formula, place) in self.formulas.items():
            with _faults_at(place):
                functions[at] = self.tabulate(functions[at].scope, formula)
        top = self.upper_bound
        if top is None:
            dearest = [max(0, f.default, *f.costs.values()) for f in functions]
            top = 1 + sum(dearest[self.originals.get(at, at)] for at in range(len(functions)))
        for at, (scope, default, costs) in enumerate(functions):
            if at in self.originals:
                functions[at] = functions[self.originals[at]]._replace(scope=scope)
            else:
                costs = {row: top if cost < 0 else cost for row, cost in costs.items()}
                functions[at] = CostFunction(scope, top if default < 0 else default, costs)
        return WeightedCsp(self.name, list(self.variables), self.domains, functions, top)
