"""`.wcsp` and `.cp`, against their definitions and against Toulbar2."""

import random
import re
import shutil
from itertools import product
from pathlib import Path

import pytest

from mzn_kcsat.errors import InputError
from mzn_kcsat.formats.reading import read_model
from mzn_kcsat.formats.wcsp import to_model
from mzn_kcsat.formats.wcsp.cp_format import read_cp
from mzn_kcsat.formats.wcsp.formulas import parse_formula
from mzn_kcsat.formats.wcsp.network import CostFunction, WeightedCsp
from mzn_kcsat.formats.wcsp.wcsp_format import read_wcsp, write_wcsp
from support.commands import KCSAT, refusal, succeed
from support.oracle import optimum, solve_all

SAMPLES = Path(__file__).with_name("samples")


def random_network(seed):
    rng = random.Random(seed)
    domains = [range(rng.randint(1, 3)) for _ in range(4)]
    top, functions = rng.choice([1, 9, 30]), []
    for _ in range(rng.randint(1, 4)):
        scope = rng.sample(range(4), rng.randint(0, 3))
        rows = product(*(domains[x] for x in scope)) if scope else ()
        costs = {row: rng.choice([0, 0, 1, 4, top]) for row in rows if rng.random() < 0.6}
        functions.append(CostFunction(scope, rng.choice([0, 0, 0, 2, top]), costs))
    return WeightedCsp("random", [f"x{x}" for x in range(4)], domains, functions, top)


def priced(network):
    """Every solution, with its cost."""
    totals = {
        row: sum(f.costs.get(tuple(row[x] for x in f.scope), f.default) for f in network.functions)
        for row in product(*network.domains)
    }
    return {row: cost for row, cost in totals.items() if cost < network.upper_bound}


def saved(network, folder):
    with (folder / "saved.wcsp").open("w") as file:
        write_wcsp(network, file)
    return str(folder / "saved.wcsp")


@pytest.mark.parametrize("most_rows", [0, 1000])
def test_a_network_keeps_its_solutions_and_costs(most_rows, tmp_path, monkeypatch):
    monkeypatch.setattr(to_model, "_MOST_ROWS", most_rows)
    for network in map(random_network, range(100)):
        path = saved(network, tmp_path)
        assert read_wcsp(path) == network
        model = read_model(path).model
        total, model.objective = model.objective, None
        found = {row[1:5]: row[total.variable] if total else 0 for row in solve_all(model)}
        assert found == priced(network)


@pytest.mark.skipif(not shutil.which("toulbar2"), reason="Toulbar2 is not installed")
def test_toulbar2_reads_the_same_problem(tmp_path):
    for network in [read_wcsp(SAMPLES / "shared.wcsp"), *map(random_network, range(40))]:
        found = re.findall(r"Optimum: (\d+)", succeed("toulbar2", saved(network, tmp_path)))
        assert [int(cost) for cost in found] == sorted(priced(network).values())[:1]
    assert "Optimum: 5 " in succeed("toulbar2", SAMPLES / "shared.wcsp")


def test_solve_takes_both_formats():
    assert succeed(KCSAT, "solve", SAMPLES / "chain.cp") == "=====UNSATISFIABLE=====\n"
    best = "ann = 1;\nbob = 5;\ncat = 3;\ngap = 2;\n_objective = 6;\n----------\n==========\n"
    assert succeed(KCSAT, "solve", SAMPLES / "seating.cp") == best
    assert optimum(read_model(str(SAMPLES / "shared.wcsp")).model) == 5


def test_a_hard_formula_is_one_constraint_on_its_variables():
    model = read_model(str(SAMPLES / "chain.cp")).model
    assert [c.scope() for c in model.constraints] == [(1, 2, 3, 4), (3, 4, 5, 6), (5, 6, 7, 8)]
    assert model.objective is None


def test_a_shared_formula_applies_by_position(tmp_path):
    path = tmp_path / "shared.cp"
    path.write_text("p\nx 1 2\ny 1 2\nz 8 7\nshared(hard(x < y))\nz x defined by 1\n")
    assert solve_all(read_model(str(path)).model) == []
    path.write_text("p\nx 1 2\ny 1 2\nz 8 7\nshared(hard(x < y))\nz y defined by 1\n")
    assert solve_all(read_model(str(path)).model) == [(1, 1, 2, 8)]


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("1 + 2 * 3 - 4 - 5", -2),
        ("-2 ^ 2 + 2 ^ 3 ^ 2", 508),
        ("-7 % 2 + int(-7 / 2)", -4),
        ("1 / 3 * 3 == 1 && 2 ^ -1 == 0.5", 1),
        ("1 || 0 && 0", 1),
        ("0 && 1 / 0", 0),
        ("!0 + 1", 2),
        ("0 ? 1 : 2 < 3 ? 4 : 5", 4),
        ("soft(7, alldiff(1, 2, 1)) + hard(0) + max(sqrt(9), min(1, 2))", 9),
    ],
)
def test_formulas_follow_awk(text, value):
    assert parse_formula(text, {}, {})[1](()) == value


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("hard(x < z)", "no variable z"),
        ("hard(x < 1", "expected '\\)'"),
        ("print(x)", "no function print"),
        ("x.real", "expected the end of the formula, found '.'"),
        ("1 / x", "undefined where x = 0"),
        ("x / 2", "0.5, not an integer where x = 1"),
        ("9 ^ 9 ^ 9 ^ 9", "too large"),
        ("(" * 5000, "nested too deeply"),
        ("x 3 4", "declared twice"),
        ("0 1", "must follow"),
        ("x y -1 salldiff var -1", "'salldiff' is not supported"),
        ("x y defined by 1", "no shared formula 1"),
    ],
    ids=lambda text: text[:20],
)
def test_faults_in_cp_are_placed(line, message, tmp_path):
    (tmp_path / "bad.cp").write_text(f"name\nx 0 1\ny 0 1\n{line}\n")
    with pytest.raises(InputError, match=f"bad.cp:4: .*{message}"):
        read_cp(str(tmp_path / "bad.cp"))


@pytest.mark.parametrize(
    ("rest", "message"),
    [
        ("2 0 1 0 2 0 0 1", "the file ends"),
        ("2 0 2 0 0", "variable's number must be at most 1"),
        ("1 0 0 1 2 1", "position must be at most 1"),
        ("1 0 0.5 0", "expected a default cost"),
        ("2 0 1 -1 >= 0 0", "'>=' is not supported"),
        ("1 0 0 0 1 1 0 0", "more after the 1 cost functions"),
    ],
)
def test_faults_in_wcsp_are_placed(rest, message, tmp_path):
    (tmp_path / "bad.wcsp").write_text(f"name 2 2 1 5\n2 2\n{rest}\n")
    assert re.search(f"bad.wcsp:3: .*{message}", refusal(KCSAT, "solve", tmp_path / "bad.wcsp"))


def test_closure_takes_them():
    chain = SAMPLES / "chain.cp"
    assert succeed(KCSAT, "closure", chain, "-k", 3).startswith("closure: empty")
    assert succeed(KCSAT, "closure", SAMPLES / "shared.wcsp", "-k", 1).startswith("closure: non-")
