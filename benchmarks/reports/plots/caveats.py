"""What the plot functions warn of: rows that they cannot draw, and times that cannot be trusted."""

import warnings
from collections.abc import Iterable

import pandas as pd
from numpy.typing import ArrayLike

from ...core.disturbance import DISTURBED_CAUSES
from ...core.math_labels import as_source
from ...core.numbers import count, listed
from ..analysis.frames import is_disturbed, is_unmade
from ..analysis.loading import own_column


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


def of_times(rows: pd.DataFrame, labels: ArrayLike, positions: ArrayLike = 0) -> list[str]:
    """The caveats on the times of these rows. Rows with the same label and position are pooled, as in the plot."""
    caveats = [
        f"these times come from more than one {name}, and cannot be compared"
        for name in ("engine", "machine")
        if rows[name].nunique() > 1
    ]
    off_cpu = own_column(rows, "off_cpu_s")
    if off_cpu is None or not off_cpu.any():
        return caveats
    times = pd.DataFrame({"time_s": rows.time_s, "off_cpu_s": off_cpu.astype(float)})
    groups = times.assign(label=labels, position=positions).groupby(["label", "position"], sort=False, dropna=False)
    disturbed = dict.fromkeys(label for (label, _), group in groups if is_disturbed(group))
    if disturbed:
        caveats.append(f"{listed(list(disturbed), 'method')}: Disturbed time. {DISTURBED_CAUSES}")
    return caveats
