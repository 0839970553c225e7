"""The claims of the paper's Section 5, each as an exact test of the paper's own tables and of both of our runs.

Every test is one that the paper's tables pass. It uses only what they print: the means and maxima of cells.
"""

import functools
import textwrap
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..reports.analysis.frames import setups_behind
from ..reports.analysis.ranking import MARGINS
from ..reports.tables.marks import disturbed_mark, legend
from ..reports.tables.table import Table
from ..store.stored import GridResults, software_differences
from .borwein_tam import CELL, MAX_ITER, ROUNDING, published
from .rules import TRIALS, complete
from .verdicts import has_enough_trials, too_many_misses

HOLDS = "yes"
FAILS = "no"
UNCLEAR = "unclear"

_ALL = "dim > 0"  # a query that selects every cell
_SPHERES = "problem == 'sphere'"
_SPHERES_AT_1E_6 = "problem == 'sphere' and eps == 1e-6"
_FEW_BALLS = "problem == 'ball' and dim >= 50 * sets"
_MANY_BALLS = "problem == 'ball' and dim <= sets"

_COLUMNS = ["iterations_mean", "iterations_max", "time_s_mean", "error_mean", "error_max", "disturbed"]
_UNKNOWN = 1e9  # the margin of a time that says nothing


class Times(NamedTuple):
    """DR's mean time over cycDR's in some cells, as measured or moved by its margin for or against a claim.

    A claim that a ratio is large takes `towards_larger`, and a claim that it is small takes `towards_smaller`.
    """

    towards_larger: pd.Series
    towards_smaller: pd.Series


class Evidence:
    """The cells of one source: the paper, or our run under one protocol.

    Another run could give a ratio of times that differs by the factor `timing_margin`.
    """

    def __init__(self, cells: pd.DataFrame, timing_margin: float) -> None:
        self._source = cells
        self._timing_margin = timing_margin
        self.is_complete = bool(complete(cells).all())
        cells = cells.assign(disturbed=cells.get("disturbed", False))  # the paper's never are
        self.cells = cells.dropna(subset="iterations_mean").set_index(CELL)[_COLUMNS].sort_index()
        methods = self.cells.index.get_level_values("method")
        self.cyc = self.cells[methods == "cycDR"].droplevel("method")
        self.dr = self.cells[methods == "DR"].droplevel("method")

        dr, cyc = self.dr.align(self.cyc, join="inner")
        disturbed = dr.disturbed | cyc.disturbed
        self.dr_over_cyc = pd.DataFrame(
            {
                "iterations": dr.iterations_mean / cyc.iterations_mean,
                "time": dr.time_s_mean / cyc.time_s_mean,
                "disturbed": disturbed,
                "margin": np.where(disturbed, _UNKNOWN, timing_margin),
            }
        )

    @functools.cached_property
    def with_enough_trials(self) -> "Evidence":
        """Just the cells that may speak against a claim."""
        return Evidence(self._source[has_enough_trials(self._source)], self._timing_margin)

    @functools.cached_property
    def as_published(self) -> "Evidence":
        """The paper's values in the same cells."""
        return Evidence(papers_cells().merge(self._source[CELL]), timing_margin=1)


def papers_cells() -> pd.DataFrame:
    """The published values, with the counts of trials that our cells have too."""
    return published().assign(trials=TRIALS, failed=0, timed_out=0)


def _three_cases(ratios: pd.DataFrame) -> list[Times]:
    """Some cells of `Evidence.dr_over_cyc`: as measured, in the best case for a claim, and in the worst."""
    larger = ratios.time * ratios.margin
    smaller = ratios.time / ratios.margin
    return [Times(ratios.time, ratios.time), Times(larger, smaller), Times(smaller, larger)]


def _growth(values: pd.Series) -> pd.Series:
    """The value at the largest N over that at the smallest, in each series with more than one N."""
    series = values.sort_index().groupby(["problem", "eps", "dim"])
    return (series.last() / series.first())[series.size() > 1]


def _lead_grows(e: Evidence, times: Times) -> pd.Series:
    """Whether the ratio of times is larger at the largest N than at the smallest. Both ratios may be off."""
    last = times.towards_larger.sort_index().groupby(["problem", "eps", "dim"])
    first = times.towards_smaller.sort_index().groupby(["problem", "eps", "dim"])
    return (last.last() > first.first())[last.size() > 1]


def _more_iterations_and_time(e: Evidence, times: Times) -> pd.Series:
    iterations = e.dr_over_cyc.iterations.loc[times.towards_larger.index]
    return (iterations > 1) & (times.towards_larger > 1)


def _no_worse_on_balls(e: Evidence) -> pd.Series:
    errors = e.cells.error_mean.clip(lower=ROUNDING).unstack("problem").reindex(columns=["ball", "sphere"]).dropna()
    return errors["ball"] <= errors["sphere"]


def _fewer_reflections(e: Evidence) -> pd.Series:
    more = e.dr_over_cyc.iterations
    N = more.index.get_level_values("sets")
    return more * (N + 1) > 2 * N


class ClaimResult(NamedTuple):
    """Whether a claim holds, and in how many cases. Both are empty if there is no case."""

    answer: str = ""
    score: str = ""
    mark: str = ""  # to print after the score


class Claim(NamedTuple):
    """A claim is tested by `outcomes`, or by `timed_outcomes` if it is about times. Each gives a bool for each case."""

    words: str
    test: str
    outcomes: Callable[[Evidence], pd.Series] | None = None
    needed: float = 0.9  # the share of the outcomes that must be true
    otherwise: str = ""  # what it means if the test fails, where that is no fault of a method
    timed_outcomes: Callable[[Evidence, Times], pd.Series] | None = None
    timed_cells: str = _ALL  # a query for the cells whose times it uses

    def verdict(self, evidence: Evidence) -> ClaimResult:
        cases = self._cases(evidence)
        if not cases:
            return ClaimResult()
        mark = ""
        if self.timed_outcomes:
            ratios = evidence.dr_over_cyc.query(self.timed_cells)
            mark = disturbed_mark(ratios.disturbed.any())
        score = f"{cases[0].sum()} of {len(cases[0])}"
        if self._holds(cases) and evidence.is_complete:
            return ClaimResult(HOLDS, score, mark)
        return ClaimResult(FAILS if self._is_refuted(evidence.with_enough_trials) else UNCLEAR, score, mark)

    def _cases(self, evidence: Evidence) -> list[pd.Series]:
        """The outcomes as measured, and for times also at both ends of their margins. Empty if there is no outcome."""
        cases = [self.outcomes(evidence)] if self.outcomes else []
        if self.timed_outcomes:
            ratios = evidence.dr_over_cyc.query(self.timed_cells)
            cases = [self.timed_outcomes(evidence, times) for times in _three_cases(ratios)]
        return [outcomes for outcomes in cases if len(outcomes)]

    def _holds(self, cases: list[pd.Series]) -> bool:
        return bool(cases) and all(outcomes.mean() >= self.needed for outcomes in cases)

    def _is_refuted(self, evidence: Evidence) -> bool:
        """Whether too many cases fail for chance, on cells that are enough to show the claim in the paper's tables."""
        cases = self._cases(evidence)
        fails = bool(cases) and all(too_many_misses(outcomes, self.needed) for outcomes in cases)
        return fails and self._holds(self._cases(evidence.as_published))

    @property
    def is_judged(self) -> bool:
        return bool(self.outcomes or self.timed_outcomes)

    @property
    def no_verdict(self) -> str:
        return "not tested" if self.is_judged else "not judged"

    @property
    def share_needed(self) -> str:
        if not self.is_judged:
            return "–"
        return "all" if self.needed == 1 else f"{self.needed:.0%}"

    def in_words(self, result: ClaimResult) -> str:
        """One of this claim's results, for a cell of the table."""
        answer, score, mark = result
        if not answer:
            return self.no_verdict
        text = f"{score}{mark} (needs {self.share_needed}): {answer}"
        return f"{text}. {self.otherwise}" if answer == FAILS and self.otherwise else text


FASTER = Claim(
    "cycDR does better than DR.",
    "In each cell, cycDR's mean time is less than DR's.",
    timed_outcomes=lambda e, times: times.towards_larger > 1,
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
        needed=1,
    ),
    Claim("At n = 1000, cycDR takes under half a second.", "None: that time belongs to a machine of 2013."),
    Claim(
        "At n = 1000, cycDR's worst errors are of order 1e-13.",
        "In each cell with n = 1000, every cycDR error is below 1e-12.",
        lambda e: e.cyc.query("dim == 1000").error_max < 1e-12,
        needed=1,
    ),
    Claim(
        "cycDR solves many ball instances without error.",
        "In each cell of balls, every cycDR error is 0.",
        lambda e: e.cyc.query("problem == 'ball'").error_max == 0,
        needed=0.25,
    ),
    Claim(
        "cycDR needs more iterations when there are fewer sets.",
        "For each problem, ε and n, cycDR needs more iterations at the smallest N than at the largest.",
        lambda e: _growth(e.cyc.iterations_mean) < 1,
    ),
    Claim(
        "With few balls, DR takes a time comparable to cycDR's.",
        "In each cell of balls with N ≤ n/50, DR takes at most 4 times as long as cycDR.",
        timed_outcomes=lambda e, times: times.towards_smaller <= 4,
        timed_cells=_FEW_BALLS,
        otherwise="cycDR's lead is larger than claimed",
    ),
    Claim(
        "With many balls, DR takes much longer than cycDR.",
        "In each cell of balls with N ≥ n, DR takes over 10 times as long as cycDR.",
        timed_outcomes=lambda e, times: times.towards_larger > 10,
        timed_cells=_MANY_BALLS,
        otherwise="DR is closer to cycDR than claimed",
    ),
    Claim(
        "DR solves spheres reliably at ε = 1e-3.",
        "In each cell of spheres at ε = 1e-3, no DR trial hits the cap.",
        lambda e: e.dr.query(f"{_SPHERES} and eps == 1e-3").iterations_max < MAX_ITER,
        needed=0.8,
    ),
    Claim(
        "On spheres at ε = 1e-6, DR never stops before the cap.",
        "In each cell of spheres at ε = 1e-6, every DR trial hits the cap.",
        lambda e: e.dr.query(_SPHERES_AT_1E_6).iterations_mean == MAX_ITER,
        needed=1,
        otherwise="DR did better than claimed: in the other cells, some trials stopped",
    ),
    Claim(
        "DR's error at that cap is still satisfactory.",
        "In each of those cells where every DR trial hits the cap, every DR error is below 1e-3.",
        lambda e: e.dr.query(f"{_SPHERES_AT_1E_6} and iterations_mean == {MAX_ITER}").error_max < 1e-3,
        needed=1,
    ),
    Claim(
        "On spheres, DR needs more iterations and more time than cycDR.",
        "In each cell of spheres, DR's mean iterations and mean time are both larger than cycDR's.",
        timed_outcomes=_more_iterations_and_time,
        timed_cells=_SPHERES,
    ),
    Claim(
        "On spheres, cycDR's lead grows with the number of sets.",
        "For each ε and n, DR's time over cycDR's is larger at the largest N than at the smallest.",
        timed_outcomes=_lead_grows,
        timed_cells=_SPHERES,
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
    comparable = rows.machine.nunique() <= 1 and rows.engine.nunique() <= 1 and (rows.threads == 1).all()
    if comparable and not software_differences(setups_behind(rows, *grids)):
        return MARGINS["time_s"]
    return _UNKNOWN


class ClaimTables:
    """The verdict on each claim, for the paper's tables and for each protocol. `runs` has the cells of each."""

    def __init__(self, runs: dict[str, pd.DataFrame], timing_margin: float) -> None:
        self._protocols = [protocol.capitalize() for protocol in runs]
        self._notes = _notes(timing_margin)
        sources = [Evidence(papers_cells(), timing_margin=1)]
        sources += [Evidence(cells, timing_margin) for cells in runs.values()]
        self._results = {claim: [claim.verdict(evidence) for evidence in sources] for claim in CLAIMS}

    def in_full(self) -> Table:
        rows = [[claim.words, claim.test, *map(claim.in_words, results)] for claim, results in self._results.items()]
        headings = ["The claim, in our words", "Our test", "Paper's tables"]
        headings += [f"{protocol} run" for protocol in self._protocols]
        explanation = (
            "Each result says how many cases pass the test, how many must, and whether the claim holds. "
            "A cell is one problem, ε, n and N."
        )
        return replace(self._table(headings, rows, explanation), prose=True)

    def in_brief(self) -> Table:
        """Without the tests, and broken into lines, so that it fits one printed page."""
        rows = []
        for claim, results in self._results.items():
            verdicts = [f"{answer}\n{score}{mark}" if answer else claim.no_verdict for answer, score, mark in results]
            rows.append([textwrap.fill(claim.words, 42), claim.share_needed, *verdicts])
        headings = ["The claim, in our words", "Needs", "Published", *self._protocols]
        explanation = (
            "Under each verdict stands the number of cases that pass the test, and Needs is the share that must. "
            "cycdr's report verify.md states each test."
        )
        return replace(self._table(headings, rows, explanation), breaks=list(range(1, len(rows))))

    def _table(self, headings: list[str], rows: list[list[str]], explanation: str) -> Table:
        return Table(
            title="The claims of Section 5 of Borwein and Tam's paper",
            caption=f"The claims are paraphrased, not quoted, and the tests are ours. {explanation}",
            columns=[("", heading) for heading in headings],
            rows=rows,
            notes=[*self._notes, *legend(rows, keys=2)],
            left=tuple(range(len(headings))),
        )


def _notes(timing_margin: float) -> list[str]:
    notes = [
        "Unclear means that the evidence is too weak for a yes or a no. Both must survive a factor of "
        f"{MARGINS['time_s']} in a ratio of our times, while the published times are taken as printed. A yes also "
        f"needs every trial to have given a result. A no needs more failures than chance explains, in cells of at "
        f"least {TRIALS} trials on which the paper's tables pass the test."
    ]
    if timing_margin == _UNKNOWN:
        notes.append("Our times mix machines, engines or software versions, or use threads, so they decide nothing.")
    return notes
