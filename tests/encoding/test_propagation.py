"""What unit propagation achieves on the support and order encodings."""

import random
from itertools import combinations, product

import pytest

from mzn_kcsat.constraints.all_different import AllDifferent
from mzn_kcsat.constraints.basic import AT_MOST, UNEQUAL, Linear
from mzn_kcsat.encoding.full import encode_full
from mzn_kcsat.model.constraint import TRUE
from mzn_kcsat.model.domain import Domain
from mzn_kcsat.model.model import Model
from mzn_kcsat.options.settings import Settings
from mzn_kcsat.presolve.simplify import presolve
from support.generators import KINDS, Generator, model_with


def propagate(clauses, assumed):
    """The true literals after unit propagation, or None after a conflict."""
    true, size = set(assumed), -1
    while size < len(true):
        size = len(true)
        for clause in clauses:
            remaining = {literal for literal in clause if -literal not in true}
            if not remaining:
                return None
            if len(remaining) == 1:
                true |= remaining
    return None if any(-literal in true for literal in true) else true


def split_constraints(encoding):
    """The support encoding takes all_different as its disequations."""
    for c in encoding.lowering.constraints:
        if isinstance(c, AllDifferent):
            yield from (Linear((1, -1), pair, UNEQUAL, 0) for pair in combinations(c.variables, 2))
        else:
            yield c


def unsupported(constraints, domains):
    """A constraint with a value that is in none of its tuples, if there is one."""
    for c in constraints:
        scope = c.scope()
        tuples = product(*(domains[x] for x in scope))
        allowed = [row for row in tuples if c.holds(dict(zip(scope, row, strict=True)))]
        if any({row[at] for row in allowed} != set(domains[x]) for at, x in enumerate(scope)):
            return c
    return None


def arc_inconsistencies(kind, name):
    """How often propagation ends without a conflict, and how often it then leaves such a value."""
    fixpoints = failures = 0
    for seed in range(40):
        model, rng = model_with(kind, seed, space=400), random.Random(seed)
        if (problem := presolve(model)) is None:
            continue
        encoding = encode_full(model, problem, Settings(encoding=name))
        clauses, constraints = list(encoding.cnf.clauses()), list(split_constraints(encoding))
        integers = {x: encoding.integer(x) for c in constraints for x in c.scope()}
        literals = {
            x: dict(zip(integer.values, integer.value_literals(), strict=True))
            for x, integer in integers.items()
        }
        true = propagate(clauses, [])
        while true is not None:
            domains = {x: [v for v in own if -own[v] not in true] for x, own in literals.items()}
            fixpoints += 1
            failures += unsupported(constraints, domains) is not None
            choices = [literals[x][v] for x, left in domains.items() if len(left) > 1 for v in left]
            if not choices:
                break
            true = propagate(clauses, {*true, rng.choice([-1, -1, -1, 1]) * rng.choice(choices)})
    return fixpoints, failures


@pytest.mark.parametrize("kind", KINDS)
def test_support_gives_arc_consistency_after_splitting(kind):
    fixpoints, failures = arc_inconsistencies(kind, "support")
    assert fixpoints >= 10
    assert failures == 0


def test_direct_does_not():
    assert arc_inconsistencies("linear", "direct")[1] > 0


def supported_bounds(c, domains):
    """The least and greatest value of each variable in a solution, or None without one."""
    scope = list(domains)
    tuples = product(*domains.values())
    allowed = [row for row in tuples if c.holds(dict(zip(scope, row, strict=True)))]
    columns = zip(scope, zip(*allowed, strict=True), strict=True) if allowed else ()
    return {x: (min(column), max(column)) for x, column in columns} or None


@pytest.mark.parametrize("is_controlled", [False, True])
def test_order_gives_bounds_consistency_on_whole_inequalities(is_controlled):
    checked = 0
    for seed in range(100):
        rng, model, g = random.Random(seed), Model(), Generator(seed)
        pool = [Domain.between(0, 1), g.domain(-2, 2), Domain.of(g.numbers(3))]
        variables = [model.new_variable(rng.choice(pool)) for _ in range(rng.randint(2, 6))]
        coefficients = [rng.choice([-5, -2, -1, 1, 1, 1, 3, 6]) for _ in variables]
        constant = rng.randint(-6, 6)
        if seed % 10 == 0:
            model, coefficients, constant = Model(), [1] * 7, 2
            variables = [model.new_boolean() for _ in coefficients]
        control = model.new_boolean() if is_controlled else TRUE
        c = Linear(coefficients, variables, AT_MOST, constant, control)
        model.add(c)
        if (problem := presolve(model)) is None:
            continue
        encoding = encode_full(model, problem, Settings(encoding="order"))
        domains = {x: list(model.domains[x]) for x in c.scope()}
        reaches = {(x, v): encoding.at_least(x, v) for x in domains for v in domains[x]}
        clauses, assumed = list(encoding.cnf.clauses()), set()
        for _ in range(6):
            true, expected = propagate(clauses, assumed), supported_bounds(c, domains)
            assert (true is None) == (expected is None), seed
            if true is None:
                break
            for x, (low, high) in expected.items():
                assert max(v for v in model.domains[x] if reaches[x, v] in true) == low, seed
                assert max(v for v in model.domains[x] if -reaches[x, v] not in true) == high, seed
            checked += 1
            x = rng.choice(list(domains))
            bound, rises = rng.choice(domains[x]), rng.random() < 0.5
            if rises or bound > domains[x][0]:
                assumed.add(reaches[x, bound] if rises else -reaches[x, bound])
                domains[x] = [v for v in domains[x] if (v >= bound) == rises]
    assert checked > 250
