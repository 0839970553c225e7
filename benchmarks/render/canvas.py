"""What all plots share: style, panels, axes and saving. Layout is fixed, as solving for it is slow."""

import contextlib
import io
import math
import textwrap
import warnings
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import matplotlib
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullLocator

from ..files import replace
from .numbers import tolerance

# Okabe and Ito's colours, which colour-blind readers can tell apart.
COLOURS = ["#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000", "#888888"]
MARKERS = "osD^v<>Pp"

_STYLE: Any = {
    # STIX ships with matplotlib, suits a paper and embeds fast. A browser takes one of the others.
    "font.family": "serif",
    "font.serif": ["STIXGeneral", "Times New Roman", "Liberation Serif", "Times"],
    "svg.fonttype": "none",
    "mathtext.fontset": "stix",
    "font.size": 10.5,
    "axes.titlesize": 11,
    "axes.titley": 1.0,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "text.parse_math": False,  # users' names may hold a $
    "svg.hashsalt": "cycdr",
    "pdf.fonttype": 42,  # publishers refuse Type 3
}
_UNDATED: dict[str, dict[str, None]] = {"svg": {"Date": None}, "pdf": {"CreationDate": None}, "png": {}}


@contextlib.contextmanager
def style(changes: dict[str, Any] | None = None) -> Iterator[None]:
    with matplotlib.rc_context(matplotlib.rcParamsDefault | _STYLE | (changes or {})), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        yield


def panels(count: int, title: str, footer: str, columns: int = 4) -> tuple[Figure, list[Axes]]:
    """`count` panels in rows, with room on the right for a legend or a colour bar."""
    columns = min(columns, count)
    rows = math.ceil(count / columns)
    width = max(8.6, 2.7 * columns + 2.2)
    lines = textwrap.wrap(footer, int(width * 16))
    below = 0.72 + 0.15 * len(lines)
    height = 2.9 * rows + below
    figure = Figure((width, height))
    margins = {"left": 0.8 / width, "right": 1 - 1.9 / width, "top": 1 - 0.65 / height, "bottom": below / height}
    grid = figure.add_gridspec(rows, columns, wspace=0.36, hspace=0.42, **margins)
    figure.text(0.1 / width, 1 - 0.1 / height, title, va="top", size=13)
    figure.text(0.1 / width, 0.06 / height, "\n".join(lines), va="bottom", size=8, color="#555555")
    return figure, [figure.add_subplot(grid[index]) for index in range(count)]


def legend(figure: Figure, entries: Sequence[tuple[str, dict[str, Any]]]) -> None:
    """A legend on the right, from (label, line style) pairs."""
    width, height = figure.get_size_inches()
    figure.legend(
        [Line2D([], [], **look) for _, look in entries],
        [textwrap.fill(label, 22) for label, _ in entries],
        loc="upper left",
        bbox_to_anchor=(1 - 1.85 / width, 1 - 0.55 / height),
        frameon=False,
        fontsize=9.5,
    )


def number(value: float, position: object = None) -> str:
    return f"{value:g}" if value <= 0 or 0.01 <= value < 1e5 else tolerance(float(f"{value:.3g}"))


def log_ticks(axis: Axis, low: float, high: float) -> None:
    """Plain labels, and enough of them also where the range is less than a decade."""
    span = high / low
    locator = MaxNLocator(4) if span < 4 else LogLocator(subs=(1, 2, 5) if span < 60 else (1,), numticks=7)
    axis.set_major_locator(locator)
    axis.set_minor_locator(NullLocator())
    axis.set_major_formatter(FuncFormatter(number))


def log_axis(axes: Axes, which: str, low: float, high: float) -> None:
    low, high = low / 1.2, high * 1.2
    axes.set(**{f"{which}scale": "log", f"{which}lim": (low, high)})
    log_ticks(getattr(axes, f"{which}axis"), low, high)
    axes.grid(True, axis=which, color="#e6e6e6")  # type: ignore[arg-type]
    axes.set_axisbelow(True)


def save(figure: Figure, folder: Path, name: str, formats: Sequence[str] = ("svg", "pdf")) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    for suffix in formats:
        content = io.BytesIO()
        figure.savefig(content, format=suffix, dpi=200, metadata=_UNDATED[suffix])
        replace(folder / f"{name}.{suffix}", content.getvalue())
