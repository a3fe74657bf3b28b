"""Holds the answers on one instance against each other, and against what the suite knows.

A solution can be checked, but a claim that none exists, or none better, can only be contradicted.
Such a claim is wrong if a checked solution or the suite's own beats it, and disputed if only an
unchecked solution does.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from mzn_kcsat.compare.campaign.results import RunResult
from mzn_kcsat.compare.campaign.suites import SuiteInstance
from mzn_kcsat.compare.campaign.verification import is_better


class Judged(NamedTuple):
    result: RunResult
    verdict: str  # "wrong", "disputed", or else the result's own check, if any
    reason: str = ""

    @property
    def is_answered(self) -> bool:
        return self.verdict != "wrong" and self.result.status in ("OPTIMAL", "UNSAT", "SAT")

    @property
    def is_closed(self) -> bool:
        """Nothing is left to find."""
        return self.is_answered and (self.result.status != "SAT" or self.result.kind == "sat")


class _Claim(NamedTuple):
    source: str
    status: str | None
    objective: float | None
    is_trusted: bool  # its solution was checked, or it is the suite's

    def refutes(self, other: "_Claim", kind: str | None) -> bool:
        """Whether this one has a solution that the other says cannot exist."""
        if self.status not in ("SAT", "OPTIMAL"):
            return False
        beats = is_better(kind, self.objective, other.objective)
        return other.status == "UNSAT" or (other.status == "OPTIMAL" and beats)

    def __str__(self) -> str:
        if self.status == "UNSAT":
            return f"{self.source} says there is no solution"
        if self.status == "OPTIMAL":
            return f"{self.source} says {self.objective} is optimal"
        return f"{self.source} has a solution{self.value}"

    @property
    def value(self) -> str:
        return "" if self.objective is None else f" with objective {self.objective}"


def _claim(result: RunResult) -> _Claim:
    return _Claim(result.solver, result.status, result.objective, result.check == "ok")


def judge(instance: SuiteInstance, results: Sequence[RunResult]) -> list[Judged]:
    # A best value is that of a solution, even where the table gives no status.
    is_implied = instance.best is not None and instance.status in (None, "UNKNOWN")
    known = _Claim("the suite", "SAT" if is_implied else instance.status, instance.best, True)
    claims = [known, *(_claim(result) for result in results if result.check != "wrong")]
    return [
        next(_objections(result, known, claims), Judged(result, result.check or ""))
        for result in results
    ]


def _objections(result: RunResult, known: _Claim, claims: Sequence[_Claim]) -> Iterator[Judged]:
    """The gravest first."""
    if result.check == "wrong":
        yield Judged(result, "wrong", "the model rejects its solution or its objective value")
    own = _claim(result)
    rivals = [claim for claim in claims if claim.refutes(own, result.kind)]
    for rival in rivals:
        if rival.is_trusted:
            yield Judged(result, "wrong", f"{own}, but {rival.source} has a solution{rival.value}")
    if own.refutes(known, result.kind):
        if result.check == "ok":
            yield Judged(result, "disputed", f"its solution passed the check, but {known}")
        verdict = "wrong" if known.status == "OPTIMAL" else "disputed"
        yield Judged(result, verdict, f"its solution could not be checked, and {known}")
    for rival in rivals:
        reason = f"{own}, but {rival.source} has an unchecked solution{rival.value}"
        yield Judged(result, "disputed", reason)
