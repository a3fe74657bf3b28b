"""The CPMpy solver, against CPMpy's own evaluation of every assignment."""

import random
from itertools import combinations, product

import cpmpy as cp
import pytest
from cpmpy.exceptions import NotSupportedError
from cpmpy.expressions.utils import argval
from cpmpy.solvers.solver_interface import ExitStatus
from cpmpy.tools import explain

from mzn_kcsat import KcsatError
from mzn_kcsat.cpmpy import CPM_kcsat, register

register()

X, Y, Z = cp.intvar(-2, 2, name="x"), cp.intvar(0, 3, name="y"), cp.intvar(-1, 2, name="z")
A, B = cp.boolvar(name="a"), cp.boolvar(name="b")
VARIABLES = [X, Y, Z, A, B]
GLOBALS = [
    cp.AllDifferent(X, Y + 1, Z, 2),
    cp.AllDifferentExceptN([X, Y, Z, ~A], [0, 2]),
    cp.Circuit(X, Y, Z),
    cp.Inverse([X, Y], [Z, A]),
    cp.Table([X, -Y, ~B], [[1, -2, 0], [-2, 0, 1], [0, 1, 1]]),
    cp.Regular(
        [X, Y, Z], [("p", -1, "q"), ("q", 2, "q"), ("q", 0, "r"), ("r", 2, "p")], "p", ["q", "r"]
    ),
    cp.LexLess([X, A], [Y, Z]),
    cp.LexLessEq([~A, X], [B, Z]),
    cp.Precedence([X, Y, Z], [1, 0, 2]),
    cp.NoOverlap([X, Y, 1], [2, Z, A]),
    cp.NoOverlap([X, 0], [Z, 2], [Y, 2]),
    cp.NoOverlapOptional([X, Y, 0], [2, Z + 1, 1], is_present=[A, ~B, True]),
    cp.Cumulative([X, Y, 0], [2, Z, 2], demand=[1, 2, A], capacity=B + 1),
    cp.CumulativeOptional([X, 0], [Z, 2], [Y, 2], [2, X], 2, [A, ~B]),
    cp.Xor([A, ~B, X > 0, True]),
    cp.InDomain(X + Y, [-1, 2, 4]),
    cp.GlobalCardinalityCount([X, Y], [0, 1], [Z, A]),
]


def integer(chance, depth):
    if depth == 0:
        return chance.choice([X, Y, Z, X, Y, Z, A, ~B])
    one, other = integer(chance, depth - 1), integer(chance, chance.randrange(depth))
    constant = chance.choice([-2, -1, 2, 3])
    makers = [
        lambda: one + other,
        lambda: constant * one - other + constant,
        lambda: one * other,
        lambda: one // chance.choice([X, Y, Z, constant]),
        lambda: one % chance.choice([X, Y, Z, constant]),
        lambda: one ** chance.randint(2, 3),
        lambda: abs(one),
        lambda: cp.min(one, other, constant),
        lambda: cp.max(one, other),
        lambda: cp.Element([one, constant, other], chance.choice([Y, Z])),
        lambda: cp.Element([3, constant, 0], chance.choice([X, Y])),
        lambda: boolean(chance, depth - 1) + other,
    ]
    return chance.choice(makers)()


def boolean(chance, depth):
    if depth == 0 or chance.random() < 0.4:
        left, right = integer(chance, min(2, depth)), chance.choice([0, 1, *VARIABLES])
        return chance.choice(
            [left == right, left != right, left < right, left >= right, left > right]
        )
    one, other = boolean(chance, depth - 1), chance.choice([A, ~B, boolean(chance, depth - 1)])
    return chance.choice(
        [
            one & other,
            one | other,
            one.implies(other),
            other.implies(one),
            one == other,
            one ^ other,
            ~one,
        ]
    )


def assignments(*constraints):
    """It leaves each in the variables in turn."""
    for values in product(*(range(v.lb, v.ub + 1) for v in VARIABLES)):
        for variable, value in zip(VARIABLES, values, strict=True):
            variable._value = bool(value) if variable.is_bool() else value
        if all(map(argval, constraints)):
            yield values


def solver_of(*constraints, **options):
    return cp.SolverLookup.get(
        "kcsat", cp.Model([v >= v.lb for v in VARIABLES], constraints), **options
    )


def listed(solver, **arguments):
    found = []
    count = solver.solveAll(lambda: found.append(tuple(v.value() for v in VARIABLES)), **arguments)
    assert count == len(found)
    return sorted(found)


@pytest.mark.parametrize("constraint", GLOBALS, ids=lambda constraint: constraint.name)
def test_a_global_has_cpmpys_meaning(constraint):
    expected = list(assignments(constraint))
    assert 0 < len(expected) < len(list(assignments()))
    assert listed(solver_of(constraint)) == expected


@pytest.mark.parametrize("seed", range(40))
def test_random_expressions_have_cpmpys_meaning(seed):
    constraint = boolean(random.Random(seed), 3)
    assert listed(solver_of(constraint)) == list(assignments(constraint))


@pytest.mark.parametrize("seed", range(12))
def test_constraints_assumptions_and_objectives_change_between_calls(seed):
    chance, constraints, cost = random.Random(seed), [], None
    solver = solver_of(threads=1 + seed % 4 // 3)
    for _ in range(6):
        constraints.append(boolean(chance, chance.randrange(2)) | chance.choice([A, ~A, B]))
        solver += constraints[-1]
        if chance.random() < 0.3:
            cost = chance.randint(1, 3) * X - abs(Y - 2) + Z * A
            solver.maximize(-cost)
        assumed = chance.sample([A, ~A, B, ~B], chance.randint(0, 2))
        costs = {each: argval(cost) for each in assignments(*constraints, *assumed)}
        best = [each for each in costs if cost is None or costs[each] == min(costs.values())]
        assert solver.solve(assumptions=assumed) == bool(best)
        if best:
            assert tuple(v.value() for v in VARIABLES) in best
            assert solver.objective_value() == (None if cost is None else -costs[best[0]])
        else:
            assert X.value() is None
            assert set(solver.get_core()) <= set(assumed)
            assert not list(assignments(*constraints, *solver.get_core()))
        assert listed(solver, assumptions=assumed) == best


def test_a_hint_is_followed():
    solver = solver_of(X + Y >= Z)
    for values in ([2, 1, -1, True, True], [-1, 3, 2, False, False]):
        solver.solution_hint([X, Y, Z, A, ~B], values)
        assert solver.solve()
        assert [X.value(), Y.value(), Z.value(), A.value(), not B.value()] == values


def test_limits_end_a_call_without_a_claim():
    many = cp.Model(cp.any(cp.boolvar(shape=40)))
    assert many.solveAll("kcsat", solution_limit=5) == 5
    assert many.status().exitstatus is ExitStatus.FEASIBLE
    birds = cp.intvar(1, 15, shape=16)
    hard = CPM_kcsat(cp.Model([one != other for one, other in combinations(birds, 2)]))
    assert not hard.solve(time_limit=0.1, encoding="direct")
    assert hard.status().exitstatus is ExitStatus.UNKNOWN


def test_each_better_solution_is_displayed():
    seen, solver = [], solver_of(X != Y)
    solver.maximize(X + Y)
    solver.solution_hint([X, Y], [-2, 0])
    assert solver.solve(display=lambda: seen.append(solver.objective_value()))
    assert (seen[0], seen[-1], sorted(set(seen))) == (-2, 5, seen)


def test_cpmpys_explanation_tools_work():
    soft = [X > Y, Y > Z, Z > X, cp.AllDifferent(X, Y, Z), X + Y == 5, A.implies(Z == 2), A]
    subsets = [frozenset(each) for n in range(8) for each in combinations(range(7), n)]
    truths = [{at for at, c in enumerate(soft) if c.value()} for _ in assignments()]
    clashing = {each for each in subsets if not any(each <= true for true in truths)}
    minimal = {each for each in clashing if not any(each - {at} in clashing for at in each)}

    def numbers(constraints):
        return frozenset([*map(str, soft)].index(str(each)) for each in constraints)

    assert numbers(explain.mus(soft, solver="kcsat")) in minimal
    assert numbers(explain.quickxplain(soft, solver="kcsat")) in minimal
    smallest = explain.smus(soft, solver="kcsat", hs_solver="kcsat")
    assert (numbers(smallest) in minimal, len(smallest)) == (True, min(map(len, minimal)))
    assert len(explain.mss_opt(soft, solver="kcsat")) == max(map(len, truths))
    found = explain.marco(soft, solver="kcsat", map_solver="kcsat", return_mcs=False)
    assert {numbers(each) for _, each in found} == minimal


def test_misuse_is_named():
    solver = solver_of()
    with pytest.raises(TypeError, match="did you mean threads"):
        solver.solve(thread=2)
    with pytest.raises(TypeError, match="an assumption is a Boolean variable"):
        solver.solve(assumptions=[X > 0])
    with pytest.raises(ValueError, match="only after"):
        solver.get_core()
    with pytest.raises(NotSupportedError, match="does not know"):
        solver.add(cp.DirectConstraint("AddAutomaton", ([X],)))
    with pytest.raises(KcsatError, match="64"):
        solver.add(cp.intvar(0, 2**70) > X)


def test_registering_twice_adds_one_name_and_keeps_the_default():
    register()
    names = [name for name, _ in cp.SolverLookup.base_solvers()]
    assert (names.count("kcsat"), names[0]) == (1, "ortools")
