"""plot_sweep: medians and quartiles against a parameter or a size."""

import itertools
import math
import re
import textwrap
from collections.abc import Mapping
from numbers import Real
from typing import Any

import matplotlib
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.category import StrCategoryConverter
from matplotlib.collections import LineCollection
from matplotlib.font_manager import FontProperties
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from ...core.math_labels import as_source, has_formula, pieces
from ..analysis.frames import COUNTED, has_fixed_budget, reached
from ..analysis.statistics import is_lower_bound, quartiles, worst_if_missing
from . import axes

_WIDE = 30  # numbers that span more than this factor get a logarithmic axis
_CROSS: dict[str, Any] = {"marker": "x", "color": "black", "linewidths": 0.7, "zorder": 3}
_CROSS_MEANS = "includes unsolved runs"


def plot_sweep(
    rows: pd.DataFrame,
    x: str,
    y: str = "iterations",
    ax: Axes | None = None,
    *,
    legend: bool = True,
    styles: Mapping[str, Mapping[str, Any]] | None = None,
) -> Axes:
    """Draw a line for each method: the median of `y` at each value of `x`, with a bar between the quartiles.

    `rows` is from load(folder), and `x` is any of its columns. Methods that differ only in `x` share a line, and a
    method without `x` is a level line. A cross marks a median of work that unsolved runs make too small. With
    y="solved" the line is a share. `styles` may give a line's properties, such as its colour, under its label.
    """
    rows = axes.checked_rows(rows, x, y)
    if not pd.api.types.is_numeric_dtype(rows[y]) or (rows[y] < 0).any():
        raise ValueError(f"y must be a measure such as iterations, time_s or solved, not {y!r}")
    if rows[x].isna().all():
        raise ValueError(f"no row has a value of {x}")
    ax, lines, is_share = axes.chosen(ax), [], rows[y].dtype == bool
    values = rows[x].dropna().tolist()
    numeric = all(isinstance(value, Real) and not isinstance(value, bool) and math.isfinite(value) for value in values)
    rows["position"] = rows[x].astype(float) if numeric else _categories(ax, rows[x])
    rows["unfinished"] = (y in COUNTED) & ~reached(rows) & ~has_fixed_budget(rows)
    series = rows.method
    if f"method_{x}" not in rows:  # or else a method's parameter only shares the name of the column x
        series = series.map({method: _without(x, method) for method in series.unique()})
    found = {label: _summaries(own, y) for label, own in rows.groupby(series, sort=False)}
    drawn = np.concatenate([own[["low", "middle", "high"]].to_numpy(float).ravel() for own in found.values()])
    floor = None if is_share or drawn.all() else axes.floor_for(drawn)
    if not is_share:
        axes.set_logarithmic(ax, np.maximum(drawn, floor or 0))
    for label, own in found.items():
        style = axes.line_style(label, styles, marker="o")
        own[["low", "middle", "high"]] = own[["low", "middle", "high"]].clip(lower=floor)
        lines += _line(ax, own[np.isfinite(own.middle)], style if numeric else style | {"linestyle": ""})
    if numeric:
        _scale(ax, np.unique(rows.position.dropna()))
    ax.set_xlabel(axes.name(x))
    if is_share:
        ax.set(ylim=(-0.04, 1.04), ylabel=f"share {y}")
    else:
        ax.set_ylabel(axes.floored_name(y, floor))
    if legend:
        axes.add_legend(ax, lines)
    return ax


def _without(column: str, label: str) -> str:
    """A method's label without the parameter of this column: cycP for cycP(omega=1.5)."""
    setting = rf"""{re.escape(column.removeprefix("method_"))}=('[^']*'|"[^"]*"|\[.*?\]+|\{{.*?\}}+|[^,()]*)"""
    pattern = rf"\({setting}\)$|(?<=\(){setting}, |, {setting}(?=[,)])"
    return "".join(piece if has_formula(piece) else re.sub(pattern, "", piece, count=1) for piece in pieces(label))


def _summaries(rows: pd.DataFrame, y: str) -> pd.DataFrame:
    """The quartiles at each position, or of all rows if they have no position. A failed run counts as the worst."""
    values = worst_if_missing(rows[y].to_numpy(float, na_value=np.nan))
    groups = rows.groupby("position").indices or {math.nan: np.arange(len(rows))}
    unfinished, found = rows.unfinished.to_numpy(), []
    for position, own in sorted(groups.items()):
        levels = [values[own].mean()] * 3 if rows[y].dtype == bool else quartiles(values[own])
        found.append((position, *levels, is_lower_bound(values[own], unfinished[own])))
    return pd.DataFrame(found, columns=["position", "low", "middle", "high", "unfinished"])


def _line(ax: Axes, points: pd.DataFrame, style: dict[str, Any]) -> list[Line2D]:
    transform = ax.transData
    if points.position.isna().any():  # a level line, from one side of the Axes to the other
        transform, points = ax.get_yaxis_transform(), points.assign(position=0.5)
        style = style | {"linestyle": style.get("linestyle") or "-", "markevery": [1, 4, 7], "transform": transform}
        lines = ax.plot(np.linspace(0, 1, 9), np.repeat(points.middle, 9), **style)
    else:
        style = {"markevery": 1 + len(points) // 40} | style
        lines = ax.plot(points.position, points.middle, **style)
        bars = [[(x, low), (x, min(high, 1e300))] for x, low, high in points[["position", "low", "high"]].to_numpy()]
        width = 0.7 * lines[0].get_linewidth()
        ax.add_collection(LineCollection(bars, colors=lines[0].get_color(), linewidths=width), autolim=False)
    if len(crossed := points[points.unfinished]):
        label = None if _CROSS_MEANS in ax.get_legend_handles_labels()[1] else _CROSS_MEANS
        ax.scatter(crossed.position, crossed.middle, **_CROSS, label=label, transform=transform)
    return lines


def _scale(ax: Axes, values: np.ndarray) -> None:
    positive = values[values > 0]
    if values[0] < 0 or not len(positive) or positive[-1] <= _WIDE * positive[0]:
        if (values == values.round()).all():
            ax.xaxis.set_major_locator(MaxNLocator("auto", integer=True, steps=[1, 2, 5, 10], min_n_ticks=1))
    elif values[0] > 0:
        ax.set_xscale("log")
    else:
        ax.set_xscale("symlog", linthresh=10.0 ** math.floor(math.log10(positive[0])))


def _categories(ax: Axes, values: pd.Series) -> pd.Series:
    """Give each value a tick, with a label that has room. Return the position of each row."""
    texts = values.astype(object).dropna().map(str).to_numpy(object)
    ax.xaxis.update_units(texts)  # matplotlib remembers the positions, also for a later plot on this Axes
    known = StrCategoryConverter.axisinfo(ax.xaxis.get_units(), ax.xaxis)
    names = known.majfmt.format_ticks(known.majloc())
    size = FontProperties(size=matplotlib.rcParams["xtick.labelsize"]).get_size_in_points()
    room = ax.bbox.width / ax.figure.dpi * 72 / len(names) / size  # between two ticks, in units of the type size
    level = [_lines(name, max(1, int(room / 0.62))) for name in names]
    fits = all(len(lines) <= 4 and all(len(as_source(line)) * 0.62 < room for line in lines) for lines in level)
    wrapped = level if fits else [_in_few_lines(name, max(1, int(room / 1.4))) for name in names]
    step = math.ceil(1.4 / room)
    labels = [axes.words("\n".join(lines)) for lines in wrapped]
    ax.set_xticks(range(0, len(names), step), labels[::step], rotation=0 if fits else 90)
    ax.set_xlim(-0.5, len(names) - 0.5)
    return pd.Series(ax.xaxis.convert_units(texts), values.dropna().index)


def _lines(text: str, width: int) -> list[str]:
    return [text] if has_formula(text) else textwrap.wrap(text, width, break_long_words=False)


def _in_few_lines(text: str, most: int) -> list[str]:
    """`text` in at most so many lines, which are as short as they can be."""
    return next(
        lines for width in itertools.count(max(12, len(text) // most)) if len(lines := _lines(text, width)) <= most
    )
