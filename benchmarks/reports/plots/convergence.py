"""The median and quartiles of the runs' curves."""

import itertools
from collections.abc import Sequence

import numpy as np

from ...core.numbers import count, tolerance
from ...core.records import Point
from ..analysis.frames import uncounted
from ..analysis.ranking import WORK
from ..analysis.sections import Place, Section
from ..analysis.statistics import quartiles
from . import parts, scales
from .chart import Band, Chart, Line, Panel
from .styles import Looks

_MOST_POINTS = 100  # of a line


def as_array(curve: Sequence[Point]) -> np.ndarray:
    """A row for each field of a point. A distance that is not known is NaN."""
    return np.array(list(zip(*curve, strict=True)), float)


def band(runs: Sequence[np.ndarray], failed: int, x: str, y: str, floor: float) -> tuple[np.ndarray, np.ndarray]:
    """Values of x up to where the median run ends, and the quartiles of y there. The runs are from `as_array`.

    Every run counts everywhere, or only the slow ones would be left at the end. So a run that has ended keeps its last
    value, and one that has no value yet, or that failed, is worse than all others. Once more than half of the runs have
    ended, the median would only stand still.
    """
    xs, ys = ([run[Point._fields.index(name)] for run in runs] for name in (x, y))
    end = sorted(own[-1] for own in xs)[min((len(runs) + failed) // 2, len(runs) - 1)]
    grid = np.unique(np.concatenate(xs))
    start = min(end, np.quantile([own[0] for own in xs], 0.75, method="higher"))  # sooner, the band has no top
    grid = np.array(parts.spread(list(grid[(start <= grid) & (grid <= end)]), _MOST_POINTS))
    logs = [
        np.interp(grid, own, np.log(np.maximum(values, floor)), left=np.inf) for own, values in zip(xs, ys, strict=True)
    ]
    logs += [np.full(len(grid), np.inf)] * failed
    return grid, np.exp(quartiles(logs))  # between two runs, halfway on the plot's logarithmic axis


def convergence(section: Section, place: Place, looks: Looks) -> Chart | None:
    rows = section.at(place)
    has_curve = rows.curve.map(bool).astype(bool)
    if not has_curve.any():
        return None
    runs: dict[str, list[np.ndarray]] = {method: [] for method in section.methods}
    for method, curve in zip(rows.method[has_curve], rows.curve[has_curve], strict=True):
        runs[method].append(as_array(curve))
    failed = rows.method[~has_curve & rows.iterations.isna()].value_counts()
    floor, not_counted = max(section.eps / 1000, 1e-16), uncounted(rows)

    def panel(y: str, x: str) -> Panel:
        lines, bands, xs, ys = [], [], [], []
        for method in section.methods:
            # A user's problem may know the truth of some instances only.
            own = [run for run in runs[method] if not np.isnan(run[Point._fields.index(y), 0])]
            if not own or (x == "projections" and method in not_counted):
                continue
            grid, found = band(own, failed.get(method, 0), x, y, floor)
            seen = np.isfinite(found[1])
            if y == section.goal.stop:  # past its first point below eps, the median is of runs that have stopped
                seen[1:] &= found[1, :-1] >= section.eps
            grid, (low, median, high) = grid[seen], found[:, seen]
            lines.append(
                Line(grid, median, looks[method] | (parts.staggered(section, method, grid) if len(grid) > 8 else {}))
            )
            bands.append(Band(grid, low, high, looks[method]["color"]))
            xs += [*grid]
            ys += [*low, *high, *median]
        across = scales.logarithmic(parts.label(x), xs)
        if y == section.goal.stop and section.eps:
            lines.insert(0, Line(across.limits, [section.eps] * 2, {"color": parts.GREY, "linewidth": 0.6}))
            ys.append(section.eps)
        return Panel(across, scales.logarithmic(parts.label(y), ys), lines, bands)

    known = any(curve[0].distance is not None for curve in rows.curve[has_curve])
    measures = ["violation", "distance"] if known else ["violation"]
    caption = (
        "Each line is the median over the trials, in a band between the quartiles, and ends where the median run ends. "
        "A run that ended earlier counts with its last value, and a run that failed counts as the worst. "
        f"Values below {tolerance(float(f'{floor:.3g}'))} are drawn at that level."
    )
    if section.goal.stop in measures and section.eps:
        caption += " The grey line is ε."
    if lost := (~has_curve & rows.iterations.notna()).sum():
        caption += f" The curves of {count(lost, 'run')} are missing: run the grid again."
    return Chart([panel(y, x) for y, x in itertools.product(measures, WORK)], 2, caption, parts.legend(section, looks))
