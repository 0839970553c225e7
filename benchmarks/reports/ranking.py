"""Which method does best: ranks on each instance, and performance profiles."""

import numpy as np
import pandas as pd

from .frames import uncounted

CRITERIA = {"projections": "projections", "violation": "violation", "time_s": "time"}
INSTANCE = ["instance", "dim", "sets", "trial"]
ROUNDING = 1e-12  # violations below this are ties


def costs(data: pd.DataFrame, measure: str, methods: list[str]) -> pd.DataFrame:
    """Instances by methods, for the instances that all methods have a row for.

    Work spent without solving is infinite, so that stopping early at a stall wins nothing.
    """
    if measure == "projections":
        methods = [method for method in methods if method not in set(uncounted(data))]
    if measure == "violation":
        cost = data.violation.clip(lower=ROUNDING).fillna(np.inf)
    else:
        cost = data[measure].where(data.solved, np.inf)
    return (
        data.assign(cost=cost).pivot(index=INSTANCE, columns="method", values="cost").reindex(columns=methods).dropna()
    )


def ranks(data: pd.DataFrame, methods: list[str]) -> pd.DataFrame:
    """Each method's rank on each instance, by each criterion. Ties share their mean rank."""
    return pd.DataFrame({measure: costs(data, measure, methods).rank(axis=1).stack() for measure in CRITERIA})


def profile(cost: pd.DataFrame) -> dict[str, np.ndarray]:
    """Dolan and Moré's ratios to the best method, sorted. An unsolved instance has an infinite ratio."""
    best = cost.min(axis=1)
    ratios = cost.div(best, axis=0).mask(cost.eq(best, axis=0), 1.0).where(np.isfinite(cost), np.inf)
    return {method: np.sort(ratios[method].to_numpy()) for method in cost.columns}
