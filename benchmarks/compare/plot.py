"""For each pair of runs, a plot of every cell's ratio against its size."""

import functools
import textwrap
from pathlib import Path

import pandas as pd
from matplotlib.axes import Axes

from ..core.disturbance import DISTURBED_CAUSES
from ..reports.plots import axes, fonts
from ..reports.plots.drawing import FigureSpec, save
from ..reports.plots.styles import Style, styles_for
from .ratios import Pair

_POINT: Style = {"linestyle": "", "markersize": 3.5, "alpha": 0.7}
_CROSS: Style = {"linestyle": "", "marker": "x", "markersize": 7, "markeredgewidth": 0.8, "color": "black"}
_Styles = dict[tuple[str, str], Style]  # by protocol and method


def draw_ratios(pairs: list[Pair], all_cells: list[pd.DataFrame], out: Path) -> None:
    """Save the plot in `out`. `all_cells` has `ratios.by_cell` for each pair."""
    spec = figure_spec(pairs, all_cells)
    families = fonts.families_for("compare", [spec.caption, *(label for label, _ in spec.legend)])
    save(spec, out / "compare", "Ratios of times", families=families, formats=("png", "pdf"))


def figure_spec(pairs: list[Pair], all_cells: list[pd.DataFrame]) -> FigureSpec:
    styles = _styles(pairs, all_cells)
    names_protocol = any(pair.names_protocol for pair in pairs)
    legend = []
    for (protocol, method), style in styles.items():
        label = pairs[0].marked(method)
        legend.append((f"{label}, {protocol}" if names_protocol else label, style))
    panels = []
    for pair, cells in zip(pairs, all_cells, strict=True):
        kinds = {"ratio": "times"}
        if pair.counts_differ:
            kinds = {"ratio": "times per iteration", "whole_ratio": "whole times"}
        for column, words in kinds.items():
            panels.append(functools.partial(_panel, pair=pair, cells=cells, styles=styles, column=column, words=words))
    ratios = "; ".join(f"the time of {pair.other.label} over that of {pair.base.label}" for pair in pairs)
    caption = f"Each point is one cell: {ratios}. A ratio within the grey band could be due to a machine's drift."
    if any(len(_disturbed(cells)) for cells in all_cells):
        legend.append(("disturbed time", _CROSS))
        caption += f" A crossed point rests on a disturbed time. {DISTURBED_CAUSES}"
    return FigureSpec(panels, columns=1, caption=caption, legend=legend)


def _styles(pairs: list[Pair], all_cells: list[pd.DataFrame]) -> _Styles:
    by_label = styles_for(method for pair in pairs for grid in pair.base.entries.values() for method in grid.methods)
    styles = {}
    for cells in all_cells:
        for protocol, method in sorted(set(zip(cells.protocol, cells.method, strict=True))):
            fill = "none" if protocol == "stated" else "full"
            styles[protocol, method] = by_label[method] | _POINT | {"fillstyle": fill}
    return styles


def _disturbed(cells: pd.DataFrame) -> pd.DataFrame:
    return cells[cells.ratio_disturbed]


def _panel(ax: Axes, *, pair: Pair, cells: pd.DataFrame, styles: _Styles, column: str, words: str) -> None:
    ax.axhline(1, color="black", linewidth=0.8)
    ax.axhspan(1 / pair.margin, pair.margin, color="black", alpha=0.15, linewidth=0)
    for key, points in cells.groupby(["protocol", "method"]):
        ax.plot(points.dim * points.sets, points[column], **styles[key])
    disturbed = _disturbed(cells)
    ax.plot(disturbed.dim * disturbed.sets, disturbed[column], **_CROSS)
    low = min(cells[column].min(), 1 / pair.margin)
    high = max(cells[column].max(), pair.margin)
    padding = (high / low) ** 0.15  # for the words at the top and the bottom
    ax.set(xscale="log", xlabel="n N", yscale="log", ylabel=f"ratio of {words}", ylim=(low / padding, high * padding))
    for side, height, edge in ((pair.base, 0.98, "top"), (pair.other, 0.02, "bottom")):
        text = axes.words(textwrap.fill(f"{side.label} is faster", 70))
        ax.text(0.01, height, text, transform=ax.transAxes, va=edge, weight="bold")
