"""A section's results cell by cell: in the paper's layout for two methods, and as a list for more."""

import math
from collections.abc import Callable
from typing import Any

from ...core.numbers import milliseconds, notation, scientific
from ..analysis import captions
from ..analysis.sections import Place, Section
from .marks import CAPPED, DISTURBED, MIXED, disturbed_mark, legend, marks
from .table import Table

Format = Callable[[float], str]
Statistics = dict[str, Any]  # of one method in one cell: a line of `frames.summarise`

_ERRORS = {
    "stated": (
        "Error: project the last iterate onto each set, and add up the squared distances from these points to the "
        "first of them. For DR, the mean of its N blocks stands for the iterate."
    ),
    "reconstructed": (
        "Error: map the last iterate onto the first set, map that point onto each set, and add up the squared "
        "distances from these points to the first of them. For DR the sets are two: the product and the diagonal."
    ),
}


def cell_table(section: Section) -> Table:
    """The table with the mean and the maximum of each measure in each cell."""
    if section.has_papers_methods or len(section.methods) == 2:
        return _methods_as_columns(section)
    return _methods_as_rows(section)


def _methods_as_columns(section: Section) -> Table:
    """The paper's layout: a line for each cell, and under each measure a column for each method."""
    counts = ["iterations"] if section.has_papers_methods else ["iterations", "projections"]
    measures = _measures(section, counts)
    successes = [] if section.is_papers_experiment else _successes(section)
    statistics = section.cells.to_dict("index")

    key_columns = _key_columns(section)
    columns = key_columns + [(heading(name), method) for name in successes + measures for method in section.methods]
    rows = []
    for place, trials in section.trials.items():
        row = _keys(section, place)
        cells = [statistics.get((*place, method)) for method in section.methods]
        for success in successes:
            row += [_share(cell, success) for cell in cells]
        for measure in measures:
            row += [entry(cell, measure, trials) for cell in cells]
        rows.append(row)

    notes = _notes(section, rows, keys=len(key_columns))
    rows_for_each_n = 1 if section.problem.files else len(section.grid.N)
    return Table(
        title=section.title,
        introduction=captions.protocol(section),
        caption=_caption(section),
        columns=columns,
        rows=rows,
        notes=[section.goal.meaning, *notes] if successes else notes,
        left=(0,) if section.problem.files else (),
        breaks=_block_starts(len(rows), rows_for_each_n),
        label=f"{section.grid.name}-{section.slug}",
        keys=len(key_columns),
    )


def _methods_as_rows(section: Section) -> Table:
    """A line for each cell and method, and a column for each measure."""
    measures = _measures(section, ["iterations", "projections"])
    successes = _successes(section)
    statistics = section.cells.to_dict("index")
    seconds = notation([*section.cells.time_s_mean, *section.cells.time_s_max])

    key_columns = [*_key_columns(section), ("", "Method")]
    columns = key_columns + [("", heading(name, time_unit="s")) for name in successes + measures]
    rows = []
    for place, trials in section.trials.items():
        for method in section.methods:
            cell = statistics.get((*place, method))
            row = [*_keys(section, place), method]
            row += [_share(cell, success) for success in successes]
            row += [entry(cell, measure, trials, times=seconds) for measure in measures]
            rows.append(row)

    method_column = len(key_columns) - 1
    return Table(
        title=section.title,
        caption=_caption(section),
        columns=columns,
        rows=rows,
        notes=[section.goal.meaning, *_notes(section, rows, keys=len(key_columns))],
        left=(0, method_column) if section.problem.files else (method_column,),
        breaks=_block_starts(len(rows), len(section.methods)),
        label=f"{section.grid.name}-{section.slug}",
        keys=len(key_columns),
    )


def _key_columns(section: Section) -> list[tuple[str, str]]:
    """The columns that name a cell."""
    if section.problem.split:
        return [("", "File")]
    if section.problem.files:
        return [("", "File"), ("", "n"), ("", "N")]
    return [("", "n"), ("", "N")]


def _keys(section: Section, place: Place) -> list[str]:
    """What a cell has in `_key_columns`. The size of a file is unknown until a trial has read it."""
    file, n, N = place
    if section.problem.split:
        return [file]
    if section.problem.files:
        return [file, str(n or "–"), str(N or "–")]
    return [str(n), str(N)]


def _block_starts(rows: int, block: int) -> list[int]:
    """The first row of each block of this length. Blocks of one row are not set apart."""
    return list(range(0, rows, block)) if block > 1 else []


def heading(measure: str, time_unit: str = "ms") -> str:
    return f"Time ({time_unit})" if measure == "time_s" else measure.capitalize()


def _successes(section: Section) -> list[str]:
    """The outcome that counts as a success, if the section's runs can have one."""
    return [section.goal.success] if section.goal.has_success else []


def _share(cell: Statistics | None, outcome: str) -> str:
    return f"{cell[outcome]}/{cell['trials']}{_timeout_mark(cell)}" if cell else "–"


def _timeout_mark(cell: Statistics) -> str:
    return disturbed_mark(cell["disturbed_timeout"] > 0)


def entry(cell: Statistics | None, measure: str, trials: int, times: Format = milliseconds) -> str:
    """The text `mean (max)`, with the marks that say what went into it. `trials` is how many there should be."""
    if cell is None:
        return "–"
    text = mean_and_max(cell, measure, trials, times)
    if measure == "time_s":
        text += time_marks(cell, with_max=True)
    if measure == "iterations":
        text += _unfinished_trials(cell, trials)
    return text


def mean_and_max(cell: Statistics, measure: str, trials: int, times: Format) -> str:
    """The text `mean (max)`, or just the value if there is a single trial."""
    mean = cell[f"{measure}_mean"]
    largest = cell[f"{measure}_max"]
    if math.isnan(mean):
        return "–"
    formats: dict[str, Format] = {"iterations": "{:.0f}".format, "projections": "{:.0f}".format, "time_s": times}
    text_of = formats.get(measure, scientific)
    if trials == 1:
        return text_of(largest)
    mean_text = f"{mean:.1f}" if measure == "iterations" else text_of(mean)
    return f"{mean_text} ({text_of(largest)})"


def time_marks(cell: Statistics, with_max: bool) -> str:
    """The marks that follow a mean time, or a mean time and its maximum."""
    disturbed = cell["disturbed"] or (with_max and cell["max_disturbed"])
    return marks({MIXED: cell["machines"] > 1, DISTURBED: disturbed})


def _unfinished_trials(cell: Statistics, trials: int) -> str:
    """The mark for trials at the cap, and the counts of those that stalled, failed, timed out or are missing."""
    text = CAPPED if cell["capped"] else ""
    for outcome in ("stalled", "failed", "timed_out"):
        if cell[outcome]:
            text += f", {cell[outcome]} {outcome.replace('_', ' ')}"
    text += _timeout_mark(cell)
    if cell["trials"] < trials:
        text += f", {cell['trials']} of {trials}"
    return text


def _measures(section: Section, counts: list[str]) -> list[str]:
    """The measures to show, after these `counts` of work."""
    if not section.has_papers_error:
        return [*counts, "time_s", *section.qualities]
    if "projections" in counts:
        return [*counts, "time_s", "error", "violation"]
    return [*counts, "time_s", "error"]


def _caption(section: Section) -> str:
    if max(section.trials.values()) == 1:
        return captions.origin(section)
    return f"Mean (max) of {captions.origin(section)}"


def _notes(section: Section, rows: list[list[str]], keys: int) -> list[str]:
    data = section.data
    notes = [_ERRORS[section.protocol]] if section.has_papers_error else []
    notes += legend(rows, keys=keys, max_iter=section.grid.max_iter)
    if data.stalled.any():
        notes.append("A trial stalled if its step fell below ε while its violation was above the square root of ε.")
    if data.timed_out.any() or data.failed.any():
        notes.append("Trials that failed or timed out count as unsolved, and no mean or maximum includes them.")
    return notes + captions.failures(section) + captions.warnings(section)
