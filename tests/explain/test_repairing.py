"""Repairs of seeded small models, against brute force over every assignment."""

import random
from collections.abc import Callable
from itertools import product
from typing import NamedTuple

import pytest

import mzn_kcsat as kcsat
from mzn_kcsat.api.diagnosis import repair_from
from mzn_kcsat.api.investigation import Investigation
from mzn_kcsat.explain import repairing
from mzn_kcsat.explain.report import Outcome, report_repair

SIZE, VALUES = 4, range(1, 5)
DECLARATIONS = """include "all_different.mzn"; include "circuit.mzn";
array [1..4] of var 1..4: x;
"""


class Rule(NamedTuple):
    text: str
    instances: dict[int | None, Callable]  # by the loop's index


def is_circuit(x):
    at, seen = 1, set()
    for _ in x:
        at = x[at - 1]
        seen.add(at)
    return len(seen) == len(x)


def light_rule(rng):
    a, b = rng.sample(range(SIZE), 2)
    k = rng.choice(VALUES)
    loop = range(1, SIZE + 1)
    return rng.choice(
        [
            Rule(f"x[{a + 1}] < x[{b + 1}]", {None: lambda x: x[a] < x[b]}),
            Rule(f"x[{a + 1}] = x[{b + 1}]", {None: lambda x: x[a] == x[b]}),
            Rule(f"sum(x) >= {k + 10}", {None: lambda x: sum(x) >= k + 10}),
            Rule(f"x[x[{a + 1}] + 1] = {k}", {None: lambda x: x[a] < 4 and x[x[a]] == k}),
            Rule(
                f"forall (i in 1..4) (x[i] <= {k})",
                {i: lambda x, i=i: x[i - 1] <= k for i in loop},
            ),
            Rule(
                f"forall (i in 1..4) (x[i] + i > {k + 2})",
                {i: lambda x, i=i: x[i - 1] + i > k + 2 for i in loop},
            ),
        ]
    )


def global_rule(rng):
    return rng.choice(
        [
            Rule("circuit(x)", {None: is_circuit}),
            Rule(
                "forall (i in 1..4) (all_different([x[j] | j in 1..4 where j != i]))",
                {i: lambda x, i=i: len({*x[: i - 1], *x[i:]}) == 3 for i in range(1, 5)},
            ),
        ]
    )


def violated(rules, x):
    return {
        (f"r{number}", index)
        for number, rule in enumerate(rules)
        for index, holds in rule.instances.items()
        if not holds(x)
    }


def fewest(rules, keep):
    every = (violated(rules, x) for x in product(VALUES, repeat=SIZE))
    return min((len(v) for v in every if not any(name in keep for name, _ in v)), default=None)


@pytest.mark.parametrize("seed", range(8))
def test_a_repair_drops_as_few_as_brute_force(seed):
    rng = random.Random(seed)
    rules = [light_rule(rng) for _ in range(6)] + [global_rule(rng) for _ in range(seed % 4)]
    keep = [f"r{number}" for number in rng.sample(range(len(rules)), rng.choice([0, 1, 2]))]
    text = "".join(f'constraint :: "r{n}" {rule.text};\n' for n, rule in enumerate(rules))
    repair = kcsat.find_repair(kcsat.parse_minizinc(DECLARATIONS + text), keep=keep)
    least = fewest(rules, keep)
    assert repair.status == {None: "impossible", 0: "satisfiable"}.get(least, "minimal")
    assert repair.bound == least
    if least is not None:
        dropped = {(each.name, each.indices.get("i")) for each in repair.dropped}
        assert len(dropped) == least
        assert violated(rules, repair.solution["x"]) == dropped


@pytest.mark.parametrize("seed", range(30))
def test_a_repair_of_flatzinc_drops_as_few_as_brute_force(seed, tmp_path):
    rng = random.Random(seed)
    meanings = {
        "int_lt(x{}, x{})": lambda a, b, _: a < b,
        "int_eq(x{}, x{})": lambda a, b, _: a == b,
        "int_lin_le([1, 1], [x{}, x{}], 3)": lambda a, b, _: a + b <= 3,
        "set_in(x{}, 3..4)": lambda a, *_: a >= 3,
        "int_times(x{}, x{}, x{})": lambda a, b, c: a * b == c,
        "int_max(x{}, x{}, x{})": lambda a, b, c: max(a, b) == c,
        "kcsat_all_different([x{}, x{}, x{}])": lambda *values: len(set(values)) == 3,
    }
    calls = [(rng.choice(list(meanings)), rng.sample(range(SIZE), 3)) for _ in range(10)]
    lines = [f"var 1..4: x{n} :: output_var;" for n in range(SIZE)]
    lines += [
        f'constraint {c.format(*xs)} :: mzn_constraint_name("r{n}");'
        for n, (c, xs) in enumerate(calls)
    ]
    (tmp_path / "m.fzn").write_text("\n".join([*lines, "solve satisfy;"]))
    rules = [
        Rule(c, {None: lambda x, c=c, xs=xs: meanings[c](*(x[n] for n in xs))}) for c, xs in calls
    ]
    investigation = Investigation(str(tmp_path / "m.fzn"), ["r0"], lambda _: None)
    repair = repair_from(*investigation.repair(lambda work: work() or ""))
    assert len(repair.dropped) == repair.bound == fewest(rules, ["r0"])
    x = [repair.solution[f"x{n}"] for n in range(SIZE)]
    assert violated(rules, x) == {(each.name, None) for each in repair.dropped}


@pytest.mark.parametrize("seed", range(2))
def test_a_repair_with_floats_drops_as_few_as_brute_force(seed):
    """Differences that are bounded by halves have a solution in halves, if they have any."""
    rng = random.Random(seed)
    limits = [(*rng.sample(range(3), 2), rng.randint(-4, 1) / 2) for _ in range(8)]
    text = "".join(f"constraint x[{a}] - x[{b}] <= {c};\n" for a, b, c in limits)
    model = f"array [0..2] of var 0.0..3.0: x;\n{text}solve maximize x[0] - x[1];"
    repair = kcsat.find_repair(kcsat.parse_minizinc(model))
    grid = product([half / 2 for half in range(7)], repeat=3)
    least = min(sum(x[a] - x[b] > c for a, b, c in limits) for x in grid)
    assert len(repair.dropped) == repair.bound == least


def test_a_search_that_is_cut_short_gives_a_true_repair_and_says_so(tmp_path):
    (tmp_path / "m.fzn").write_text(
        "var 1..9: x :: output_var;\n"
        + "".join(f"constraint int_eq(x, {k});\n" for k in (1, 2, 3, 3, 3))
        + "constraint int_times(x, x, 4);\nsolve satisfy;"
    )

    def stop_at_once(_):
        raise KeyboardInterrupt

    def run(work):
        with pytest.raises(KeyboardInterrupt):
            work()
        return "Time ran out"

    repairer, stop = Investigation(str(tmp_path / "m.fzn"), [], stop_at_once).repair(run)
    assert isinstance(repairer, repairing.Repairer)
    outcome, text = report_repair(repairer, stop)
    assert outcome is Outcome.NOT_PROVED_MINIMAL
    assert text.endswith(
        "Time ran out. This is the best repair so far; any repair drops at least 1."
    )
    repair = repair_from(repairer, stop)
    assert repair.solution["x"] == 2
    assert len(repair.dropped) == 4
