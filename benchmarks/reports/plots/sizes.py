"""The reports' figures of work against the size of the problem."""

import functools
import itertools
import math
import textwrap

import numpy as np
import pandas as pd
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm

from ...core.math_labels import as_source, has_formula
from ...core.numbers import spread
from ..analysis.frames import COUNTED
from ..analysis.sections import Section
from . import axes
from .drawing import FigureSpec
from .figures import GREY, MEDIANS, legend, rows_of, shown_methods
from .styles import DASHES, Style, Styles
from .sweeps import plot_sweep

_CROSS: Style = {"color": "white", "marker": "X", "markeredgecolor": "black", "markeredgewidth": 0.4, "linestyle": ""}


def against(section: Section, size: str, styles: Styles) -> FigureSpec:
    """Work against dim or sets. Each value of the other size gets a line style, or with over two methods a row."""
    methods, sample = shown_methods(section)
    other = "sets" if size == "dim" else "dim"
    rows = rows_of(section.data, methods)
    values = sorted(set(rows[other]))
    shown = {f"{axes.name(other)} = {value}": rows[rows[other] == value] for value in spread(values, len(DASHES))}
    entries, own = legend(section, methods, styles), {as_source(m): styles[as_source(m)] for m in methods}
    if len(methods) <= 2 and len(shown) > 1:
        entries = [(label, style | {"linestyle": ""}) for label, style in entries]
        entries += [(name, {"color": GREY, "linestyle": dash}) for name, dash in zip(shown, DASHES, strict=False)]
        groups = [shown]
    else:
        groups = [{name: part} for name, part in shown.items()]
    caption = MEDIANS + sample
    if len(shown) < len(values):
        caption += f" {len(shown)} of the {len(values)} values of {axes.name(other)} are shown."
    panels = [
        functools.partial(_work, group, size, measure, own) for group, measure in itertools.product(groups, COUNTED)
    ]
    return FigureSpec(panels, 3, caption, entries)


def _work(parts: dict[str, pd.DataFrame], size: str, measure: str, styles: Styles, ax: Axes) -> None:
    for rows, dash in zip(parts.values(), DASHES, strict=False):
        changes = {"markersize": 3.5, "linewidth": 1} | ({"linestyle": dash} if len(parts) > 1 else {})
        plot_sweep(rows, size, measure, ax, legend=False, styles={m: style | changes for m, style in styles.items()})
    ticks = _apart(sorted({value for rows in parts.values() for value in rows[size]}))
    margin = max(1.1, (ticks[-1] / ticks[0]) ** 0.05)
    ax.set_xlim(ticks[0] / margin, ticks[-1] * margin)
    ax.set_xscale("log")  # a power of the size is then a straight line
    ax.set_xticks(ticks, list(map(str, ticks)))
    if len(parts) == 1:
        ax.set_title(next(iter(parts)))


def _apart(values: list[int]) -> list[int]:
    """The first and the last value, and those between them that are far enough apart on a logarithmic axis."""
    ticks, factor = values[:1], (values[-1] / values[0]) ** 0.25
    for value in values[1:-1]:
        if ticks[-1] * factor <= value <= values[-1] / factor:
            ticks.append(value)
    return ticks + values[1:][-1:]


def hardness(section: Section, styles: Styles) -> FigureSpec:
    """A map for each method, with a colour for each n and N."""
    grid, cells, success = section.grid, section.cells.droplevel("file"), section.goal.success
    methods, sample = shown_methods(section)
    columns, panels = 2 if len(methods) in (1, 2, 4) else 3, []
    for method in methods:
        own = cells.reindex(pd.MultiIndex.from_product([grid.n, grid.N, [method]])).droplevel(2)
        means, unsolved = own.iterations_mean.unstack(), (own[success] < own.trials).unstack()
        panels.append(functools.partial(_map, method, means, unsolved, max(grid.max_iter, 2), 26 // columns))
    caption = (
        f"The colour gives the mean iterations, and a grey cell has no result. A cross marks a cell where not every "
        f"trial {'was solved' if success == 'solved' else success}. {section.goal.meaning}{sample}"
    )
    return FigureSpec(panels, columns, caption, colour_bar="mean iterations")


def _map(method: str, means: pd.DataFrame, unsolved: pd.DataFrame, most: int, ticks: int, ax: Axes) -> None:
    colours = colormaps["magma_r"].with_extremes(bad="#cccccc")
    edges = (np.arange(count + 1) - 0.5 for count in means.shape[::-1])
    ax.pcolormesh(*edges, means.to_numpy(), cmap=colours, norm=LogNorm(1, most), edgecolors="face", linewidth=0.3)
    ax.plot(*np.nonzero(unsolved.to_numpy())[::-1], **_CROSS)
    for axis, values in ((ax.xaxis, means.columns), (ax.yaxis, means.index)):
        step = math.ceil(len(values) / ticks)
        axis.set_ticks(range(0, len(values), step), values[::step])
    ax.tick_params("x", labelrotation=90 if sum(len(f"{N} ") for N in means.columns) > 2 * ticks else 0)
    title = method if has_formula(method) else textwrap.fill(method, 3 * ticks)
    ax.set(xlabel="N", ylabel="n", title=axes.words(title))
