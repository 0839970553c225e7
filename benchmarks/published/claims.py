"""The comments of Section 5, each made exact and held against a run with exact projections.

Where the paper's words set no threshold, ours is printed with the claim, and is one that the paper's
own tables meet.
"""

from collections.abc import Iterator
from typing import NamedTuple

import pandas as pd

from ..reports.frames import summarise
from .borwein_tam import CELL


class Claim(NamedTuple):
    text: str
    holds: bool | None  # None: the results have no rows to test it on
    figure: str = ""

    def __str__(self) -> str:
        verdict = {True: "holds", False: "does not hold", None: "not tested"}[self.holds]
        return f"{verdict}: {self.text}: {self.figure or 'no such rows'}"


def _share(text: str, outcomes: pd.Series, least: float, unit: str) -> Claim:
    text += " (needs all)" if least == 1 else f" (needs {least:.0%})"
    if outcomes.empty:
        return Claim(text, None)
    return Claim(text, bool(outcomes.mean() >= least), f"{outcomes.sum()} of {len(outcomes)} {unit}")


def _below(text: str, values: pd.Series, bound: float, unit: str = "") -> Claim:
    if values.dropna().empty:
        return Claim(text, None)
    return Claim(text, bool(values.max() < bound), f"the worst is {values.max():.3g}{unit}")


def _growth(values: pd.Series) -> pd.Series:
    """The value at the largest N over that at the smallest, in each series with more than one N."""
    series = values.dropna().sort_index().groupby(["problem", "eps", "dim"])
    return (series.last() / series.first())[series.size() > 1]


def claims(stated: pd.DataFrame) -> Iterator[Claim]:
    cyc, dr = (stated[stated.method == method] for method in ("cycDR", "DR"))
    cyc_cells, dr_cells = (summarise(rows, CELL[:-1]) for rows in (cyc, dr))
    means = ["iterations_mean", "time_s_mean"]
    ratio = (dr_cells[means] / cyc_cells[means]).dropna()  # DR over cycDR
    slower, more = ratio.time_s_mean, ratio.iterations_mean
    problem, n, N = (ratio.index.get_level_values(level) for level in ("problem", "dim", "sets"))
    ball, sphere = problem == "ball", problem == "sphere"
    loose, tight = (dr[(dr.problem == "sphere") & (dr.eps == eps)] for eps in (1e-3, 1e-6))
    large = cyc[cyc.dim == 1000]

    yield _share("cycDR solves both problems before the cap", cyc.status == "converged", 1, "trials")
    yield _below("at n = 1000 cycDR takes under 0.5 s", large.time_s, 0.5, " s")
    yield _below("at n = 1000 cycDR's errors are of order 1e-13 (below 1e-12)", large.error, 1e-12)
    yield _share("cycDR solves many ball instances with error 0", cyc.error[cyc.problem == "ball"] == 0, 0.25, "trials")
    fewer = _growth(cyc_cells.iterations_mean) < 1
    yield _share("cycDR needs more iterations at the least N than at the most", fewer, 0.9, "series")
    yield _share(
        "on balls with N <= n/50, DR takes under 10 times as long", slower[ball & (n >= 50 * N)] < 10, 0.9, "cells"
    )
    yield _share("on balls with N >= n, DR takes over 10 times as long", slower[ball & (n <= N)] > 10, 0.9, "cells")
    yield _share("DR solves spheres reliably at eps 1e-3", loose.status == "converged", 0.8, "trials")
    yield _share("DR never terminates on spheres at eps 1e-6", tight.capped, 1, "trials hit the cap")
    yield _below("DR's error is then still satisfactory (below 1e-3)", tight.error[tight.capped], 1e-3)
    yield _share("on spheres DR needs more iterations and more time", ((more > 1) & (slower > 1))[sphere], 0.9, "cells")
    yield _share("on spheres the gap in time is wider at the most N", _growth(slower[sphere]) > 1, 0.9, "series")
    times = summarise(stated, CELL).time_s_mean.unstack("problem").reindex(columns=["ball", "sphere"]).dropna()
    yield _share("both methods are faster on balls than on spheres", times["ball"] < times["sphere"], 0.9, "pairs")
    yield _share("cycDR needs fewer reflections, at 2N against N + 1 a step", more * (N + 1) > 2 * N, 0.9, "cells")
    yield _share("cycDR is faster than DR", slower > 1, 0.9, "cells")
