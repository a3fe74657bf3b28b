"""Every verdict that is reached with a certificate is the usual one, and the certificate holds."""

import random
from collections import Counter

import pytest

from mzn_kcsat.certificate.checking import check_certificate
from mzn_kcsat.certificate.text import certificate_lines
from mzn_kcsat.encoding.program import Program
from mzn_kcsat.errors import KcsatError
from mzn_kcsat.formats.flatzinc.reader import parse_flatzinc
from mzn_kcsat.options.settings import Settings
from mzn_kcsat.search.solver import Budget, Solver
from mzn_kcsat.search.status import Status
from support.certificates import PREDICATES, RandomFlatZinc, knapsack, rejection, solved, tour
from support.flatzinc import listed

VERDICTS = {
    Status.OPTIMAL: "optimal",
    Status.UNSATISFIABLE: "unsatisfiable",
    Status.SATISFIED: "satisfiable",
}
FAVOURITES = [None, "cores", "relaxation", "neighbourhoods"]


def certified(text, path, **options):
    solved(text, path, **{"free_search": True} | options)
    found = check_certificate(str(path))
    usual = Solver(parse_flatzinc(text).model, Settings(free_search=True))
    assert (found.verdict, found.objective) == (VERDICTS[usual.solve()], usual.board.best_objective)
    return found


def step_kinds(path):
    steps = [line.split() for line in certificate_lines(str(path)) if line[:1].isdigit()]
    return Counter(words[3] if words[1].startswith("#") else words[1] for words in steps)


def pigeons(count, domain):
    names = [f"p{at}" for at in range(count)]
    lines = [f"var {domain}: {x};" for x in names]
    lines += [f"constraint int_ne({x}, {y});" for x in names for y in names if x < y]
    return "\n".join([*lines, "solve satisfy;"])


@pytest.mark.parametrize("sizes", [(4, 3, 2, 4), (9, 7, 3, 8)], ids=["tiny", "small"])
def test_random_models_with_each_predicate(sizes, tmp_path):
    verdicts, cases = Counter(), 0
    for seed, predicate in enumerate(PREDICATES, sizes[0]):
        model = RandomFlatZinc(seed, *sizes)
        for key in (predicate, *[None] * (seed % 4)):
            model.add(key)
        text = model.text(is_optimising=seed % 7 > 0)
        found = certified(text, tmp_path / "c", favourite=FAVOURITES[seed // 4 % 4])
        verdicts[found.verdict] += 1
        cases += found.cases > 100
    assert min(verdicts.values()) >= 8
    assert len(verdicts) == 3
    # On models so small, the checker's own case splits could hide steps that are missing.
    assert cases <= 3


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"encoding": "lazy"},
        {"learning": "decision"},
        {"no_minimise": True},
        {"threads": 2},
        {"free_search": False},
    ],
    ids=str,
)
def test_the_ways_of_learning(options, tmp_path):
    assert certified(knapsack(1), tmp_path / "c", **options).verdict == "optimal"
    assert certified(pigeons(5, "1..4"), tmp_path / "c", **options).verdict == "unsatisfiable"


def test_learnt_clauses_are_shortened_and_dropped(tmp_path):
    found = certified(pigeons(9, "1..8"), tmp_path / "c", favourite="focused", encoding="lazy")
    assert (found.verdict, found.cases) == ("unsatisfiable", 0)
    assert step_kinds(tmp_path / "c")["drop"] > 100


@pytest.mark.parametrize(
    ("favourite", "text_of", "kind"),
    [
        ("relaxation", knapsack, "round"),
        ("relaxation", tour, "sum"),
        ("relaxation", lambda seed: tour(seed, predicate="kcsat_subcircuit"), "sum"),
        ("cores", knapsack, "watch"),
        ("cores", tour, "watch"),
    ],
)
def test_cuts_and_cores(favourite, text_of, kind, tmp_path):
    count = 0
    for seed in range(6):
        certified(text_of(seed), tmp_path / "c", favourite=favourite)
        count += step_kinds(tmp_path / "c")[kind]
    assert count >= 20


def test_a_budget_leaves_a_bound(tmp_path):
    text, path = knapsack(0, items=60, rows=10), tmp_path / "c"
    board = solved(text, path, Budget(work=3e6), "relaxation", free_search=True).board
    found = check_certificate(str(path))
    assert found[:3] == ("bounded", board.best_objective, board.objective_bound)
    assert found.objective < found.bound < 9999


def test_nothing_proved_leaves_no_file(tmp_path):
    solver = solved(pigeons(13, "1..12"), tmp_path / "c", Budget(work=1))
    assert "no certificate" in solver.warning
    assert list(tmp_path.iterdir()) == []


MAX = 2**63 - 1


@pytest.mark.parametrize(
    "text",
    [
        "var int: x; var int: y; constraint int_le(10, x);"
        "constraint int_lin_le([1, -1], [x, y], -3); solve minimize y;",
        "var int: x; var int: y; constraint int_times(x, x, y); constraint int_ne(x, 0);"
        "solve minimize y;",
        "var int: x; var bool: b; constraint int_le_reif(x, 3, b);"
        "constraint int_lt_reif(x, 9, false); constraint bool_eq(b, true); solve satisfy;",
        f"var {-MAX}..{MAX}: x; var {-MAX}..{MAX}: y; constraint int_lt(y, x); solve maximize y;",
        f"var {-MAX}..{MAX}: x; var {-MAX}..{MAX}: y; constraint int_abs(x, y); solve minimize x;",
        f"var 0..{MAX}: x; var 0..{MAX}: y; constraint int_div(x, 10007, y); solve maximize y;",
        f"var 2..9: x; var 0..70: y; var 0..{MAX}: z;"
        "constraint int_pow(x, y, z); solve maximize z;",
        f"var {-MAX}..{MAX}: x; var int: y; constraint int_eq(y, x); solve minimize x;",
        "var int: x; var int: y; constraint kcsat_all_different([x, y, x]); solve satisfy;",
        f"var {-MAX}..{MAX}: x; var int: y; var int: z; constraint int_div(x, y, z);"
        "constraint int_le(y, 9); constraint int_le(-9, y); solve maximize y;",
        "var 1..0: x; solve satisfy;",
        "var 1..5: x; var 2..3: y = x; array [1..2] of var 3..9: z = [y, 4]; solve minimize x;",
        "array [1..2] of var 1..3: x; constraint int_lt(x[1], x[2]); solve maximize x[1];",
        "var bool: b; solve maximize b;",
        "var 1..2: x; solve minimize 4;",
    ],
)
def test_wide_and_odd_models(text, tmp_path):
    assert certified(text, tmp_path / "c").verdict != "satisfiable"


def test_an_unsound_propagator_is_caught(tmp_path, monkeypatch):
    """Time-tabling that takes each demand for a duration finds no fault with its own answers."""
    record = Program.record

    def with_swapped_arrays(self, kind, *fields):
        record(self, kind, *fields)
        if kind == "cumulative":
            record(self, kind, *fields[:3], fields[4], fields[3])

    monkeypatch.setattr(Program, "record", with_swapped_arrays)
    wrong = 0
    for seed in range(8):
        rng, starts = random.Random(seed), [f"s{at}" for at in range(6)]
        durations, demands = ([rng.randint(1, 4) for _ in starts] for _ in range(2))
        lines = [f"var 0..30: {x};" for x in (*starts, "last")]
        lines += [f"constraint int_le({x}, last);" for x in starts]
        lines.append(f"constraint kcsat_cumulative({listed(starts)}, {durations}, {demands}, 5);")
        text = "\n".join([*lines, "solve minimize last;"])
        claimed = solved(text, tmp_path / "c", favourite="focused").board.best_objective
        with monkeypatch.context() as sound:
            sound.setattr(Program, "record", record)
            best = solved(text, tmp_path / "sound").board.best_objective
        if claimed != best:
            wrong += 1
            assert "is not valid: " in rejection(tmp_path / "c")
    assert wrong >= 2


@pytest.mark.parametrize(
    ("text", "options", "cause"),
    [
        ("var 1..2: x; solve satisfy;", {"scheduler": "head"}, "--scheduler"),
        ("var 1..2: x; solve satisfy;", {"all_solutions": True}, "a listing of solutions"),
        ("var 1..2: x; solve satisfy;", {"encoding": "order"}, "DRAT"),
        ("var 1..2: x; solve satisfy;", {"consistency": 2}, "closure"),
        ("var 0.0..1.0: x; solve minimize x;", {}, "floats"),
        (
            "var 1..2: x; var bool: b;\nconstraint int_times_reif(x, x, 4, b); solve satisfy;",
            {},
            "int_times_reif as it is used at <text>:2",
        ),
    ],
)
def test_refusals_give_the_reason_and_leave_no_file(text, options, cause, tmp_path):
    with pytest.raises(KcsatError, match=cause):
        solved(text, tmp_path / "c", **options)
    assert list(tmp_path.iterdir()) == []


def test_a_clause_between_two_values_of_one_variable_is_cited(tmp_path):
    text = """var 1..5: x; var bool: three; var bool: four; var bool: b;
        constraint int_eq_reif(x, 3, three); constraint int_eq_reif(x, 4, four);
        constraint bool_clause([four], [three]);
        constraint bool_clause([b], [four]); constraint bool_clause([], [three, b]);
        solve :: bool_search([three], input_order, indomain_max, complete) maximize x;"""
    certified(text, tmp_path / "c", free_search=False)
    lines = certificate_lines(str(tmp_path / "c"))
    assert any("= clause [x = 4] or [x != 3]" in line for line in lines)
