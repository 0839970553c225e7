"""The plot of published against measured counts."""

import pandas as pd

from ..core.records import PAPER_METHODS, PROTOCOLS
from ..reports.analysis.frames import RECONSTRUCTED
from ..reports.plots import scales
from ..reports.plots.chart import Chart, Line, Look, Panel
from ..reports.plots.styles import looks
from .borwein_tam import CREDIT, MAX_ITER

TITLE = "Published against measured mean iterations"


def chart(cells: pd.DataFrame) -> Chart | None:
    """From `reproduction.judge`."""
    if cells.empty or cells.iterations_mean.isna().all():
        return None
    cells = cells.dropna(subset="iterations_mean")
    styles: dict[tuple[str, str], Look] = {
        (problem, method): looks([])[method] | {"linestyle": "", "markersize": 4, "alpha": 0.7, "fillstyle": fill}
        for method in PAPER_METHODS
        for problem, fill in (("ball", "full"), ("sphere", "none"))
    }
    ends = [1, MAX_ITER]
    across, upwards = (scales.logarithmic(label, ends, 4) for label in ("published", "measured"))

    def panel(protocol: str) -> Panel:
        own = cells[cells.protocol == protocol]
        lines = [Line(ends, ends, {"color": "#999999", "linewidth": 0.8})]
        for key, points in own.groupby(["problem", "method"]):
            lines.append(Line(points.iterations_mean_paper.to_numpy(), points.iterations_mean.to_numpy(), styles[key]))
        return Panel(across, upwards, lines, title=f"{protocol}: {own.iterations_agree.sum()} of {len(own)} agree")

    legend = [(f"{method}, {problem}s", look) for (problem, method), look in styles.items()]
    caption = "There is one point for each cell and method. On the diagonal, our mean equals the paper's."
    return Chart(list(map(panel, PROTOCOLS)), 2, f"{caption} {RECONSTRUCTED} {CREDIT}", legend)
