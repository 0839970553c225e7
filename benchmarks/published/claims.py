"""The comments of Section 5, each made exact and held against the paper's own tables and both of our runs.

Every test is one that the paper's tables pass. It uses only what they print: the means and maxima of cells.
"""

from collections.abc import Callable
from typing import NamedTuple

import pandas as pd

from ..reports.analysis.frames import setups_behind
from ..reports.analysis.ranking import MARGINS
from ..reports.tables.table import Table
from ..store.stored import GridResults, software_differences
from .borwein_tam import CELL, MAX_ITER, ROUNDING, published

HOLDS, FAILS, UNCLEAR = "yes", "no", "unclear"


class Evidence:
    """The cells of one source. A test of times moves its threshold by the factor `timing_margin`."""

    def __init__(self, cells: pd.DataFrame, timing_margin: float) -> None:
        self.timing_margin = timing_margin
        self.cells = cells.dropna(subset="iterations_mean").set_index(CELL).sort_index()
        methods = self.cells.index.get_level_values("method")
        self.cyc, self.dr = (self.cells[methods == method].droplevel("method") for method in ("cycDR", "DR"))

    def dr_over_cyc(self, column: str, where: str = "dim > 0") -> pd.Series:
        return (self.dr.query(where)[column] / self.cyc[column]).dropna()

    def slower(self, where: str = "dim > 0") -> pd.Series:
        return self.dr_over_cyc("time_s_mean", where)


def _growth(values: pd.Series) -> pd.Series:
    """The value at the largest N over that at the smallest, in each series with more than one N."""
    series = values.sort_index().groupby(["problem", "eps", "dim"])
    return (series.last() / series.first())[series.size() > 1]


def _no_worse_on_balls(e: Evidence) -> pd.Series:
    errors = e.cells.error_mean.clip(lower=ROUNDING).unstack("problem").reindex(columns=["ball", "sphere"]).dropna()
    return errors["ball"] <= errors["sphere"]


def _fewer_reflections(e: Evidence) -> pd.Series:
    more = e.dr_over_cyc("iterations_mean")
    N = more.index.get_level_values("sets")
    return more * (N + 1) > 2 * N


class Claim(NamedTuple):
    words: str
    test: str
    outcomes: Callable[[Evidence], pd.Series] | None
    needed: float = 0.9  # the share of the outcomes that must be true
    otherwise: str = ""  # what it means if the test fails, where that is no failing of a method

    def judged(self, cells: pd.DataFrame, timing_margin: float) -> tuple[str, str]:
        """The verdict, and how many cases pass. Both are empty if there is no case."""
        found = (
            [self.outcomes(Evidence(cells, factor)) for factor in (1, timing_margin, 1 / timing_margin)]
            if self.outcomes
            else []
        )
        if not found or found[0].empty:
            return "", ""
        met = [outcomes.mean() >= self.needed for outcomes in found]
        return HOLDS if all(met) else UNCLEAR if any(met) else FAILS, f"{found[0].sum()} of {len(found[0])}"

    def result(self, cells: pd.DataFrame, timing_margin: float) -> str:
        verdict, score = self.judged(cells, timing_margin)
        if not verdict:
            return "not tested" if self.outcomes else "not judged"
        meaning = f". {self.otherwise}" if verdict == FAILS and self.otherwise else ""
        return f"{score} (needs {'all' if self.needed == 1 else f'{self.needed:.0%}'}): {verdict}{meaning}"


_SPHERES, _TIGHT = "problem == 'sphere'", "problem == 'sphere' and eps == 1e-6"

FASTER = Claim(
    "cycDR does better than DR.",
    "In each cell, cycDR's mean time is less than DR's.",
    lambda e: e.slower() > e.timing_margin,
)
CLAIMS = [
    FASTER,
    Claim(
        "cycDR also does better by the count of reflections: 2N an iteration, against DR's N + 1.",
        "In each cell, cycDR needs fewer reflections than DR on average.",
        _fewer_reflections,
    ),
    Claim(
        "cycDR solves both problems easily.",
        "In each cell, no cycDR trial hits the cap.",
        lambda e: e.cyc.iterations_max < MAX_ITER,
        1,
    ),
    Claim("At n = 1000, cycDR takes under half a second.", "None: that time belongs to a machine of 2013.", None),
    Claim(
        "At n = 1000, cycDR's worst errors are of order 1e-13.",
        "In each cell with n = 1000, every cycDR error is below 1e-12.",
        lambda e: e.cyc.query("dim == 1000").error_max < 1e-12,
        1,
    ),
    Claim(
        "cycDR solves many ball instances without error.",
        "In each cell of balls, every cycDR error is 0.",
        lambda e: e.cyc.query("problem == 'ball'").error_max == 0,
        0.25,
    ),
    Claim(
        "cycDR needs more iterations when there are fewer sets.",
        "For each problem, ε and n, cycDR needs more iterations at the smallest N than at the largest.",
        lambda e: _growth(e.cyc.iterations_mean) < 1,
    ),
    Claim(
        "With few balls, DR takes a time comparable to cycDR's.",
        "In each cell of balls with N ≤ n/50, DR takes at most 4 times as long as cycDR.",
        lambda e: e.slower("problem == 'ball' and dim >= 50 * sets") <= 4 * e.timing_margin,
        otherwise="cycDR's lead is larger than claimed",
    ),
    Claim(
        "With many balls, DR takes much longer than cycDR.",
        "In each cell of balls with N ≥ n, DR takes over 10 times as long as cycDR.",
        lambda e: e.slower("problem == 'ball' and dim <= sets") > 10 * e.timing_margin,
        otherwise="DR is closer to cycDR than claimed",
    ),
    Claim(
        "DR solves spheres reliably at ε = 1e-3.",
        "In each cell of spheres at ε = 1e-3, no DR trial hits the cap.",
        lambda e: e.dr.query(f"{_SPHERES} and eps == 1e-3").iterations_max < MAX_ITER,
        0.8,
    ),
    Claim(
        "On spheres at ε = 1e-6, DR never stops before the cap.",
        "In each cell of spheres at ε = 1e-6, every DR trial hits the cap.",
        lambda e: e.dr.query(_TIGHT).iterations_mean == MAX_ITER,
        1,
        otherwise="DR did better than claimed: in the other cells, some trials stopped",
    ),
    Claim(
        "DR's error at that cap is still satisfactory.",
        "In each of those cells where every DR trial hits the cap, every DR error is below 1e-3.",
        lambda e: e.dr.query(f"{_TIGHT} and iterations_mean == {MAX_ITER}").error_max < 1e-3,
        1,
    ),
    Claim(
        "On spheres, DR needs more iterations and more time than cycDR.",
        "In each cell of spheres, DR's mean iterations and mean time are both larger than cycDR's.",
        lambda e: (e.slower(_SPHERES) > e.timing_margin) & (e.dr_over_cyc("iterations_mean", _SPHERES) > 1),
    ),
    Claim(
        "On spheres, cycDR's lead grows with the number of sets.",
        "For each ε and n, DR's time over cycDR's is larger at the largest N than at the smallest.",
        lambda e: _growth(e.slower(_SPHERES)) > e.timing_margin**2,  # a ratio of two ratios
    ),
    Claim(
        "Both methods do better on balls than on spheres.",
        "For each method, ε, n and N, the mean error on balls is no larger than on spheres.",
        _no_worse_on_balls,
        otherwise="In the other cases, the method did better on spheres",
    ),
]


def timing_margin_of(rows: pd.DataFrame, grids: list[GridResults]) -> float:
    """By what factor another run might give other ratios of times. The claims are about serial code on one machine."""
    alike = rows.machine.nunique() <= 1 and rows.engine.nunique() <= 1 and (rows.threads == 1).all()
    return MARGINS["time_s"] if alike and not software_differences(setups_behind(rows, *grids)) else 1e9


def claims_table(runs: dict[str, pd.DataFrame], timing_margin: float) -> Table:
    """The verdict on each claim. `runs` has the cells of each protocol."""
    rows = [
        [
            claim.words,
            claim.test,
            claim.result(published(), 1),
            *(claim.result(own, timing_margin) for own in runs.values()),
        ]
        for claim in CLAIMS
    ]
    sources = "Paper's tables", *(f"{protocol.capitalize()} run" for protocol in runs)
    headings = "The claim, in our words", "Our test", *sources
    notes = [
        "Unclear means that the verdict would change if a ratio of our times were off by a factor of "
        f"{MARGINS['time_s']}, as it may be in another run. The published times are taken as printed."
    ]
    if timing_margin > MARGINS["time_s"]:
        notes.append("Our times mix machines, engines or software versions, or use threads, so they decide nothing.")
    caption = (
        "The claims are paraphrased, not quoted, and the tests are ours. Each result says how many cases pass the "
        "test, how many must, and whether the claim holds. A cell is one problem, ε, n and N."
    )
    columns = [("", heading) for heading in headings]
    return Table("The claims of Section 5", caption, columns, rows, notes, tuple(range(len(columns))), prose=True)
