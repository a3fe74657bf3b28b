"""Search annotations are followed: the first solution is the one that they describe."""

import random
from itertools import accumulate, combinations, pairwise, permutations

import pytest

import mzn_kcsat as kcsat
from mzn_kcsat.formats.flatzinc.reader import parse_flatzinc
from mzn_kcsat.model.output import format_solution
from mzn_kcsat.options.settings import Settings
from mzn_kcsat.presolve.simplify import presolve
from mzn_kcsat.search.board import Board
from mzn_kcsat.search.solver import Solver
from mzn_kcsat.search.strategies import single_strategy
from mzn_kcsat.search.tactics.regions import Regions
from mzn_kcsat.search.workbench import Workbench
from support.commands import KCSAT, run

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
    "outdomain_median": lambda d: [v for v in d if v != d[(len(d) - 1) // 2]],
}


def first_solution(text, **settings):
    model, outputs = parse_flatzinc(text)
    printed = format_solution(outputs, next(Solver(model, Settings(**settings)).solutions()))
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


@pytest.mark.parametrize("busiest", range(3))
@pytest.mark.parametrize("selection", ["occurrence", "most_constrained"])
def test_the_variable_in_most_constraints_goes_first(selection, busiest):
    text = all_unequal([range(3)] * 3, f"int_search([{{}}],{selection},indomain_min,complete)")
    text = text.replace("constraint", "var 0..9: y; constraint", 1)
    text = text.replace("solve", f"constraint int_ne(x{busiest},y); solve")
    expected = ["1", "2"]
    expected.insert(busiest, "0")
    assert first_solution(text) == expected


def test_most_constrained_looks_at_sizes_before_degrees():
    text = """var 0..2: x :: output_var; var 0..1: y :: output_var; var 0..9: z;
    constraint int_ne(x,y); constraint int_ne(x,z);
    solve :: int_search([x,y],{},indomain_min,complete) satisfy;"""
    assert first_solution(text.format("most_constrained")) == ["1", "0"]
    assert first_solution(text.format("occurrence")) == ["0", "1"]


def failing_at(domain, failures, annotation):
    """Each of these values of x fails, but only after search on p and q."""
    values = f"{domain[0]}..{domain[-1]}" if isinstance(domain, range) else set(domain)
    text = f"var {values}: x :: output_var; var bool: p; var bool: q;"
    for at, value in enumerate(failures):
        # As bounds, so that the model gives x no value literal.
        text += f"var bool: below{at}; constraint int_le_reif(x,{value - 1},below{at});"
        text += f"var bool: above{at}; constraint int_le_reif({value + 1},x,above{at});"
        for true, false in ((",p,q", ""), (",p", "q"), (",q", "p"), ("", "p,q")):
            text += f"constraint bool_clause([below{at},above{at}{true}],[{false}]);"
    return f"{text} solve :: {annotation} satisfy;"


@pytest.mark.parametrize("choice", ["indomain_median", "indomain_middle"])
@pytest.mark.parametrize(
    "domain", [range(1, 10), range(-4, 4), [0, 1, 2, 3, 5, 8, 13, 21], range(300), range(10**5)]
)
def test_after_a_failure_the_centre_is_chosen_afresh(domain, choice):
    remaining, failures = list(domain), []
    for _ in range(5):
        (expected,) = CHOICES[choice](remaining)
        text = failing_at(domain, failures, f"int_search([x],input_order,{choice},complete)")
        assert first_solution(text) == [str(expected)], failures
        failures.append(expected)
        remaining.remove(expected)


@pytest.mark.parametrize("size", range(2, 12))
def test_outdomain_median_excludes_one_value_at_a_time(size):
    remaining = list(range(size))
    while len(remaining) > 1:
        remaining = CHOICES["outdomain_median"](remaining)
    text = failing_at(range(size), [], "int_search([x],input_order,outdomain_median,complete)")
    assert first_solution(text) == [str(remaining[0])]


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


@pytest.mark.parametrize("order", ["{0} :: {1}", "seq_search([{0},{1}])", "seq_search([{1},{0}])"])
def test_a_warm_start_comes_before_the_searches(order):
    hints = "warm_start_array([warm_start([x],[4]),warm_start([s],[{2,4}])])"
    searches = "bool_search([b],input_order,indomain_min),int_search([x],input_order,indomain_min)"
    annotation = order.format(hints, f"seq_search([{searches}])")
    assert first_solution(MIXED.format(annotation)) == ["4", "true", "{2, 4}"]


@pytest.mark.parametrize(("hint", "expected"), [(6, "6"), (5, "1"), (10, "1"), (-(2**63), "1")])
def test_a_hint_that_fails_leaves_the_choice_to_the_search(hint, expected):
    annotation = f"warm_start([x],[{hint}]) :: int_search([x],input_order,indomain_min,complete)"
    assert first_solution(failing_at(range(1, 10), [5], annotation)) == [expected]


def test_after_the_first_solution_hints_are_dropped_and_none_is_lost():
    annotation = "warm_start([x0,x1],[1,2]) :: int_search([{}],input_order,indomain_min,complete)"
    model, outputs = parse_flatzinc(all_unequal([range(3)] * 2, annotation))
    variables = [output.variables[0] for output in outputs]
    solutions = Solver(model, Settings(all_solutions=True)).solutions()
    found = [tuple(values[x] for x in variables) for values in solutions]
    assert found[0] == (1, 2)
    assert sorted(found) == [*permutations(range(3), 2)]
    assert found.index((0, 1)) < found.index((0, 2))


@pytest.mark.parametrize(
    ("annotation", "ignored"),
    [
        ('int_search([x],impact,indomain,complete) :: restart_none :: mzn_path("a")', []),
        ("seq_search([]) :: empty_annotation :: warm_start([],[])", []),
        ("seq_search([lns(3),lns(4),tabu]) :: restart_luby(1,2)", ["lns", "tabu", "restart_luby"]),
        (
            "int_search([x],afc_min(0.5),indomain_best,lds(2))",
            ["the selector afc_min", "the choice indomain_best", "the exploration lds"],
        ),
        ("set_search([s],first_fail,indomain_split)", ["the choice indomain_split on sets"]),
        ("warm_start([x],[0.5])", ["a warm_start whose values do not suit its variables"]),
    ],
)
def test_what_is_ignored_is_listed_once(annotation, ignored):
    assert parse_flatzinc(MIXED.format(annotation)).model.guidance.ignored == ignored


@pytest.mark.parametrize("selector", ["first_fail", "mine"])
def test_one_warning_reaches_the_user(selector, tmp_path):
    (tmp_path / "m.mzn").write_text(f"""annotation mine; var 1..2: x; var opt 1..2: y;
    solve :: seq_search([int_search([x], {selector}, indomain_min) | i in 1..2])
      :: int_search([y], input_order, indomain_min) :: warm_start([x], [1]) maximize x;""")
    done = run(KCSAT, "solve", tmp_path / "m.mzn")
    warning = "Warning: kcsat ignores these search annotations: the selector mine"
    assert done.stderr.strip() == (warning if selector == "mine" else "")
    assert done.stdout.startswith("x = 2;")


def test_python_is_warned_at_the_line_that_reads_the_model():
    with pytest.warns(UserWarning, match="ignores these search annotations: tabu$") as caught:
        kcsat.parse_flatzinc(MIXED.format("tabu"))
    assert [each.filename for each in caught] == [__file__]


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
    solver = Solver(model, Settings(encoding="lazy"))
    assert list(solver.solutions()) == []
    failures = solver.statistics()["failures"]
    assert failures > 200
    # A restart waits for a run of conflicts to end, so it may come a little late.
    due = sum(total <= failures for total in accumulate(intervals))
    assert 0.8 * due <= solver.statistics()["restarts"] <= due


def test_relax_and_reconstruct_names_a_neighbourhood():
    names = [f"x{at}" for at in range(40)]
    text = "".join(f"var 1..3: {x};" for x in names)
    search = f"int_search([{','.join(names)}],input_order,indomain_min,complete)"
    relax = f"relax_and_reconstruct([{','.join(names[:20])}],75)"
    model = parse_flatzinc(f"{text}solve :: {search} :: {relax} maximize x39;").model
    assert model.guidance.warning is None
    assert single_strategy(model.guidance, Settings()) is None
    bench = Workbench(model, Board(None, model.objective, 0), 0, None)
    choose = Regions(model, presolve(model), None, bench).choosers()[-1]
    freed = [x for _ in range(100) for x in choose((), 0)]
    assert {model.names[x] for x in freed} == set(names[:20])
    assert 400 < len(freed) < 600
