"""Estimates how much sooner a cluster would finish a proof, on one core.

Run it as `python benchmarks/cluster_estimate.py MODEL [DATA...] [--workers 16 256]`. Every errand
is really searched, by the solver of its own simulated worker, and its CPU time is recorded. A clock
then delivers its findings that much later, plus a round trip. So repeated learning, the ramp-up and
late bounds all count; the network, the sending of the model and a busy scheduler do not. It needs
the time and memory of all the workers together. `--scheduler` times a real cluster instead.
"""

import argparse
import heapq
import pickle
import sys
import time

import mzn_kcsat as kcsat
from mzn_kcsat.api.by_hand import as_model
from mzn_kcsat.check.solution import SolutionChecker
from mzn_kcsat.options.settings import Settings
from mzn_kcsat.search.board import Board
from mzn_kcsat.search.cluster.foreman import Foreman
from mzn_kcsat.search.cluster.workshop import Workshop
from mzn_kcsat.search.planning import make_plan
from mzn_kcsat.search.solver import Solver

ROUND_TRIP_SECONDS = 0.02


def simulate(model, settings, workers):
    """The board, the seconds on the simulated clock, and the CPU seconds of each errand."""
    most = settings.most_solutions(model.objective is not None)
    board = Board(SolutionChecker(model).fault, model.objective, most)
    workshop = Workshop(kcsat.__version__, pickle.dumps((model, settings, make_plan)))
    foreman, now, under_way, times = Foreman(board, model.shown), 0, [], []
    while board.exhaustion is None and not board.is_full:
        for errand in foreman.errands(range(workers), now):
            started = time.process_time()
            findings = workshop.perform(pickle.dumps(errand))
            times.append(time.process_time() - started)
            heapq.heappush(under_way, (now + times[-1] + ROUND_TRIP_SECONDS, errand.seat, findings))
        now, seat, findings = heapq.heappop(under_way)
        foreman.accept(seat, pickle.loads(findings))
    return board, now, times


def timed(model, settings, clock):
    solver, started = Solver(model, settings), clock()
    solver.solve()
    return solver.board, clock() - started


def answer_on(board):
    return board.solution_count if board.objective is None else board.best_objective


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("files", nargs="+")
    parser.add_argument("--workers", nargs="+", type=int, default=[16, 256])
    parser.add_argument("--scheduler")
    parser.add_argument("-a", dest="all_solutions", action="store_true")
    parser.add_argument("-f", dest="free_search", action="store_true")
    given = parser.parse_args()
    model = as_model(kcsat.read_model(*given.files))
    settings = Settings(all_solutions=given.all_solutions, free_search=given.free_search)
    if make_plan(model, settings, {}) is None:
        sys.exit("presolve refutes this model, so there is nothing to split")
    expected, alone = timed(model, settings, time.process_time)
    print(f"one core: {alone:.1f} s", flush=True)
    for workers in [None] if given.scheduler else given.workers:
        if workers is None:
            real = settings._replace(scheduler=given.scheduler)
            board, seconds = timed(model, real, time.monotonic)
            line = "the cluster, measured"
        else:
            board, seconds, times = simulate(model, settings, workers)
            line = f"{workers} workers, estimated from {len(times)} errands of {sum(times):.1f} s"
        print(f"{line}: {seconds:.1f} s, speed-up {alone / seconds:.1f}", flush=True)
        if answer_on(board) != answer_on(expected):
            sys.exit("the answers differ")


if __name__ == "__main__":
    main()
