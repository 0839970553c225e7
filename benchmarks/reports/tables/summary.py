"""The summary of a section: a line for each method, with all cells pooled."""

from typing import NamedTuple

from ...core.numbers import significant, tolerance
from ..analysis import captions
from ..analysis.frames import WORK, uncounted
from ..analysis.ranking import Ranking, floor
from ..analysis.sections import Section
from . import medians, verdicts
from .marks import DISTURBED, legend
from .table import BOLD_MARKS, Table, has_bold


class _Column(NamedTuple):
    group: str
    heading: str
    cells: medians.Cells


def summary_table(ranking: Ranking) -> Table:
    section = ranking.section
    values = [_medians(section, measure) for measure in _measures(section)]
    ratios = {measure: column for measure in ranking.ratios if (column := _ratios(ranking, measure))}
    columns = [*_counts(section), *values, *ratios.values()]
    rows = [[method, *(column.cells[method] for column in columns)] for method in ranking.methods]
    return Table(
        f"{section.title} (summary)",
        f"{captions.extent(section)}. {captions.origin(section)}",
        [("", "Method"), *(column[:2] for column in columns)],
        rows,
        [
            *verdicts.on_the_order(ranking),
            *_reading_guide(ranking, list(ratios), has_bold(rows)),
            *legend(rows, max_iter=section.grid.max_iter),
            *_cautions(ranking, list(ratios)),
            *captions.failures(section),
            *captions.warnings(section),
        ],
        left=(0,),
        label=f"{section.grid.name}-{section.slug}-summary",
        former_label=f"{section.grid.name}-{section.slug}-ranking",
        keep_together=True,
        short=medians.SHORT,
    )


def _measures(section: Section) -> list[str]:
    counted = ["projections"] if section.data.projections.notna().any() else []
    return [*([] if section.goal.fixed else ["iterations"]), *counted, "time_s", *section.qualities]


def _counts(section: Section) -> list[_Column]:
    """How the runs ended. A count that cannot differ between methods, or a fault that no run has, is left out."""
    goal, rows = section.goal, section.of_method
    columns = [_Column("", goal.success.capitalize(), medians.successes(rows, goal))] if goal.has_success else []
    headings = {"capped": "At cap", "stalled": "Stalled", "timed_out": "Timed out", "failed": "Failed"}
    for outcome, heading in headings.items():
        if section.data[outcome].any() or (outcome == "capped" and not goal.fixed):
            counts = {method: str(own[outcome].sum()) for method, own in rows.items()}
            if outcome == "timed_out":
                counts = {method: text + medians.timeout_mark(rows[method]) for method, text in counts.items()}
            columns.append(_Column("", heading, counts))
    return columns


def _medians(section: Section, measure: str) -> _Column:
    [cells] = medians.column([(section.of_method, section.goal)], measure)
    return _Column("RMS" if measure == "distance" else "Median", medians.heading(measure), cells)


def _ratios(ranking: Ranking, measure: str) -> _Column | None:
    """Each method's cost over the baseline's. None if no other method has such a ratio."""
    section = ranking.section
    ratios = {method: paired for method, paired in ranking.ratios[measure].items() if paired}
    if not ratios.keys() - {ranking.baseline}:
        return None
    shown = dict.fromkeys(section.methods, "–")
    for method, paired in ratios.items():
        shown[method] = paired.ratio.with_interval
        if paired.disturbed:
            shown[method] += DISTURBED
        if paired.instances < section.size:
            shown[method] += f", {paired.instances} of {section.size}"

    rivals = [method for method in medians.contenders(section.of_method, section.goal, measure) if method in ratios]
    if not any(ratios[method].disturbed for method in rivals):
        as_printed = {method: float(significant(paired.ratio.mean)) for method, paired in ratios.items()}
        winners = medians.best(as_printed, rivals)
        shown = medians.with_bold(shown, [method for method in winners if ratios[method].instances == section.size])
    shown[ranking.baseline] = "baseline"
    return _Column("Ratio of", WORK.get(measure, measure), shown)


def _reading_guide(ranking: Ranking, with_ratios: list[str], with_bold: bool) -> list[str]:
    """Two lines on how to read the table. The rules are in docs/studies.md."""
    section, goal = ranking.section, ranking.section.goal
    first = [goal.meaning, "Medians are over all runs."]
    if "distance" in section.qualities:
        first.append("RMS distance is the root mean square of the distances to the truth.")
    second = []
    if with_ratios:
        second.append(
            f"A ratio below 1 beats {ranking.baseline}. It is a geometric mean, with its 95% interval, over the "
            f"instances {_instances_in_ratios(section, with_ratios)}."
        )
        counts = (paired.instances for m in with_ratios for paired in ranking.ratios[m].values() if paired)
        if min(counts) < section.size:
            second.append(f"If those are not all {section.size} instances, their number follows the ratio.")
    if with_bold:
        among = f", among the methods that {'solve' if goal.solvable else 'converge'} most often"
        second.append(
            f"{BOLD_MARKS} the best value in a column{among if len(set(section.shares.values())) > 1 else ''}."
        )
    return [" ".join(line) for line in (first, second) if line]


def _instances_in_ratios(section: Section, measures: list[str]) -> str:
    """Which instances enter the ratios of these measures: see `ranking.costs`."""
    if not section.goal.by_quality:
        return "that both methods solved"
    ran = "where both methods have a result"
    return f"{ran} (for projections, where both converged)" if "projections" in measures else ran


def _cautions(ranking: Ranking, with_ratios: list[str]) -> list[str]:
    """Notes on what the numbers leave out."""
    section, notes = ranking.section, []
    for measure in with_ratios:
        if measure not in WORK and (section.data[measure] < (least := floor(section, measure))).any():
            notes.append(f"In the ratios, a {measure} below {tolerance(least)} counts as {tolerance(least)}.")
    if "distance" in section.qualities and (section.data.failed | section.data.timed_out).any():
        notes.append("The RMS distance leaves out the runs that failed or timed out.")
    if ranking.baseline_has_no_cost and ranking.baseline not in uncounted(section.data):
        notes.append(f"There are no ratios, as {ranking.baseline} solved nothing: list another method first.")
    return notes
