"""The statistics behind ratios, medians and profiles."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from ...core.numbers import significant

LEVEL = 0.05  # of all tests and intervals


class Ratio(NamedTuple):
    """A geometric mean with its 95% interval, which is NaN for a single sample."""

    mean: float
    low: float
    high: float

    @property
    def interval(self) -> str:
        return "–" if math.isnan(self.low) else f"{significant(self.low)} to {significant(self.high)}"

    @property
    def with_interval(self) -> str:
        bounds = "" if math.isnan(self.low) else f" ({significant(self.low)}–{significant(self.high)})"
        return significant(self.mean) + bounds


def geometric_mean(logarithms: ArrayLike) -> Ratio:
    """The geometric mean of the numbers with these logarithms, with Student's interval on the logarithms."""
    logs = np.asarray(logarithms, float)
    half_width = math.nan
    if len(logs) > 1:
        standard_error = logs.std(ddof=1) / math.sqrt(len(logs))
        half_width = special.stdtrit(len(logs) - 1, 1 - LEVEL / 2) * standard_error
    return Ratio(*np.exp(logs.mean() + np.array([0, -half_width, half_width])))


def plain_geometric_mean(values: ArrayLike) -> float:
    """The geometric mean of the values that are not NaN, or NaN if there are none."""
    present = np.asarray(values, float)
    present = present[~np.isnan(present)]
    return float(np.exp(np.log(present).mean())) if len(present) else math.nan


def clearly_more(wins: int, losses: int) -> bool:
    """Whether the wins pass a two-sided sign test, as either method could have come first.

    Where wins and losses are equal, costs decide, also at the level of 5%. The two tests share that level.
    """
    games = wins + losses
    chance_of_a_draw = 0.0 if games % 2 else math.comb(games, games // 2) / 2**games
    return wins > losses and bool(2 * special.bdtr(losses, games, 0.5) <= LEVEL * (1 - chance_of_a_draw))


def quartiles(values: ArrayLike) -> np.ndarray:
    """The lower quartile, the median and the upper quartile, along the first axis. Values may be infinite."""
    found = np.quantile(np.minimum(values, 1e300), [0.25, 0.5, 0.75], axis=0)
    return np.where(found > 1e290, np.inf, found)


def worst_if_missing(values: ArrayLike) -> np.ndarray:
    """The values as floats, with infinity in the place of NaN."""
    return np.nan_to_num(np.asarray(values, float), nan=np.inf, posinf=np.inf)


def median(values: ArrayLike) -> float:
    """The median, in which NaN counts as the worst value. That of no values is infinite."""
    found = np.sort(worst_if_missing(values))
    return float(found[(len(found) - 1) // 2] / 2 + found[len(found) // 2] / 2) if len(found) else math.inf


def is_lower_bound(work: ArrayLike, unfinished: ArrayLike) -> bool:
    """Whether the median of `work` would be larger if the unfinished runs had gone on."""
    spent = worst_if_missing(work)
    return bool((spent[np.asarray(unfinished, bool)] <= np.sort(spent)[len(spent) // 2]).any())


def root_mean_square(values: ArrayLike) -> float:
    """The root mean square of the finite values, or NaN if there are none."""
    finite = np.asarray(values, float)
    finite = finite[np.isfinite(finite)]
    return math.hypot(*finite) / math.sqrt(len(finite)) if len(finite) else math.nan
