"""The statistics behind ratios, places, quartiles and profiles."""

import math
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import special

from ...core.numbers import significant


class Ratio(NamedTuple):
    """A geometric mean with its 95% interval, which is NaN for a single sample."""

    mean: float
    low: float
    high: float

    @property
    def interval(self) -> str:
        return "–" if math.isnan(self.low) else f"{significant(self.low)} to {significant(self.high)}"


def geometric_mean(logarithms: ArrayLike) -> Ratio:
    """With Student's interval on the logarithms."""
    logs = np.asarray(logarithms, float)
    half = (
        special.stdtrit(len(logs) - 1, 0.975) * logs.std(ddof=1) / math.sqrt(len(logs)) if len(logs) > 1 else math.nan
    )
    return Ratio(*np.exp(logs.mean() + np.array([0, -half, half])))


def clearly_more(wins: int, losses: int) -> bool:
    """The one-sided sign test, at 5%."""
    return wins > losses and bool(special.bdtr(losses, wins + losses, 0.5) < 0.05)


def quartiles(values: ArrayLike) -> np.ndarray:
    """The lower one, the median and the upper one, along the first axis. Values may be infinite."""
    found = np.quantile(np.minimum(values, 1e300), [0.25, 0.5, 0.75], axis=0)
    return np.where(found > 1e290, np.inf, found)


def root_mean_square(values: ArrayLike) -> float:
    """Of the finite values. NaN if there are none."""
    finite = np.asarray(values, float)
    finite = finite[np.isfinite(finite)]
    return math.hypot(*finite) / math.sqrt(len(finite)) if len(finite) else math.nan


def profile(costs: dict[str, np.ndarray]) -> dict[str, np.ndarray]:
    """Dolan and Moré's ratios to the best method, sorted, on the instances that all methods with a cost share.

    A missing cost is NaN. An unsolved instance has an infinite cost, and an infinite ratio.
    """
    cost = pd.DataFrame(costs).dropna(axis=1, how="all").dropna()
    ratios = cost.div(cost.min(axis=1), axis=0).where(np.isfinite(cost), np.inf)
    return {method: np.sort(ratios[method].to_numpy()) for method in cost.columns if len(cost)}
