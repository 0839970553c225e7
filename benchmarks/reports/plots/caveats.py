"""What the plot functions warn of: rows that they cannot draw, and times that cannot be trusted."""

import warnings
from collections.abc import Callable, Iterable

import pandas as pd
from numpy.typing import ArrayLike

from ...core.disturbance import DISTURBED_CAUSES
from ...core.math_labels import as_source
from ...core.numbers import count, listed
from ..analysis.frames import disturbed_groups, is_unmade


class PlotCaveat(UserWarning):
    """A plot leaves out some rows, or shows times that cannot be trusted."""


def warn(caveats: Iterable[str]) -> None:
    """Warn of each caveat, at the line that called the plot function."""
    for caveat in caveats:
        warnings.warn(as_source(caveat), PlotCaveat, stacklevel=3)


def left_out(rows: pd.DataFrame, reason: str, noun: str = "row") -> list[str]:
    """A caveat that says which methods these rows belong to and why they are not drawn, if there are any rows."""
    if rows.empty:
        return []
    methods = listed(list(rows.method.unique()), "method")
    return [f"the plot leaves out {count(len(rows), noun)} of {methods}: {reason}"]


def without_unmade(data: pd.DataFrame) -> tuple[pd.DataFrame, list[str]]:
    """The rows whose instances could be made, and a caveat on the others."""
    unmade = is_unmade(data)
    if unmade.all():
        raise ValueError("the frame has no trial to plot")
    if not unmade.any():
        return data, []
    return data[~unmade].reset_index(drop=True), left_out(data[unmade], "the problem could not make the instance")


def of_timeouts(rows: pd.DataFrame) -> list[str]:
    """A caveat on the methods that have disturbed timeouts, which every plot counts as unsolved."""
    methods = list(rows.method[rows.disturbed_timeout].unique())
    return [f"{listed(methods, 'method')}: Disturbed timeouts count as unsolved. {DISTURBED_CAUSES}"] if methods else []


def of_times(
    rows: pd.DataFrame, statistic: Callable[[pd.Series], float], labels: ArrayLike, positions: ArrayLike = 0
) -> list[str]:
    """The caveats on the times of these rows. The plot shows the `statistic` of those with one label and position."""
    caveats = [
        f"these times come from more than one {name}, and cannot be compared"
        for name in ("engine", "machine")
        if rows[name][rows.time_s.notna()].nunique() > 1
    ]
    places = pd.Series(positions, rows.index).fillna(0)  # a horizontal line has NaN
    groups = disturbed_groups(rows.assign(label=labels, position=places), ["label", "position"], statistic)
    disturbed = dict.fromkeys(label for label, _ in groups.index[groups])
    if disturbed:
        caveats.append(f"{listed(list(disturbed), 'method')}: Disturbed time. {DISTURBED_CAUSES}")
    return caveats
