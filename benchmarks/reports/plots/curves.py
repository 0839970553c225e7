"""plot_curves: the median and the quartiles of the runs' curves."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from ...core.numbers import spread
from ..analysis import user_frames
from ..analysis.frames import for_statistics
from ..analysis.loading import own_column
from ..analysis.statistics import quartiles
from . import axes, caveats, lines

_X_COLUMNS = ("iteration", "projections", "time_s")
_Y_COLUMNS = ("violation", "distance")
_MOST_POINTS = 200  # of a line

Run = tuple[np.ndarray, np.ndarray]  # its x and y. They are empty if it failed


def plot_curves(
    points: pd.DataFrame,
    x: str = "iteration",
    y: str = "violation",
    ax: Axes | None = None,
    *,
    legend: bool = True,
    styles: lines.UserStyles = None,
    band: bool = True,
) -> Axes:
    """Draw a line for each method: the median of its runs, in a band between the quartiles. Return the Axes.

    Args:
        points: A frame from load(folder, curves=True). All of its runs are pooled, so filter it first.
        x: iteration, projections or time_s, on a linear axis.
        y: violation or distance, on a logarithmic axis.
        ax: The Axes to draw on. The default is the current one.
        legend: Whether to add a legend.
        styles: matplotlib's line properties for some methods, as in {"DR": {"color": "red", "ls": ":"}}.
        band: Whether to draw the bands. They are transparent, which EPS cannot show.
    """
    if x not in _X_COLUMNS or y not in _Y_COLUMNS:
        raise ValueError(
            f"x must be one of {', '.join(_X_COLUMNS)} and y one of {', '.join(_Y_COLUMNS)}, not {x!r} and {y!r}"
        )
    if isinstance(points, pd.DataFrame) and "iteration" not in points:
        raise ValueError("plot_curves needs the points of load(folder, curves=True), not the rows of load(folder)")
    points, notes = caveats.without_unmade(user_frames.checked(points, x, y))
    if points[y].isna().all():
        raise ValueError(f"no point has a {y}: the problem must return its truth")
    points["run"] = points.groupby(user_frames.RUN, sort=False, dropna=False).ngroup()
    lacks_values = points.iteration.notna() & ((points[x] == 0) | points[y].isna())
    is_left_out = points.run.isin(points.run[lacks_values])
    reason = f"they have no {y}, or no count of {x}"
    notes += caveats.left_out(points[is_left_out].drop_duplicates("run"), reason, noun="run")
    if x == "time_s":
        runs = _whole_runs(points)
        notes += caveats.of_times(runs, pd.Series.median, runs.method)
    caveats.warn(notes)

    floor = axes.floor_for(points[y])
    found = {}
    for method, method_points in points[~is_left_out].groupby("method", sort=False):
        if method_points.iteration.notna().any():
            found[method] = _band(method_points, x=x, y=y, floor=floor)
    lines.check_styles(styles, found, points)
    ax = axes.chosen(ax)
    drawn_lines = []
    axes.set_logarithmic(ax, [value for _, levels in found.values() for value in levels.flat])
    for method, (grid, (low, median, high)) in found.items():
        style = lines.style_of(method, styles, ax)
        if len(grid) == 1:  # a line would not show
            style |= {"marker": style.get("marker", "o"), "markevery": None}
        line = lines.draw(ax, grid, median, style=style)
        drawn_lines.append(line)
        if band:
            ax.fill_between(grid, low, high, color=line.get_color(), alpha=0.15, linewidth=0)
    if x != "time_s" and ax.get_xscale() == "linear":
        ax.locator_params("x", integer=True)
    ax.set_xlabel(axes.name(x))
    ax.set_ylabel(axes.floored_name(y, floor if (points[y] == 0).any() else None))
    if legend:
        axes.add_legend(ax, drawn_lines)
    return ax


def _whole_runs(points: pd.DataFrame) -> pd.DataFrame:
    """A line for each run, with the time of the whole run, also if the frame lacks its last points."""
    runs = points.sort_values("iteration").drop_duplicates("run", keep="last").sort_index()
    cpu = own_column(runs, "cpu_s")
    off_cpu = own_column(runs, "off_cpu_s")
    if cpu is not None and off_cpu is not None:
        runs = runs.assign(time_s=np.fmax(runs.time_s, cpu.astype(float) + off_cpu.astype(float)))
    return for_statistics(runs, off_cpu)


def _band(points: pd.DataFrame, x: str, y: str, floor: float) -> tuple[np.ndarray, np.ndarray]:
    """The part of one method's `quartiles_along` that has something to show."""
    grid, levels = quartiles_along(_runs(points, x=x, y=y, floor=floor))
    seen = np.isfinite(levels[1])
    if (points.stop == y).all():  # past its first point below eps, the median is of runs that have stopped
        seen[1:] &= levels[1, :-1] >= points.eps.min()
    return grid[seen], levels[:, seen]


def _runs(points: pd.DataFrame, x: str, y: str, floor: float) -> list[Run]:
    """The runs of these points, with y no lower than `floor`. A line without an iteration is a run that failed."""
    runs = []
    values = points[["iteration", x, y]].to_numpy(float, na_value=np.nan)
    for indices in points.groupby("run").indices.values():
        iterations, xs, ys = values[indices[np.argsort(values[indices, 0])]].T
        if np.isnan(iterations).all():
            runs.append((xs[:0], ys[:0]))
        else:
            runs.append((xs, np.maximum(ys, floor)))
    return runs


def quartiles_along(runs: list[Run]) -> tuple[np.ndarray, np.ndarray]:
    """Values of x up to where the median run ends, and the quartiles of y there.

    Every run counts everywhere, or only the slow runs would be left at the end. So a run that has ended keeps its last
    value, and a run that has no value yet, or that failed, is worse than all others. Once more than half of the runs
    have ended, the median would only stand still.
    """
    good = [(xs, ys) for xs, ys in runs if len(xs)]
    end = sorted(xs[-1] for xs, _ in good)[min(len(runs) // 2, len(good) - 1)]
    start = min(end, np.quantile([xs[0] for xs, _ in good], 0.75, method="higher"))  # sooner, the band has no top
    grid = np.unique(np.concatenate([xs for xs, _ in good]))
    grid = np.array(spread(list(grid[(start <= grid) & (grid <= end)]), _MOST_POINTS))
    # Between two of its points, a run is taken to converge linearly.
    values = [np.exp(np.interp(grid, xs, np.log(ys), left=np.inf)) for xs, ys in good]
    return grid, quartiles(values + [np.full(len(grid), np.inf)] * (len(runs) - len(good)))
