"""The plot of published against measured counts."""

from pathlib import Path
from typing import Any

import pandas as pd

from ..records import PROTOCOLS
from ..render import canvas
from ..render.canvas import COLOURS
from .borwein_tam import CREDIT


def draw_agreement(cells: pd.DataFrame, folder: Path) -> None:
    """Published against measured mean iterations, from `verify.judge`."""
    cells = cells.dropna(subset="iterations_mean")
    if cells.empty:
        return
    looks: dict[tuple[str, str], dict[str, Any]] = {
        (problem, method): {
            "color": COLOURS[m],
            "marker": "ox"[p],
            "linestyle": "",
            "markersize": 4,
            "fillstyle": "none",
        }
        for m, method in enumerate(("cycDR", "DR"))
        for p, problem in enumerate(("ball", "sphere"))
    }
    with canvas.style():
        note = f"One point for each cell and method; on the line, ours equals the paper's. {CREDIT}"
        figure, panels = canvas.panels(2, "Published against measured mean iterations", note)
        for axes, protocol in zip(panels, PROTOCOLS, strict=True):
            own = cells[cells.protocol == protocol]
            axes.plot([1, 1000], [1, 1000], color="#999999", linewidth=0.8)
            for key, points in own.groupby(["problem", "method"]):
                axes.plot(points.iterations_mean_paper, points.iterations_mean, **looks[key])
            title = f"{protocol}: {own.iterations_agree.sum()} of {len(own)} agree"
            axes.set(xlabel="published", ylabel="measured", title=title)
            for which in "xy":
                canvas.log_axis(axes, which, 1, 1000)
        canvas.legend(figure, [(f"{method}, {problem}s", look) for (problem, method), look in looks.items()])
        canvas.save(figure, folder, "agreement")
