"""What the plot functions warn of: rows that they cannot draw, and times that cannot be trusted."""

import warnings
from collections.abc import Iterable

import pandas as pd

from ...core.math_labels import as_source
from ...core.numbers import count, listed
from ..analysis.frames import DISTURBED_NOTE, is_disturbed, is_unmade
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


def of_times(rows: pd.DataFrame, pooled_by: list[str]) -> list[str]:
    """The caveats on the times of these rows. Rows that agree in the columns `pooled_by` make one line or point."""
    caveats = [
        f"these times come from more than one {name}, and cannot be compared"
        for name in ("engine", "machine")
        if rows[name].nunique() > 1
    ]
    off_cpu = own_column(rows, "off_cpu_s")
    if off_cpu is None or not off_cpu.any():
        return caveats
    times = rows[[*pooled_by, "time_s"]].assign(off_cpu_s=off_cpu.astype(float))
    disturbed = [
        group.method.iloc[0] for _, group in times.groupby(pooled_by, sort=False, dropna=False) if is_disturbed(group)
    ]
    if disturbed:
        caveats.append(f"{listed(list(dict.fromkeys(disturbed)), 'method')}: {DISTURBED_NOTE}")
    return caveats
