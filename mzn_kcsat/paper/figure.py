"""Draws Figure 3. Importing this needs matplotlib."""

from io import StringIO

from matplotlib.figure import Figure
from matplotlib.ticker import NullFormatter

from mzn_kcsat.paper.tables import Column

_SERIES = {
    "minimised_restarts": ("kcsat", "o"),
    "paper_minimised_restarts": ("published", "x"),
    "growth": (r"$d^{2w-2}\binom{n/w}{3}$", "-"),
    "captioned_growth": (r"$d^{2w-2}\binom{nd/w}{3}$", ":"),
}


def draw(columns: list[Column]) -> str:
    """One panel for each group size, as SVG."""
    cells = {column.key: column.cells for column in columns}
    sizes = sorted(set(cells["w"]))
    figure = Figure(figsize=(10, 4), layout="constrained")
    for number, w in enumerate(sizes):
        axes = figure.add_subplot(1, len(sizes), number + 1, sharey=next(iter(figure.axes), None))
        rows = [at for at, each in enumerate(cells["w"]) if each == w]
        for key, (label, style) in _SERIES.items():
            points = [(int(cells["n"][at]), int(cells[key][at])) for at in rows if cells[key][at]]
            xs, ys = [x for x, _ in points], [y for _, y in points]
            axes.loglog(xs, ys, style, label=label, fillstyle="none")
        ticks = [cells["n"][at] for at in rows]
        axes.set_xticks([int(tick) for tick in ticks], ticks, fontsize="small")
        axes.xaxis.set_minor_formatter(NullFormatter())
        axes.set(title=f"w = {w}", xlabel="CSP variables (n)")
        axes.grid(alpha=0.3)
    figure.axes[0].set_ylabel("mean restarts")
    figure.axes[0].legend()
    drawing = StringIO()
    figure.savefig(drawing, format="svg", metadata={"Date": None})
    return drawing.getvalue()
