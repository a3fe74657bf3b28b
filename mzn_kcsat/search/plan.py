"""How a model will be searched: all that the solver needs to know of presolve and encoding."""

from collections.abc import Callable
from typing import NamedTuple

from mzn_kcsat.backends.base import Backend
from mzn_kcsat.model.model import Model
from mzn_kcsat.options.settings import Settings
from mzn_kcsat.search.scheduler import FIRST_TURN, Entry
from mzn_kcsat.search.workbench import Workbench

# Called now and then during long work. It raises if the solver must stop.
CheckIn = Callable[[], None]


def _no_backend(check_in: CheckIn) -> Backend:
    raise NotImplementedError("this plan is for tactics that need no back end")


class Plan(NamedTuple):
    # Takes a workbench, and the number of its thread or None if there is only one.
    line_up: Callable[[Workbench, int | None], list[Entry]]
    load: Callable[[CheckIn], Backend] = _no_backend
    # Whether `load` gives a `Kernel` that can go on from call to call.
    is_incremental: bool = False
    threads: int = 1  # several need `load` to give the pattern of a `Kernel`
    first_turn: int = FIRST_TURN


# Gives None if the model is refuted on the way, and may add to the statistics.
Planner = Callable[[Model, Settings, dict[str, int]], Plan | None]
