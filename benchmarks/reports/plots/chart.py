"""A plot as plain numbers and words.

Making one needs no matplotlib, and drawing one needs no pandas and no rows. So little travels to the worker that
draws it, and neither side waits for the other's imports.
"""

from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from .scales import Scale

Look = dict[str, Any]  # the properties of one of matplotlib's lines
Legend = Sequence[tuple[str, Look]]


class Line(NamedTuple):
    x: ArrayLike
    y: ArrayLike
    look: Look


class Band(NamedTuple):
    x: ArrayLike
    low: ArrayLike
    high: ArrayLike
    colour: str


class Panel(NamedTuple):
    x: Scale
    y: Scale
    lines: Sequence[Line]
    bands: Sequence[Band] = ()
    title: str = ""
    corners: tuple[str, str] = ("", "")  # words at the top left and at the bottom left
    cells: np.ndarray | None = None  # a value for each y and x, to be shown as a colour


class Chart(NamedTuple):
    panels: Sequence[Panel]
    columns: int
    caption: str
    legend: Legend = ()
    colours: Scale | None = None  # of the panels' cells


def most_ticks(columns: int) -> int:
    """How many labels fit along a panel, if that many panels stand side by side."""
    return 4 if columns > 2 else 7


def save(chart: Chart, path: Path, title: str, formats: Sequence[str] = ("svg", "pdf")) -> None:
    from . import canvas

    with canvas.style():
        canvas.save(canvas.draw(chart), path, title, chart.caption, formats)
