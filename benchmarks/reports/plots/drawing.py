"""A report's figure: its panels in rows above one legend, in the project's style, and saved with its caption."""

import contextlib
import io
import itertools
import math
import textwrap
import warnings
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.legend import Legend
from matplotlib.lines import Line2D
from matplotlib.ticker import FixedLocator

from ...core.files import write_atomic
from ...core.math_labels import as_source, has_formula
from . import axes, fonts
from .caveats import PlotCaveat
from .styles import Style

WIDTH = 6.5  # inches: the text of a page
_STYLE: Any = {
    "font.size": 10,
    "mathtext.fontset": "stix",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.titlesize": 9.5,
    "axes.axisbelow": True,
    "axes.formatter.useoffset": False,
    "grid.color": "#e6e6e6",
    "legend.fontsize": 9.5,
    "legend.frameon": False,
    "legend.handlelength": 2.8,
    "lines.linewidth": 1.2,
    "lines.markersize": 5,
    "svg.fonttype": "path",  # outlines, as a browser's own font would have other widths
    "svg.hashsalt": "cycdr",
    "pdf.fonttype": 42,  # publishers refuse Type 3
}


class FigureSpec(NamedTuple):
    """A figure that is not drawn yet. It travels to a worker, so each panel holds only the rows that it shows."""

    panels: Sequence[Callable[[Axes], object]]  # each draws on the Axes that it is given
    columns: int
    caption: str
    legend: Sequence[tuple[str, Style]] = ()
    colour_bar: str = ""  # its label, if the panels show their values as colours


@contextlib.contextmanager
def style(families: Sequence[str] = (fonts.FAMILY,), changes: dict[str, Any] | None = None) -> Iterator[None]:
    """Draw in the reports' style inside this block, with fonts from `families` and with `changes` to the rcParams.

    Two kinds of warning are silenced: `fonts` has already named the missing letters, and captions carry the caveats.
    """
    settings = matplotlib.rcParamsDefault | _STYLE | {"font.family": list(families)} | (changes or {})
    with matplotlib.rc_context(settings), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        warnings.simplefilter("ignore", PlotCaveat)
        yield


def draw(figure_spec: FigureSpec) -> Figure:
    """Draw the figure. Its width is fixed, and its height grows to hold the legend and any turned tick labels."""
    columns = min(figure_spec.columns, len(figure_spec.panels))
    rows = math.ceil(len(figure_spec.panels) / columns)
    figure = Figure((WIDTH, 1), layout="constrained")
    panels = [figure.add_subplot(rows, columns, number + 1) for number in range(len(figure_spec.panels))]
    for ax, panel in zip(panels, figure_spec.panels, strict=True):
        panel(ax)
        for axis in (ax.xaxis, ax.yaxis):
            if axis.get_scale() == "log":
                axis.grid(True)
                axis.minorticks_off()
                if not isinstance(axis.get_major_locator(), FixedLocator):
                    axes.set_round_ticks(axis, most=4 if columns > 2 and axis is ax.xaxis else 7)
    if figure_spec.colour_bar:
        bar = figure.colorbar(panels[0].collections[0], ax=panels, label=figure_spec.colour_bar, aspect=20 * rows)
        axes.set_round_ticks(bar.ax.yaxis)
    turned = [label for label in panels[0].xaxis.majorTicks if label.label1.get_rotation()]
    below = max((tick.label1.get_window_extent().height for tick in turned), default=0)
    legend = _legend(figure, figure_spec.legend, panels)
    pixels = rows * below + (legend.get_window_extent().height if legend else 0)
    figure.set_figheight(rows * (2.15 if columns > 2 else 2.7) + pixels / figure.dpi)
    engine = figure.get_layout_engine()
    assert engine is not None
    engine.execute(figure)
    for ax in panels:
        _thin_out(ax)
    figure.set_layout_engine(None)  # or each format would work the layout out again
    return figure


def _thin_out(ax: Axes) -> None:
    """Drop ticks of the x axis until no label touches the next. matplotlib guesses their widths, and may be wrong."""
    low, high = ax.get_xlim()
    labels = [label for label in ax.get_xticklabels() if low <= label.get_position()[0] <= high]
    boxes = [label.get_window_extent().padded(1) for label in labels]
    step = next(
        step for step in itertools.count(1) if not any(a.overlaps(b) for a, b in itertools.pairwise(boxes[::step]))
    )
    if step > 1:
        ax.set_xticks(
            [label.get_position()[0] for label in labels[::step]], [label.get_text() for label in labels[::step]]
        )


def _legend(figure: Figure, entries: Sequence[tuple[str, Style]], panels: list[Axes]) -> Legend | None:
    """One legend below all panels, in as many columns as fit."""
    marks = {
        label: mark for ax in panels for mark in ax.collections if not (label := str(mark.get_label())).startswith("_")
    }
    handles = [*(Line2D([], [], **look) for _, look in entries), *marks.values()]
    labels = [*(axes.words(label if has_formula(label) else textwrap.fill(label, 56)) for label, _ in entries), *marks]
    if not handles:
        return None
    single = figure.legend(handles, labels)
    columns = max(1, int(WIDTH * figure.dpi / (single.get_window_extent().width + 0.2 * figure.dpi)))
    single.remove()
    return figure.legend(
        handles, labels, loc="outside lower center", ncols=math.ceil(len(labels) / math.ceil(len(labels) / columns))
    )


def save(
    figure_spec: FigureSpec,
    path: Path,
    title: str,
    families: Sequence[str] = (fonts.FAMILY,),
    formats: Sequence[str] = ("svg", "pdf"),
) -> None:
    """Draw the figure in the reports' style, and save it as `save_figure` does."""
    with style(families):
        save_figure(draw(figure_spec), path, title, figure_spec.caption, formats)


def save_figure(figure: Figure, path: Path, title: str, caption: str, formats: Sequence[str]) -> None:
    """Save the figure in each of `formats`, under `path` plus that suffix.

    A paper typesets its own captions, so the title and the caption go into a .txt file and into the metadata.
    """
    title, caption = as_source(title), as_source(caption)
    path.parent.mkdir(parents=True, exist_ok=True)
    write_atomic(path.with_name(f"{path.name}.txt"), f"{title}. {caption}\n")
    metadata: dict[str, dict[str, Any]] = {
        "svg": {"Date": None},
        "pdf": {"CreationDate": None, "Title": title, "Subject": caption},
        "png": {"Title": title, "Description": caption},
    }
    for suffix in formats:
        content = io.BytesIO()
        figure.savefig(content, format=suffix, dpi=200, metadata=metadata[suffix])
        write_atomic(path.with_name(f"{path.name}.{suffix}"), content.getvalue())
