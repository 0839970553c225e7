"""Stored rows as data frames, and what it means for a trial to be solved."""

import itertools
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from ...core import disturbance
from ...core.fingerprint import library_code
from ...core.records import ENDED, FAILED, FIELDS, UNMADE, Point
from ...store.columns import OF_ROWS
from ...store.stored import GridResults, Setup

# Every stored number that a trial may lack is a measure of its result, unless it is listed here. So a new column is
# kept out of the statistics of unfinished runs by default.
_NOT_MEASURES = ("timeout", "shared_s", "cpu_s")
MEASURES = [column.name for column in OF_ROWS if column.optional and column.name not in _NOT_MEASURES]
OUTCOMES = ["failed", "timed_out", "capped", "converged", "solved", "stalled", "disturbed_timeout"]
INSTANCE = ["problem", "instance", "dim", "sets", "seed", "trial"]  # the columns that tell instances apart
TASK = [*INSTANCE, "stop", "eps", "max_iter"]  # the columns that say what the methods compete on
WORK = {"projections": "projections", "time_s": "time"}  # the fair measures of work, with their names in prose
COUNTED = ("iterations", *WORK)  # all measures that grow as a run goes on
# A run with eps = 0 is solved if its violation is at most this. It is the square root of float64's precision, just as
# a run with eps > 0 may have a violation of the square root of eps.
FEASIBLE = 1e-8
_SHORTEST_TIME = 1e-12  # a time on the CPU is raised to this, so that it has a logarithm
_REALS = [column.name for column in OF_ROWS if column.type is float]
_OWN_GOALS = ("test", "distance")  # stopping rules that a run can meet even if the sets have no common point
RECONSTRUCTED = (
    "Reconstructed protocol: points are sent to a set by a map that is not the nearest-point projection. We inferred "
    "that map from the printed numbers of arXiv:1303.1859, and have seen neither the authors' code nor the journal's "
    "tables. It affects none of the paper's theorems."
)


def with_outcomes(stored: GridResults) -> pd.DataFrame:
    """The rows as they are stored, with `grid`, `off_cpu_s` and how each ended. `Goal.meaning` has the rules."""
    data = pd.DataFrame([row.flat() for row in stored.rows], columns=FIELDS)
    data = data.astype(dict.fromkeys([*MEASURES, *_REALS], float)).assign(grid=stored.grid.name)
    data["off_cpu_s"] = np.array([stored.off_cpu_seconds(row) for row in stored.rows], float)

    data["failed"] = data.status.isin(FAILED)
    data["timed_out"] = data.status == "timeout"
    data["capped"] = is_capped(data)
    data["converged"] = data.status == "converged"
    consistent = data.problem.isin([problem.label for problem in stored.grid.problem if problem.consistent])
    data["solved"] = _is_solved(data, consistent)
    data["stalled"] = data.converged & ~data.solved
    return data


def _is_solved(data: pd.DataFrame, consistent: pd.Series) -> pd.Series:
    """For each row, whether it is solved. The first rule that applies decides."""
    fixed = has_fixed_budget(data)
    rules = [
        (data.stop.isin(_OWN_GOALS) & ~fixed, data.converged),
        (~consistent, True),
        (fixed, data.violation <= FEASIBLE),
        (data.stop == "step", data.converged & (data.violation <= np.sqrt(data.eps))),
    ]
    applies, is_solved = zip(*rules, strict=True)
    return data.status.isin(ENDED) & np.select(applies, is_solved, default=data.converged)


def is_capped(data: pd.DataFrame) -> pd.Series:
    """For each row, whether max_iter stopped a run that was meant to stop by itself."""
    return (data.status == "max_iter") & ~has_fixed_budget(data)


def has_fixed_budget(data: pd.DataFrame) -> pd.Series:
    """For each row, whether its goal is `Goal.fixed`."""
    return (data.eps == 0) & (data.stop != "test")


class Goal(NamedTuple):
    """What the runs of a section were asked to reach."""

    consistent: bool
    stop: str
    eps: float

    @property
    def fixed(self) -> bool:
        """Whether every run makes max_iter iterations on purpose. A problem's own test has no eps, and stores 0."""
        return self.eps == 0 and self.stop != "test"

    @property
    def budget(self) -> bool:
        """Whether a run cannot be expected to stop before max_iter, so that it is judged by where it gets to."""
        return self.fixed or (not self.consistent and self.stop in ("violation", "gap"))

    @property
    def solvable(self) -> bool:
        """Whether there is a point to find: one in all of the sets, or one that meets the problem's own goal."""
        return self.consistent or (self.stop in _OWN_GOALS and not self.fixed)

    @property
    def by_quality(self) -> bool:
        """Whether methods are compared by how good their results are, and not by their work."""
        return self.budget or not self.solvable

    @property
    def has_success(self) -> bool:
        """Whether a run can succeed at all. With a fixed budget on an inconsistent problem, it cannot."""
        return self.consistent or not self.fixed

    @property
    def success(self) -> str:
        """The name of a success: `solved`, or `converged` on an inconsistent problem, where the two are the same."""
        return "solved" if self.solvable or self.fixed else "converged"

    def shares(self, rows: Mapping[str, pd.DataFrame]) -> dict[str, float]:
        """For each method, the share of its rows that are a success."""
        return {method: own[self.success].to_numpy().sum() / max(len(own), 1) for method, own in rows.items()}

    def is_undecided(self, rows: Mapping[str, pd.DataFrame]) -> bool:
        """Whether a method would have the largest share of successes if its disturbed timeouts were successes."""
        most = max(self.shares(rows).values())
        return any(
            own.disturbed_timeout.any() and (own[self.success] | own.disturbed_timeout).mean() >= most
            for own in rows.values()
        )

    @property
    def meaning(self) -> str:
        """What counts as a success, in words."""
        if not self.has_success:
            return "The problem is inconsistent, and every run makes the same number of iterations."
        if self.fixed:
            return "Every run makes the same number of iterations, and is solved if its violation is then at most 1e-8."
        if self.stop == "test":
            return "A trial is solved if its solution passes the problem's own test."
        if not self.solvable:
            return f"The problem is inconsistent. A run has converged if its {self.stop} fell below ε."
        if self.stop == "step":
            return "A trial is solved if its step fell below ε, with a violation of at most the square root of ε."
        measure = "distance to the truth" if self.stop == "distance" else self.stop
        return f"A trial is solved if its {measure} fell below ε."


def frame(stored: GridResults) -> pd.DataFrame:
    """The rows, ready for statistics."""
    data = with_outcomes(stored)
    return for_statistics(data, data.off_cpu_s)


def for_statistics(data: pd.DataFrame, off_cpu_s: pd.Series | None) -> pd.DataFrame:
    """A copy of stored or loaded rows, as all reports take them.

    Trials that failed or timed out have NaN measures, which statistics skip. A run that max_iter stopped short of its
    goal is not solved, although `load` calls it so on an inconsistent problem. `on_cpu_s` is the time without the part
    that was spent off the CPU, which a frame of an older release does not know. A `disturbed_timeout` might have
    been solved on a quiet machine.
    """
    off_cpu = 0.0 if off_cpu_s is None else off_cpu_s.to_numpy(float, na_value=0.0)
    data = data.copy()
    data["solved"] &= ~is_capped(data) & ~(has_fixed_budget(data) & (data.violation > FEASIBLE))
    data["disturbed_timeout"] = (data.status == "timeout") & (off_cpu > disturbance.LARGEST_SHARE * data.time_s)
    data.loc[~data.status.isin(ENDED), MEASURES] = np.nan
    data["on_cpu_s"] = (data.time_s - off_cpu).clip(lower=_SHORTEST_TIME)
    data.loc[data.projections == 0, "projections"] = np.nan  # the method does its own, which cannot be counted
    from_file = data.instance != ""
    if from_file.any():  # a trial that failed before it read its file has n = N = 0, but belongs to the same cell
        sizes = data[from_file].groupby(["problem", "instance"])[["dim", "sets"]]
        data.loc[from_file, ["dim", "sets"]] = sizes.transform("max")
    return data


def with_points(rows: pd.DataFrame, curves: Iterable[Sequence[Point]]) -> pd.DataFrame:
    """A line for each point of each row's curve. The point's measures take the place of the row's."""
    curves = list(curves)
    points = pd.DataFrame(list(itertools.chain(*curves)), columns=Point._fields)
    lines = rows.iloc[np.repeat(np.arange(len(rows)), list(map(len, curves)))].reset_index(drop=True)
    return lines.assign(**points.astype(dict.fromkeys(Point._fields[1:], float)))


def lacks_value(data: pd.DataFrame, measure: str) -> pd.Series:
    """For each row, whether it is a finished run with an empty `measure`. Statistics leave it out: it did not fail."""
    return data.status.isin(ENDED) & data[measure].isna()


def is_unmade(data: pd.DataFrame) -> np.ndarray:
    """For each row, whether its problem failed to make its instance, for this method or for another."""
    failed = ((data.status == "error") & data.note.astype(str).str.startswith(UNMADE)).to_numpy()
    if not failed.any():
        return failed
    instances = data.groupby(["grid", *INSTANCE]).ngroup().to_numpy()
    return np.isin(instances, instances[failed])


def is_disturbed(rows: pd.DataFrame, statistic: Callable[[pd.Series], float]) -> bool:
    """Whether this statistic of the rows' times falls by over a fifth when their time off the CPU is taken out."""
    return falls_too_far(statistic(rows["time_s"]), statistic(rows["on_cpu_s"]))


def falls_too_far(time_s: float, on_cpu_s: float) -> bool:
    """The rule of `is_disturbed`, for a statistic that has been computed from both columns."""
    return disturbance.is_disturbed(float(time_s), float(time_s) - float(on_cpu_s))


def disturbed_groups(rows: pd.DataFrame, by: list[str], statistic: str | Callable[[pd.Series], float]) -> pd.Series:
    """For each group of rows, whether it `is_disturbed`. The statistic may be the name of one that pandas has."""
    values = rows.groupby(by)[["time_s", "on_cpu_s"]].agg(statistic)
    return pd.Series(list(map(falls_too_far, values.time_s, values.on_cpu_s)), values.index, dtype=bool)


def summarise(data: pd.DataFrame, by: list[str]) -> pd.DataFrame:
    """For each group: its counts of OUTCOMES, the mean and maximum of MEASURES, and whether each time is disturbed."""
    groups = data.assign(machine=data.machine.where(data.time_s.notna())).groupby(by)  # only a time has a machine
    parts = [
        groups.agg(trials=("status", "size"), machines=("machine", "nunique"), iterations_std=("iterations", "std")),
        groups[OUTCOMES].sum(),
        groups[MEASURES].mean().add_suffix("_mean"),
        groups[MEASURES].max().add_suffix("_max"),
    ]
    disturbed = {"disturbed": disturbed_groups(data, by, "mean"), "max_disturbed": disturbed_groups(data, by, "max")}
    return pd.concat(parts, axis=1).assign(**disturbed)


def uncounted(data: pd.DataFrame) -> list[str]:
    """The methods that have a result with no count of projections."""
    return sorted(set(data.method[data.projections.isna() & data.iterations.notna()]))


def setups_behind(data: pd.DataFrame, *grids: GridResults) -> list[Setup]:
    """The conditions under which some rows of these grids were timed."""
    used = list(data[["grid", "machine", "setup"]].drop_duplicates().itertuples(index=False))
    own = ((stored, [(row.machine, row.setup) for row in used if row.grid == stored.grid.name]) for stored in grids)
    return [setup for stored, rows in own for setup in stored.setups_of(rows)]


def outdated(*grids: GridResults) -> list[str]:
    """A warning for the rows that did not come from the code that is installed."""
    stale = [stored for stored in grids if stored.code != library_code()]
    if not stale:
        return []
    names = ", ".join(stored.grid.name for stored in stale)
    codes = ", ".join(sorted({stored.code for stored in stale}))
    return [
        f"Stale: {names} came from another version of the solver code or of NumPy's random numbers ({codes}; "
        f"installed is {library_code()}). Run a grid again to recompute it."
    ]
