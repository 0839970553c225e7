"""Stored rows as data frames, and what it means for a trial to be solved."""

import numpy as np
import pandas as pd

from ..fingerprint import library_code
from ..records import ENDED, FAILED, FIELDS
from ..store.stored import Stored

MEASURES = ["iterations", "projections", "time_s", "error", "violation", "gap", "distance"]
MARKS = ["failed", "timed_out", "capped", "solved", "stalled"]
FEASIBLE = 1e-8  # the violation that solves a fixed budget: the root of the least step that float64 can show
RECONSTRUCTED = (
    "Reconstructed protocol: the map used is not the nearest-point projection. It is inferred from the "
    "printed numbers of arXiv:1303.1859; the authors' code and the journal's tables were not seen. "
    "It touches none of the theorems."
)


def judged(stored: Stored) -> pd.DataFrame:
    """The rows as they are stored, with `grid` and MARKS. `meaning_of_solved` puts the rules in words."""
    data = pd.DataFrame([row.flat() for row in stored.rows], columns=FIELDS)
    data = data.astype(dict.fromkeys([*MEASURES, "eps", "timeout", "shared_s"], float)).assign(grid=stored.grid.name)
    consistent = data.problem.isin([problem.label for problem in stored.grid.problem if problem.consistent])
    converged, ended = data.status == "converged", data.status.isin(ENDED)
    budget = is_budget(consistent, data.stop, data.eps)
    data["failed"], data["timed_out"] = data.status.isin(FAILED), data.status == "timeout"
    data["capped"] = (data.status == "max_iter") & ~budget
    data["solved"] = ended & np.select(
        [~consistent, data.eps == 0, data.stop == "step"],
        [True, data.violation <= FEASIBLE, converged & (data.violation <= np.sqrt(data.eps))],
        converged,
    )
    data["stalled"] = converged & ~data.solved
    return data


def is_budget(consistent: bool | pd.Series, stop: str | pd.Series, eps: float | pd.Series) -> bool | pd.Series:
    """Whether a run cannot meet its stop, so that it is judged by where it gets to. For values, or for columns."""
    return (eps == 0) | (np.logical_not(consistent) & (stop != "step"))


def meaning_of_solved(consistent: bool, stop: str, eps: float) -> str:
    if not consistent:
        return "The problem is inconsistent, so every trial that ran to its end counts as solved."
    if eps == 0:
        return "Each run is a fixed budget of iterations. It is solved if it ends with a violation of at most 1e-8."
    if stop == "step":
        return "A trial is solved if its step fell below ε with a true violation of at most the square root of ε."
    return f"A trial is solved if its {stop} fell below ε."


def frame(stored: Stored) -> pd.DataFrame:
    """For statistics. A trial that failed or was cut short has no measures here, so that no mean can take it in."""
    data = judged(stored)
    data.loc[data.failed | data.timed_out, MEASURES] = np.nan
    data.loc[data.projections == 0, "projections"] = np.nan  # the method does its own, which cannot be counted
    if (filed := data.instance != "").any():  # a file is one cell, also where a trial failed before it was read
        sizes = data[filed].groupby(["problem", "instance"])[["dim", "sets"]]
        data.loc[filed, ["dim", "sets"]] = sizes.transform("max")
    return data


def summarise(data: pd.DataFrame, by: list[str]) -> pd.DataFrame:
    groups = data.groupby(by)
    parts = [
        groups.agg(trials=("status", "size"), machines=("machine", "nunique"), iterations_std=("iterations", "std")),
        groups[MARKS].sum(),
        groups[MEASURES].mean().add_suffix("_mean"),
        groups[MEASURES].max().add_suffix("_max"),
    ]
    return pd.concat(parts, axis=1)


def uncounted(data: pd.DataFrame) -> list[str]:
    """The methods that have a result with no count of projections."""
    return sorted(set(data.method[data.projections.isna() & data.iterations.notna()]))


def outdated(*grids: Stored) -> list[str]:
    """A warning for the rows that did not come from the code that is installed."""
    stale = [stored for stored in grids if stored.code != library_code()]
    if not stale:
        return []
    names = ", ".join(stored.grid.name for stored in stale)
    codes = ", ".join(sorted({stored.code for stored in stale}))
    return [
        f"Stale: {names} came from other solver code or random streams ({codes}) than this "
        f"installation's ({library_code()}). Running a grid again recomputes it."
    ]
