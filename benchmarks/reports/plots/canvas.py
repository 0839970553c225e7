"""Drawing and saving with matplotlib.

A chart has its layout and its ticks already, so it is drawn from lines and text alone. matplotlib's axes and legends
would work both out again for each format, which takes half as long again.
"""

import contextlib
import io
import math
import textwrap
import warnings
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import matplotlib
import numpy as np
from matplotlib.artist import Artist
from matplotlib.collections import QuadMesh
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.lines import Line2D
from matplotlib.patches import Polygon
from matplotlib.textpath import text_to_path
from matplotlib.transforms import Bbox, TransformedBbox
from numpy.typing import ArrayLike

from ...core.files import replace
from .chart import Chart, Legend, Panel
from .scales import Scale

# All lengths are in inches.
WIDTH = 6.5
_LEFT, _ABOVE, _BELOW = 0.66, 0.32, 0.52  # the room around a panel
_TICK = 0.05
_SAMPLE, _LEGEND_LINE = 0.38, 0.18  # the length of a legend's lines, and the height of a line of its text
_LEGEND_SIZE = 9.5  # points

_STYLE: Any = {
    "font.family": "STIXGeneral",  # it ships with matplotlib, suits a paper and embeds fast
    "svg.fonttype": "path",  # outlines, as a browser's own font would have other widths
    "mathtext.fontset": "stix",
    "font.size": 10,
    "text.parse_math": False,  # users' names may hold a $
    "svg.hashsalt": "cycdr",
    "pdf.fonttype": 42,  # publishers refuse Type 3
}


@contextlib.contextmanager
def style(changes: dict[str, Any] | None = None) -> Iterator[None]:
    with matplotlib.rc_context(matplotlib.rcParamsDefault | _STYLE | (changes or {})), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        yield


class _Axis(NamedTuple):
    """A scale at its place on the page."""

    scale: Scale
    start: float
    end: float

    def at(self, values: ArrayLike) -> np.ndarray:
        return self.start + self.scale.shares(values) * (self.end - self.start)

    @property
    def middle(self) -> float:
        return (self.start + self.end) / 2

    @property
    def ticks(self) -> list[tuple[float, str]]:
        return list(zip(self.at(list(self.scale.ticks)), self.scale.ticks.values(), strict=True))


def draw(chart: Chart) -> Figure:
    """The panels in rows, as wide as a page's text, above the legend."""
    columns = min(chart.columns, len(chart.panels))
    wide, tall = (WIDTH - (0.85 if chart.colours else 0.2)) / columns - _LEFT, 1.5 if columns > 2 else 2.1
    figure = Figure()
    height = _legend(figure, chart.legend) + math.ceil(len(chart.panels) / columns) * (_ABOVE + tall + _BELOW)
    figure.set_size_inches(WIDTH, height)
    for index, panel in enumerate(chart.panels):
        row, column = divmod(index, columns)
        left, top = _LEFT + column * (_LEFT + wide), height - _ABOVE - row * (_ABOVE + tall + _BELOW)
        x, y = _Axis(panel.x, left, left + wide), _Axis(panel.y, top - tall, top)
        if chart.colours and panel.cells is not None:
            _mesh(figure, (x.start, x.end), (y.start, y.end), chart.colours.shares(panel.cells))
        _frame(figure, x, y)
        _contents(figure, panel, x, y)
    if chart.colours:
        _colour_bar(figure, _Axis(chart.colours, height - _ABOVE - tall, height - _ABOVE))
    return figure


def _add(figure: Figure, artist: Artist) -> Artist:
    artist.set_transform(figure.dpi_scale_trans)
    return figure.add_artist(artist)


def _text(figure: Figure, x: float, y: float, text: str, across: str, upwards: str, **more: Any) -> None:
    figure.text(x, y, text, transform=figure.dpi_scale_trans, ha=across, va=upwards, **more)


def _rules(figure: Figure, segments: list[tuple[float, float, float, float]], colour: str = "black") -> None:
    """Straight lines (x, y, x, y), as one broken line."""
    xs, ys = np.reshape([(*segment, np.nan, np.nan) for segment in segments], (-1, 2)).T
    _add(figure, Line2D(xs, ys, color=colour, linewidth=0.8, zorder=0.5 if colour != "black" else 2.5))


def _frame(figure: Figure, x: _Axis, y: _Axis) -> None:
    """Both axes, with grid lines for a logarithmic one."""
    grid = [(at, y.start, at, y.end) for at, _ in x.ticks if x.scale.log]
    _rules(figure, grid + [(x.start, at, x.end, at) for at, _ in y.ticks if y.scale.log], "#e6e6e6")
    rules = [(x.start, y.start, x.end, y.start), (x.start, y.start, x.start, y.end)]
    slanted = {"rotation": x.scale.slant, "size": 8.5} if x.scale.slant else {}
    for at, text in x.ticks:
        rules.append((at, y.start, at, y.start - _TICK))
        _text(figure, at, y.start - 1.6 * _TICK, text, "center", "top", **slanted)
    for at, text in y.ticks:
        rules.append((x.start, at, x.start - _TICK, at))
        _text(figure, x.start - 1.6 * _TICK, at, text, "right", "center_baseline")
    _rules(figure, rules)
    _text(figure, x.middle, y.start - (0.37 if slanted else 0.26), x.scale.label, "center", "top")
    beside = 0.14 + max(_width(text, 10) for _, text in y.ticks)
    _text(figure, x.start - beside, y.middle, y.scale.label, "right", "center", rotation=90)


def _contents(figure: Figure, panel: Panel, x: _Axis, y: _Axis) -> None:
    artists: list[Artist] = [Line2D(x.at(line.x), y.at(line.y), **line.look) for line in panel.lines]
    for band in panel.bands:
        outline = x.at(np.r_[band.x, np.flip(band.x)]), y.at(np.r_[band.low, np.flip(band.high)])
        artists.append(Polygon(np.column_stack(outline), color=band.colour, alpha=0.15, linewidth=0))
    box = TransformedBbox(Bbox.from_extents(x.start, y.start, x.end, y.end), figure.dpi_scale_trans)
    for artist in artists:
        _add(figure, artist).set_clip_box(box)
    _text(figure, x.middle, y.end + 0.03, panel.title, "center", "bottom", size=9.5, linespacing=1)
    for text, height, edge in zip(panel.corners, (y.end - 0.04, y.start + 0.04), ("top", "bottom"), strict=True):
        _text(figure, x.start + 0.06, height, text, "left", edge, weight="bold")


def _mesh(figure: Figure, across: tuple[float, float], upwards: tuple[float, float], shares: np.ndarray) -> None:
    """Equal rectangles, from light at 0 to dark at 1. NaN is grey."""
    rows, columns = shares.shape
    corners = np.stack(np.meshgrid(np.linspace(*across, columns + 1), np.linspace(*upwards, rows + 1)), axis=-1)
    colours = matplotlib.colormaps["magma_r"].with_extremes(bad="#cccccc")(shares.ravel())
    _add(figure, QuadMesh(corners, facecolors=colours, edgecolors=colours, linewidths=0.3))


def _colour_bar(figure: Figure, y: _Axis) -> None:
    left, right = WIDTH - 0.72, WIDTH - 0.6
    _mesh(figure, (left, right), (y.start, y.end), np.linspace(0, 1, 48)[:, None])
    _rules(figure, [(right, at, right + _TICK, at) for at, _ in y.ticks])
    for at, text in y.ticks:
        _text(figure, right + 1.6 * _TICK, at, text, "left", "center_baseline")
    _text(figure, WIDTH - 0.02, y.middle, y.scale.label, "right", "center", rotation=90)


def _legend(figure: Figure, legend: Legend) -> float:
    """Draw it at the foot of the page, column by column, and return its height."""
    if not legend:
        return 0.0
    labels = [textwrap.wrap(label, 70) for label, _ in legend]
    wide = _SAMPLE + 0.3 + max(_width(line, _LEGEND_SIZE) for lines in labels for line in lines)
    rows = math.ceil(len(labels) / max(1, int(WIDTH / wide)))
    step, margin = (
        _LEGEND_LINE * max(map(len, labels)),
        max(0.0, (WIDTH + 0.2 - wide * math.ceil(len(labels) / rows)) / 2),
    )
    for index, (lines, (_, look)) in enumerate(zip(labels, legend, strict=True)):
        column, row = divmod(index, rows)
        left, middle = margin + column * wide, 0.04 + (rows - row - 0.5) * step
        _add(figure, Line2D(np.linspace(left, left + _SAMPLE, 3), [middle] * 3, markevery=[1], **look))
        _text(figure, left + _SAMPLE + 0.08, middle, "\n".join(lines), "left", "center", size=_LEGEND_SIZE)
    return 0.04 + rows * step


def _width(text: str, size: float) -> float:
    return text_to_path.get_text_width_height_descent(text, FontProperties(size=size), ismath=False)[0] / 72


def save(figure: Figure, path: Path, title: str, caption: str, formats: Sequence[str] = ("svg", "pdf")) -> None:
    """`path` has no suffix. A paper sets its own captions, so the words go beside the picture and in its metadata."""
    path.parent.mkdir(parents=True, exist_ok=True)
    replace(path.with_name(f"{path.name}.txt"), f"{title}. {caption}\n")
    metadata: dict[str, dict[str, Any]] = {
        "svg": {"Date": None},
        "pdf": {"CreationDate": None, "Title": title, "Subject": caption},
        "png": {"Title": title, "Description": caption},
    }
    for suffix in formats:
        content = io.BytesIO()
        figure.savefig(content, format=suffix, dpi=200, metadata=metadata[suffix])
        replace(path.with_name(f"{path.name}.{suffix}"), content.getvalue())
