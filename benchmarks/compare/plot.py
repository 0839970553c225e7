"""For each pair of runs, every cell's ratio against its size."""

import functools
import textwrap
from pathlib import Path

import pandas as pd
from matplotlib.axes import Axes

from ..reports.plots import axes, fonts
from ..reports.plots.drawing import FigureSpec, save
from ..reports.plots.styles import Style, styles_for
from .ratios import Pair


def draw_ratios(pairs: list[Pair], all_cells: list[pd.DataFrame], out: Path) -> None:
    """Save the plot in `out`. `all_cells` has `ratios.by_cell` for each pair."""
    known = styles_for(method for pair in pairs for grid in pair.base.entries.values() for method in grid.methods)
    points = {"linestyle": "", "markersize": 3.5, "alpha": 0.7}
    styles = {
        (protocol, method): known[method] | points | {"fillstyle": "none" if protocol == "stated" else "full"}
        for cells in all_cells
        for protocol, method in sorted(set(zip(cells.protocol, cells.method, strict=True)))
    }
    named = any(pair.names_protocol for pair in pairs)
    legend = [
        (pairs[0].marked(method) + f", {protocol}" * named, style) for (protocol, method), style in styles.items()
    ]
    panels = []
    for pair, cells in zip(pairs, all_cells, strict=True):
        kinds = (
            {"ratio": "times per iteration", "whole_ratio": "whole times"} if pair.counts_differ else {"ratio": "times"}
        )
        panels += [functools.partial(_panel, pair, cells, styles, column, words) for column, words in kinds.items()]
    ratios = "; ".join(f"the time of {pair.other.label} over that of {pair.base.label}" for pair in pairs)
    caption = f"Each point is one cell: {ratios}. A ratio within the grey band could be due to a machine's drift."
    families = fonts.families_for("compare", [caption, *(label for label, _ in legend)])
    save(FigureSpec(panels, 1, caption, legend), out / "compare", "Ratios of times", families, ("png", "pdf"))


def _panel(
    pair: Pair, cells: pd.DataFrame, styles: dict[tuple[str, str], Style], column: str, words: str, ax: Axes
) -> None:
    ax.axhline(1, color="black", linewidth=0.8)
    ax.axhspan(1 / pair.margin, pair.margin, color="black", alpha=0.15, linewidth=0)
    for key, points in cells.groupby(["protocol", "method"]):
        ax.plot(points.dim * points.sets, points[column], **styles[key])
    low, high = min(cells[column].min(), 1 / pair.margin), max(cells[column].max(), pair.margin)
    room = (high / low) ** 0.15  # for the words
    ax.set(xscale="log", xlabel="n N", yscale="log", ylabel=f"ratio of {words}", ylim=(low / room, high * room))
    for side, height, edge in ((pair.base, 0.98, "top"), (pair.other, 0.02, "bottom")):
        text = axes.words(textwrap.fill(f"{side.label} is faster", 70))
        ax.text(0.01, height, text, transform=ax.transAxes, va=edge, weight="bold")
