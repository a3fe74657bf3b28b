"""Reads `.cp`: named variables, and cost functions given by formulas or by their tuples."""

import math
import re
from collections import Counter
from collections.abc import Sequence
from itertools import product

from mzn_kcsat.compare.wcsp.formulas import Formula, FormulaError, parse_formula
from mzn_kcsat.compare.wcsp.network import CostFunction, Network, Row
from mzn_kcsat.compare.wcsp.wcsp_format import keyword_refusal
from mzn_kcsat.csp.domain import MAX_VALUE
from mzn_kcsat.errors import InputError
from mzn_kcsat.files import read_text

_MOST_TUPLES = 5_000_000
_NAME, _INTEGER = r"[A-Za-z_][A-Za-z0-9_]*", r"-?[0-9]+"
_NAMES = rf"((?:{_NAME} )+)"
_TUPLE = re.compile(rf"{_INTEGER}(?: {_INTEGER})*")
_VARIABLE = re.compile(rf"({_NAME})((?: {_INTEGER})+)")
_TABLE = re.compile(rf"{_NAMES}({_INTEGER})")
_REUSE = re.compile(rf"{_NAMES}defined by ([0-9]+)")
_KEYWORD = re.compile(rf"{_NAME} {_NAMES}-1 (\S+).*")


def read_cp(path: str) -> Network:
    lines = [" ".join(line.partition("#")[0].split()) for line in read_text(path).split("\n")]
    reader = None
    for number, line in enumerate(lines, 1):
        try:
            if line and reader is None:
                reader = _Reader(line)
            elif line and reader is not None:
                reader.read(line)
        except FormulaError as error:
            raise InputError(f"{path}:{number}", str(error)) from None
        except (RecursionError, ValueError):
            raise InputError(f"{path}:{number}", "the formula is too long") from None
    if reader is None:
        raise InputError(path, "is empty; its first line must name the problem")
    return reader.network()


def _integer(word: str) -> int:
    if len(word) > 30 or abs(int(word)) > MAX_VALUE:
        raise FormulaError(f"{word[:40]} does not fit in 64 bits")
    return int(word)


class _Reader:
    """Until the end, any negative cost stands for the upper bound."""

    def __init__(self, heading: str) -> None:
        self.name, *bound = heading.split()
        if len(bound) > 1 or (bound and not re.fullmatch("[0-9]+", bound[0])):
            raise FormulaError("the first line must hold a name, and at most an upper bound")
        self.upper_bound = _integer(bound[0]) if bound else None
        self.variables: dict[str, int] = {}
        self.constants: dict[str, int] = {}
        self.domains: list[list[int]] = []
        self.functions: list[CostFunction] = []
        self.shared: list[CostFunction] = []
        self.open_table: dict[Row, int] | None = None

    def read(self, line: str) -> None:
        if _TUPLE.fullmatch(line):
            self.add_tuple([_integer(word) for word in line.split()])
            return
        self.open_table = None
        if (found := _VARIABLE.fullmatch(line)) and found[1] not in self.variables:
            self.declare(found[1], [_integer(word) for word in found[2].split()])
        elif found := _REUSE.fullmatch(line):
            self.reuse(self.scope(found[1]), _integer(found[2]))
        elif found := _TABLE.fullmatch(line):
            self.open_table = {}
            scope, default = self.scope(found[1]), _integer(found[2])
            self.functions.append(CostFunction(scope, default, self.open_table))
        elif found := _VARIABLE.fullmatch(line):
            raise FormulaError(f"{found[1]} is declared twice")
        elif found := _KEYWORD.fullmatch(line):
            raise FormulaError(keyword_refusal(found[2]))
        else:
            self.functions.append(
                self.tabulate(*parse_formula(line, self.variables, self.constants))
            )
            if re.match(r"shared ?\(", line):
                self.shared.append(self.functions[-1])

    def declare(self, name: str, values: list[int]) -> None:
        if len(set(values)) < len(values):
            raise FormulaError(f"the domain of {name} repeats a value")
        self.variables[name] = len(self.domains)
        self.domains.append(values)
        if len(values) == 1:
            self.constants[name] = values[0]

    def scope(self, text: str) -> list[int]:
        names = text.split()
        for name in names:
            if name not in self.variables:
                raise FormulaError(f"there is no variable {name} above this line")
            if names.count(name) > 1:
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
            if value not in self.domains[x]:
                raise FormulaError(f"{value} is not in the domain of {list(self.variables)[x]}")
            row.append(self.domains[x].index(value))
        self.open_table[tuple(row)] = cost

    def sizes(self, scope: Sequence[int]) -> list[int]:
        return [len(self.domains[x]) for x in scope]

    def reuse(self, scope: list[int], number: int) -> None:
        if not 1 <= number <= len(self.shared):
            raise FormulaError(f"there is no shared formula {number} above this line")
        if self.sizes(scope) != self.sizes(self.shared[number - 1].scope):
            raise FormulaError(f"shared formula {number} has other domain sizes")
        self.functions.append(self.shared[number - 1]._replace(scope=scope))

    def tabulate(self, scope: list[int], formula: Formula) -> CostFunction:
        sizes = self.sizes(scope)
        if math.prod(sizes) > _MOST_TUPLES:
            raise FormulaError(f"the formula is too large: it has {math.prod(sizes):,} tuples")
        assignments = product(*(self.domains[x] for x in scope))
        costs = [self.cost(formula, scope, values) for values in assignments]
        ((default, _),) = Counter(costs).most_common(1)
        rows = zip(product(*map(range, sizes)), costs, strict=True)
        return CostFunction(scope, default, {row: cost for row, cost in rows if cost != default})

    def cost(self, formula: Formula, scope: list[int], values: Row) -> int:
        try:
            cost = formula(values)
            if cost == int(cost) and cost <= MAX_VALUE:
                return max(-1, int(cost))
            fault = "is too large" if cost > MAX_VALUE else f"is {float(cost)}, not an integer"
        except OverflowError:
            fault = "is too large"
        except (ZeroDivisionError, ValueError):
            fault = "is undefined"
        names = list(self.variables)
        where = ", ".join(f"{names[x]} = {value}" for x, value in zip(scope, values, strict=True))
        raise FormulaError(f"the cost {fault}{' where ' * bool(where)}{where}")

    def network(self) -> Network:
        top = self.upper_bound
        if top is None:
            top = 1 + sum(max(0, f.default, *f.costs.values()) for f in self.functions)
        functions = [
            CostFunction(
                scope,
                top if default < 0 else default,
                {row: top if cost < 0 else cost for row, cost in costs.items()},
            )
            for scope, default, costs in self.functions
        ]
        return Network(self.name, list(self.variables), self.domains, functions, top)
