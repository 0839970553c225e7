"""plot_sweep: medians and quartiles against a parameter or a size."""

import itertools
import math
import textwrap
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
from matplotlib.transforms import Transform

from ...core.math_labels import as_source, has_formula
from ...core.numbers import listed
from ..analysis import user_frames
from ..analysis.frames import COUNTED, has_fixed_budget, reached
from ..analysis.statistics import is_lower_bound, quartiles, worst_if_missing
from . import axes, caveats, lines
from .styles import Style

_WIDE = 30  # numbers that span more than this factor get a logarithmic axis
_CROSS: dict[str, Any] = {"marker": "x", "color": "black", "linewidths": 0.7, "zorder": 3}
_CROSS_MEANS = "includes unsolved runs"
_QUARTILES = ["low", "middle", "high"]


def plot_sweep(
    rows: pd.DataFrame,
    x: str,
    y: str = "iterations",
    ax: Axes | None = None,
    *,
    legend: bool = True,
    styles: lines.UserStyles = None,
) -> Axes:
    """Draw a line for each method: the median of `y` at each value of `x`, with its quartiles. Return the Axes.

    Methods that differ only in `x` share a line, and a method without `x` is a level line. A cross marks a median of
    work that unsolved runs make too small.

    rows: a frame from load(folder). The rows at each value of `x` are pooled, so filter it first.
    x: any column, such as dim, sets or a parameter. Text values are not joined by a line.
    y: a measure such as iterations or time_s, on a logarithmic axis. With solved, the line is the share solved.
    ax: the Axes to draw on. The default is the current one.
    legend: whether to add a legend.
    styles: matplotlib's properties for some lines, by their labels, as in {"DR": {"color": "red", "ls": ":"}}.
    """
    rows, notes = caveats.without_unmade(user_frames.checked_rows(rows, x, y))
    if not pd.api.types.is_numeric_dtype(rows[y]) or (rows[y] < 0).any():
        raise ValueError(f"y must be a measure such as iterations, time_s or solved, not {y!r}")
    if rows[x].isna().all():
        raise ValueError(f"no row has a value of {x}")
    ax = axes.chosen(ax)
    is_share = pd.api.types.is_bool_dtype(rows[y])
    numeric = all(map(_is_number, rows[x].dropna().tolist()))
    trials = pd.DataFrame({"method": user_frames.series_labels(rows, x)})
    trials["position"] = rows[x].astype(float) if numeric else _categories(ax, rows[x])
    trials["value"] = worst_if_missing(rows[y].to_numpy(float, na_value=np.nan))
    trials["unfinished"] = (y in COUNTED) & ~reached(rows) & ~has_fixed_budget(rows)
    has_position = trials.position.notna()
    is_stray = ~has_position & trials.method.isin(trials.method[has_position])
    notes += caveats.left_out(rows[is_stray], f"they have no {x}, but other rows of the method do")
    summaries = {label: _summaries(group, is_share) for label, group in trials.groupby("method", sort=False)}
    lines.check_styles(styles, summaries, rows)
    notes += _missing_points(summaries, x, y)
    if "time_s" in (x, y):
        pooled = rows.assign(method=trials.method, position=trials.position)
        notes += caveats.of_times(pooled[~is_stray], pooled_by=["method", "position"])
    caveats.warn(notes)

    drawn = np.concatenate([points[_QUARTILES].to_numpy(float).ravel() for points in summaries.values()])
    floor = None if is_share or drawn.all() else axes.floor_for(drawn)
    if not is_share:
        axes.set_logarithmic(ax, np.maximum(drawn, floor or 0))
    drawn_lines = []
    for label, points in summaries.items():
        style = lines.style_of(label, styles, ax, marked=True)
        if floor:
            points[_QUARTILES] = points[_QUARTILES].clip(lower=floor)
        finite = points[np.isfinite(points.middle)]
        if points.position.isna().any():
            drawn_lines.append(_level_line(ax, finite, style))
        else:
            drawn_lines.append(_line(ax, finite, style if numeric else style | {"linestyle": ""}))
    if numeric:
        _scale(ax, np.unique(trials.position.dropna()))
    ax.set_xlabel(axes.name(x))
    if is_share:
        ax.set(ylim=(-0.04, 1.04), ylabel=f"share {axes.words(y)}")
    else:
        ax.set_ylabel(axes.floored_name(y, floor))
    if legend:
        axes.add_legend(ax, drawn_lines)
    return ax


def _is_number(value: Any) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool) and math.isfinite(value)


def _summaries(trials: pd.DataFrame, is_share: bool) -> pd.DataFrame:
    """The quartiles of one line at each position, or of all its trials if none has a position."""
    values = trials.value.to_numpy()
    unfinished = trials.unfinished.to_numpy()
    groups = trials.groupby("position").indices or {math.nan: np.arange(len(trials))}
    points = []
    for position, indices in sorted(groups.items()):
        levels = [values[indices].mean()] * 3 if is_share else quartiles(values[indices])
        points.append((position, *levels, is_lower_bound(values[indices], unfinished[indices])))
    return pd.DataFrame(points, columns=["position", *_QUARTILES, "unfinished"])


def _missing_points(summaries: dict[str, pd.DataFrame], x: str, y: str) -> list[str]:
    """A caveat on the medians that are infinite, since a run without a value counts as the worst."""
    labels = [label for label, points in summaries.items() if not np.isfinite(points.middle).all()]
    if not labels:
        return []
    reason = f"at least half of the runs failed, timed out or have no {y}"
    return [f"the plot leaves out {listed(labels, 'method')} at each {x} where {reason}"]


def _line(ax: Axes, points: pd.DataFrame, style: Style) -> Line2D:
    """Draw the medians, with a bar between the quartiles of each."""
    line = lines.draw(ax, points.position, points.middle, style={"markevery": 1 + len(points) // 40} | style)
    bars = [
        [(x, low), (x, min(high, 1e300))] for x, low, high in zip(points.position, points.low, points.high, strict=True)
    ]
    ax.add_collection(
        LineCollection(bars, colors=line.get_color(), linewidths=0.7 * line.get_linewidth()), autolim=False
    )
    _cross_unfinished(ax, points, ax.transData)
    return line


def _level_line(ax: Axes, points: pd.DataFrame, style: Style) -> Line2D:
    """Draw the one median in `points`, if it has one, from one side of the Axes to the other."""
    transform = ax.get_yaxis_transform()
    heights = np.repeat(points.middle, 9)
    style = style | {"markevery": [1, 4, 7] if len(points) else None, "transform": transform}
    line = lines.draw(ax, np.linspace(0, 1, len(heights)), heights, style=style)
    _cross_unfinished(ax, points.assign(position=0.5), transform)
    return line


def _cross_unfinished(ax: Axes, points: pd.DataFrame, transform: Transform) -> None:
    if points.unfinished.any():
        crossed = points[points.unfinished]
        label = None if _CROSS_MEANS in ax.get_legend_handles_labels()[1] else _CROSS_MEANS
        ax.scatter(crossed.position, crossed.middle, **_CROSS, label=label, transform=transform)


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
    is_ordered = isinstance(values.dtype, pd.CategoricalDtype)
    in_order = values.dropna().sort_values().astype(object).map(str).to_numpy(object) if is_ordered else texts
    ax.xaxis.update_units(in_order)  # matplotlib remembers the positions, also for a later plot on this Axes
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
