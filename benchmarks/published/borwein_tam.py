"""The paper's Tables 1-4. They are only ever compared against."""

import functools
from pathlib import Path

import pandas as pd

CREDIT = (
    "Published figures: J. M. Borwein and M. K. Tam, A Cyclic Douglas-Rachford Iteration Scheme, "
    "arXiv:1303.1859, Tables 1-4."
)
MAX_ITER = 1000
ROUNDING = 1e-20  # a smaller error is no more than that
CELL = ["problem", "eps", "dim", "sets", "method"]


@functools.cache
def published() -> pd.DataFrame:
    """One row for each cell and method, with columns named as in `frames.summarise`."""
    data = pd.read_csv(Path(__file__).with_suffix(".csv"), converters={"eps": float})
    return data.rename(columns={"n": "dim", "N": "sets", "time_mean": "time_s_mean", "time_max": "time_s_max"})


def comparable(data: pd.DataFrame) -> pd.DataFrame:
    """The rows that belong to a published cell."""
    return data[(data.max_iter == MAX_ITER) & (data.stop == "step")].merge(published()[[*CELL, "table"]], on=CELL)
