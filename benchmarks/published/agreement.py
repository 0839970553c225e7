"""The plot of published against measured counts."""

import functools

import pandas as pd
from matplotlib.axes import Axes

from ..core.records import PAPER_METHODS, PROTOCOLS
from ..reports.analysis.frames import RECONSTRUCTED
from ..reports.plots.drawing import FigureSpec
from ..reports.plots.styles import Style, built_in_style
from .borwein_tam import CREDIT, MAX_ITER
from .verify import Verification

TITLE = "Published against measured mean iterations"
_STYLES: dict[tuple[str, str], Style] = {
    (problem, method): built_in_style(method) | {"linestyle": "", "markersize": 4, "alpha": 0.7, "fillstyle": fill}
    for method in PAPER_METHODS
    for problem, fill in (("ball", "full"), ("sphere", "none"))
}


def figure_spec(verification: Verification) -> FigureSpec | None:
    """The plot of our cells of Borwein and Tam's tables, or None if no cell has a count."""
    cells = verification.cells
    finding = verification.papers_finding
    if not finding or cells.iterations_mean.isna().all():
        return None
    cells = cells.dropna(subset="iterations_mean")
    panels = [functools.partial(_panel, protocol, cells[cells.protocol == protocol]) for protocol in PROTOCOLS]
    legend = [(f"{method}, {problem}s", style) for (problem, method), style in _STYLES.items()]
    caption = "There is one point for each cell and method. On the diagonal, our mean equals the paper's."
    return FigureSpec(panels, 2, f"{caption} {finding.in_words} {RECONSTRUCTED} {CREDIT}", legend)


def _panel(protocol: str, cells: pd.DataFrame, ax: Axes) -> None:
    ax.loglog([1, MAX_ITER], [1, MAX_ITER], color="#999999", linewidth=0.8)
    for key, points in cells.groupby(["problem", "method"]):
        ax.plot(points.iterations_mean_paper, points.iterations_mean, **_STYLES[key])
    ax.set(xlabel="published", ylabel="measured")
    ax.set_title(f"{protocol}: {cells.iterations_agree.sum()} of {len(cells)} agree")
