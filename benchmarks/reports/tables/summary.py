"""The table that leads a section: a line for each method, over all cells together."""

import math
from collections.abc import Callable, Iterable
from typing import NamedTuple

import pandas as pd

from ...core.numbers import listed, notation, significant
from ..analysis import captions
from ..analysis.frames import uncounted
from ..analysis.ranking import WORK, Ranking, median, mostly_capped
from ..analysis.sections import Section
from ..analysis.statistics import root_mean_square
from .cells import failure_notes
from .table import CAPPED, Bold, Table

NUMPY = "§"
BOLD = "Bold marks"

_SHORT = {"iterations": "iter.", "projections": "proj.", "At cap": "Cap", "Converged": "Conv.", "distance": "dist."}


class _Column(NamedTuple):
    group: str
    heading: str
    cells: dict[str, str]  # by method


def summary_table(ranking: Ranking) -> Table:
    section = ranking.section
    figures = [_figures(ranking, measure) for measure in _measures(section)]
    ratios = {measure: column for measure in list(ranking.standings)[:2] if (column := _ratios(ranking, measure))}
    columns = [*_counts(section), *figures, *ratios.values()]
    rows = [
        [method, *(column.cells[method] for column in columns)] for method in ranking.in_order(ranking.first_measure)
    ]
    return Table(
        f"{section.title} (summary)",
        f"{captions.extent(section)}. {captions.origin(section)}",
        [("", "Method"), *(column[:2] for column in columns)],
        rows,
        [
            *_key(ranking, list(ratios), any(isinstance(cell, Bold) for row in rows for cell in row)),
            *_cautions(ranking, rows),
            *failure_notes(section),
            *captions.warnings(section),
        ],
        left=(0,),
        label=f"{section.stored.grid.name}-{section.slug}-summary",
        former_label=f"{section.stored.grid.name}-{section.slug}-ranking",
        whole=True,
        short=_SHORT,
    )


def _measures(section: Section) -> list[str]:
    counted = ["projections"] if section.data.projections.notna().any() else []
    return [*([] if section.goal.fixed else ["iterations"]), *counted, "time_s", *section.qualities]


def _counts(section: Section) -> list[_Column]:
    """How the runs ended. A count that cannot differ between methods, or a fault that no run has, is left out."""
    goal, rows, columns = section.goal, section.of_method, []
    if goal.has_success:
        shares = {method: own[goal.success].mean() for method, own in rows.items() if len(own)}
        best = [method for method, share in shares.items() if share == max(shares.values()) > min(shares.values())]
        cells = {method: f"{own[goal.success].sum()}/{len(own)}" for method, own in rows.items()}
        columns.append(_Column("", goal.success.capitalize(), _bold(cells, best if goal.solvable else [])))
    for mark, heading in (
        ("capped", "At cap"),
        ("stalled", "Stalled"),
        ("timed_out", "Timed out"),
        ("failed", "Failed"),
    ):
        if section.data[mark].any() or (mark == "capped" and not goal.fixed):
            columns.append(_Column("", heading, {method: str(own[mark].sum()) for method, own in rows.items()}))
    return columns


def _figures(ranking: Ranking, measure: str) -> _Column:
    section = ranking.section
    group, statistic = ("RMS", root_mean_square) if measure == "distance" else ("Median", median)
    values = {method: statistic(own[measure]) for method, own in section.of_method.items() if len(own)}
    values = {method: value for method, value in values.items() if math.isfinite(value)}
    text, cells = _format(measure, values.values()), dict.fromkeys(section.methods, "–")
    for method, value in values.items():
        cells[method] = text(value) + CAPPED * _set_by_the_cap(section.of_method[method], measure)
        if measure == "time_s" and method in section.slow_methods:
            cells[method] += NUMPY
    best = [method for method in ranking.best(measure) if method in values] if measure in ranking.standings else []
    return _Column(group, "time (s)" if measure == "time_s" else measure, _bold(cells, best))


def _format(measure: str, values: Iterable[float]) -> Callable[[float], str]:
    if measure in ("iterations", "projections"):
        return lambda value: f"{value:.1f}".removesuffix(".0")
    return notation(values)


def _set_by_the_cap(rows: pd.DataFrame, measure: str) -> bool:
    """A median of work is too small if a run that was cut short lies at or below the middle."""
    if measure not in ("iterations", *WORK):
        return mostly_capped(rows)
    upper_middle = rows[measure].fillna(math.inf).sort_values().iloc[len(rows) // 2]
    return bool((rows[measure][rows.capped] <= upper_middle).any())


def _ratios(ranking: Ranking, measure: str) -> _Column | None:
    cells = dict.fromkeys(ranking.section.methods, "–") | {ranking.baseline: "baseline"}
    ratios = {m: ratio for m, (_, ratio) in ranking.standings[measure].items() if ratio and m != ranking.baseline}
    for method, ratio in ratios.items():
        interval = "" if math.isnan(ratio.low) else f" ({significant(ratio.low)}–{significant(ratio.high)})"
        cells[method] = significant(ratio.mean) + interval
    return _Column("Ratio of", WORK.get(measure, measure), cells) if ratios else None


def _bold(cells: dict[str, str], best: list[str]) -> dict[str, str]:
    return cells | {method: Bold(cells[method]) for method in best}


def _key(ranking: Ranking, with_ratios: list[str], has_bold: bool) -> list[str]:
    """Two lines on how to read the table. The rules are in docs/studies.md."""
    section = ranking.section
    first = f"{section.goal.meaning} Medians are over all runs."
    if "distance" in section.qualities:
        first += " RMS distance is the root mean square of the distances to the truth."
    ratios = (
        f"A ratio below 1 beats {ranking.baseline}. It is a geometric mean, with its 95% interval, over the "
        f"instances {_paired(section, with_ratios)}."
    )
    bold = f"{BOLD} the best method and its ties, compared instance by instance."
    if with_ratios and ranking.first_measure in WORK and section.data.solved.nunique() > 1:
        bold += " Solving clearly more instances counts before the ratio."
    second = " ".join(text for text, needed in ((ratios, with_ratios), (bold, has_bold)) if needed)
    return [first, second] if second else [first]


def _paired(section: Section, measures: list[str]) -> str:
    """Which instances enter the ratios of these measures: see `ranking.costs`."""
    if section.goal.solvable and not section.goal.budget:
        return "that both methods solved"
    ran = "where both methods have a result"
    if "projections" in measures and not section.goal.budget:
        return f"{ran} (for projections, where both converged)"
    return ran


def _cautions(ranking: Ranking, rows: list[list[str]]) -> list[str]:
    """What the marks in `rows` mean, and what keeps the table from being the last word."""
    section, notes = ranking.section, []
    marked, cap = "".join(cell for row in rows for cell in row[1:]), f"max_iter = {section.stored.grid.max_iter}"
    if CAPPED in marked:
        notes.append(f"{CAPPED} The figure rests on runs that were stopped at the cap, {cap}.")
    notes += cap_decides(ranking)
    if "distance" in section.qualities and (section.data.failed | section.data.timed_out).any():
        notes.append("The RMS distance leaves out the runs that failed or timed out.")
    if NUMPY in marked:
        notes.append(f"{NUMPY} Timed on NumPy.")
    if ranking.baseline_is_of_no_use and ranking.baseline not in uncounted(section.data):
        notes.append(f"There are no ratios, as {ranking.baseline} solved nothing: list another method first.")
    return notes


def cap_decides(ranking: Ranking) -> list[str]:
    """A sentence, if it does."""
    names, cap = listed(ranking.placed_by_the_cap, "method"), ranking.section.stored.grid.max_iter
    text = f"The cap decides the place of {names}: the order may change if max_iter is raised from {cap}."
    return [text] if names else []
