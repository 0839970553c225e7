"""plot_profile: Dolan and Moré's performance profiles."""

import weakref

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from ..analysis import user_frames
from ..analysis.frames import COUNTED, TASK, WORK, uncounted
from ..analysis.statistics import plain_geometric_mean
from . import axes, caveats, lines

_PROFILES: weakref.WeakSet[Line2D] = weakref.WeakSet()  # the lines that plot_profile has drawn


def plot_profile(
    rows: pd.DataFrame,
    by: str = "projections",
    ax: Axes | None = None,
    *,
    legend: bool = True,
    styles: lines.UserStyles = None,
) -> Axes:
    """Draw each method's performance profile, after Dolan and Moré. Return the Axes.

    A profile is the share of the instances that a method solves within a factor of the best method's work. Only the
    instances on which all methods ran count.

    Args:
        rows: A frame from load(folder). All of its rows are pooled, so filter it first.
        by: The measure of work, which is iterations, projections or time_s.
        ax: The Axes to draw on. The default is the current one.
        legend: Whether to add a legend.
        styles: matplotlib's line properties for some methods, as in {"DR": {"color": "red", "ls": ":"}}.
    """
    if by not in COUNTED:
        raise ValueError(f"by must be one of {', '.join(COUNTED)}, not {by!r}")
    rows, notes = caveats.without_unmade(user_frames.checked_rows(rows, by))
    rows, omissions = _comparable(rows, by)
    found = _ratios(rows, by)
    if not found:
        raise ValueError(f"no instance has a count of {by} for every method")
    notes += caveats.of_timeouts(rows)
    if by == "time_s":
        notes += caveats.of_times(rows, plain_geometric_mean, rows.method)
    caveats.warn([*notes, *omissions])

    lines.check_styles(styles, found, rows)
    ax = axes.chosen(ax)
    drawn_lines = []
    end = max(values[np.isfinite(values)].max(initial=2) for values in found.values()) ** 1.05
    for method, values in found.items():
        steps = np.unique([*values[np.isfinite(values)], *np.geomspace(1, end, 60)])  # markers stand on the even ones
        shares = np.searchsorted(values, steps, "right") / len(values)
        style = {"drawstyle": "steps-post"} | lines.style_of(method, styles, ax)
        drawn_lines.append(lines.draw(ax, steps, shares, style=style))
    _PROFILES.update(drawn_lines)
    ax.set(xscale="log", xlim=(1, _extend_profiles(ax)), xlabel=f"factor of the best method's {WORK.get(by, by)}")
    axes.set_round_ticks(ax.xaxis, 5)
    ax.set(ylim=(-0.04, 1.04), ylabel="share solved")
    if legend:
        axes.add_legend(ax, drawn_lines)
    return ax


def _extend_profiles(ax: Axes) -> float:
    """Draw all profiles on this x axis, also in panels that share it, as far as the longest. Return where they end."""
    panels = ax.get_shared_x_axes().get_siblings(ax)
    profiles = [line for panel in panels for line in panel.lines if line in _PROFILES]
    end = max(np.max(line.get_xdata()) for line in profiles)
    for line in profiles:
        factors, shares = np.array(line.get_data())
        if factors[-1] < end:
            line.set_data([*factors, end], [*shares, shares[-1]])
    return float(end)


def ratios(rows: pd.DataFrame, by: str) -> dict[str, np.ndarray]:
    """For each method, its sorted ratios to the best method. The ratio of an unsolved instance is infinite."""
    comparable, _ = _comparable(rows, by)
    return _ratios(comparable, by)


def _comparable(rows: pd.DataFrame, by: str) -> tuple[pd.DataFrame, list[str]]:
    """One row of each method on each instance that all methods ran, and caveats on the other rows."""
    notes = []
    if by == "projections":
        is_uncounted = rows.method.isin(uncounted(rows))
        notes += caveats.left_out(rows[is_uncounted], "their projections cannot be counted")
        rows = rows[~is_uncounted]
    is_repeat = rows.duplicated([*TASK, "method"])
    notes += caveats.left_out(rows[is_repeat], "an earlier row has the same method and instance")
    rows = rows[~is_repeat]
    is_shared = rows.groupby(TASK, observed=True).method.transform("size") == rows.method.nunique()
    notes += caveats.left_out(rows[~is_shared], "not every method ran on their instances")
    return rows[is_shared], notes


def _ratios(rows: pd.DataFrame, by: str) -> dict[str, np.ndarray]:
    rows = rows.assign(cost=rows[by].where(rows.solved, np.inf))
    cost = rows.pivot(index=TASK, columns="method", values="cost")
    factors = cost.div(cost.min(axis=1), axis=0).where(np.isfinite(cost), np.inf)
    return {method: np.sort(factors[method].to_numpy()) for method in rows.method.unique()}
