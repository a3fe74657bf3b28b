"""A bad argument raises TypeError or KcsatError, and changes nothing."""

import inspect
import itertools
import math
import typing
from datetime import timedelta

import pytest

import mzn_kcsat as kcsat
from mzn_kcsat import KcsatError
from mzn_kcsat.api.options import SolvingOptions
from mzn_kcsat.options.table import OPTIONS

LOOP = []
LOOP.append(LOOP)
ODD = [
    *(None, True, -1, 0, 2**31, 2**63 - 1, -(2**63), 10**5000, 1.5, math.nan, math.inf),
    *("", "x", "\0", "\ud800", b"x", object(), print, LOOP),
    *([], [None], [[]], ["x", "x"], [2**63], [[1], [1, 2]], {}, {"x": None}, {1: 1}),
    *({"x": 2**63 - 1}, range(0), range(10**30), range(2**63 - 3, 2**63 + 3, 2)),
]


def small():
    csp = kcsat.Csp()
    csp.linear({csp.variable("x", range(3)): 1, csp.variable("y", range(3)): 1}, "==", 2)
    return csp


def test_odd_values_in_every_place(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    solving = dict.fromkeys(SolvingOptions.__optional_keys__)
    calls = [
        (lambda: small().variable, {"name": "z", "values": [1]}),
        (lambda: small().table, {"variables": ["x"], "rows": [[1]]}),
        (lambda: small().predicate, {"variables": ["x"], "holds": lambda *_: True}),
        (lambda: small().linear, {"terms": "x", "relation": ">", "constant": 1}),
        (lambda: small().all_different, {"variables": ["x"]}),
        (lambda: small().maximize, {"terms": "x"}),
        (lambda: kcsat.solve, {"model": small(), "time_limit": None}),
        *((lambda: lambda **o: kcsat.solve(small(), **o), {name: None}) for name in solving),
        (lambda: kcsat.closure, {"model": small(), "k": 1, "proof": None}),
        (lambda: kcsat.closure(small(), 2).nogoods, {"most": 1}),
        (lambda: kcsat.encode, {"model": small(), "size_limit": 1, "consistency": 1}),
        (lambda: kcsat.encode(small()).decode, {"literals": []}),
        (lambda: kcsat.encode(small()).write, {"path": "f"}),
        (lambda: kcsat.read_model, {"path": "f.fzn", "data": (), "definitions": ()}),
        (lambda: kcsat.parse_flatzinc, {"text": ""}),
    ]
    accepted = refused = 0
    for make, good in calls:
        for name, value in itertools.product(good, ODD):
            call = make()
            try:
                call(**good | {name: value})
            except (TypeError, KcsatError) as error:
                # One of ours, not one that Python raised somewhere deep inside.
                is_ours = isinstance(error, KcsatError) or " must be " in str(error)
                assert is_ours, (name, error)  # noqa: PT017
                refused += 1
            else:
                accepted += 1
                if inspect.ismethod(call) and isinstance(call.__self__, kcsat.Csp):
                    assert kcsat.solve(call.__self__).status is not kcsat.Status.UNKNOWN
    assert refused > 5 * accepted > 0


@pytest.mark.parametrize(
    ("call", "kind", "message"),
    [
        (lambda c: c.variable("x", [1]), KcsatError, "already a variable 'x'"),
        (lambda c: c.variable("z", range(3, 3)), KcsatError, "z has no values"),
        (lambda c: c.variable("z", itertools.count()), KcsatError, "over 1,000,000 values"),
        (lambda c: c.variable("z", [0.5]), TypeError, "a value of z must be an integer"),
        (lambda c: c.all_different(["x", "other"]), KcsatError, "no variable 'other'"),
        (lambda c: c.all_different("xy"), TypeError, "must be a list"),
        (lambda c: c.table(["x", "y"], [[0, 2], [1]]), KcsatError, "row 2 must have 2 values"),
        (lambda c: c.table(["x"], [itertools.count()]), KcsatError, "row 1 must have"),
        (lambda c: c.table([], [[]]), KcsatError, "at least one variable"),
        (lambda c: c.predicate(["x"] * 20, max), KcsatError, "over 1,000,000"),
        (lambda c: c.predicate(["x"], lambda x: 1 // (x - 1)), ZeroDivisionError, "zero"),
        (lambda c: c.linear("x", "=", 1), KcsatError, "one of <= < >= > == !="),
        (lambda c: c.linear("x", "<", 1 - 2**63), KcsatError, "beyond 64 bits"),
        (lambda c: c.minimize({"x": 2**62}), KcsatError, "objective could go beyond"),
        (lambda c: kcsat.solve("model.mzn"), TypeError, r"read_model\(path\)"),
        (lambda c: kcsat.solve(c, threads=-1), KcsatError, "at least 0, not -1"),
        (lambda c: kcsat.solve(c, engine="z3"), KcsatError, "one of builtin, cadical"),
        (lambda c: kcsat.solve(c, time_limit=timedelta(0)), KcsatError, "above 0"),
        (lambda c: kcsat.solve(c, no_amo=True), KcsatError, "variant of the direct"),
        (lambda c: kcsat.solutions(c, all_solutions=True), TypeError, "not one of the options"),
        (lambda c: kcsat.encode(c, encoding="lazy"), KcsatError, "choose a full one"),
        (lambda c: kcsat.encode(c).decode([10**6]), KcsatError, "no variable 1000000"),
        (lambda c: kcsat.encode(c, encoding="direct").decode([]), KcsatError, "falsifies"),
        (lambda c: kcsat.solutions(c).result["x"], KcsatError, "no solution.*UNKNOWN"),
        (lambda c: kcsat.parse_minizinc("", {"n": LOOP}), KcsatError, "contains itself"),
        (lambda c: kcsat.parse_minizinc("", {"n": 2**63}), KcsatError, "n is beyond 64 bits"),
        (lambda c: kcsat.parse_minizinc("", {"n": math.nan}), KcsatError, "finite"),
        (lambda c: kcsat.parse_minizinc("", {"n": range(0, 10**30, 2)}), KcsatError, "elements"),
        (lambda c: kcsat.parse_minizinc("", {"n": print}), TypeError, "the data for n"),
        (lambda c: kcsat.parse_minizinc("", (), "n=1;"), TypeError, "definitions must be a list"),
    ],
)
def test_messages(call, kind, message):
    csp = small()
    with pytest.raises(kind, match=message):
        call(csp)
    assert sorted(tuple(s.values()) for s in kcsat.solutions(csp)) == [(0, 2), (1, 1), (2, 0)]


def test_the_typed_options_are_those_of_the_commands():
    only_for_printing = {"all_solutions", "solution_limit", "intermediate", "statistics", "verbose"}
    rows = {o.field: o for o in OPTIONS if o.field not in only_for_printing | {"time_limit"}}
    types = typing.get_type_hints(SolvingOptions)
    assert set(types) == set(rows)
    for name, option in rows.items():
        assert not option.choices or typing.get_args(types[name]) == tuple(option.choices)
        assert option.is_switch == (types[name] is bool)
