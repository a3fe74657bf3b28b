"""The solvers that `kcsat paper` runs on Example 7. A new column is a new entry in `SOLVERS`."""

from __future__ import annotations

import json
import shutil
import tempfile
import time
from collections.abc import Callable
from functools import cache, partial
from pathlib import Path
from typing import NamedTuple

from mzn_kcsat.consistency import k_closure
from mzn_kcsat.dimacs.text import write_dimacs
from mzn_kcsat.encoding.sparse import encode_sparse
from mzn_kcsat.errors import InternalError, KcsatError
from mzn_kcsat.options.settings import Settings
from mzn_kcsat.paper.families import chain, group_count
from mzn_kcsat.search.solver import Budget, Solver
from mzn_kcsat.search.status import Status
from mzn_kcsat.system import children
from mzn_kcsat.system.files import write_whole
from mzn_kcsat.toolchain.driver import find_minizinc


class Measurement(NamedTuple):
    seconds: float  # the time limit, if the run did not finish
    finished: bool
    restarts: int | None = None


class Contender(NamedTuple):
    title: str
    # Takes w, d, a seed and a limit in seconds.
    run: Callable[[int, int, int, float], Measurement]
    is_installed: Callable[[], bool] = lambda: True


def _kcsat(settings: Settings, w: int, d: int, seed: int, limit: float) -> Measurement:
    model = chain(w, d)
    started = time.monotonic()
    solver = Solver(model, settings._replace(seed=seed))
    status = solver.solve(budget=Budget(deadline=started + limit))
    if status is Status.UNKNOWN:
        return Measurement(limit, False)
    if status is not Status.UNSATISFIABLE:
        raise InternalError(f"the chain with w = {w} and d = {d} was not refuted")
    return Measurement(time.monotonic() - started, True, solver.statistics()["restarts"])


def _closure(w: int, d: int, _seed: int, _limit: float) -> Measurement:
    model = chain(w, d)
    started = time.monotonic()
    if not k_closure(model, 2 * w - 1).is_empty:
        raise InternalError(f"the chain with w = {w} and d = {d} has a non-empty closure")
    return Measurement(time.monotonic() - started, True)


def _minisat(w: int, d: int, seed: int, limit: float) -> Measurement:
    with tempfile.TemporaryDirectory(prefix="kcsat-") as folder:
        path = Path(folder, "chain.cnf")
        with write_whole(path) as file:
            write_dimacs(file, encode_sparse(chain(w, d), Settings()).cnf)
        # Its seed has no effect unless something is chosen at random.
        return _timed(["minisat", "-verb=0", "-rnd-init", f"-rnd-seed={seed}", str(path)], limit)


def _through_minizinc(flags: list[str], w: int, d: int, _seed: int, limit: float) -> Measurement:
    with tempfile.TemporaryDirectory(prefix="kcsat-") as folder:
        path = Path(folder, "chain.mzn")
        groups = group_count(w, d)
        with write_whole(path) as file:
            file.write(
                f"array[1..{groups}, 1..{w}] of var 0..{d - 1}: x;\n"
                f"constraint forall(g in 2..{groups})(sum(x[g - 1, ..]) < sum(x[g, ..]));\n"
            )
        options = [*flags, "--time-limit", str(int(limit * 1000) + 1000)]
        return _timed([find_minizinc(), *options, str(path)], limit)


def _timed(command: list[str], limit: float) -> Measurement:
    started = time.monotonic()
    try:
        output = children.run(command, limit, runs_solver=True, stderr=children.STDOUT).stdout
    except children.TimeoutExpired:
        return Measurement(limit, False)
    if "UNSATISFIABLE" not in output:
        raise KcsatError(f"`{' '.join(command[:3])}` did not refute the chain:\n{output.strip()}")
    return Measurement(time.monotonic() - started, True)


@cache
def _minizinc_solvers() -> set[str]:
    try:
        listing = children.run([find_minizinc(), "--solvers-json"])
        return {solver["id"] for solver in json.loads(listing.stdout)}
    except (KcsatError, OSError, ValueError):
        return set()


def _minizinc_solver(title: str, solver: str, *flags: str) -> Contender:
    run = partial(_through_minizinc, ["--solver", solver, *flags])
    return Contender(title, run, lambda: solver in _minizinc_solvers())


_PAPER = Settings(preset="paper")

# The standard randomised solver under each learning scheme.
SCHEMES = {
    "minimised": Contender("Minimised 1UIP", partial(_kcsat, _PAPER)),
    "1uip": Contender("1UIP", partial(_kcsat, _PAPER._replace(no_minimise=True))),
    "decision": Contender(
        "Decision", partial(_kcsat, _PAPER._replace(learning="decision", no_minimise=True))
    ),
}
# Table 1's other columns. Where the paper has the same solver, the key is its column's name.
SOLVERS = {
    "minion": _minizinc_solver("Minion", "org.kcsat.minion"),
    "gecode": _minizinc_solver("Gecode", "org.gecode.gecode"),
    "toulbar2": _minizinc_solver("Toulbar2", "org.kcsat.toulbar2", "--btd"),
    "minisat": Contender("MiniSat", _minisat, lambda: shutil.which("minisat") is not None),
    "kcsat": Contender("Default kcsat", partial(_kcsat, Settings())),
    "closure": Contender("Closure at 2w-1", _closure),
}
