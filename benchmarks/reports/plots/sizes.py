"""Work against the size of the problem."""

import itertools
import textwrap

import numpy as np
import pandas as pd

from ..analysis.sections import Section
from . import parts, scales
from .chart import Chart, Line, Look, Panel
from .styles import DASHES, Looks

_MEASURES = ("iterations", "projections", "time_s")
_CAPPED: Look = {"color": "black", "marker": "|", "markersize": 10, "markeredgewidth": 0.7, "linestyle": ""}
_CROSS: Look = {"color": "white", "marker": "X", "markeredgecolor": "black", "markeredgewidth": 0.4, "linestyle": ""}
_MOST_MAPS = 24


def scaling(section: Section, looks: Looks) -> Chart:
    """Two methods share their panels, with a dash for each n. More get a row of panels for each n."""
    cells = section.cells.dropna(subset="time_s_mean").reset_index()
    dims = sorted(set(cells.dim))
    shown = parts.spread(dims, len(DASHES))
    shared = len(section.methods) <= 2 and len(shown) > 1
    entries = parts.legend(section, looks)
    if shared:
        entries = [(label, look | {"linestyle": ""}) for label, look in entries]
        entries += [(f"n = {n}", {"color": parts.GREY, "linestyle": d}) for n, d in zip(shown, DASHES, strict=False)]
    if cells.capped.any():
        entries.append(("a trial hit the cap", _CAPPED))
    across = scales.at_values("N", section.stored.grid.N)

    def panel(group: list[int], measure: str) -> Panel:
        means, own, lines = f"{measure}_mean", cells[cells.dim.isin(group)], []
        for (method, n), line in own.groupby(["method", "dim"]):
            dash = {"linestyle": DASHES[group.index(n)], "markersize": 3.5, "linewidth": 1} if shared else {}
            lines.append(Line(line.sets.to_numpy(), line[means].to_numpy(), looks[method] | dash))
        capped = own[own.capped > 0]
        lines.append(Line(capped.sets.to_numpy(), capped[means].to_numpy(), _CAPPED))
        upwards = scales.logarithmic(parts.label(measure), cells[means])
        return Panel(across, upwards, lines, title="" if shared else f"n = {group[0]}")

    caption = "Each point is a mean over the trials, including those that hit the cap."
    if shown != dims:
        caption += f" {len(shown)} of the {len(dims)} values of n are shown."
    groups = [shown] if shared else [[n] for n in shown]
    return Chart(list(itertools.starmap(panel, itertools.product(groups, _MEASURES))), 3, caption, entries)


def hardness(section: Section, looks: Looks) -> Chart:
    grid, cells, methods = section.stored.grid, section.cells.droplevel("file"), section.methods[:_MOST_MAPS]
    most, success = 13 if len(methods) <= 2 else 8, section.goal.success
    across = scales.categories("N", list(map(str, grid.N)), most, slant=60 if len(grid.N) > 5 else 0)
    upwards = scales.categories("n", list(map(str, grid.n)), most)

    def panel(method: str) -> Panel:
        own = cells.reindex(pd.MultiIndex.from_product([grid.n, grid.N, [method]]))
        means, unsolved = (
            np.reshape(v.to_numpy(), (len(grid.n), -1)) for v in (own.iterations_mean, own[success] < own.trials)
        )
        rows, columns = np.nonzero(unsolved)
        title = textwrap.fill(method, 24, max_lines=2, placeholder="...")
        return Panel(across, upwards, [Line(columns, rows, _CROSS)], title=title, cells=means)

    caption = (
        f"The colour gives the mean iterations, and a grey cell has no result. A cross marks a cell where not every "
        f"trial {'was solved' if success == 'solved' else success}. {section.goal.meaning}"
    )
    if methods != section.methods:
        caption += f" The first {len(methods)} methods are shown."
    colours = scales.logarithmic("mean iterations", [1, max(grid.max_iter, 2)])
    return Chart(list(map(panel, methods)), 2 if len(methods) in (2, 4) else 3, caption, colours=colours)
