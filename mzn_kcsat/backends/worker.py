"""The process in which a solver of python-sat runs; `external.py` starts it and talks to it.

These solvers hold the GIL and cannot all be interrupted, so only a process can be stopped in time.
"""

from __future__ import annotations

import gc
import os
import pickle
import random
import sys
from array import array
from collections.abc import Iterable
from typing import Any

import pysolvers
from pysat import solvers

from mzn_kcsat.backends.attempt import Attempt, Reply
from mzn_kcsat.kernel import _cnf
from mzn_kcsat.system.children import descriptor_from

_CLASSES = {
    "cadical": "Cadical195",
    "kissat": "Kissat404",
    "glucose": "Glucose42",
    "minisat": "Minisat22",
}
_STATISTICS = {
    "conflicts": "failures",
    "decisions": "nodes",
    "restarts": "restarts",
    "propagations": "propagations",
}
_SEED_RANGE = 2_000_000_000  # CaDiCaL's


class _Incremental:
    def __init__(self, name: str, seed: int, proof_ticket: int, is_encoding: bool) -> None:
        self._name, self._seed = name, seed
        self._solver = getattr(solvers, _CLASSES[name])()
        self._new_model: list[int] = []
        if seed and name == "cadical":
            self._solver.configure({"seed": seed % _SEED_RANGE})
        if is_encoding and name == "cadical":
            # An encoding numbers the model's own variables first, and most of them end up false.
            self._solver.configure({"reverse": 1, "phase": 0})
        self._proof = None if proof_ticket < 0 else self._log_proof(descriptor_from(proof_ticket))

    def _log_proof(self, descriptor: int) -> Any:
        # The wrapper's own `get_proof` would build the whole proof in memory, byte by byte.
        self._proof_file = os.fdopen(descriptor, "wb")
        if self._name == "glucose":
            return pysolvers.glucose421_tracepr(self._solver.glucose, self._proof_file)
        self._solver.configure({"binary": 0})
        return pysolvers.cadical195_tracepr(self._solver.cadical, self._proof_file)

    def add(self, literals: array[int]) -> None:
        _add_clauses(self._solver, literals, self._seed)

    def solve(self, attempt: Attempt, variable_count: int) -> Reply:
        solver = self._solver
        if attempt.near_last_model and self._new_model:
            solver.set_phases(self._new_model)
            self._new_model = []
        answer = _ask(solver, list(attempt.assumptions), attempt.conflict_limit)
        if self._proof is not None:
            pysolvers.flushpr(self._proof)
        statistics = {_STATISTICS[key]: count for key, count in solver.accum_stats().items()}
        if not answer:
            return Reply(answer, None, statistics)
        self._new_model = solver.get_model()
        return Reply(answer, _truths(self._new_model, variable_count), statistics)


class _Restarting:
    """Kissat answers once and takes no assumptions, so each attempt gets a new one."""

    def __init__(self, seed: int) -> None:
        self._seed = seed
        self._batches: list[array[int]] = []

    def add(self, literals: array[int]) -> None:
        self._batches.append(literals)

    def solve(self, attempt: Attempt, variable_count: int) -> Reply:
        with getattr(solvers, _CLASSES["kissat"])() as solver:
            solver.append_formula([literal] for literal in attempt.assumptions)
            for literals in self._batches:
                _add_clauses(solver, literals, self._seed)
            answer = _ask(solver, [], attempt.conflict_limit)
            if not answer:
                return Reply(answer, None, {})
            return Reply(answer, _truths(solver.get_model(), variable_count), {})


def _add_clauses(solver: Any, literals: array[int], seed: int) -> None:
    clauses = _cnf.split(literals)
    if seed:
        # Not every solver takes a seed, but the search of each depends on the order of clauses.
        random.Random(seed).shuffle(clauses)
    add_clause = solver.add_clause
    for clause in clauses:
        add_clause(clause)


def _ask(solver: Any, assumptions: list[int], conflict_limit: int | None) -> bool | None:
    if conflict_limit is None:
        found = solver.solve(assumptions)
    else:
        solver.conf_budget(conflict_limit)
        found = solver.solve_limited(assumptions)
    return None if found is None else bool(found)


def _truths(model: Iterable[int], variable_count: int) -> array[int]:
    """The model stops at the last variable that is in a clause."""
    truths = array("q", [1])
    truths.fromlist([literal > 0 for literal in model])
    truths.extend([0] * (variable_count + 1 - len(truths)))
    return truths


def serve(lifeline: str) -> None:
    """Read a setup, then batches of clauses and attempts, and reply to each attempt."""
    _cnf.exit_when_closed(descriptor_from(int(lifeline)))
    gc.disable()
    replies = os.fdopen(os.dup(1), "wb")
    # A solver's own remarks must not get among the replies.
    os.dup2(2, 1)
    name, seed, *rest = pickle.load(sys.stdin.buffer)
    solver = _Restarting(seed) if name == "kissat" else _Incremental(name, seed, *rest)
    while True:
        request = pickle.load(sys.stdin.buffer)
        if isinstance(request, array):
            solver.add(request)
        else:
            pickle.dump(solver.solve(*request), replies)
            replies.flush()
