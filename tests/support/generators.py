"""Seeded random constraints with holes, negatives, repeats, constants and reification."""

import random
from math import prod

from mzn_kcsat.constraints import basic as basic
from mzn_kcsat.constraints.all_different import AllDifferent, AllDifferentIf
from mzn_kcsat.constraints.all_different_except import AllDifferentExcept
from mzn_kcsat.constraints.basic import Relation
from mzn_kcsat.constraints.circuit import Circuit
from mzn_kcsat.constraints.cumulative import Cumulative
from mzn_kcsat.constraints.disjunctive import Disjunctive
from mzn_kcsat.constraints.division import Quotient, Remainder
from mzn_kcsat.constraints.element import Element, Lookup
from mzn_kcsat.constraints.extremum import Absolute, Extremum
from mzn_kcsat.constraints.graphs import Reachable
from mzn_kcsat.constraints.inverse import Inverse
from mzn_kcsat.constraints.power import Power
from mzn_kcsat.constraints.product import Product
from mzn_kcsat.constraints.regular import Regular
from mzn_kcsat.constraints.table import Table
from mzn_kcsat.model.constraint import FALSE, TRUE, variable_of
from mzn_kcsat.model.domain import Domain
from mzn_kcsat.model.model import Model
from support.oracle import brute_force


class Generator:
    """Adds variables until the search space reaches `space`; after that it reuses them."""

    def __init__(self, seed, space=3000, reuse=0.15):
        self.random = random.Random(seed)
        self.model = Model()
        self.space = space
        self.reuse = reuse

    def domain(self, low=-4, high=5):
        rng = self.random
        if rng.random() < 0.4:
            return Domain.of(rng.randint(low, high) for _ in range(rng.randint(2, 6)))
        start = rng.randint(low, (low + high) // 2)
        return Domain.between(start, rng.randint(start + 1, high + 1))

    def _variable(self, domain, candidates):
        rng, model = self.random, self.model
        has_room = prod(each.size for each in model.domains) * domain.size <= self.space
        if candidates and (not has_room or rng.random() < self.reuse):
            return rng.choice(candidates)
        if not has_room or rng.random() < 0.1:
            return model.constant(rng.choice(list(domain)))
        return model.new_variable(domain, f"v{len(model.domains)}")

    def integer(self, low=-4, high=5):
        domain = Domain.between(0, 1) if self.random.random() < 0.1 else self.domain(low, high)
        return self._variable(domain, range(1, len(self.model.domains)))

    def integers(self, least, most, *bounds):
        return [self.integer(*bounds) for _ in range(self.random.randint(least, most))]

    def literal(self):
        booleans = [x for x, domain in enumerate(self.model.domains) if x and domain.is_boolean]
        x = self._variable(Domain.between(0, 1), booleans)
        return self.random.choice([x, ~x])

    def literals(self):
        return [self.literal() for _ in range(self.random.randint(0, 5))]

    def numbers(self, count, low=-4, high=5):
        return [self.random.randint(low, high) for _ in range(count)]

    def flag(self):
        return self.random.random() < 0.5

    def control(self):
        roll = self.random.random()
        return TRUE if roll < 0.3 else FALSE if roll < 0.35 else self.literal(), self.flag()


def _linear(g):
    control = g.control()
    variables = g.integers(0, 4)
    coefficients = g.numbers(len(variables), *g.random.choice([(-1, 1), (-4, 4)]))
    relation = g.random.choice(list(Relation))
    return basic.Linear(coefficients, variables, relation, g.random.randint(-5, 5), *control)


def _boolean_sum(g):
    control = g.control()
    variables = [variable_of(literal) for literal in g.literals() + g.literals()]
    coefficients = g.numbers(len(variables), *g.random.choice([(1, 1), (-3, 5)]))
    relation = g.random.choice(list(Relation))
    return basic.Linear(coefficients, variables, relation, g.random.randint(-1, 4), *control)


def _grouped_sum(g):
    """A sum over Booleans that exclude each other. It adds the constraints that make them so."""
    model, rng = g.model, g.random
    booleans = [model.new_boolean() for _ in range(rng.randint(3, 4))]
    if g.flag():
        x = g.integer(0, 3)
        for b, value in zip(booleans, rng.sample(range(4), len(booleans)), strict=True):
            model.add(basic.Linear((1,), (x,), Relation.EQUAL, value, b, True))
    else:
        relation = rng.choice(list(Relation))
        model.add(basic.Linear([1] * len(booleans), booleans, relation, 1))
    variables = booleans + rng.sample(booleans, g.flag()) + g.integers(0, 2)
    relation = rng.choice(list(Relation))
    return basic.Linear(
        g.numbers(len(variables)), variables, relation, rng.randint(-3, 5), *g.control()
    )


def _comparison(g):
    control = g.control()
    relation, offset = g.random.choice(list(Relation)), g.random.choice([0, 0, -1, 1, 2])
    return basic.Linear((1, -1), g.integers(2, 2), relation, offset, *control)


def _table(g):
    variables = g.integers(1, 5, -1, 2)
    return Table(variables, g.numbers(len(variables) * g.random.randint(0, 40), -1, 3))


def _regular(g):
    states, alphabet = g.random.randint(1, 4), list(g.domain(0, 3))
    transitions = g.numbers(states * len(alphabet), 0, states)
    accepting = sorted(set(g.numbers(g.random.randint(0, 4), 1, states)))
    start = g.random.randint(1, states)
    return Regular(g.integers(0, 6, 0, 3), alphabet, transitions, start, accepting)


def _nodes(g, count, first):
    """Variables that can mostly take any of `count` values from `first` on."""
    whole = Domain.between(first - g.flag(), first + count - 1)
    fits = prod(each.size for each in g.model.domains) * whole.size**count <= 3 * g.space
    return [
        g.model.new_variable(whole, f"v{len(g.model.domains)}")
        if fits and g.random.random() < 0.8
        else g.integer(first - 1, first + count)
        for _ in range(count)
    ]


def _inverse(g):
    size, (first, other) = g.random.randint(0, 3), g.numbers(2, -1, 1)
    backward = _nodes(g, size + (g.random.random() < 0.05), first)
    return Inverse(_nodes(g, size, other), first, backward, other)


def _circuit(may_skip):
    def build(g):
        first = g.random.randint(-2, 1)
        return Circuit(_nodes(g, g.random.randint(0, 5), first), first, may_skip)

    return build


def _reachable(g):
    nodes, arcs = ([variable_of(g.literal()) for _ in range(size)] for size in (4, 8))
    del nodes[g.random.randint(0, 9) :]
    return Reachable(nodes, arcs, *(g.numbers(len(arcs), 0, len(nodes)) for _ in range(2)))


def _amounts(g, count):
    fixed = [g.model.constant(number) for number in g.numbers(count, 0, 3)]
    return [g.integer(-1, 3) if g.random.random() < 0.3 else x for x in fixed]


def _cumulative(g):
    starts = g.integers(1, 4, -1, 5)
    capacity = g.integer(0, 4) if g.flag() else g.model.constant(g.random.randint(1, 4))
    return Cumulative(starts, _amounts(g, len(starts)), _amounts(g, len(starts)), capacity)


def _optional_machine(g):
    """Tasks that demand nothing, or over half of the resource."""
    model, capacity = g.model, g.random.randint(1, 3)
    demands = [model.new_variable(Domain.of([0, g.random.randint(1, 2)])) for _ in range(2)]
    demands += [model.constant(capacity)] * g.random.randint(1, 2)
    starts = [g.integer(0, 4) for _ in demands]
    durations = [g.integer(0, 3) for _ in demands]
    return Cumulative(starts, durations, demands, model.constant(capacity))


def _disjunctive(g):
    starts = g.integers(0, 4, -1, 6)
    return Disjunctive(starts, _amounts(g, len(starts)), g.flag())


def _tight_disjunctive(g):
    """Windows so tight that reasoning about sets of tasks has something to find."""
    lengths = [*g.numbers(3, 1, 2), 1]
    horizon = sum(lengths) + g.random.randint(0, 1)
    windows = [(g.random.choice([0, 0, 1, 2]), horizon - length) for length in lengths]
    if prod(each.size for each in g.model.domains) > 1:
        return _disjunctive(g)
    starts = [g.model.new_variable(Domain.between(*window)) for window in windows]
    durations = [g.model.constant(length) for length in lengths[1:]]
    durations.append(g.model.new_variable(Domain.between(lengths[0] - 1, lengths[0])))
    return Disjunctive(starts, durations[-1:] + durations[:-1], g.flag())


def _crowded_cumulative(g):
    """Tasks that nearly fill their resource, so that reasoning about areas has work to do."""
    if prod(each.size for each in g.model.domains) > 1:
        return _cumulative(g)
    lengths, demands, capacity = (
        [*g.numbers(3, 1, 2), 3],
        g.numbers(4, 1, 2),
        g.random.randint(2, 3),
    )
    horizon = max(3, -(-sum(map(int.__mul__, lengths, demands)) // capacity))
    fixed = [g.model.constant(number) for number in lengths + demands]
    at = g.random.randrange(len(fixed) + 1)
    least = [*lengths, *demands, capacity - 1][at]
    fixed.append(g.model.constant(capacity))
    fixed[at] = g.model.new_variable(Domain.between(least, least + 1))
    starts = [g.model.new_variable(Domain.between(-1, horizon - size - 1)) for size in lengths]
    return Cumulative(starts, fixed[:4], fixed[4:8], fixed[8])


def _matrix_lookup(g):
    """A lookup with the equation that flattens its two indices. Some cells may be out of reach."""
    if prod(each.size for each in g.model.domains) > 1:
        return KINDS["lookup"](g)
    rng, model = g.random, g.model
    height, width, first = rng.randint(5, 6), rng.randint(7, 8), rng.randint(-1, 1)
    row = model.new_variable(Domain.between(first, first + height - 1))
    column = model.new_variable(Domain.between(1, width) - Domain.of([rng.randint(0, 20)]))
    cells = Domain.between(1, height * width) - Domain.of(g.numbers(rng.randint(0, 3), 1, 40))
    index, sign = model.new_variable(cells), rng.choice([1, -1])
    equation = ([sign * width, sign, -sign], [row, column, index], Relation.EQUAL)
    model.add(basic.Linear(*equation, sign * first * width))
    entries = g.numbers(height * width - g.flag(), -2, 4)
    return Lookup(index, entries, model.new_variable(g.domain()))


def _operation(kind, low, high):
    return lambda g: kind(g.integer(-6, 7), g.integer(), g.integer(low, high))


KINDS = {
    "clause": lambda g: basic.Clause(g.literals(), *g.control()),
    "parity": lambda g: basic.Parity(g.literals(), *g.control()),
    "member": lambda g: basic.Member(g.integer(), g.domain(), *g.control()),
    "linear": _linear,
    "boolean_sum": _boolean_sum,
    "grouped_sum": _grouped_sum,
    "comparison": _comparison,
    "element": lambda g: Element(g.integer(0, 4), g.integers(0, 4, -1, 2), g.integer(-1, 2)),
    "lookup": lambda g: Lookup(g.integer(0, 6), g.numbers(g.random.randint(0, 6)), g.integer()),
    "matrix_lookup": _matrix_lookup,
    "extremum": lambda g: Extremum(g.integers(0, 4), g.integer(), g.flag()),
    "absolute": lambda g: Absolute(g.integer(), g.integer()),
    "product": _operation(Product, -15, 20),
    "positive_product": lambda g: Product(*g.integers(2, 2, 0, 7), g.integer(0, 30)),
    "quotient": _operation(Quotient, -4, 5),
    "remainder": _operation(Remainder, -4, 5),
    "power": _operation(Power, -30, 30),
    "all_different": lambda g: AllDifferent(g.integers(0, 6, 0, 4)),
    "all_different_if": lambda g: AllDifferentIf(g.integers(0, 5, 0, 4), *g.control()),
    "all_different_except": lambda g: AllDifferentExcept(g.integers(0, 6, 0, 4), g.domain(-2, 1)),
    "table": _table,
    "regular": _regular,
    "inverse": _inverse,
    "cumulative": _cumulative,
    "crowded_cumulative": _crowded_cumulative,
    "optional_machine": _optional_machine,
    "disjunctive": _disjunctive,
    "tight_disjunctive": _tight_disjunctive,
    "circuit": _circuit(may_skip=False),
    "subcircuit": _circuit(may_skip=True),
    "reachable": _reachable,
}


def model_with(kind, seed, space=3000):
    """A model with one constraint."""
    generator = Generator(f"{kind} {seed}", space)
    generator.model.add(KINDS[kind](generator))
    return generator.model


def mixed_model(seed, space=5000):
    """A few constraints over shared variables. Most that would leave no solution are left out."""
    generator = Generator(seed, space, reuse=0.4)
    model, rng = generator.model, generator.random
    for _ in range(rng.randint(3, 7)):
        count = len(model.constraints)
        kinds = [kind for kind in KINDS if kind != "grouped_sum" or len(model.domains) < 4]
        model.add(KINDS[rng.choice(kinds)](generator))
        if rng.random() < 0.97 and not brute_force(model):
            del model.constraints[count:]
    return model
