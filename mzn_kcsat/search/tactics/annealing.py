"""The cooling schedule of local search.

The right temperatures depend on the scale of the costs, which nobody tells us. So a first run cools
until nothing moves, and notes where moves uphill became rare and where they died out. Later runs
cool between those two, each more slowly than the last, and adjust them by what they see. A run
ends a stage by mending what is violated, since only then does it have a solution to show.
"""

from collections.abc import Callable, Generator

from mzn_kcsat.backends.base import STEP_WORK
from mzn_kcsat.backends.local import Activity, LocalKernel

# The shares of the proposals that climb, at the start of a run and at its end.
_HOT, _FROZEN = 0.012, 0.0003
_STAGES = 24
_FIRST_COOLING = 0.7
_COLDEST = 0.1  # costs are integers
_FIRST_TOLERANCE, _LAST_TOLERANCE = 0.2, 0.02
_CONCLUDING_SHARE = 0.3
_FIRMEST = 100

Steps = Generator[None, None, None]


class Annealing:
    def __init__(self, kernel: LocalKernel, pause: Callable[[], Steps]) -> None:
        """`pause` is run after each short spell of work."""
        self._kernel, self._pause = kernel, pause
        self._hot = self._frozen = 0.0
        self._firmness = 1.0  # it rises while runs end far from any solution
        self._solved_stages = 0

    def run(self, work: int) -> Steps:
        if not self._hot:
            yield from self._calibrate(work // _STAGES)
            return
        hot, frozen = self._hot, self._frozen
        self._kernel.reset_weights(4 * hot * self._firmness)
        rates = []
        for stage in range(_STAGES):
            progress = stage / (_STAGES - 1)
            temperature = hot * (frozen / hot) ** progress
            seen = yield from self._stage(temperature, progress, work // _STAGES)
            rates.append((temperature, seen.climbs / max(1, seen.proposals)))
        self._adjust(rates)

    def _calibrate(self, work: int) -> Steps:
        temperature = max(1.0, (yield from self._spell(_COLDEST, 0, work)).mean_rise) / 3
        self._kernel.reset_weights(4 * temperature)
        rates: list[tuple[float, float]] = []
        while True:
            seen = yield from self._stage(temperature, min(1, len(rates) / _STAGES * 2), work)
            rates.append((temperature, seen.climbs / max(1, seen.proposals)))
            if temperature < _COLDEST or (len(rates) > 3 and rates[-1][1] < _FROZEN):
                break
            temperature *= _FIRST_COOLING
        self._adjust(rates)

    def _adjust(self, rates: list[tuple[float, float]]) -> None:
        """`rates` are those of climbing, by falling temperature."""
        if self._solved_stages < _STAGES // 8:
            self._firmness = min(3 * self._firmness, _FIRMEST)
        elif self._solved_stages > _STAGES // 2:
            self._firmness = max(1, self._firmness / 1.5)
        self._solved_stages = 0
        hottest, coldest = rates[0][0], rates[-1][0]
        self._hot = min((t for t, rate in rates if rate >= _HOT), default=1.3 * hottest)
        self._frozen = max(
            (t for t, rate in rates if rate < _FROZEN and t < self._hot), default=coldest / 1.3
        )
        self._frozen = max(_COLDEST, min(self._frozen, self._hot / 3))
        self._hot = max(self._hot, 2 * self._frozen)

    def _stage(
        self, temperature: float, progress: float, work: int
    ) -> Generator[None, None, Activity]:
        tolerance = (
            _FIRST_TOLERANCE * (_LAST_TOLERANCE / _FIRST_TOLERANCE) ** progress / self._firmness
        )
        seen = yield from self._spell(temperature, tolerance, work)
        end = self._kernel.work() + (
            work if progress == 1 else _CONCLUDING_SHARE * work * (progress > 0.4)
        )
        while self._kernel.work() < end:
            is_feasible = self._kernel.conclude(
                temperature, int(min(end - self._kernel.work(), 8 * STEP_WORK)) + 1
            )
            yield from self._pause()
            if is_feasible:
                self._solved_stages += 1
                break
        return seen

    def _spell(
        self, temperature: float, tolerance: float, work: int
    ) -> Generator[None, None, Activity]:
        proposals = climbs = rise = 0.0
        for done in range(0, max(work, 1), STEP_WORK):
            seen = self._kernel.anneal(temperature, tolerance, max(1, min(STEP_WORK, work - done)))
            proposals, climbs, rise = (
                proposals + seen.proposals,
                climbs + seen.climbs,
                seen.mean_rise,
            )
            yield from self._pause()
        return Activity(proposals, climbs, rise)
