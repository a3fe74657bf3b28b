"""Runs the paper's experiments, and keeps each result so that a later call can resume."""

from __future__ import annotations

import json
import math
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from mzn_kcsat.errors import InputError, KcsatError
from mzn_kcsat.paper.published import TABLE_1, TABLE_2, Row
from mzn_kcsat.paper.solvers import SCHEMES, SOLVERS, Measurement
from mzn_kcsat.system.files import read_content, write_whole
from mzn_kcsat.system.json_text import load_json

FORMAT = "kcsat paper results"
VERSION = 1
SEEDS = range(1, 6)
QUICK_ROWS = [(w, d) for w, d in TABLE_1 if d <= {2: 8, 3: 3, 4: 2}[w]]


class Trial(NamedTuple):
    solver: str
    w: int
    d: int
    seed: int


class Results:
    """The outcomes in a folder's results.json."""

    def __init__(self, folder: Path) -> None:
        try:
            folder.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise KcsatError(f"{folder}: cannot be made: {error.strerror}") from None
        self._path = folder / "results.json"
        self.outcomes = self._read() if self._path.exists() else {}

    def of(self, solver: str, row: Row) -> list[Measurement]:
        jobs = (Trial(solver, *row, seed) for seed in SEEDS)
        return [self.outcomes[job] for job in jobs if job in self.outcomes]

    def record(self, job: Trial, outcome: Measurement) -> None:
        self.outcomes[job] = outcome
        runs = [job._asdict() | outcome._asdict() for job, outcome in self.outcomes.items()]
        with write_whole(self._path) as file:
            json.dump({"format": FORMAT, "version": VERSION, "runs": runs}, file, indent=1)
            file.write("\n")

    def _read(self) -> dict[Trial, Measurement]:
        place = str(self._path)
        saved = load_json(read_content(self._path), place)
        if not isinstance(saved, dict) or saved.get("format") != FORMAT:
            raise InputError(place, "was not written by `kcsat paper`; choose another folder")
        if (version := saved.get("version")) != VERSION:
            raise InputError(place, f"has version {version!r}, and this kcsat reads only {VERSION}")
        if not isinstance(saved.get("runs"), list):
            raise InputError(place, "has no list of runs")
        outcomes = {}
        for number, run in enumerate(saved["runs"], 1):
            if field := _bad_field(run):
                raise InputError(place, f"run {number} has no valid '{field}'")
            outcomes[Trial(*map(run.get, Trial._fields))] = Measurement(
                *map(run.get, Measurement._fields)
            )
        return outcomes


def _bad_field(run: Any) -> str | None:
    kinds: dict[str, tuple[type, ...]] = dict.fromkeys(Trial._fields, (int,))
    kinds.update(solver=(str,), seconds=(int, float), finished=(bool,), restarts=(int, type(None)))
    fields = run if isinstance(run, dict) else {}
    bad = next((name for name in kinds if type(fields.get(name)) not in kinds[name]), None)
    return bad or (None if 0 <= fields["seconds"] < math.inf else "seconds")


def plan(rows: Sequence[Row], solvers: Sequence[str]) -> list[Trial]:
    """Easy rows first, so that an interrupted call has the most to show."""
    return [
        Trial(solver, *row, seed)
        for row in sorted(rows, key=lambda row: int(TABLE_1[row]["minimised.restarts"]))
        for solver in [*(SCHEMES if row in TABLE_2 else ["minimised"]), *solvers]
        for seed in SEEDS
    ]


def run_jobs(
    jobs: Sequence[Trial], results: Results, limit: float, tell: Callable[[str], None]
) -> None:
    """`limit` is the seconds that a run of any solver but the standard randomised one may take.

    A solver that runs out of time is not tried on that row again, nor on a larger one.
    """
    for number, job in enumerate(jobs, 1):
        known = results.outcomes.get(job)
        if (known and known.finished) or _is_hopeless(job, results, limit):
            continue
        solver = (SCHEMES | SOLVERS)[job.solver]
        outcome = solver.run(job.w, job.d, job.seed, math.inf if job.solver in SCHEMES else limit)
        results.record(job, outcome)
        restarts = f", {outcome.restarts} restarts" if job.solver in SCHEMES else ""
        tell(
            f"[{number}/{len(jobs)}] w={job.w} d={job.d} {solver.title}, seed {job.seed}: "
            f"{'' if outcome.finished else 'over '}{outcome.seconds:.3f} s{restarts}"
        )


def _is_hopeless(job: Trial, results: Results, limit: float) -> bool:
    return any(
        other.solver == job.solver and other.w <= job.w and other.d <= job.d
        for other, outcome in results.outcomes.items()
        if not outcome.finished and outcome.seconds >= limit
    )
