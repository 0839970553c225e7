"""When a value of ours agrees with a published one. The rules were fixed before the runs that they judge."""

import numpy as np
import pandas as pd

from ..reports.analysis.frames import INSTANCE, frame
from ..store.stored import GridResults

TRIALS = 10  # behind each published mean
MEAN_RULE = (
    "Our mean iteration count agrees with a published mean if the two differ by at most the largest of 0.5, 5% of the "
    "published mean, and 3 s sqrt(1/trials + 1/10), where s is our sample standard deviation. A cell in which a trial "
    "failed or timed out never agrees."
)


def built_in_rows(stored: GridResults) -> pd.DataFrame:
    """The rows of built-in methods on built-in problems, under the built-in names. A label says nothing of what ran."""
    data = frame(stored)
    data["problem"] = data.problem.map({entry.label: entry.built_in_name for entry in stored.grid.problem})
    data["method"] = data.method.map({entry.label: entry.built_in_name for entry in stored.grid.methods})
    data = data[(data.problem != "") & (data.method != "")]
    return data.drop_duplicates(["protocol", "method", "eps", *INSTANCE])  # one method may have several labels


def complete(cells: pd.DataFrame) -> pd.Series:
    """For each cell, whether all of its trials gave a result."""
    return cells.failed + cells.timed_out == 0


def within(ours: pd.Series, theirs: pd.Series, *allowances: pd.Series | float) -> pd.Series:
    """Whether the two differ by no more than one of the allowances."""
    # Rounded, so that a difference of exactly 0.5 is not lost to binary fractions.
    return pd.concat([((ours - theirs).abs() - allowed).round(9) <= 0 for allowed in allowances], axis=1).any(axis=1)


def means_agree(cells: pd.DataFrame) -> pd.Series:
    """Whether each mean agrees. `cells` are from `frames.summarise`, with the published values as `*_paper`."""
    theirs, spread = cells.iterations_mean_paper, cells.iterations_std * np.sqrt(1 / cells.trials + 1 / TRIALS)
    return within(cells.iterations_mean, theirs, 0.5, 0.05 * theirs, 3 * spread) & complete(cells)


def without_overlap(rows: pd.DataFrame, cell: list[str]) -> pd.DataFrame:
    """The rows of each cell from a single grid: the first grid that has the most trials of that cell."""
    sizes = rows.groupby([*cell, "grid"], sort=False).size().sort_values(ascending=False, kind="stable")
    return rows.merge(sizes.reset_index()[[*cell, "grid"]].drop_duplicates(cell))
