"""Reads and writes `.wcsp`, with cost functions given by their tuples."""

import re
from collections.abc import Sequence
from typing import IO

from mzn_kcsat.errors import InputError, out_of_range, quoted
from mzn_kcsat.formats.wcsp.network import CostFunction, Row, WeightedCsp
from mzn_kcsat.system.files import read_content
from mzn_kcsat.system.limits import MAX_VALUE, MOST_DIGITS

_INTEGER = re.compile(r"[-+]?[0-9]+")


def write_wcsp(network: WeightedCsp, file: IO[str]) -> None:
    sizes = [len(domain) for domain in network.domains]
    figures = (len(sizes), max(sizes, default=0), len(network.functions), network.upper_bound)
    print(network.name, *figures, file=file)
    print(*sizes, file=file)
    for scope, default, costs in network.functions:
        print(len(scope), *scope, default, len(costs), file=file)
        form = "%d " * len(scope) + "%d\n"
        file.writelines([form % (*row, cost) for row, cost in costs.items()])


class _Words:
    def __init__(self, path: str) -> None:
        self._path = path
        self._line = 1
        lines = enumerate(read_content(path).split("\n"), 1)
        self._words = ((number, word) for number, line in lines for word in line.split())

    def error(self, cause: str) -> InputError:
        return InputError(f"{self._path}:{self._line}", cause)

    def optional(self) -> str | None:
        self._line, word = next(self._words, (self._line, None))
        return word

    def word(self, meaning: str) -> str:
        word = self.optional()
        if word is None:
            raise self.error(f"the file ends where {meaning} should be; is it cut short?")
        return word

    def integer(self, meaning: str, least: int = 0, most: int = MAX_VALUE) -> int:
        word = self.word(meaning)
        if not _INTEGER.fullmatch(word):
            raise self.error(f"expected {meaning}, found {quoted(word)}")
        if len(word) > MOST_DIGITS or abs(int(word)) > MAX_VALUE:
            raise self.error(out_of_range(word))
        if not least <= int(word) <= most:
            limit = f"at least {least}" if int(word) < least else f"at most {most}"
            raise self.error(f"{meaning} must be {limit}, not {word}")
        return int(word)


def read_wcsp(path: str) -> WeightedCsp:
    words = _Words(path)
    name = words.word("the problem's name")
    count = words.integer("the number of variables")
    words.integer("the largest domain size")
    function_count = words.integer("the number of cost functions")
    upper_bound = words.integer("the upper bound")
    # A negative size only asks Toulbar2 to keep the domain as an interval.
    sizes = [abs(words.integer("a domain size", -MAX_VALUE)) for _ in range(count)]
    shared: list[CostFunction] = []
    functions = [_read_function(words, sizes, shared) for _ in range(function_count)]
    if words.optional() is not None:
        raise words.error(f"there is more after the {function_count} cost functions announced")
    names = [f"x{number}" for number in range(count)]
    return WeightedCsp(name, names, [range(size) for size in sizes], functions, upper_bound)


def _read_function(words: _Words, sizes: Sequence[int], shared: list[CostFunction]) -> CostFunction:
    arity = words.integer("the arity of a cost function", -len(sizes), len(sizes))
    scope = [words.integer("a variable's number", 0, len(sizes) - 1) for _ in range(abs(arity))]
    if len(set(scope)) < len(scope):
        raise words.error("a variable is twice in one scope")
    default = words.integer("a default cost", -1)
    if default == -1:
        raise words.error(keyword_refusal(words.word("a keyword")))
    count = words.integer("a number of tuples", -len(shared))
    if count < 0:
        original = shared[-count - 1]
        if [sizes[x] for x in scope] != [sizes[x] for x in original.scope]:
            raise words.error(f"shared cost function {-count} has other domain sizes")
        if default != original.default:
            raise words.error(f"shared cost function {-count} has another default cost")
        function = original._replace(scope=scope)
    else:
        costs: dict[Row, int] = {}
        for _ in range(count):
            row = tuple([words.integer("a value's position", 0, sizes[x] - 1) for x in scope])
            costs[row] = words.integer("a cost")
        function = CostFunction(scope, default, costs)
    if arity < 0:
        shared.append(function)
    return function


def keyword_refusal(keyword: str) -> str:
    return f"the built-in cost function {quoted(keyword)} is not supported; list its tuples instead"
