"""The plot of published against measured counts."""

from pathlib import Path

import pandas as pd

from ..plots.looks import looks
from ..records import PAPER_METHODS, PROTOCOLS
from ..render import canvas
from ..reports.frames import RECONSTRUCTED
from ..store.layout import AGREEMENT
from .borwein_tam import CREDIT


def draw_agreement(cells: pd.DataFrame, folder: Path) -> None:
    """From `reproduction.judge`."""
    cells = cells.dropna(subset="iterations_mean")
    if cells.empty:
        return
    styles: dict[tuple[str, str], canvas.Look] = {
        (problem, method): looks([])[method] | {"linestyle": "", "markersize": 4, "alpha": 0.7, "fillstyle": fill}
        for method in PAPER_METHODS
        for problem, fill in (("ball", "full"), ("sphere", "none"))
    }
    with canvas.style():
        entries = [(f"{method}, {problem}s", look) for (problem, method), look in styles.items()]
        figure, panels = canvas.panels(2, 2, entries)
        for axes, protocol in zip(panels, PROTOCOLS, strict=True):
            own = cells[cells.protocol == protocol]
            axes.plot([1, 1000], [1, 1000], color="#999999", linewidth=0.8)
            for key, points in own.groupby(["problem", "method"]):
                axes.plot(points.iterations_mean_paper, points.iterations_mean, **styles[key])
            title = f"{protocol}: {own.iterations_agree.sum()} of {len(own)} agree"
            axes.set(xlabel="published", ylabel="measured", title=title)
            for which in "xy":
                canvas.log_axis(axes, which, 1, 1000)
        caption = f"One point for each cell and method. On the line, ours equals the paper's. {RECONSTRUCTED} {CREDIT}"
        canvas.save(figure, folder / AGREEMENT, "Published against measured mean iterations", caption)
