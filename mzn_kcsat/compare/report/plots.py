"""The report's plots, each as the text of an SVG image."""

import io
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import FormatStrFormatter, MaxNLocator, NullFormatter

from mzn_kcsat.compare.report.judging import Judged
from mzn_kcsat.compare.report.scoring import Standings, points
from mzn_kcsat.compare.report.tables import printable

_SHORTEST = 0.05  # seconds; where the logarithmic axes begin
_MARKERS = "os^Dv<>p"
_STYLE: Any = {
    "text.parse_math": False,  # names are text, even with dollar signs
    "svg.fonttype": "none",
    "svg.hashsalt": "kcsat",
    "font.size": 9,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "grid.alpha": 0.25,
}


@contextmanager
def _drawing(image: io.StringIO, width: float, height: float) -> Iterator[Axes]:
    with matplotlib.rc_context(_STYLE), warnings.catch_warnings():
        # The browser draws the text, with fonts of its own.
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure = Figure(figsize=(width, height), layout="constrained")
        yield figure.add_subplot()
        figure.savefig(image, format="svg", metadata={"Date": None})


def _look(number: int) -> dict[str, Any]:
    return {"color": f"C{number % 10}", "marker": _MARKERS[number % len(_MARKERS)], "ms": 4}


def _legend(axes: Axes, lines: Sequence[tuple[Line2D, str]]) -> None:
    # Set afterwards, because a label that begins with an underscore would be left out.
    legend = axes.legend([line for line, _ in lines], ["."] * len(lines), fontsize=8)
    for text, (_, label) in zip(legend.get_texts(), lines, strict=True):
        text.set_text(printable(label))


def _in_seconds(axis: Any) -> None:
    axis.set_major_formatter(FormatStrFormatter("%g"))
    axis.set_minor_formatter(NullFormatter())


def _closing_time(run: Judged) -> float:
    limit = run.result.time_limit
    return max(_SHORTEST, min(run.result.seconds, limit) if run.is_closed else limit)


def _time_range(standings: Standings) -> tuple[float, float]:
    return 0.8 * _SHORTEST, 1.4 * max(_SHORTEST, standings.campaign.conditions.time_limit)


def cactus(standings: Standings) -> str:
    image = io.StringIO()
    with _drawing(image, 7.5, 3.8) as axes:
        lines = []
        for number, solver in enumerate(standings.campaign.solvers):
            times = sorted(_closing_time(run) for run in standings.of(solver) if run.is_closed)
            lines.append((axes.plot(range(1, len(times) + 1), times, **_look(number))[0], solver))
        axes.set(xlabel="runs closed", ylabel="seconds", yscale="log", ylim=_time_range(standings))
        axes.set_xlim(left=0)
        axes.xaxis.set_major_locator(MaxNLocator(integer=True))
        _in_seconds(axes.yaxis)
        _legend(axes, lines)
    return image.getvalue()


def scatter(standings: Standings, one: str, other: str) -> str:
    image, span = io.StringIO(), _time_range(standings)
    solvers = list(standings.campaign.solvers)
    with _drawing(image, 3.7, 3.7) as axes:
        axes.set(xscale="log", yscale="log", xlim=span, ylim=span)
        axes.plot(span, span, color="grey", linewidth=0.8)
        groups: dict[str, list[tuple[float, float]]] = {}
        for mine, theirs in standings.pairs(one, other):
            lead = points(mine, theirs) - points(theirs, mine)
            colour = _look(solvers.index(one if lead > 0 else other))["color"] if lead else "grey"
            groups.setdefault(colour, []).append((_closing_time(mine), _closing_time(theirs)))
        for colour, places in groups.items():
            axes.plot(*zip(*places, strict=True), "o", color=colour, alpha=0.65, ms=5)
        for axis, solver in ((axes.xaxis, one), (axes.yaxis, other)):
            colour = _look(solvers.index(solver))["color"]
            axis.set_label_text(f"{printable(solver)}, seconds", color=colour)
            _in_seconds(axis)
    return image.getvalue()


def objective_over_time(standings: Standings, instance: str) -> str:
    image = io.StringIO()
    with _drawing(image, 3.7, 2.7) as axes:
        lines = {}
        for number, solver in enumerate(standings.campaign.solvers):
            for run in standings.on(instance, solver):
                if trace := run.result.trace:
                    end = [max(run.result.seconds, trace[-1][0]), trace[-1][1]]
                    times, values = zip(*trace, end, strict=True)
                    (lines[solver],) = axes.step(
                        times,
                        [float(value) for value in values],
                        where="post",
                        markevery=[0, len(trace) - 1],
                        **_look(number),
                    )
                    axes.set_ylabel(f"objective ({run.result.kind})")
        axes.set_title(printable(instance), fontsize=9)
        axes.set_xlabel("seconds")
        axes.set_xlim(left=0)
        _legend(axes, [(line, solver) for solver, line in lines.items()])
    return image.getvalue()
