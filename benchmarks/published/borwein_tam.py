"""The paper's Tables 1-4. They are only ever compared against."""

import functools
from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from ..core.records import PAPER_METHODS, PROTOCOLS, Entry, Grid
from .rules import TRIALS

CREDIT = (
    "Published values: J. M. Borwein and M. K. Tam, A Cyclic Douglas-Rachford Iteration Scheme, "
    "arXiv:1303.1859, Tables 1-4."
)
MAX_ITER = 1000
LINES = 44  # of each table
ROUNDING = 1e-20  # errors below this come from floating-point rounding, so they are not compared
CELL = ["problem", "eps", "dim", "sets", "method"]


@functools.cache
def published() -> pd.DataFrame:
    """One row for each cell and method, with columns named as in `frames.summarise`."""
    data = pd.read_csv(Path(__file__).with_suffix(".csv"), converters={"eps": float})
    return data.rename(columns={"n": "dim", "N": "sets", "time_mean": "time_s_mean", "time_max": "time_s_max"})


def comparable(data: pd.DataFrame) -> pd.DataFrame:
    """The rows that belong to a published cell."""
    return data[(data.max_iter == MAX_ITER) & (data.stop == "step")].merge(published()[[*CELL, "table"]], on=CELL)


def table_number(grid: Grid) -> int | None:
    """The number of the paper's table whose shipped config gives this grid. None for any other or an edited config."""
    for number, table in published().groupby("table"):
        shipped = Grid(
            name=grid.name,
            problem=grid.problem,
            methods=grid.methods,
            protocol=list(PROTOCOLS),
            n=sorted(set(table.dim)),
            N=sorted(set(table.sets)),
            eps=sorted(set(table.eps)),
            trials=TRIALS,
            seed=0,
            max_iter=MAX_ITER,
            engine="auto",
        )
        [problem] = set(table.problem)
        has_papers_entries = _are_plain(grid.problem, [problem]) and _are_plain(grid.methods, PAPER_METHODS)
        if grid == shipped and has_papers_entries and grid.problem[0].consistent:
            return int(number)
    return None


def _are_plain(entries: Sequence[Entry], names: Sequence[str]) -> bool:
    """Whether the entries are these built-ins, without parameters and under their own names."""
    return [(entry.built_in_name, entry.label) for entry in entries] == [(name, name) for name in names]
