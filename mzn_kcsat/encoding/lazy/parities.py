"""Collects what a model says modulo 2 into systems for the kernel's Gaussian elimination.

An `xor` is such an equation, and so is a sum with an even term: a + b + c = 2k + 1 says that
a xor b xor c is 1. An equation is kept as a set of columns of which an even number are odd, with
the constant 1 as a column, so adding two equations is their symmetric difference. An integer that
only passes a sum on, as s does in s = a + b and s mod 2 = 1, is eliminated here.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from itertools import chain, product

from mzn_kcsat.constraints.basic import AT_MOST, EQUAL, Linear, Parity
from mzn_kcsat.encoding.lazy.context import Context
from mzn_kcsat.model.constraint import TRUE, variable_of
from mzn_kcsat.model.domain import Domain

_Equation = frozenset[int]

_FEWEST_EQUATIONS = 3
_LONGEST_SHORT_ROW = 4
# In rows times columns. A small system with long rows always runs, so it can replace the clauses of
# long parities, whose partial results would only mislead search.
_SMALL_SYSTEM, _LARGEST_SYSTEM = 300_000, 20_000_000
_LARGEST_HALVED = 2**60


def encode_parities(context: Context) -> None:
    stated = {c: _of_parity(context, c) for c in context.parities}
    enforced: set[_Equation] = set()
    if context.limits.hidden_pairs:
        equations = _over_booleans(context, dict.fromkeys([*stated.values(), *_of_sums(context)]))
        systems = [each for each in _systems(equations) if _pays(each)]
        for system in systems:
            rows = system if _size(system) <= _SMALL_SYSTEM else _without_links(system)
            is_long = any(len(row - {TRUE}) > _LONGEST_SHORT_ROW for row in rows)
            always_runs = is_long and _size(rows) <= _SMALL_SYSTEM
            enforced.update(rows if always_runs else ())
            if _size(rows) <= _LARGEST_SYSTEM:
                _write(context, rows, 0 if always_runs else len(systems))
    for c in context.each_of(stated):
        if c.is_long and stated[c] not in enforced:
            c.encode_as_clauses(context)


def _write(context: Context, rows: list[_Equation], sharers: int) -> None:
    columns = {x: at for at, x in enumerate(sorted({TRUE}.union(*rows)))}
    members = [columns[x] for row in rows for x in sorted(row)]
    context.record("parity_system", sharers, [*columns], [*map(len, rows)], members)


def _size(system: list[_Equation]) -> int:
    return len(system) * len({TRUE}.union(*system))


def _pays(system: list[_Equation]) -> bool:
    """Without a cycle through its equations, propagating them one at a time misses nothing."""
    uses = Counter(x for equation in system for x in equation if x != TRUE)
    has_cycle = uses.total() >= len(system) + len(uses)
    return (has_cycle and len(system) >= _FEWEST_EQUATIONS) or not uses


def _equation(context: Context, literals: Iterable[int]) -> _Equation:
    """These literals, or integers, add up to an even number."""
    odd: set[int] = set()
    for literal in map(context.resolve, literals):
        x = variable_of(literal)
        domain = context.domains[x]
        is_known = domain.size == 1 or context.has_known_parity(x)
        if not is_known:
            odd ^= {x}
        if (literal < 0) != (is_known and domain.min % 2 == 1):
            odd ^= {TRUE}
    return frozenset(odd)


def _of_parity(context: Context, c: Parity) -> _Equation:
    return _equation(context, [*c.literals, c.control])


def _of_sums(context: Context) -> Iterator[_Equation]:
    """Remainders and sums with an even term, and what defines or compares their variables."""
    found = [_equation(context, pair) for pair in context.same_parities]
    found += [_of_sum(context, c) for c in context.halvings]
    yield from found
    mentioned = {TRUE}.union(*found)
    for c in context.problem.constraints if found or context.compared_booleans > 2 else ():
        if type(c) is not Linear or c.relation is AT_MOST:
            continue
        if c.control == TRUE and c.relation is EQUAL:
            integers = (context.resolve(x) for x in c.variables if context.domains[x].size > 2)
            if not mentioned.isdisjoint(integers):
                yield _of_sum(context, c)
        elif c.equivalent and len(c.variables) <= 2:
            yield from _of_comparison(context, c)


def _of_sum(context: Context, c: Linear) -> _Equation:
    terms = zip((*c.coefficients, c.constant), (*c.variables, TRUE), strict=True)
    return _equation(context, [x for a, x in terms if a % 2])


def _of_comparison(context: Context, c: Linear) -> Iterator[_Equation]:
    """Between Booleans, b <-> x = y is a parity too."""
    scope = sorted({x for x in c.variables if x != TRUE})
    if all(context.domains[x].is_boolean for x in scope):
        cases = product(*[context.domains[x] for x in scope])
        sums = {
            (sum(values) + c.is_met({TRUE: 1, **dict(zip(scope, values, strict=True))})) % 2
            for values in cases
        }
        if len(sums) == 1:
            yield _equation(context, [*scope, c.control, *[TRUE] * sums.pop()])


class _Elimination:
    def __init__(self, equations: Iterable[_Equation]) -> None:
        self.rows = [set(equation) for equation in equations]
        self.places: dict[int, set[int]] = defaultdict(set)
        for at, row in enumerate(self.rows):
            for x in row:
                self.places[x].add(at)

    def substitute(self, x: int, pivot: _Equation) -> None:
        """Add an equation that has x to each that has it."""
        places = set(self.places[x])
        for at in places:
            self.rows[at] ^= pivot
        for y in pivot:
            self.places[y] ^= places

    def eliminate(self, x: int) -> None:
        if self.places[x]:
            shortest = min(self.places[x], key=lambda at: (len(self.rows[at]), at))
            self.substitute(x, frozenset(self.rows[shortest]))

    def equations(self) -> list[_Equation]:
        return [frozenset(row) for row in self.rows if row]


def _over_booleans(context: Context, equations: Iterable[_Equation]) -> list[_Equation]:
    """An integer in many equations gets a Boolean for its last bit. Others are eliminated."""
    system = _Elimination(equations)
    for x in sorted(x for x in system.places if not context.domains[x].is_boolean):
        if len(system.places[x]) > 2 and context.domains[x].magnitude < _LARGEST_HALVED:
            system.substitute(x, frozenset((x, _last_bit(context, x))))
        else:
            system.eliminate(x)
    return system.equations()


def _without_links(equations: list[_Equation]) -> list[_Equation]:
    """MiniZinc makes a long parity a chain of short ones, each link of which is in just two."""
    system = _Elimination(equations)
    for x in sorted(system.places):
        if x != TRUE and len(system.places[x]) == 2:
            system.eliminate(x)
    return system.equations()


def _last_bit(context: Context, x: int) -> int:
    domain, bit = context.domains[x], context.new_boolean()
    half = context.new_variable(Domain.between(domain.min // 2, domain.max // 2))
    Linear((2, 1, -1), (half, bit, x), EQUAL, 0).encode(context)
    return bit


def _systems(equations: list[_Equation]) -> Iterator[list[_Equation]]:
    """Groups that share no variable."""
    uses = defaultdict(list)
    for equation in equations:
        for x in equation - {TRUE}:
            uses[x].append(equation)
    seen: set[_Equation] = set()
    for first in equations:
        system = [] if first in seen else [first]
        seen.add(first)
        for equation in system:
            for other in chain.from_iterable(uses.pop(x, ()) for x in sorted(equation)):
                if other not in seen:
                    seen.add(other)
                    system.append(other)
        if system:
            yield system
