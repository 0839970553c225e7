"""The properties of the lines that the plot functions draw: ours, then the caller's rcParams, then their `styles`."""

import weakref
from collections.abc import Collection, Mapping
from typing import Any

import matplotlib
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.cbook import normalize_kwargs
from matplotlib.lines import Line2D
from numpy.typing import ArrayLike

from ...core.math_labels import as_source
from ..analysis.loading import known_labels
from . import axes
from .styles import DASHES, MARKERS, Style

UserStyles = Mapping[str, Mapping[str, Any]] | None  # line properties, by label

_DASHES = [*DASHES, (0, (2.5, 1, 1, 1, 1, 1)), (0, (1, 3.5)), (0, (3, 4)), (0, (5.5, 1))]
# Like matplotlib's colours, the dashes go on where an earlier plot on the same Axes left off.
_DRAWN: weakref.WeakSet[Line2D] = weakref.WeakSet()


def check_styles(styles: UserStyles, labels: Collection[str], frame: pd.DataFrame) -> None:
    """Refuse a style whose label is misspelt. `labels` are those of the lines, and `frame` is the caller's.

    One mapping may serve panels with different methods. So it may name any method of the frame's folder, and
    anything at all once every line has its style.
    """
    drawn = list(map(as_source, labels))
    if not styles or all(label in styles for label in drawn):
        return
    known = {*drawn, *known_labels(frame)}
    for label in styles:
        if label not in known:
            raise ValueError(f"styles names the unknown method {label!r}. The lines are {', '.join(map(repr, drawn))}")


def style_of(label: str, styles: UserStyles, ax: Axes, marked: bool = False) -> Style:
    """The properties of the next line on `ax`. It differs from the earlier ones without the help of colour.

    A line has markers if it is `marked`, or once the dashes repeat.
    """
    turn = sum(line in _DRAWN for line in ax.lines)
    style: Style = {"label": axes.words(label)}
    if not _is_chosen("linestyle"):
        style["linestyle"] = _DASHES[turn % len(_DASHES)]
    if not _is_chosen("marker") and (marked or turn >= len(_DASHES)):
        style["marker"] = MARKERS[turn % len(MARKERS)]
        if not marked:
            style["markevery"] = 0.2
    own = (styles or {}).get(as_source(label), {})
    return style | normalize_kwargs(dict(own), Line2D)  # it spells out short names such as ls


def _is_chosen(name: str) -> bool:
    """Whether the caller's rcParams choose the linestyle or the marker of lines."""
    cycled = {"linestyle" if key == "dashes" else key for key in matplotlib.rcParams["axes.prop_cycle"].keys}
    setting: Any = f"lines.{name}"
    return name in cycled or matplotlib.rcParams[setting] != matplotlib.rcParamsDefault[setting]


def draw(ax: Axes, x: ArrayLike, y: ArrayLike, style: Style) -> Line2D:
    """Draw a line, and count it for the next `style_of`."""
    [line] = ax.plot(x, y, **style)
    _DRAWN.add(line)
    return line
