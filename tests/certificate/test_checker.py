"""The checker accepts nothing that is false, however a certificate was changed or made up."""

import ast
import json
import operator
import random
import re
from collections import Counter
from itertools import product
from pathlib import Path

import pytest

from mzn_kcsat.certificate import container
from mzn_kcsat.certificate.checking import check_certificate
from mzn_kcsat.certificate.steps import StepKind, numbers_in
from mzn_kcsat.certificate.text import certificate_lines
from mzn_kcsat.constraints.index import FAMILIES, load_family_of
from mzn_kcsat.constraints.predicates import BUILTINS
from mzn_kcsat.errors import InputError
from mzn_kcsat.formats.flatzinc.reader import parse_flatzinc
from mzn_kcsat.options.settings import Settings
from mzn_kcsat.search.solver import Solver
from support.certificates import (
    PREDICATES,
    RandomFlatZinc,
    encoded,
    forged,
    frames_of,
    knapsack,
    rejection,
    solved,
    tour,
    write_frames,
)
from support.commands import CHECKOUT
from support.flatzinc import solution_values

SAMPLES = Path(__file__).with_name("samples")
CLAUSE, FACTS, GAP, ROW, SUM, ROUND, WATCH, DROP, BETTER, SAME = StepKind
REFUTE = [CLAUSE, 0, 0]
X, Y, Z = 4, 9, 14  # the first three variables, as terms
PAIR = "var 0..3: x; var 0..3: y; constraint int_lin_le([2, 2], [x, y], 3); solve maximize x;"


def best_of(text):
    solver = Solver(parse_flatzinc(text).model, Settings(free_search=True))
    solver.solve()
    return solver.board.best_objective, solver.board.best is not None


def test_every_predicate_has_a_meaning():
    for name in " ".join(FAMILIES.values()).split():
        load_family_of(name)
    missing = {name for name, count in BUILTINS if (name, count) not in PREDICATES}
    missing = {name for name in missing if "float" not in name and not name.startswith("fzn_")}
    # MiniZinc never reifies a function, such as int_times, for us.
    functions = {name.removesuffix("_reif").removesuffix("_imp") for name in missing}
    assert functions.isdisjoint(missing)
    assert functions <= {
        name
        for family in ("division", "element", "extremum", "power", "product", "sets")
        for name in FAMILIES[family].split()
        if not name.startswith("set_")
    }


def test_each_meaning_allows_exactly_the_solutions(tmp_path):
    """The checker can search a model so small, and refutes it only if it has no solution."""
    answers = []
    for seed, predicate in enumerate(PREDICATES * 6):
        model = RandomFlatZinc(seed)
        model.add(predicate)
        rng = model.random
        share = rng.choice([0.3, 0.7, 1])
        fixes = [f"int_eq({x}, {rng.choice(values)})" for x, values in model.domains.items()]
        fixes += [f"bool_eq({b}, {rng.choice(['true', 'false'])})" for b in model.names["b"]]
        for s, e in product(model.names["s"], range(4)):
            is_in = e in model.universes[s] and rng.random() < 0.5
            fixes.append(f"set_in_reif({e}, {s}, {str(is_in).lower()})")
        model.calls += [f"constraint {fix};\n" for fix in fixes if rng.random() < share]
        text = model.text()
        answers.append(best_of(text)[1])
        assert (rejection(forged(tmp_path / "c", text, REFUTE)) is not None) == answers[-1], text
    assert 0.25 < sum(answers) / len(answers) < 0.75


def random_term(rng, forms=5):
    """Its numbers, and its value in a solution."""
    x, form, value = rng.randrange(3), rng.randrange(forms), rng.randint(-2, 4)
    test = (operator.ge, operator.lt, operator.eq, operator.ne, lambda own, _: own)[form]
    return [5 * x + form] + [value] * (form < 4), lambda solution: test(solution[x], value)


def random_row(rng, solutions):
    """A step that is tight, or wrong by one, and each solution's slack in it."""
    terms = [(rng.choice([-5, -2, -1, 1, 3, 4]), *random_term(rng)) for _ in range(3)]
    totals = [sum(a * value(each) for a, _, value in terms) for each in solutions]
    bound = max(totals) - (rng.random() < 0.2)
    step = [ROW, bound, 3, *(n for a, numbers, _ in terms for n in (a, *numbers))]
    return step, [bound - total for total in totals]


def test_a_random_step_is_accepted_only_if_it_is_true(tmp_path):
    """Against enumeration. On three variables, the checker must also find each true one."""
    counts = Counter()
    for seed in range(150):
        model = RandomFlatZinc(seed, booleans=0, sets=0, integers=3)
        rng = model.random
        model.add(rng.choice([key for key in PREDICATES if key[0].startswith(("int", "kcsat"))]))
        if not (solutions := solution_values(text := model.text())):
            continue
        (one, first), (other, second) = random_term(rng, 4), random_term(rng, 4)
        rows, slacks = zip(*(random_row(rng, solutions) for _ in range(2)), strict=True)
        claims = [
            ([CLAUSE, 2, *one, *other, 0], all(first(x) or second(x) for x in solutions)),
            ([FACTS, -1, *one, 0], all(map(first, solutions))),
            ([SAME, *one, *other], all(first(x) == second(x) for x in solutions)),
            ([GAP, X, 1, 2], all(x[0] not in (1, 2) for x in solutions)),
            (rows[0], min(slacks[0]) >= 0),
        ]
        for steps, is_true in claims:
            path = forged(tmp_path / "c", text, steps, "satisfiable", None, solutions[0])
            assert (rejection(path) is None) == is_true, (text, steps)
            counts[steps[0], is_true] += 1
    assert len(counts) == 10


def test_rounding_keeps_every_solution(tmp_path):
    """With x and y as the slacks, a rounded row is accepted only if it cuts off no solution."""
    rng, accepted = random.Random(0), 0
    for _ in range(300):
        (a, b, bound), divisor = (rng.randint(-9, 14) for _ in range(3)), rng.randint(1, 6)
        bound, scale = abs(bound), rng.randint(1, 6)
        c, d = (weight * scale // divisor + rng.randint(-2, 1) for weight in (a, b))
        text = "var 0..9: x; var 0..9: y; solve satisfy;".replace(
            "solve", f"constraint int_lin_le([{a}, {b}], [x, y], {bound}); solve"
        )
        # The model's own row is a third slack, which is dropped.
        steps = [ROW, 0, 1, -1, X, ROW, 0, 1, -1, Y, ROW, bound, 2, a or 1, X, b or 1, Y]
        steps += [ROUND, divisor, scale, bound, 3, a, c, 3, b, d, 2, 1, 0, 1]
        if rejection(forged(tmp_path / "c", text, steps, "satisfiable", None, [0, 0])) is None:
            accepted += 1
            pairs = [(x, y) for x, y in product(range(10), repeat=2) if a * x + b * y <= bound]
            assert max(c * x + d * y for x, y in pairs) <= scale * (bound // divisor)
    assert 50 < accepted < 250


@pytest.mark.parametrize(
    ("steps", "fault"),
    [
        ([CLAUSE, 1, X - 3, 1, 0], "step 1 is not valid: the clause does not follow"),
        ([FACTS, -1, X - 3, 2, -1, X - 3, 1, 0], "an inference does not follow"),
        ([GAP, X, 1, 2], "the values are not impossible"),
        ([ROW, 0, 2, 1, X, 1, Y], "the row does not follow"),
        ([ROW, 3, 2, 2, X, 2, Y, SUM, 1, -1, 1], "step 2 is not valid: a multiple is not positive"),
        ([ROW, 3, 2, 2, X, 2, Y, DROP, 1, SUM, 1, 1, 1], "a lemma that does not exist"),
        ([CLAUSE, 1, X - 3, 2, 0, SUM, 1, 1, 1], "a clause as a row"),
        ([ROW, 0, 1, -1, X, ROUND, 2, 1, 3, 1, 2, 2, 1], "rounded up too far"),
        ([ROW, 0, 1, -1, X, ROUND, 2, 1, 1, 1, 2, 1, 1], "the slacks do not add up"),
        ([CLAUSE, 1, Z, 0], "a name that is not defined"),
        ([CLAUSE, 2**62], "cut short"),
        ([SAME, X, Y], "the terms may differ"),
        ([11], "its kind is unknown"),
        ([BETTER, 0, *REFUTE], "step 2 is not valid"),
    ],
)
def test_a_false_step_is_named(steps, fault, tmp_path):
    assert fault in rejection(forged(tmp_path / "c", PAIR, steps))


@pytest.mark.parametrize(
    ("steps", "claim", "fault"),
    [
        ([BETTER, 1, *REFUTE], ("optimal", 1, [1, 0]), None),
        ([BETTER, 2, *REFUTE], ("bounded", 2, [0, 0]), None),
        ([BETTER, 1, *REFUTE], ("unsatisfiable", None, None), "does not follow"),
        ([BETTER, 1, *REFUTE], ("optimal", 1, [0, 0]), "does not follow"),
        ([BETTER, 1, BETTER, 0, *REFUTE], ("optimal", 0, [0, 0]), "does not follow"),
        ([BETTER, 0], ("optimal", 0, [0, 0]), "does not follow"),
        ([BETTER, 1, *REFUTE], ("optimal", 1, [1, 1]), "violates constraint 1, int_lin_le"),
        ([BETTER, 1, *REFUTE], ("optimal", 1, [1, -1]), "violates the domain of 'y'"),
        ([BETTER, 1, *REFUTE], ("optimal", 1, [1]), "malformed"),
        ([], ("satisfiable", None, None), "does not follow"),
    ],
)
def test_the_conclusion_must_follow(steps, claim, fault, tmp_path):
    message = rejection(forged(tmp_path / "c", PAIR, steps, *claim))
    assert message is None if fault is None else fault in message


@pytest.fixture(scope="module", params=["knapsack-relaxation", "knapsack-cores", "tour-relaxation"])
def frames(request, tmp_path_factory):
    kind, favourite = request.param.split("-")
    path = tmp_path_factory.mktemp("certificates") / "c"
    text = knapsack(3) if kind == "knapsack" else tour(2, size=7)
    solved(text, path, favourite=favourite, free_search=True)
    assert rejection(path) is None
    return frames_of(path)


def test_a_changed_model_is_rejected_if_its_optimum_is_another(frames, tmp_path):
    rng, text = random.Random(0), frames[0][1].decode()
    claimed, changed = json.loads(frames[-1][1])["bound"], 0
    numbers = list(re.finditer(r"(?<![\w.])[1-9]\d*(?=[,\])])", text))
    for number in rng.choices(numbers, k=50):
        value = int(number[0]) * rng.choice([0, 2])
        other = f"{text[: number.start()]}{value}{text[number.end() :]}"
        if best_of(other)[0] != claimed:
            changed += 1
            assert rejection(write_frames(tmp_path / "c", [(b"M", other.encode()), *frames[1:]]))
    assert changed >= 3


def test_no_change_to_the_steps_proves_a_false_bound(frames, tmp_path):
    """The bound is made one too good. Then premises, bounds and coefficients change at random."""
    rng, conclusion = random.Random(0), json.loads(frames[-1][1])
    bound = conclusion["bound"]
    false = bound + (-1 if b"maximize" in frames[0][1] else 1)
    head = [frame for frame in frames if frame[0] in b"MD"]
    steps = [n for kind, content in frames if kind == b"S" for n in numbers_in(content)]
    targets = [at for at in range(1, len(steps)) if steps[at - 1 : at + 1] == [BETTER, bound]]
    rejected = 0
    for attempt in range(100):
        is_false, other = attempt % 2, steps[:]
        for at in targets * is_false:
            other[at] = false
        for at in rng.choices(range(len(other)), k=1 + is_false * rng.randrange(3)):
            other[at] += rng.choice([-1, 1, -5, 5, -other[at]])
        claim = {"verdict": "bounded", "bound": false if is_false else bound, "solution": None}
        tail = [(b"S", encoded(other)), (b"C", json.dumps(claim).encode())]
        message = rejection(write_frames(tmp_path / "c", head + tail))
        assert message is not None or not is_false
        rejected += not is_false and message is not None
    # The true bound may survive a change, since the checker needs few hints on so small a model.
    assert rejected >= 5


def test_a_file_that_is_cut_short_is_rejected(frames, tmp_path):
    path = tmp_path / "c"
    data = Path(write_frames(path, frames)).read_bytes()
    for size in {
        *range(40),
        *range(0, len(data), len(data) // 40),
        *range(len(data) - 12, len(data)),
    }:
        path.write_bytes(data[:size])
        assert rejection(path) is not None
    for count in range(len(frames)):
        assert "cut short" in rejection(write_frames(path, frames[:count]))
    assert "after its conclusion" in rejection(write_frames(path, frames + frames[-1:]))


def test_damage_gives_a_message_or_the_true_verdict(frames, tmp_path):
    rng, path = random.Random(0), tmp_path / "c"
    truth = check_certificate(write_frames(path, frames))[:3]
    pieces = [b"", b"\xff" * 11, b"-", b"[", b"null", b"1.5", b"9" * 30, b"true", b'"any"', b"{}"]
    for _ in range(80):
        at = rng.randrange(1, len(frames))
        kind, content = frames[at]
        start = rng.randrange(len(content))
        piece = rng.choice([*pieces, rng.randbytes(2)])
        damaged = (kind, content[:start] + piece + content[start + rng.randrange(3) :])
        write_frames(path, [*frames[:at], damaged, *frames[at + 1 :]])
        if rejection(path) is None:
            assert check_certificate(str(path))[:3] == truth
        try:
            assert list(certificate_lines(str(path)))[-1].startswith("conclusion")
        except InputError as error:
            assert "malformed" in str(error)  # noqa: PT017


@pytest.mark.parametrize(
    ("data", "fault"),
    [
        (b"", "is not a certificate"),
        (b"kcsat refutation 1\n", "is not a certificate"),
        (b"kcsat certificate 2\n", "of version 2; this kcsat reads 1"),
        (b"kcsat certificate 1\r\n", "saved or sent as text"),
        (b"kcsat certificate 1\nvar int: x;", "is damaged"),
    ],
)
def test_other_files(data, fault, tmp_path):
    (tmp_path / "c").write_bytes(data)
    assert fault in rejection(tmp_path / "c")


def test_a_frame_has_a_limit(tmp_path, monkeypatch):
    monkeypatch.setattr(container, "MOST_FRAME_BYTES", 50)
    assert "has a frame of over" in rejection(forged(tmp_path / "c", PAIR, REFUTE))


@pytest.mark.parametrize(
    ("name", "claim"),
    [("knapsack-1.cert", ("optimal", 168, 168)), ("globals-1.cert", ("optimal", -789, -789))],
)
def test_stored_certificates_keep_checking(name, claim):
    assert check_certificate(str(SAMPLES / name))[:3] == claim


def test_the_checker_shares_no_code_with_the_solver():
    package = CHECKOUT / "mzn_kcsat"
    imported = {
        node.module.removeprefix("mzn_kcsat.")
        for path in (package / "certificate").glob("*.py")
        for node in ast.walk(ast.parse(path.read_text("utf-8")))
        if isinstance(node, ast.ImportFrom) and node.module.startswith("mzn_kcsat.")
    }
    parser = {f"formats.flatzinc.{name}" for name in ("parsing", "syntax", "universes")}
    basics = {"errors", "system.limits", "model.domain", "kernel._verifier", "kernel._native"}
    assert {name for name in imported if not name.startswith("certificate.")} == parser | basics
    sources = "".join(path.read_text("utf-8") for path in (package / "kernel/verifier").iterdir())
    assert set(re.findall(r'#include "(\w+)/', sources)) == {"verifier"}
