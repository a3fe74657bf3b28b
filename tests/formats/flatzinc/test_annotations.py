"""Search annotations are followed: the first solution is the one that they describe."""

import random
from itertools import accumulate, combinations, pairwise, permutations

import pytest

from mzn_kcsat.formats.flatzinc.reader import parse_flatzinc
from mzn_kcsat.model.output import format_solution
from mzn_kcsat.options.settings import Settings
from mzn_kcsat.search.run import Run

# Each prefers the sorted domain with the least key, and the first of several.
SELECTIONS = {
    "input_order": lambda d: 0,
    "first_fail": len,
    "anti_first_fail": lambda d: -len(d),
    "smallest": lambda d: d[0],
    "largest": lambda d: -d[-1],
    "max_regret": lambda d: d[0] - d[1],
    # Before any failure, and with as many constraints on each variable:
    "occurrence": lambda d: 0,
    "most_constrained": len,
    "dom_w_deg": len,
}


def lower_half(domain):
    return [v for v in domain if 2 * v <= domain[0] + domain[-1]]


def first_interval(domain):
    gaps = (at for at, (v, w) in enumerate(pairwise(domain), 1) if w > v + 1)
    return domain[: next(gaps, 0)] or lower_half(domain)


# What each leaves of a sorted domain.
CHOICES = {
    "indomain": lambda d: d[:1],
    "indomain_min": lambda d: d[:1],
    "indomain_max": lambda d: d[-1:],
    "indomain_median": lambda d: [d[(len(d) - 1) // 2]],
    "indomain_middle": lambda d: [min(d, key=lambda v: abs(2 * v - d[0] - d[-1]))],
    "indomain_split": lower_half,
    "indomain_reverse_split": lambda d: d[len(lower_half(d)) :],
    "indomain_interval": first_interval,
    "outdomain_min": lambda d: d[1:],
    "outdomain_max": lambda d: d[:-1],
}


def first_solution(text, **settings):
    model, outputs = parse_flatzinc(text)
    printed = format_solution(outputs, next(Run(model, Settings(**settings)).solutions()))
    return [line.split(" = ")[1].rstrip(";") for line in printed.splitlines()]


def all_unequal(domains, annotation):
    names = [f"x{at}" for at in range(len(domains))]
    lines = [f"var {set(d)}: {x} :: output_var;" for x, d in zip(names, domains, strict=True)]
    lines += [f"constraint int_ne({x},{y});" for x, y in combinations(names, 2)]
    return "".join(lines) + f"solve :: {annotation.format(','.join(names))} satisfy;"


def descend(domains, select, choose):
    """The first branch with forward checking, or None if it fails."""
    while undecided := [domain for domain in domains if len(domain) > 1]:
        chosen = min(undecided, key=select)
        chosen[:] = choose(chosen)
        for one, other in [*permutations(domains, 2)] * len(domains):
            if len(one) == 1 and one[0] in other:
                other.remove(one[0])
    return [str(domain[0]) for domain in domains] if all(domains) else None


@pytest.mark.parametrize("selection", SELECTIONS)
@pytest.mark.parametrize("choice", CHOICES)
def test_int_search(selection, choice):
    rng = random.Random(selection + choice)
    for _ in range(6):
        expected = None
        while expected is None:
            domains = [sorted(rng.sample(range(-4, 6), rng.randint(4, 8))) for _ in range(4)]
            text = all_unequal(domains, f"int_search([{{}}],{selection},{choice},complete)")
            expected = descend(domains, SELECTIONS[selection], CHOICES[choice])
        assert first_solution(text) == expected, text


@pytest.mark.parametrize(
    "strategy",
    [
        "random_order,indomain_min",
        "input_order,indomain_random",
        "input_order,indomain_split_random",
        "input_order,outdomain_random",
    ],
)
def test_random_strategies_follow_the_seed(strategy):
    text = all_unequal([range(6)] * 4, f"int_search([{{}}],{strategy},complete)")
    runs = [tuple(first_solution(text, seed=seed)) for seed in [*range(8), 0]]
    assert runs[0] == runs[-1]
    assert len(set(runs)) > 4


MIXED = """var 1..9: x :: output_var; var bool: b :: output_var; var set of 1..4: s :: output_var;
constraint set_card(s,2); constraint set_in_reif(x,s,b); solve :: {} satisfy;"""


@pytest.mark.parametrize(
    ("annotation", "expected"),
    [
        ("s indomain_min, b indomain_max, x indomain_max", ["2", "true", "{1, 2}"]),
        ("s indomain_max, b indomain_max, x indomain_min", ["3", "true", "{3, 4}"]),
        ("s outdomain_min, b indomain_min, x indomain_min", ["1", "false", "{3, 4}"]),
        ("s outdomain_max, b indomain_min, x indomain_min", ["3", "false", "{1, 2}"]),
        ("x indomain_min, b indomain_min, s indomain_min", ["1", "false", "{2, 3}"]),
    ],
)
def test_sequences_of_searches(annotation, expected):
    kinds = {"x": "int", "b": "bool", "s": "set"}
    steps = map(str.split, annotation.split(","))
    searches = [f"{kinds[x]}_search([{x}],input_order,{choice},complete)" for x, choice in steps]
    assert first_solution(MIXED.format(f"seq_search([{','.join(searches)}])")) == expected


@pytest.mark.parametrize("free_search", [False, True])
@pytest.mark.parametrize("wanted", [["4", "true", "{2, 4}"], ["7", "false", "{1, 3}"]])
def test_warm_start(wanted, free_search):
    hints = [f"warm_start([{x}],[{value}])" for x, value in zip("xbs", wanted, strict=True)]
    text = MIXED.format(f"warm_start_array([{','.join(hints)}])")
    assert first_solution(text, free_search=free_search) == wanted


def luby(count):
    terms = [1]
    while len(terms) < count:
        terms += [*terms, 2 * terms[-1]]
    return terms


@pytest.mark.parametrize(
    ("annotation", "intervals"),
    [
        ("restart_none", []),
        ("restart_constant(30)", [30] * 999),
        ("restart_linear(10)", range(10, 9999, 10)),
        ("restart_geometric(1.5,16)", [16 * 1.5**n for n in range(30)]),
        ("restart_luby(20)", [20 * term for term in luby(999)]),
    ],
)
def test_restarts(annotation, intervals):
    # With a disjunction for each pair of pigeons, only search refutes them in the lazy encoding.
    names = [f"x{at}" for at in range(8)]
    text = "".join(f"var 1..7: {x};" for x in names)
    for x, y in combinations(names, 2):
        text += f"var bool: {x}{y}; constraint int_lin_le_imp([1,-1],[{x},{y}],-1,{x}{y});"
        text += f"var bool: {y}{x}; constraint int_lin_le_imp([1,-1],[{y},{x}],-1,{y}{x});"
        text += f"constraint bool_clause([{x}{y},{y}{x}],[]);"
    search = f"int_search([{','.join(names)}],input_order,indomain_min,complete)"
    model = parse_flatzinc(f"{text}solve :: {search} :: {annotation} satisfy;").model
    run = Run(model, Settings(encoding="lazy"))
    assert list(run.solutions()) == []
    failures = run.engine_statistics["failures"]
    assert failures > 200
    # A restart waits for a run of conflicts to end, so it may come a little late.
    due = sum(total <= failures for total in accumulate(intervals))
    assert 0.8 * due <= run.engine_statistics["restarts"] <= due
