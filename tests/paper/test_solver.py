"""Algorithm 1 in Python and in the kernel, and absorption."""

import random
from statistics import fmean

import pytest

from mzn_kcsat.consistency import hyper_resolve, theorem_4_bound
from mzn_kcsat.paper import absorbs, chain, partial_k_tree, rounds, sparse_clauses
from mzn_kcsat.paper.published import TABLE_1, TABLE_2
from mzn_kcsat.paper.solvers import SCHEMES
from support.clauses import is_satisfiable, random_clauses

OPTIONS = {"minimised": {}, "1uip": {"minimise": False}, "decision": {"learning": "decision"}}


def kernel_restarts(scheme, row, seeds):
    return fmean(SCHEMES[scheme].run(*row, seed, float("inf")).restarts for seed in range(seeds))


@pytest.mark.parametrize("scheme", OPTIONS)
def test_rounds_follow_the_assumptions_and_end_with_the_right_verdict(scheme):
    learnt_count = 0
    for seed in range(80):
        clauses = random_clauses(random.Random(seed), 8, 36, widths=(2, 3, 3, 3, 3, 3))
        *restarted, last = rounds(clauses, seed, **OPTIONS[scheme])
        assert (last.conflict is None) == is_satisfiable(clauses, 8)
        if last.conflict is None:
            assert all(not last.state.keys().isdisjoint(clause) for clause in clauses)
        for each in restarted:
            assert min(each.decisions) > 0
            assert not is_satisfiable(clauses + [[-literal] for literal in each.learnt], 8)
            trail = list(each.state)
            last_level = trail[trail.index(each.decisions[-1]) :]
            falsified = {-literal for literal in each.learnt}
            assert falsified <= set(each.decisions if scheme == "decision" else trail)
            assert len(falsified.intersection(last_level)) == 1
            learnt_count += 1
    assert learnt_count > 50


@pytest.mark.parametrize("scheme", OPTIONS)
def test_the_kernel_restarts_as_often_as_the_reference(scheme):
    clauses = sparse_clauses(chain(2, 3)).clauses
    counts = [len(list(rounds(clauses, seed, **OPTIONS[scheme]))) - 1 for seed in range(10)]
    assert kernel_restarts(scheme, (2, 3), 40) == pytest.approx(fmean(counts), rel=0.15)


@pytest.mark.parametrize("row", [(2, 4), (4, 2)])
@pytest.mark.parametrize("scheme", OPTIONS)
def test_the_kernel_restarts_as_often_as_the_paper_says(scheme, row):
    published = (TABLE_1[row] | TABLE_2[row])[f"{scheme}.restarts"]
    assert kernel_restarts(scheme, row, 10) == pytest.approx(int(published), rel=0.25)


def test_theorem_4_holds_on_trees():
    assert theorem_4_bound(10, 3, 1) == 30 * 30
    runs = [
        list(rounds(sparse_clauses(partial_k_tree(10, 3, 1, tightness=0.6, seed=seed)).clauses))
        for seed in range(20)
    ]
    restarts = [len(run) - 1 for run in runs if run[-1].conflict is not None]
    assert 0 < fmean(restarts) < theorem_4_bound(10, 3, 1)


def inconclusive_rounds(clauses, count):
    """The final states of all of them, by trying every decision everywhere."""
    ends, seen, open_states = set(), set(), [frozenset()]
    while open_states:
        if (state := open_states.pop()) in seen:
            continue
        seen.add(state)
        rest = [{x for x in each if -x not in state} for each in clauses if state.isdisjoint(each)]
        if all(rest):
            choices = [min(each) for each in rest if len(each) == 1]
            if not choices:
                ends.add(state)
                choices = [x for x in range(-count, count + 1) if x and not {x, -x} & state]
            open_states += [state | {x} for x in choices]
    return ends


def test_absorption_is_definition_4():
    answers = []
    for seed in range(150):
        rng = random.Random(seed)
        clauses = random_clauses(rng, 5, rng.randint(2, 9), widths=(1, 2, 2, 3, 3, 3))
        states = inconclusive_rounds(clauses, 5)
        for clause in map(set, random_clauses(rng, 5, 5, widths=(1, 2, 3))):
            for at in clause:
                rest = {-literal for literal in clause - {at}}
                answers.append(absorbs(clauses, clause, at))
                assert answers[-1] == all(at in state for state in states if rest <= state), seed
    assert 0.2 < fmean(answers) < 0.8


def test_lemma_4():
    for seed in range(200):
        rng = random.Random(seed)
        unused = iter(rng.sample(range(1, 30), 29))
        positives = [next(unused) for _ in range(rng.randint(1, 4))]
        sides = {x: [-x, *(-next(unused) for _ in range(rng.randint(0, 3)))] for x in positives}
        nucleus = [*positives, *(-next(unused) for _ in range(rng.randint(0, 3)))]
        if resolvent := hyper_resolve(nucleus, sides):
            assert absorbs([nucleus, *sides.values()], resolvent)
            assert not absorbs(sides.values(), resolvent)


def test_lemma_5():
    absorbed = 0
    for seed in range(200):
        rng = random.Random(seed)
        clauses, more = (random_clauses(rng, 6, 7, widths=(2, 3)) for _ in range(2))
        assert all(absorbs(clauses, clause) for clause in clauses)
        for clause in random_clauses(rng, 6, 6, widths=(2, 3)):
            if absorbs(clauses, clause):
                assert absorbs(clauses, clause + more[0])
                assert absorbs(clauses + more, clause)
                absorbed += 1
    assert absorbed > 100
