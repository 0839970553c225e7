"""For each pair of runs, every cell's ratio against its size."""

import textwrap
from pathlib import Path

import pandas as pd

from ..reports.plots import scales
from ..reports.plots.chart import Band, Chart, Line, Look, Panel, save
from ..reports.plots.styles import looks
from .ratios import Pair


def draw_ratios(pairs: list[Pair], all_cells: list[pd.DataFrame], out: Path) -> None:
    """`all_cells` has `ratios.by_cell` for each pair."""
    known = looks(method.label for pair in pairs for stored in pair.base.grids for method in stored.grid.methods)
    styles = {
        (protocol, method): known[method] | {"linestyle": "", "fillstyle": "none" if protocol == "stated" else "full"}
        for cells in all_cells
        for protocol, method in sorted(set(zip(cells.protocol, cells.method, strict=True)))
    }
    named = any(pair.names_protocol for pair in pairs)
    legend = [(f"{method}, {protocol}" if named else method, look) for (protocol, method), look in styles.items()]
    panels = [_panel(pair, cells, styles) for pair, cells in zip(pairs, all_cells, strict=True)]
    ratios = "; ".join(f"the time of {pair.other.label} over that of {pair.base.label}" for pair in pairs)
    caption = f"Each point is one cell: {ratios}. A ratio within the grey band could be due to a machine's drift."
    save(Chart(panels, 1, caption, legend), out / "compare", "Ratios of time per iteration", ("png", "pdf"))


def _panel(pair: Pair, cells: pd.DataFrame, styles: dict[tuple[str, str], Look]) -> Panel:
    low, high = min(cells.ratio.min(), 1 / pair.margin), max(cells.ratio.max(), pair.margin)
    room = (high / low) ** 0.12  # for the words
    across = scales.logarithmic("n N", cells.dim * cells.sets)
    lines = [Line(across.limits, [1, 1], {"color": "black", "linewidth": 0.8})]
    for key, points in cells.groupby(["protocol", "method"]):
        lines.append(Line(points.dim * points.sets, points.ratio, styles[key] | {"markersize": 3.5, "alpha": 0.7}))
    drift = Band(across.limits, [1 / pair.margin] * 2, [pair.margin] * 2, "black")
    above, below = (textwrap.fill(f"{side.label} is faster", 90) for side in (pair.base, pair.other))
    upwards = scales.logarithmic("ratio of times", [low / room, high * room])
    return Panel(across, upwards, lines, [drift], corners=(above, below))
