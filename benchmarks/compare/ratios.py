"""The statistics of the ratios of two sides' times. docs/comparing.md gives the method."""

import functools
import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..core.math_labels import marked
from ..core.records import Trial
from ..published.borwein_tam import comparable
from ..reports.analysis.frames import disturbed_groups, falls_too_far
from ..reports.analysis.statistics import geometric_mean, plain_geometric_mean
from .timings import Timings

GROUP = ["grid", "protocol", "method"]
PLACE = ["problem", "instance", "stop", "eps", "dim", "sets"]  # with GROUP, the columns that tell cells apart
# The columns of `by_cell` that its CSV does not have.
CELL_MARKS = ["base_disturbed", "other_disturbed", "ratio_disturbed"]
SLOWER, FASTER, UNCLEAR, UNTRUSTED = "slower", "faster", "no clear difference", "disturbed"  # the verdicts

# One machine drifts between runs, which no interval from a single pair of runs can see. So a ratio
# is called real only beyond MARGIN, or beyond WIDE_MARGIN if a slow spell could cover a whole run.
MARGIN, WIDE_MARGIN = 1.3, 1.9
BRIEF_SECONDS = 60.0


@dataclass
class Pair:
    """The timings of `other` against those of `base`. A ratio above 1 means that `other` is slower."""

    base: Timings
    other: Timings
    rows: pd.DataFrame  # one for each trial on both sides; the columns of `other` end in _b
    failed: pd.DataFrame  # the same for the trials that failed or timed out on a side, which `rows` leaves out

    @property
    def has_paper(self) -> bool:
        return self.base.is_paper or self.other.is_paper

    @property
    def labels(self) -> tuple[str, str]:
        return self.base.label, self.other.label

    @property
    def own_side(self) -> Timings:
        """The side that is most likely the user's own run: the smaller one, as a reference holds many grids."""
        return min(self.other, self.base, key=lambda side: (side.is_paper, len(side.data)))

    def with_own_names(self) -> "Pair":
        """The pair with the names of `own_side`'s grids in `grid`. Those of the base stay in `base_grid`."""
        if self.own_side is self.base:
            return self
        rows, failed = (own.assign(grid=own.grid_b).drop_duplicates("row_b") for own in (self.rows, self.failed))
        return replace(self, rows=rows, failed=failed)

    @functools.cached_property
    def counts_differ(self) -> bool:
        """Whether any iteration counts differ, so that times per iteration have other ratios than whole times."""
        return bool((self.rows.iterations != self.rows.iterations_b).any())

    def marked(self, label: str) -> str:
        """The label of a method or a problem, with its mathematics marked."""
        return self._marked.get(label, label)

    @functools.cached_property
    def _marked(self) -> dict[str, str]:
        entries = (entry for grid in self.base.entries.values() for entry in (*grid.problems, *grid.methods))
        return {entry.label: marked(entry.label, entry.math) for entry in entries}

    @functools.cached_property
    def names_protocol(self) -> bool:
        """Whether to name the protocols, which mean something only beside the published tables."""
        rows = self.rows.assign(problem=self.rows.built_in_problem, method=self.rows.built_in_method)
        return bool((rows.protocol == "reconstructed").any() or len(comparable(rows)))

    @functools.cached_property
    def margin(self) -> float:
        """The factor that a ratio's whole interval must pass to count as a difference."""
        return WIDE_MARGIN if min(map(_seconds, self.own_rows)) < BRIEF_SECONDS else MARGIN

    @property
    def scatter(self) -> float:
        """By what factor the ratios of one cell's trials typically differ from their mean."""
        return math.exp(math.sqrt(self.rows.groupby([*GROUP, *PLACE]).log_ratio.var().mean()))

    @property
    def own_rows(self) -> tuple[pd.DataFrame, pd.DataFrame]:
        """The rows of each side that are compared, as that side has them."""
        return self.base.data.loc[self.rows.row], self.other.data.loc[self.rows.row_b]


def _seconds(rows: pd.DataFrame) -> float:
    """The time of the runs behind these rows. One run may have given several, for each eps and each grid."""
    if "shared_s" not in rows:  # the paper
        return float(rows.time_s.sum())
    rows = rows.drop_duplicates([*Trial._fields, "time_s"])
    run = [name for name in Trial._fields if name != "eps"]
    counted = rows.merge(rows[[*run, "time_s"]].drop_duplicates().rename(columns={"time_s": "shared_s"}))
    return float(rows.time_s.sum() - counted.shared_s.sum())


def by_side(rows: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Some of `Pair.rows` with the measurements of the base, and the same rows with those of the other side."""
    measurements = ("time_s", "on_cpu_s", "engine", "capped", "solved", "disturbed_timeout")
    return rows, rows.assign(**{column: rows[f"{column}_b"] for column in measurements})


def by_cell(pair: Pair) -> pd.DataFrame:
    """A line for each cell and method, with both mean times and both ratios."""
    rows = pair.rows.assign(differs=pair.rows.iterations != pair.rows.iterations_b)
    cells = rows.groupby([*GROUP, *PLACE]).agg(
        trials=("log_ratio", "size"),
        counts_differ=("differs", "sum"),
        base_time_s=("time_s", "mean"),
        other_time_s=("time_s_b", "mean"),
        ratio=("log_ratio", "mean"),
        whole_ratio=("log_whole", "mean"),
    )
    base, other = (functools.partial(disturbed_groups, side_rows, [*GROUP, *PLACE]) for side_rows in by_side(rows))
    cells["base_disturbed"] = base("mean")
    cells["other_disturbed"] = other("mean")
    cells["ratio_disturbed"] = base(plain_geometric_mean) | other(plain_geometric_mean)
    return cells.assign(ratio=np.exp(cells.ratio), whole_ratio=np.exp(cells.whole_ratio)).reset_index()


class Estimate(NamedTuple):
    """A geometric mean over cells, with its 95% interval."""

    cells: int
    trials: int
    ratio: float
    low: float
    high: float
    verdict: str


def estimate(rows: pd.DataFrame, margin: float, whole: bool = False) -> Estimate:
    """The ratio of the times per iteration, or else of the `whole` times."""
    ratio, low, high = geometric_mean(_samples(rows, rows.log_whole if whole else rows.log_ratio))
    if any(_side_is_disturbed(side_rows) for side_rows in by_side(rows)):
        verdict = UNTRUSTED
    elif low > margin:
        verdict = SLOWER
    elif high < 1 / margin:
        verdict = FASTER
    else:
        verdict = UNCLEAR
    return Estimate(rows.groupby(PLACE).ngroups, len(rows), ratio=ratio, low=low, high=high, verdict=verdict)


def _samples(rows: pd.DataFrame, values: pd.Series) -> pd.Series:
    """The mean of the values in each independent sample of the rows.

    Trials in a cell err together, and so do its tolerances, which may share runs. So cells are the samples, with their
    tolerances as one, unless there is only one.
    """
    rows = rows[[*PLACE, "trial"]].assign(value=values)
    cells = rows.groupby(PLACE).value.mean()
    samples = cells.groupby([level for level in PLACE if level != "eps"]).mean()
    return samples if len(samples) > 1 else rows.groupby("trial").value.mean()


def _side_is_disturbed(rows: pd.DataFrame) -> bool:
    """Whether the geometric mean of one side's times is disturbed, with the weights that they have in the ratio."""
    return falls_too_far(1.0, math.exp(_samples(rows, np.log(rows.on_cpu_s / rows.time_s)).mean()))


def by_group(rows: pd.DataFrame, margin: float) -> pd.DataFrame:
    """Both estimates for each grid, protocol and method. The columns for the whole times start with whole_."""
    lines = []
    for key, group_rows in rows.groupby(GROUP):
        line = dict(zip(GROUP, key, strict=True)) | estimate(group_rows, margin)._asdict()
        whole = estimate(group_rows, margin, whole=True)
        lines.append(line | {f"whole_{name}": getattr(whole, name) for name in ("ratio", "low", "high", "verdict")})
    return pd.DataFrame(lines)
