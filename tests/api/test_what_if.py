"""`Solver`, `fix` and `hint`: random calls against brute force, then MiniZinc's names."""

import enum
import random
import threading
from itertools import product

import pytest

import mzn_kcsat as kcsat
from mzn_kcsat import KcsatError, Status
from support.commands import CHECKOUT

NAMES = "abcde"
OPTIONS = [
    {"check_explanations": True},
    {},
    {"branching": "random"},
    {"encoding": "order"},
    {"threads": 2},
]


def distance(one, other):
    return sum(one[name] != other[name] for name in one)


class Twin:
    """A Csp, and all its solutions."""

    def __init__(self, chance):
        self.chance, self.csp, self.cost = chance, kcsat.Csp(), None
        domains = [chance.sample(range(-2, 4), chance.randint(2, 4)) for _ in NAMES]
        self.names = [*map(self.csp.variable, NAMES, domains)]
        self.every = [dict(zip(NAMES, row, strict=True)) for row in product(*domains)]

    def terms(self, count):
        return {x: self.chance.randint(-3, 3) for x in self.chance.sample(self.names, count)}

    def values(self, most):
        some = self.chance.choice(self.every or [dict.fromkeys(self.names, 0)])
        names = self.chance.sample(self.names, self.chance.randint(0, most))
        return {
            x: some[x] if self.chance.random() < 0.8 else self.chance.randint(-2, 4) for x in names
        }

    def constrain(self):
        terms, bound = self.terms(3), self.chance.randint(0, 5)
        if self.chance.random() < 0.6:
            self.csp.linear(terms, "<=", bound)
            self.every = [s for s in self.every if sum(w * s[x] for x, w in terms.items()) <= bound]
        else:
            self.csp.all_different(terms)
            self.every = [s for s in self.every if len({s[x] for x in terms}) == 3]

    def aim(self):
        terms, self.sign = self.terms(4), self.chance.choice([1, -1])
        (self.csp.minimize if self.sign == 1 else self.csp.maximize)(terms)
        self.cost = lambda s: self.sign * sum(weight * s[x] for x, weight in terms.items())

    def grow(self):
        self.names.append(name := self.csp.variable(f"v{len(self.names)}", [0, 1]))
        self.every = [s | {name: value} for s in self.every for value in (0, 1)]

    def agreeing(self, fix, tolerance=None):
        found = [s for s in self.every if fix.items() <= s.items()]
        if self.cost is None or tolerance is None or not found:
            return found
        worst = min(map(self.cost, found)) + tolerance
        return [s for s in found if self.cost(s) <= worst]

    def check_core(self, result, fix):
        assert result.status is Status.UNSATISFIABLE
        core = {key: fix[key] for key in result.core}
        assert not self.agreeing(core)
        assert all(self.agreeing({x: core[x] for x in core if x != key}) for key in core)

    def check(self, result, fix):
        if not (best := self.agreeing(fix, tolerance=0)):
            return self.check_core(result, fix)
        assert dict(result.solution) in best
        assert result.core is None
        if self.cost is not None:
            assert result.status is Status.OPTIMAL
            assert result.objective == result.bound == self.sign * self.cost(best[0])
        return None


def ask_for_one(twin, solver, fix):
    twin.check(
        solver.solve(fix=fix, hint=twin.values(4) if twin.chance.random() < 0.3 else None), fix
    )


def ask_for_all(twin, solver, fix):
    search = solver.solutions(fix=fix, hint=twin.values(2))
    found = [dict(each) for each in search]
    twin.check(search.result, fix)
    if twin.cost is None:
        assert sorted(found, key=str) == sorted(twin.agreeing(fix), key=str)


def abandon(twin, solver, fix):
    first = next(solver.solutions(fix=fix), None)
    assert (first is None and not twin.agreeing(fix)) or dict(first) in twin.agreeing(fix)
    solver.solve(fix=fix, time_limit=twin.chance.random() / 1000 + 1e-6)


def ask_for_the_nearest(twin, solver, fix):
    given, tolerance = twin.values(5), twin.chance.choice([None, 0, 2])
    result = solver.nearest(given, fix=fix, tolerance=tolerance)
    if not (allowed := twin.agreeing(fix, tolerance)):
        return twin.check_core(result, fix)

    def rank(s):
        return distance(given, s), twin.cost and twin.cost(s)

    assert dict(result.solution) in allowed
    assert rank(result.solution) == min(map(rank, allowed))
    assert result.statistics["distance"] == distance(given, result.solution)
    assert result.status is Status.OPTIMAL
    return None


def ask_for_several(twin, solver, fix):
    tolerance = twin.chance.randint(0, 3)
    found = [dict(each) for each in solver.diverse(3, fix=fix, tolerance=tolerance)]
    allowed = twin.agreeing(fix, tolerance)
    assert len(found) == min(3, len(allowed))
    assert all(each in allowed for each in found)
    assert not found or found[0] in twin.agreeing(fix, tolerance=0)
    for at in range(1, len(found)):
        apart = [min(distance(s, earlier) for earlier in found[:at]) for s in [found[at], *allowed]]
        assert apart[0] == max(apart)


CALLS = [*[ask_for_one] * 5, ask_for_all, abandon, ask_for_the_nearest, ask_for_several]


@pytest.mark.parametrize(
    ("seed", "options"), [*enumerate(OPTIONS * 8), (41, {"engine": "cadical"})], ids=str
)
def test_random_calls_agree_with_brute_force(seed, options):
    chance = random.Random(seed)
    twin = Twin(chance)
    twin.constrain()
    if chance.random() < 0.5:
        twin.aim()
    with kcsat.Solver(twin.csp, **options) as solver:
        for _ in range(20):
            if chance.random() < 0.2:
                chance.choice([twin.constrain] * 4 + [twin.aim, twin.grow])()
            chance.choice(CALLS)(twin, solver, twin.values(4))
    fix = twin.values(4)
    twin.check(kcsat.solve(twin.csp, fix=fix), fix)


def pigeons(holes):
    """One pigeon too many, unless `spare` is 1."""
    csp = kcsat.Csp()
    birds = [csp.variable(f"p{at}", range(holes + 1)) for at in range(holes + 1)]
    csp.variable("spare", [0, 1])
    for at, bird in enumerate(birds):
        csp.linear({bird: 1, "spare": -1}, "<", holes)
        for other in birds[:at]:
            csp.table(
                [bird, other],
                [(a, b) for a in range(holes + 1) for b in range(holes + 1) if a != b],
            )
    return csp


def test_what_was_learnt_is_kept():
    with kcsat.Solver(pigeons(6)) as solver:
        first, again = (solver.solve(fix={"p0": 1, "spare": 0}) for _ in range(2))
    assert first.core == again.core == ["spare"]
    assert first.statistics["failures"] > 50 > again.statistics["failures"]


def test_a_time_limit_or_closing_ends_a_hard_question():
    with kcsat.Solver(pigeons(13)) as solver:
        assert solver.solve(fix={"spare": 0}, time_limit=0.1).status is Status.UNKNOWN
        assert solver.solve()["spare"] == 1
        threading.Timer(0.1, solver.close).start()
        assert solver.solve(fix={"spare": 0}).status is Status.UNKNOWN
    with pytest.raises(KcsatError, match="closed"):
        solver.solve()


def test_a_core_that_time_cut_short_says_so():
    with kcsat.Solver(pigeons(13)) as solver:
        solver.solve()
        result = solver.solve(fix={"spare": 0, "p0": 13}, time_limit=0.5)
    assert (result.status, result.core) == (Status.UNSATISFIABLE, ["spare", "p0"])
    assert "not needed" in result.warning


def test_a_search_keeps_its_result_after_the_next_call():
    with kcsat.Solver(pigeons(3)) as solver:
        search = solver.solutions(fix={"p0": 1})
        next(search)
        later = solver.solutions(fix={"p0": 2})
        search.close()
        assert len(list(later)) == 6
        assert (search.result["p0"], search.result.status, list(search)) == (
            1,
            Status.SATISFIED,
            [],
        )


@pytest.fixture(scope="module")
def kinds():
    return kcsat.parse_minizinc("""
        enum Day = {Mon, 'Tue, late', Wed}; enum Shift = {early, late, off};
        array [-1..0, Day] of var Shift: duty;
        var set of Day: open; var opt 1..3: spare; var bool: busy; var 0..9: n;
        constraint forall (d in Day) (duty[-1, d] != duty[0, d]);
        constraint busy -> card(open) = n;
    """)


@pytest.mark.parametrize("keyword", ["fix", "hint"])
def test_values_go_by_the_models_own_names(kinds, keyword):
    shift = enum.Enum("Shift", "early late off")
    values = {"duty[-1, Wed]": "off", "duty[0,'Tue, late']": shift.late, "duty[0,1]": 3}
    for more in (
        {"open": {"Wed"}, "spare": None, "busy": True},
        {"open": set(), "spare": 2, "n": 7},
    ):
        found = kcsat.solve(kinds, **{keyword: values | more}).solution
        assert (found["duty"][0][2], found["duty"][1][:2]) == ("off", ["off", "late"])
        assert {name: found[name] for name in more} == more
        assert kcsat.solve(kinds, seed=5, **{keyword: found}).solution == found


def test_a_core_names_keys(kinds):
    with kcsat.Solver(kinds) as solver:
        clash = {"spare": 1, "busy": True, "duty[0,Mon]": "off", "open": {"Mon"}, "n": 2}
        assert solver.solve(fix=clash).core == ["busy", "open", "n"]
        assert solver.solve(fix={"busy": True, "n": 10}).core == ["n"]
        assert solver.solve(fix={"open": {4}, "n": 1}).core == ["open"]
        assert solver.solve(hint=clash | {"n": 10}).status is Status.SATISFIED


@pytest.mark.parametrize(
    ("fix", "error", "message"),
    [
        ({"duti[0,Mon]": 1}, KcsatError, "did you mean duty"),
        ({"duty[0]": 1}, KcsatError, "takes 2 indices"),
        ({"n[1]": 1}, KcsatError, "takes no index"),
        ({"duty[1,Mon]": 1}, KcsatError, r"'1' is not in -1\.\.0"),
        ({"duty[0,Sun]": 1}, KcsatError, r"'Sun' is not in Mon\.\.Wed"),
        ({"duty[0,Mon]": "of"}, KcsatError, "did you mean off"),
        ({"duty": [[1, 2, 3]]}, KcsatError, "a list of 1, not of 2"),
        ({"duty": 1}, TypeError, "whole array"),
        ({"n": None}, TypeError, r"fix\['n'\] must be an integer"),
        ({"n": 2**64}, KcsatError, "beyond 64 bits"),
        ({"busy": "yes"}, TypeError, "True or False"),
        ({3: 1}, TypeError, "a key of fix"),
        ([("n", 1)], TypeError, "a mapping"),
    ],
)
def test_a_faulty_value_is_named(kinds, fix, error, message):
    with pytest.raises(error, match=message):
        kcsat.solve(kinds, fix=fix)


def test_there_is_nothing_nearest_to_a_missing_solution(kinds):
    with kcsat.Solver(kinds) as solver, pytest.raises(TypeError, match="not NoneType"):
        solver.nearest(solver.solve(fix={"n": 10}).solution)


def test_minizinc_text_adds_constraints_and_replaces_the_objective():
    model = kcsat.parse_minizinc(
        "int: n; var 1..n: x; var 1..n: y; solve maximize x + y;", {"n": 9}
    )
    with kcsat.Solver(model) as solver:
        solver.add("constraint x + 2 * y <= n;")
        assert solver.solve().objective == 8
        solver.minimize("x - y")
        assert solver.solve().solution == {"x": 1, "y": 4}
        with pytest.raises(KcsatError, match="z"):
            solver.add("constraint z > 1;")
        with pytest.raises(KcsatError, match="the objective"):
            solver.maximize("x +")
        solver.add("constraint x > y;")
        assert solver.solve(fix={"y": 2}).objective == 1
        solver.add("constraint n < 0;")
        assert solver.solve(fix={"x": 1}).core == []
    assert kcsat.solve(model).objective == 18
    with pytest.raises(KcsatError, match="by its own methods"):
        kcsat.Solver(kcsat.Csp()).add("constraint true;")


def test_questions_about_a_roster_have_the_optima_of_fresh_solves():
    path, chance = CHECKOUT / "examples" / "roster.mzn", random.Random(0)
    with kcsat.Solver(kcsat.read_model(path)) as solver:
        solver.solve()
        for _ in range(3):
            fix = {f"shift[{chance.randint(1, 6)},{day}]": "Night" for day in ("Mon", "Sat", "Sun")}
            text = "".join(f"constraint {key} = {value};" for key, value in fix.items())
            fresh = kcsat.solve(kcsat.parse_minizinc(path.read_text("utf-8") + text))
            result = solver.solve(fix=fix)
            assert (result.status, result.objective) == (fresh.status, fresh.objective)
