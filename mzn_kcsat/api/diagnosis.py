"""Why a model has no solution, and what to give up so that it has one."""

from __future__ import annotations

import time
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from datetime import timedelta
from functools import partial
from typing import Literal

from mzn_kcsat.api.arguments import items, string
from mzn_kcsat.api.investigation import Investigation, RepairedModel
from mzn_kcsat.api.options import seconds_of
from mzn_kcsat.api.values import ModelWithOutput, Solution, read_solution
from mzn_kcsat.api.watching import LOGGER
from mzn_kcsat.backends.threads import prepare_thread
from mzn_kcsat.errors import KcsatError
from mzn_kcsat.explain.repairing import Repairer
from mzn_kcsat.explain.report import Outcome, report, report_repair
from mzn_kcsat.explain.shrinking import Shrinker
from mzn_kcsat.explain.subject import Members, Subject, plain_names
from mzn_kcsat.model.model import Model
from mzn_kcsat.system.stopping import OUT_OF_TIME, call_until

Finding = Literal["minimal", "satisfiable", "unproved", "unknown", "impossible"]
FINDINGS: dict[Outcome, Finding] = {
    Outcome.EXPLAINED: "minimal",
    Outcome.SATISFIABLE: "satisfiable",
    Outcome.NOT_PROVED_MINIMAL: "unproved",
    Outcome.UNKNOWN: "unknown",
    Outcome.BEYOND_REPAIR: "impossible",
}


@dataclass(frozen=True, kw_only=True)
class SourceConstraint:
    """A constraint as the modeller wrote it, at one value of each loop index around it."""

    names: tuple[str, ...]  # the outermost first
    indices: dict[str, int | str]
    place: str  # FILE:LINE
    text: str = field(repr=False)

    @property
    def name(self) -> str | None:
        return self.names[0] if self.names else None

    def __str__(self) -> str:
        indices = ", ".join(f"{index} = {value}" for index, value in self.indices.items())
        return " for ".join(filter(None, [" / ".join(self.names) or self.place, indices]))


@dataclass(frozen=True, kw_only=True)
class Clash:
    """Constraints that cannot hold together. `str()` gives the report of `kcsat explain`."""

    status: Finding
    constraints: list[SourceConstraint]
    _report: str = field(repr=False)

    def __str__(self) -> str:
        return self._report


@dataclass(frozen=True, kw_only=True)
class Repair:
    """Constraints to drop. `str()` gives the report of `kcsat repair`, without the solution."""

    status: Finding
    dropped: list[SourceConstraint]
    bound: int | None  # no repair drops fewer
    solution: Solution | None = field(repr=False)
    model: Model | None = field(repr=False)  # without what is dropped
    _report: str = field(repr=False)

    def __str__(self) -> str:
        return self._report


def find_clash(
    model: Model, *, keep: str | Iterable[str] = (), time_limit: float | timedelta | None = None
) -> Clash:
    """A minimal set of constraints that leave a MiniZinc model without a solution.

    Those with a name in `keep` are taken as given. A time limit is in seconds.
    """
    return clash_from(*_investigation(model, keep).shrink(partial(_within, seconds_of(time_limit))))


def find_repair(
    model: Model, *, keep: str | Iterable[str] = (), time_limit: float | timedelta | None = None
) -> Repair:
    """The fewest constraints to drop from a MiniZinc model, and a solution without them.

    Those with a name in `keep` are never dropped. A time limit is in seconds.
    """
    return repair_from(
        *_investigation(model, keep).repair(partial(_within, seconds_of(time_limit)))
    )


def clash_from(shrinker: Shrinker | None, stop: str) -> Clash:
    outcome, text = report(shrinker, stop)
    constraints = []
    if shrinker is not None and shrinker.clash is not None:
        constraints = _constraints(shrinker.subject, shrinker.clash)
    return Clash(status=FINDINGS[outcome], constraints=constraints, _report=text)


def repair_from(repairer: Repairer | None, stop: str) -> Repair:
    outcome, text = report_repair(repairer, stop)
    best = None if repairer is None else repairer.best
    return Repair(
        status=FINDINGS[outcome],
        dropped=_constraints(repairer.subject, best.dropped) if repairer and best else [],
        bound=None if repairer is None or repairer.is_impossible else repairer.floor,
        solution=None if best is None else read_solution(best.model, best.solution),
        model=None if best is None else best.model,
        _report=text,
    )


def _constraints(subject: Subject, members: Members) -> list[SourceConstraint]:
    return [
        SourceConstraint(
            names=plain_names(name),
            indices={index: _value(label) for index, label in indices},
            place=citation.place,
            text="\n".join(citation.lines),
        )
        for citation in subject.cite(members)
        for name, indices in citation.instances
    ]


def _value(label: str) -> int | str:
    return int(label) if label.removeprefix("-").isdecimal() else label


def _investigation(model: Model, keep: str | Iterable[str]) -> Investigation:
    if not isinstance(model, ModelWithOutput) or model.recipe is None:
        raise KcsatError("this needs a MiniZinc model, from read_model or parse_minizinc")
    names = [keep] if isinstance(keep, str) else items(keep, "keep")
    kept = [string(name, "a name to keep") for name in names]
    log = LOGGER.info
    if isinstance(model, RepairedModel):
        return Investigation(model.original, kept, log, gone=model.gone)
    return Investigation(model.recipe, kept, log)


def _within(seconds: float, work: Callable[[], None]) -> str:
    stop = OUT_OF_TIME

    def finish() -> None:
        nonlocal stop
        work()
        stop = ""

    prepare_thread()
    call_until(time.monotonic() + seconds, finish)
    return stop
