"""What several plots are made of."""

from collections.abc import Sequence
from typing import TypeVar

import numpy as np

from ..analysis.sections import Section
from .chart import Look
from .styles import Looks

T = TypeVar("T")

GREY = "#555555"


def label(measure: str) -> str:
    """For an axis."""
    return {"time_s": "time (s)", "distance": "distance to the truth"}.get(measure, measure)


def spread(items: Sequence[T], most: int) -> list[T]:
    """Evenly, with the first and the last."""
    return [items[index] for index in np.linspace(0, len(items) - 1, min(most, len(items))).round().astype(int)]


def name(section: Section, method: str) -> str:
    """Where times stand side by side, the slow engine has to show."""
    return f"{method} [NumPy]" if method in section.slow_methods else method


def legend(section: Section, looks: Looks) -> list[tuple[str, Look]]:
    return [(name(section, method), looks[method]) for method in section.methods]


def staggered(section: Section, method: str, xs: np.ndarray) -> Look:
    """Three markers along a logarithmic axis, such that those of lines that coincide take turns."""
    turn = (section.methods.index(method) + 0.5) / len(section.methods)
    places = xs[0] * (xs[-1] / xs[0]) ** ((np.arange(3) + turn) / 3)
    return {"markevery": np.searchsorted(xs, places).tolist()}
