"""plot_sweep: medians and quartiles against a parameter or a size."""

import math
import textwrap
from numbers import Real
from typing import Any, NamedTuple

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
from ..analysis.frames import COUNTED, has_fixed_budget, lacks_value
from ..analysis.statistics import is_lower_bound, median, quartiles, worst_if_missing
from . import axes, caveats, lines
from .styles import Style

_WIDE = 30  # numbers that span more than this factor get a logarithmic axis
_LETTER_WIDTH = 0.62  # in units of the type size
_LINE_HEIGHT = 1.4  # likewise
_CROSS: dict[str, Any] = {"marker": "x", "color": "black", "linewidths": 0.7, "zorder": 3}
_CROSS_MEANS = "includes unsolved runs"


class _Point(NamedTuple):
    """The quartiles of the trials at one position on the x axis."""

    position: float  # NaN for a horizontal line
    low: float
    middle: float
    high: float
    is_lower_bound: bool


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

    Methods that differ only in `x` share a line, and a method without `x` is a horizontal line. A cross marks a median
    of work that unsolved runs make too small.

    Args:
        rows: A frame from load(folder). The rows at each value of `x` are pooled, so filter it first.
        x: Any column, such as dim, sets or a parameter. Text values are not joined by a line.
        y: A measure such as iterations or time_s, on a logarithmic axis. With solved, the line is the share solved.
        ax: The Axes to draw on. The default is the current one.
        legend: Whether to add a legend.
        styles: matplotlib's properties for some lines, by their labels, as in {"DR": {"color": "red", "ls": ":"}}.
    """
    rows, notes = caveats.without_unmade(user_frames.checked_rows(rows, x, y))
    user_frames.check_measure(rows[y])
    if rows[x].isna().all():
        raise ValueError(f"no row has a value of {x}")
    ax = axes.chosen(ax)
    is_share = pd.api.types.is_bool_dtype(rows[y])
    is_numeric = all(map(_is_number, rows[x].dropna().tolist()))
    labels = user_frames.series_labels(rows, x).to_numpy(object)
    lines.check_styles(styles, dict.fromkeys(labels), rows)
    positions = rows[x].to_numpy(float, na_value=np.nan) if is_numeric else _categories(ax, rows[x])
    series = _series(rows, y, labels=labels, positions=positions)

    notes += user_frames.namesakes(rows, x)
    notes += _omissions(rows, x=x, y=y, series=series)
    notes += caveats.of_timeouts(rows)
    if "time_s" in (x, y):
        notes += caveats.of_times(rows, median, labels, positions)
    caveats.warn(notes)

    heights = np.array([(point.low, point.middle, point.high) for points in series.values() for point in points])
    floor = None
    if not is_share:
        if not heights.all():
            floor = axes.floor_for(heights)
        axes.set_logarithmic(ax, np.maximum(heights, floor or 0))
    drawn_lines = []
    for label, points in series.items():
        style = lines.style_of(label, styles, ax, marked=True)
        shown = [_raised(point, floor or 0) for point in points if math.isfinite(point.middle)]
        if math.isnan(points[0].position):
            drawn_lines.append(_horizontal_line(ax, shown, style))
        else:
            drawn_lines.append(_line(ax, shown, style if is_numeric else style | {"linestyle": ""}))
    if is_numeric:
        _scale(ax, np.unique(positions[~np.isnan(positions)]))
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


def _series(rows: pd.DataFrame, y: str, labels: np.ndarray, positions: np.ndarray) -> dict[str, list[_Point]]:
    """The points of each line, from left to right. A run that failed or timed out counts as the worst."""
    is_share = pd.api.types.is_bool_dtype(rows[y])
    values = worst_if_missing(rows[y].to_numpy(float, na_value=np.nan))
    unfinished = ((y in COUNTED) & ~rows.solved & ~has_fixed_budget(rows)).to_numpy(bool)
    is_empty = lacks_value(rows, y).to_numpy(bool)

    def point(position: float, indices: np.ndarray) -> _Point:
        indices = indices[~is_empty[indices]]
        if not len(indices):
            return _Point(position, math.nan, math.nan, math.nan, is_lower_bound=False)
        low, middle, high = [values[indices].mean()] * 3 if is_share else quartiles(values[indices])
        return _Point(position, low, middle, high, is_lower_bound(values[indices], unfinished[indices]))

    series = {}
    for label in dict.fromkeys(labels):
        indices = np.flatnonzero(labels == label)
        places = positions[indices]
        if np.isnan(places).all():
            series[label] = [point(math.nan, indices)]
        else:
            series[label] = [point(place, indices[places == place]) for place in np.unique(places[~np.isnan(places)])]
    return series


def _omissions(rows: pd.DataFrame, x: str, y: str, series: dict[str, list[_Point]]) -> list[str]:
    """Caveats on the rows that belong to no point, and on the points whose median is infinite."""
    notes = caveats.left_out(rows[lacks_value(rows, y)], f"they have no {y}", noun="finished run")
    if rows[x].hasnans:
        joined = [label for label, points in series.items() if not math.isnan(points[0].position)]
        strays = rows[rows[x].isna() & rows.method.isin(joined)]
        notes += caveats.left_out(strays, f"they have no {x}, but other rows of the method do")
    gapped = [label for label, points in series.items() if any(math.isinf(point.middle) for point in points)]
    if gapped:
        reason = "at least half of the runs failed or timed out"
        notes.append(f"the plot leaves out {listed(gapped, 'method')} wherever {reason}")
    return notes


def _raised(point: _Point, floor: float) -> _Point:
    return point._replace(low=max(point.low, floor), middle=max(point.middle, floor), high=max(point.high, floor))


def _line(ax: Axes, points: list[_Point], style: Style) -> Line2D:
    """Draw the medians, with a bar between the quartiles of each."""
    style = {"markevery": 1 + len(points) // 40} | style
    line = lines.draw(ax, [point.position for point in points], [point.middle for point in points], style=style)
    bars = [[(point.position, point.low), (point.position, min(point.high, 1e300))] for point in points]
    width = 0.7 * line.get_linewidth()
    ax.add_collection(LineCollection(bars, colors=line.get_color(), linewidths=width), autolim=False)
    _cross_lower_bounds(ax, points, ax.transData)
    return line


def _horizontal_line(ax: Axes, points: list[_Point], style: Style) -> Line2D:
    """Draw the one median in `points`, if it has one, from one side of the Axes to the other."""
    transform = ax.get_yaxis_transform()
    heights = [point.middle for point in points] * 9
    style = style | {"markevery": [1, 4, 7] if points else None, "transform": transform}
    line = lines.draw(ax, np.linspace(0, 1, len(heights)), heights, style=style)
    _cross_lower_bounds(ax, [point._replace(position=0.5) for point in points], transform)
    return line


def _cross_lower_bounds(ax: Axes, points: list[_Point], transform: Transform) -> None:
    crosses = [(point.position, point.middle) for point in points if point.is_lower_bound]
    if crosses:
        label = None if _CROSS_MEANS in ax.get_legend_handles_labels()[1] else _CROSS_MEANS
        ax.scatter(*np.transpose(crosses), **_CROSS, label=label, transform=transform)


def _scale(ax: Axes, values: np.ndarray) -> None:
    """Choose the scale of the x axis for these sorted values."""
    positive = values[values > 0]
    if values[0] < 0 or not len(positive) or positive[-1] <= _WIDE * positive[0]:
        if (values == values.round()).all():
            ax.xaxis.set_major_locator(MaxNLocator("auto", integer=True, steps=[1, 2, 5, 10], min_n_ticks=1))
    elif values[0] > 0:
        ax.set_xscale("log")
    else:
        ax.set_xscale("symlog", linthresh=10.0 ** math.floor(math.log10(positive[0])))


def _categories(ax: Axes, values: pd.Series) -> np.ndarray:
    """Give each value a place and a tick on the x axis. Return the position of each row, or NaN if it has no value."""
    present = values.dropna()
    if isinstance(values.dtype, pd.CategoricalDtype):
        present = present.sort_values()
    texts = present.astype(object).map(str).to_numpy(object)
    ax.xaxis.update_units(texts)  # matplotlib remembers the positions, also for a later plot on this Axes
    known = StrCategoryConverter.axisinfo(ax.xaxis.get_units(), ax.xaxis)
    _set_text_ticks(ax, known.majfmt.format_ticks(known.majloc()))
    return pd.Series(ax.xaxis.convert_units(texts), present.index).reindex(values.index).to_numpy(float)


def _set_text_ticks(ax: Axes, names: list[str]) -> None:
    """Label the positions 0, 1, 2 and so on. Names that do not fit side by side are wrapped, turned or thinned out."""
    type_size = FontProperties(size=matplotlib.rcParams["xtick.labelsize"]).get_size_in_points()
    space = ax.bbox.width / ax.figure.dpi * 72 / len(names) / type_size  # between two ticks, in units of the type size
    wrapped = [_wrapped(name, max(1, int(space / _LETTER_WIDTH))) for name in names]
    widest = max((len(as_source(line)) for name_lines in wrapped for line in name_lines), default=0)
    fits = max(map(len, wrapped)) <= 4 and widest * _LETTER_WIDTH < space
    if not fits:
        wrapped = [_in_few_lines(name, max(1, int(space / _LINE_HEIGHT))) for name in names]
    step = math.ceil(_LINE_HEIGHT / space)
    labels = [axes.words("\n".join(name_lines)) for name_lines in wrapped]
    ax.set_xticks(range(0, len(names), step), labels[::step], rotation=0 if fits else 90)
    ax.set_xlim(-0.5, len(names) - 0.5)


def _wrapped(text: str, width: int) -> list[str]:
    return [text] if has_formula(text) else textwrap.wrap(text, width, break_long_words=False)


def _in_few_lines(text: str, most: int) -> list[str]:
    """`text` in at most so many lines, which are as short as they can be."""
    width = max(12, len(text) // most)
    while len(_wrapped(text, width)) > most:
        width += 1
    return _wrapped(text, width)
