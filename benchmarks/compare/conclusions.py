"""Whether both sides lead to the same conclusion about the methods. docs/comparing.md gives the rules."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..core.records import PAPER_METHODS, PROTOCOLS
from ..reports.analysis.frames import disturbed_groups, is_disturbed
from ..reports.analysis.statistics import plain_geometric_mean
from .ratios import PLACE, Pair, by_side

_TABLES = ["table1", "table2", "table3", "table4"]
_CELL = ["config", *PLACE]


def with_pooled_tables(rows: pd.DataFrame) -> pd.DataFrame:
    """`Pair.rows`, with the grids table1 to table4 under one name in `grid`, and their own names in `config`.

    A table that was edited to run other methods or problems stays apart.
    """
    is_the_papers = rows.built_in_method.isin(PAPER_METHODS) & rows.built_in_problem.isin(["ball", "sphere"])
    is_the_papers &= (rows.method == rows.built_in_method) & (rows.problem == rows.built_in_problem)
    unedited = is_the_papers.groupby(rows.grid).all()
    tables = [name for name in _TABLES if unedited.get(name, False)]
    pooled_name = "table1-4" if tables == _TABLES else "+".join(tables)
    return rows.assign(config=rows.grid, grid=rows.grid.mask(rows.grid.isin(tables), pooled_name))


class Score(NamedTuple):
    """How one method did on one side."""

    ratio: float  # of its time to the baseline's. NaN if the two have no instance with a time in both folders
    disturbed: bool  # whether that ratio rests on a disturbed time
    capped: bool  # whether that ratio includes runs that hit the cap
    wins: int


@dataclass
class Standings:
    """How the methods did on one side."""

    scores: dict[str, Score]
    cells: int  # in which two or more methods met
    disturbed_cells: int  # those of them that no method wins, because a time is disturbed
    # In how many cells a method solved fewer than another, for each method whose times could hide that.
    solved_fewer: dict[str, int]

    @property
    def winner(self) -> str | None:
        """The method that wins the most cells, if it would do so whoever won the disturbed ones."""
        first, second, *_ = sorted(self.scores, key=lambda method: -self.scores[method].wins)
        return first if self.scores[first].wins > self.scores[second].wins + self.disturbed_cells else None


@dataclass
class Conclusion:
    """The methods of one grid and protocol, compared with each other on each side."""

    grid: str
    protocol: str
    methods: list[str]  # those that are compared, in the config's order. The first is the baseline
    other_engine: list[str]  # those that are not, as they ran on another engine than the baseline on some side
    sides: list[Standings]  # of the base and of the other. Empty if the baseline is alone


def conclusions(pair: Pair) -> list[Conclusion]:
    """A conclusion for each grid and protocol that has several methods. The paper's tables come first."""
    sections = []
    made = pair.failed[~pair.failed.unmade & ~pair.failed.unmade_b]
    trials = pd.concat([pair.rows.assign(is_paired=True), made.assign(is_paired=False)])
    for (grid, protocol), rows in with_pooled_tables(trials).groupby(["grid", "protocol"]):
        labels = (method.label for name in sorted(set(rows.base_grid)) for method in pair.base.entries[name].methods)
        present = set(rows.method)
        methods = [label for label in dict.fromkeys(labels) if label in present]
        conclusion = _conclude(grid, protocol, rows=rows, methods=methods)
        if conclusion.sides or conclusion.other_engine:
            sections.append(conclusion)
    return sorted(sections, key=lambda it: (not it.grid.startswith("table"), it.grid, PROTOCOLS.index(it.protocol)))


def _conclude(grid: str, protocol: str, *, rows: pd.DataFrame, methods: list[str]) -> Conclusion:
    sides = [_beside_baseline(side_rows, methods[0]) for side_rows in by_side(rows)]
    timed = [side.dropna(subset=["time_s", "time_s_baseline"]) for side in sides]
    mixed = {method for side in timed for method in side.method[side.engine != side.engine_baseline]}
    comparable = set(sides[0].method) - mixed
    compared = [method for method in methods if method in comparable]
    standings = []
    if len(compared) > 1:
        standings = [_standings(side[side.method.isin(compared)]) for side in sides]
    other_engine = [method for method in methods if method in mixed]
    return Conclusion(grid, protocol, methods=compared, other_engine=other_engine, sides=standings)


def _instance(rows: pd.DataFrame) -> list[str]:
    """The columns that tell instances apart. The paper has no seeds and trials."""
    return [*_CELL, *(column for column in ("seed", "trial") if column in rows)]


def _beside_baseline(rows: pd.DataFrame, baseline: str) -> pd.DataFrame:
    """The rows whose instance the baseline has too, with the baseline's measurements as `*_baseline`."""
    columns = [*_instance(rows), "time_s", "on_cpu_s", "engine", "capped", "is_paired"]
    baseline_rows = rows.loc[rows.method == baseline, columns]
    own_rows = rows[[*columns, "method", "solved", "disturbed_timeout"]]
    return own_rows.merge(baseline_rows, on=_instance(rows), suffixes=("", "_baseline"))


def _standings(rows: pd.DataFrame) -> Standings:
    contests = _contests(rows)
    disturbed = contests.groupby(_CELL).disturbed.transform("any")
    is_least = contests.time_s == contests.groupby(_CELL).time_s.transform("min")
    tied = is_least.groupby(_CELL).transform("sum") > 1
    is_win = is_least & ~tied & ~disturbed & np.isfinite(contests.time_s)
    wins = is_win.groupby("method").sum()
    solved_fewer = contests.solved < contests.groupby(_CELL).solved.transform("max")
    fewer = solved_fewer.groupby("method").sum()
    looks_better = ((is_win & solved_fewer) | np.isinf(contests.time_s)).groupby("method").any() | (wins == wins.max())
    scores = {method: _score(method_rows, int(wins.get(method, 0))) for method, method_rows in rows.groupby("method")}
    by_cell = disturbed.groupby(_CELL).any()
    return Standings(
        scores,
        cells=len(by_cell),
        disturbed_cells=int(by_cell.sum()),
        solved_fewer=fewer[(fewer > 0) & looks_better].to_dict(),
    )


def _contests(rows: pd.DataFrame) -> pd.DataFrame:
    """Each method's means in each cell that has several, over the instances that all methods of the cell have.

    A run that failed or timed out takes an infinite time.
    """
    in_cell = rows.groupby(_CELL).method.transform("nunique")
    on_instance = rows.groupby(_instance(rows)).method.transform("size")
    shared = rows[(in_cell > 1) & (on_instance == in_cell)]
    key = [*_CELL, "method"]
    groups = shared.fillna({"time_s": np.inf}).groupby(key)
    disturbed = disturbed_groups(shared, key, "mean") | groups.disturbed_timeout.any()
    return groups[["time_s", "solved"]].mean().assign(disturbed=disturbed)


def _score(rows: pd.DataFrame, wins: int) -> Score:
    """The score of one method's rows. The paper prints only the means of cells, so the ratio is made from those."""
    rows = rows[rows.is_paired & rows.is_paired_baseline]  # so that both folders' ratios are of the same instances
    own = rows.groupby(_CELL)[["time_s", "on_cpu_s"]].mean()
    baseline = rows.groupby(_CELL)[["time_s_baseline", "on_cpu_s_baseline"]].mean().set_axis(own.columns, axis=1)
    return Score(
        ratio=plain_geometric_mean(own.time_s / baseline.time_s),
        disturbed=any(is_disturbed(means, plain_geometric_mean) for means in (own, baseline)),
        capped=bool((rows.capped | rows.capped_baseline).any()),
        wins=wins,
    )
