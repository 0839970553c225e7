"""The statistics that a table can show, each with its rules. docs/development.md says how to add one."""

from collections.abc import Callable
from typing import NamedTuple

import pandas as pd

from ..analysis.frames import COUNTED
from ..analysis.statistics import is_lower_bound, median, root_mean_square


class Statistic(NamedTuple):
    words: str  # for a title
    of: Callable[[pd.Series], float]
    counts_failures: bool  # whether a run that failed or timed out is the worst value. Otherwise it is left out
    rests_on_the_cap: Callable[[pd.DataFrame, str], bool]  # whether a larger max_iter might change it, for a measure
    count_text: Callable[[float], str]  # how it is written if it is of iterations or projections


def _any_run_is_capped(rows: pd.DataFrame, measure: str) -> bool:
    return bool(rows.capped.any())


def _least_run_is_capped(rows: pd.DataFrame, measure: str) -> bool:
    if measure not in COUNTED:  # a capped run might have gone on to the best result
        return bool(rows.capped.any())
    return bool(rows.capped[rows[measure] == rows[measure].min()].all())


def _middle_run_is_capped(rows: pd.DataFrame, measure: str) -> bool:
    if measure in COUNTED:
        return is_lower_bound(rows[measure], rows.capped)
    unfinished = rows.capped | rows[measure].isna()
    return bool(rows.capped.any() and 2 * unfinished.sum() >= len(rows))


def _whole_or_half(value: float) -> str:
    return f"{value:.1f}".removesuffix(".0")


MEDIAN = Statistic("median", median, True, _middle_run_is_capped, _whole_or_half)
ROOT_MEAN_SQUARE = Statistic("root mean square", root_mean_square, False, _middle_run_is_capped, _whole_or_half)
# Those that `make_table` offers, by name.
STATISTICS = {
    "median": MEDIAN,
    "mean": Statistic("mean", pd.Series.mean, False, _any_run_is_capped, "{:.1f}".format),
    "min": Statistic("minimum", pd.Series.min, False, _least_run_is_capped, _whole_or_half),
    "max": Statistic("maximum", pd.Series.max, False, _any_run_is_capped, _whole_or_half),
}
