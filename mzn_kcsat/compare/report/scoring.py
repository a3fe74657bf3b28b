"""The MiniZinc Challenge's complete scoring rule, a Borda count.

On each instance, each pair of solvers competes for one point. The better answer takes it: any
answer beats none, a finished search beats an unfinished one, and a better objective beats a worse.
If both finish, they share it by time: 10 seconds against 30 earns 0.75. Other ties earn half each,
and two failures nothing.
"""

from collections.abc import Mapping
from itertools import permutations

from mzn_kcsat.compare.campaign.plan import Campaign
from mzn_kcsat.compare.campaign.results import Key, RunResult
from mzn_kcsat.compare.report.judging import Judged, judge


def points(one: Judged, other: Judged) -> float:
    """What the first run earns against the second, from 0 to 1."""
    if not one.is_answered or not other.is_answered:
        return float(one.is_answered)
    if one.is_closed != other.is_closed:
        return float(one.is_closed)
    if one.is_closed:
        mine, theirs = (int(min(r.seconds, r.time_limit)) for r in (one.result, other.result))
        return theirs / (mine + theirs) if mine + theirs else 0.5
    found, rival = one.result.objective, other.result.objective
    if found is None or rival is None or found == rival:
        return 0.5
    return float((found < rival) == (one.result.kind == "min"))


class Standings:
    """A finished campaign, judged and scored. Points are means over the seeds."""

    def __init__(self, campaign: Campaign, results: Mapping[Key, RunResult]) -> None:
        self.campaign = campaign
        self.runs: dict[Key, Judged] = {}
        for instance in campaign.instances:
            own = [
                results[Key(instance.name, solver, seed)]
                for solver in campaign.solvers
                for seed in campaign.seeds
            ]
            self.runs |= {run.result.key: run for run in judge(instance, own)}
        self._won = {
            (one, other): sum(points(*pair) for pair in self.pairs(one, other))
            / len(campaign.seeds)
            for one, other in permutations(campaign.solvers, 2)
        }

    def of(self, solver: str) -> list[Judged]:
        return [run for key, run in self.runs.items() if key.solver == solver]

    def on(self, instance: str, solver: str) -> list[Judged]:
        return [self.runs[Key(instance, solver, seed)] for seed in self.campaign.seeds]

    def pairs(self, one: str, other: str) -> list[tuple[Judged, Judged]]:
        return list(zip(self.of(one), self.of(other), strict=True))

    def score(self, solver: str) -> float:
        return sum(won for (one, _), won in self._won.items() if one == solver)

    def share(self, one: str, other: str) -> float | None:
        """The first one's percentage of the points between the two, if there are any."""
        if one == other:
            return None
        total = self._won[one, other] + self._won[other, one]
        return 100 * self._won[one, other] / total if total else None
