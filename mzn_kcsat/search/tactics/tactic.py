"""What every tactic is: something that takes turns, and posts what it finds on the board."""

from abc import ABC, abstractmethod
from collections.abc import Callable

from mzn_kcsat.search.workbench import Turn, Workbench

_LOADS_TO_WAIT = 2


class Tactic(ABC):
    name = ""  # the origin of its entries on the board
    # If so, the workbench's back end is loaded and brought up to date before each of its turns.
    needs_backend = True
    delay = 0  # the work that others should do before it pays for setting itself up

    def __init__(self, bench: Workbench) -> None:
        self.bench = bench
        self.board = bench.board

    @abstractmethod
    def turn(self, work: int) -> Turn:
        """Search for about this much work."""

    def is_ready(self) -> bool:
        return True

    def has_waited(self, part: float = 1) -> bool:
        """For this part of its delay. A model that was slow to load is slow to set up again."""
        bench = self.bench
        loading = bench.loaded.load_work if self.delay and bench.loaded is not None else 0
        return bench.spent >= part * (self.delay + _LOADS_TO_WAIT * loading)

    def is_leading(self) -> bool:
        """If so, the other tactics wait. That can put off the loading of the back end."""
        return False

    def holds_backend(self) -> bool:
        """If so, its next turn goes on where the last stopped, and others leave the back end be."""
        return False

    def promise(self) -> float:
        """A factor for the share of the work that it gets while it makes no progress."""
        return 1

    def cost_floor(self) -> int:
        """The bound by which its progress is judged."""
        return self.bench.cost_floor

    def work(self) -> int:
        """A clock that runs during its turns."""
        return self.bench.work()

    def statistics(self) -> dict[str, int]:
        """Counts of its own, beside those of the back end."""
        return {}

    def retire(self) -> None:  # noqa: B027 - most tactics keep nothing between turns
        """After its last turn."""

    def stop(self) -> None:  # noqa: B027 - most tactics hold nothing but memory
        """From any thread: end any process that it started."""


class LongRun(Tactic):
    """One computation without the back end, which goes on from turn to turn until it ends."""

    needs_backend = False

    def __init__(self, bench: Workbench) -> None:
        super().__init__(bench)
        self._steps: Turn | None = None
        self._is_finished = False

    @abstractmethod
    def _run(self) -> Turn: ...

    def _resume(self, clock: Callable[[], int], work: int) -> Turn:
        self._steps = self._steps or self._run()
        end = clock() + work
        for _ in self._steps:
            yield
            if clock() >= end:
                return
        self.retire()

    def retire(self) -> None:
        # The generator refers back to the tactic, so the kernel would stay until a collection.
        self._steps, self._is_finished = None, True
