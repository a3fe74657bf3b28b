"""Prints solutions in the form that MiniZinc expects of a FlatZinc solver.

MiniZinc can take far longer to read a solution than search takes to improve on it. If all were
queued, it would still be reading old ones long after the time limit. So once the reader lags, only
the newest solution is held, and it is printed when the reader is ready or the run ends. Solutions
of a satisfaction problem are never skipped: search waits for the reader.

Even one solution can take it seconds. Then search ends that much before the time limit.
"""

import time
from collections.abc import Mapping, Sequence

from mzn_kcsat.cli.streams import has_unread_results, write_results
from mzn_kcsat.model.output import Output, format_solution
from mzn_kcsat.options.settings import Settings
from mzn_kcsat.system.stopping import request

SEPARATOR = "----------\n"
COMPLETE = "==========\n"
UNSATISFIABLE = "=====UNSATISFIABLE=====\n"
UNBOUNDED = "=====UNBOUNDED=====\n"
UNKNOWN = "=====UNKNOWN=====\n"

# A reader lags once search has waited for it this long in all, plus this share of the run.
_SECONDS_OF_WAITING = 0.25
_SHARE_OF_WAITING = 0.02
_PAUSE_SECONDS = 0.0001
# The share of time for formatting solutions that may never be printed.
_SHARE_OF_PREPARING = 0.02
# The most of a time limit that search gives up to the reader, which may only have been paused.
_SHARE_OF_READING = 0.25
_MARGIN = 1.25  # the last solution may take longer than those before


def format_statistics(figures: Mapping[str, object]) -> str:
    lines = [f"%%%mzn-stat: {key}={value}\n" for key, value in figures.items() if value is not None]
    return "".join(lines) + "%%%mzn-stat-end\n" if lines else ""


class Printer:
    """For one thread at a time."""

    def __init__(self, outputs: Sequence[Output], settings: Settings, is_optimising: bool) -> None:
        self.prints_each = (
            settings.all_solutions or settings.intermediate or settings.solution_limit is not None
        )
        self.has_solution = False
        self._outputs = outputs
        self._may_skip = is_optimising and settings.solution_limit in (None, 0)
        self._held: tuple[Sequence[int], Mapping[str, object]] | None = None
        self._held_text = ""  # if it has been formatted
        self._next_preparation = self._started = time.monotonic()
        self._seconds_waited = 0.0
        self._reader_lags = False
        self._blank_line_sent: float | None = None
        self._seconds_to_read = 0.0  # what is set aside for the last solution
        self._deadline = request.deadline

    def add(self, values: Sequence[int], statistics: Mapping[str, object]) -> None:
        self._held, self._held_text = (values, statistics), ""
        self.has_solution = True
        if not self._may_skip or (self.prints_each and self._wait_for_reader()):
            self.flush()

    def attend(self) -> None:
        """Call this often. It sees to the solution that is held."""
        if self._held is None:
            return
        now = time.monotonic()
        is_unread = self.prints_each and has_unread_results()
        if is_unread and self._blank_line_sent is not None:
            self._leave_time_to_read(_MARGIN * (now - self._blank_line_sent))
        if self.prints_each and not is_unread and self._has_time_for_another():
            self._offer_held()
        elif now >= self._next_preparation:
            # A signal or a lack of memory then leaves only a write to do.
            self._format_held()
            self._next_preparation = now + (time.monotonic() - now) / _SHARE_OF_PREPARING

    def flush(self) -> None:
        """Print the solution that is held, if there is one."""
        text = self._format_held()
        self._held, self._held_text = None, ""
        if text:
            write_results(text)

    def _offer_held(self) -> None:
        # An empty pipe shows only that the reader has taken the last solution. It has also
        # finished with it when it takes something more.
        if self._blank_line_sent is None:
            write_results("\n")
            self._blank_line_sent = time.monotonic()
        else:
            self._blank_line_sent = None
            self.flush()

    def _leave_time_to_read(self, seconds: float) -> None:
        if seconds > max(_SECONDS_OF_WAITING, self._seconds_to_read):
            most = _SHARE_OF_READING * max(0, self._deadline - self._started)
            self._seconds_to_read = min(seconds, most)
            request.deadline = self._deadline - self._seconds_to_read

    def _has_time_for_another(self) -> bool:
        """The reader should be free when search ends."""
        return time.monotonic() + self._seconds_to_read < request.deadline

    def _format_held(self) -> str:
        if self._held is not None and not self._held_text:
            values, statistics = self._held
            assignments = format_solution(self._outputs, values)
            self._held_text = assignments + format_statistics(statistics) + SEPARATOR
        return self._held_text

    def _wait_for_reader(self) -> bool:
        """Return whether it keeps up."""
        while not self._reader_lags and has_unread_results():
            before = time.monotonic()
            time.sleep(_PAUSE_SECONDS)
            self._seconds_waited += time.monotonic() - before
            allowed = _SECONDS_OF_WAITING + _SHARE_OF_WAITING * (before - self._started)
            self._reader_lags = self._seconds_waited > allowed
        return not self._reader_lags
