"""A cluster's accounting, in this process, with errands that are late, lost and repeated."""

import pickle
import random

import pytest

from mzn_kcsat import __version__
from mzn_kcsat.check.solution import SolutionChecker
from mzn_kcsat.errors import KcsatError
from mzn_kcsat.formats.flatzinc.reader import parse_flatzinc
from mzn_kcsat.options.settings import Settings
from mzn_kcsat.search.board import Board, Exhaustion
from mzn_kcsat.search.cluster.foreman import Foreman
from mzn_kcsat.search.cluster.workshop import Workshop
from mzn_kcsat.search.planning import make_plan
from support.objectives import assignment_model, weighted_model
from support.oracle import brute_force
from support.pigeons import pigeons
from support.sums import two_sums


def searched(model, seed, work, **options):
    """The board after a search on six unreliable seats, and the most splits behind one cube."""
    settings, draw = Settings(**options), random.Random(seed)
    most = settings.most_solutions(model.objective is not None)
    board = Board(SolutionChecker(model).fault, model.objective, most)
    if make_plan(model, settings, {}) is None:
        board.exhaust()
    problem = pickle.dumps((model, settings, make_plan))
    workers = [Workshop(__version__, problem) for _ in range(2)]
    foreman, pending, now, depth = Foreman(board, model.shown, work), [], 0, 0
    while board.exhaustion is None and not board.is_full:
        now += 1
        pending += foreman.errands(range(6), now)
        errand = pending.pop(draw.randrange(len(pending)))
        if errand.seat == 1 and errand.receipt:  # it stalls for ever
            continue
        depth = max(depth, len(errand.cube or ()))
        if draw.random() < 0.1:  # its findings are lost, and Dask tries again
            draw.choice(workers).perform(pickle.dumps(errand))
        worker = draw.choice(workers) if draw.random() < 0.1 else workers[0]
        closed = foreman.closed_share
        foreman.accept(errand.seat, pickle.loads(worker.perform(pickle.dumps(errand))))
        assert closed <= foreman.closed_share <= 1
    return board, depth


@pytest.mark.parametrize("seed", range(12))
def test_each_solution_is_listed_once(seed):
    model, _ = two_sums(seed, 6)
    board, depth = searched(model, seed, 2000, all_solutions=True)
    found = [tuple(each[x] for x in model.shown) for each in iter(board.next_news, None)]
    assert sorted(found) == sorted({tuple(s[x] for x in model.shown) for s in brute_force(model)})
    assert board.exhaustion is Exhaustion.PROVED
    assert depth > 0


@pytest.mark.parametrize("has_free_search", [True, False])
def test_the_optimum_is_proved(has_free_search, monkeypatch):
    if not has_free_search:
        monkeypatch.setattr(
            "mzn_kcsat.search.cluster.searcher.CubeSearcher._improve", lambda *_: None
        )
    cases = [weighted_model(seed) for seed in range(15)]
    cases += [assignment_model(seed, 6) for seed in range(5)]
    for seed, (model, best) in enumerate(cases):
        board, _ = searched(model, seed, 3000)
        assert (board.best_objective, board.exhaustion) == (best, Exhaustion.PROVED), seed


def test_satisfaction_gets_its_verdict():
    assert searched(pigeons(6, 5), 0, 3000)[0].exhaustion is Exhaustion.PROVED
    assert searched(pigeons(6, 6), 0, 3000)[0].solution_count == 1
    board, _ = searched(pigeons(4, 4), 0, 3000, solution_limit=23)
    assert (board.solution_count, board.exhaustion) == (23, None)


def test_cubes_that_rest_on_the_range_prove_nothing_beyond_it():
    text = f"""var int: x :: output_var; var int: y :: output_var; var int: z :: output_var;
        constraint int_le({2**40}, x); constraint int_le({2**40}, y);
        constraint int_times(x, y, z); solve satisfy;"""
    board, _ = searched(parse_flatzinc(text)[0], 0, 3000, all_solutions=True)
    assert board.exhaustion is Exhaustion.IN_RANGE


def test_another_version_is_refused_by_name():
    with pytest.raises(KcsatError, match=f"it has kcsat {__version__}, but this is 0.0.1"):
        Workshop("0.0.1", b"").perform(b"")
