"""The statistics of the ratios of two sides' times. docs/comparing.md gives the method."""

import functools
import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..core.math_labels import marked
from ..core.records import Trial
from ..published.borwein_tam import CELL, MAX_ITER, published
from ..reports.analysis.statistics import geometric_mean
from .timings import Timings

GROUP = ["grid", "protocol", "method"]
PLACE = ["problem", "instance", "stop", "eps", "dim", "sets"]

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

    @functools.cached_property
    def counts_differ(self) -> bool:
        """Whether a ratio of times per iteration is another number than the ratio of the whole times."""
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
        like_the_paper = rows[(rows.max_iter == MAX_ITER) & (rows.stop == "step")]
        published_rows = like_the_paper[CELL].merge(published()[CELL])
        return bool((rows.protocol == "reconstructed").any() or len(published_rows))

    @functools.cached_property
    def margin(self) -> float:
        return WIDE_MARGIN if min(map(_seconds, self.own_rows)) < BRIEF_SECONDS else MARGIN

    @property
    def scatter(self) -> float:
        """By what factor the ratios of one cell's trials typically differ from their mean."""
        return math.exp(math.sqrt(self.rows.groupby([*GROUP, *PLACE]).log_ratio.var().mean()))

    @property
    def own_rows(self) -> tuple[pd.DataFrame, pd.DataFrame]:
        return self.base.data.loc[self.rows.row], self.other.data.loc[self.rows.row_b]


def _seconds(rows: pd.DataFrame) -> float:
    """The time of the runs behind these rows. One run may have given several, for each eps and each grid."""
    if "shared_s" not in rows:  # the paper
        return float(rows.time_s.sum())
    rows = rows.drop_duplicates([*Trial._fields, "time_s"])
    run = [name for name in Trial._fields if name != "eps"]
    counted = rows.merge(rows[[*run, "time_s"]].drop_duplicates().rename(columns={"time_s": "shared_s"}))
    return float(rows.time_s.sum() - counted.shared_s.sum())


def by_cell(pair: Pair) -> pd.DataFrame:
    rows = pair.rows.assign(differs=pair.rows.iterations != pair.rows.iterations_b)
    cells = rows.groupby([*GROUP, *PLACE]).agg(
        trials=("log_ratio", "size"),
        counts_differ=("differs", "sum"),
        base_time_s=("time_s", "mean"),
        other_time_s=("time_s_b", "mean"),
        ratio=("log_ratio", "mean"),
        whole_ratio=("log_whole", "mean"),
    )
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
    logs = "log_whole" if whole else "log_ratio"
    cells = rows.groupby(PLACE)[logs]
    # Trials in a cell err together, and so do its tolerances, which may share runs. So cells are the samples, with
    # their tolerances as one, unless there is only one.
    samples = cells.mean().groupby([level for level in PLACE if level != "eps"]).mean()
    if len(samples) == 1:
        samples = rows.groupby("trial")[logs].mean()
    ratio, low, high = geometric_mean(samples)
    verdict = "slower" if low > margin else "faster" if high < 1 / margin else "no clear difference"
    return Estimate(len(cells), len(rows), ratio, low, high, verdict)


def by_group(pair: Pair) -> pd.DataFrame:
    """Both estimates for each table, protocol and method. Those of the whole times start with whole_."""
    records = [
        (*key, *estimate(rows, pair.margin), *estimate(rows, pair.margin, whole=True)[2:])
        for key, rows in pair.rows.groupby(GROUP)
    ]
    return pd.DataFrame(records, columns=[*GROUP, *Estimate._fields, *(f"whole_{n}" for n in Estimate._fields[2:])])
