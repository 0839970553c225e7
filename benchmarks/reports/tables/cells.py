"""A section's results cell by cell: in the paper's layout for two methods, and as a list for more."""

import itertools
import math
from collections.abc import Callable
from typing import Any

import pandas as pd

from ...core.numbers import notation, scientific
from ...core.records import PAPER_METHODS
from ...problems.declarations import family
from ..analysis import captions
from ..analysis.sections import Section
from .table import CAPPED, MIXED, Table

Format = Callable[[float], str]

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
_HEADINGS = {"time_s": "Time (s)"}
_COUNTS: dict[str, tuple[Format, Format]] = {
    "iterations": ("{:.1f}".format, "{:.0f}".format),
    "projections": ("{:.0f}".format, "{:.0f}".format),
}


def cell_table(section: Section) -> Table:
    return (
        _side_by_side(section)
        if set(section.methods) <= set(PAPER_METHODS) or len(section.methods) == 2
        else _listed(section)
    )


def heading(measure: str) -> str:
    return _HEADINGS.get(measure, measure.capitalize())


def time_format(cells: pd.DataFrame) -> Format:
    return notation([*cells.time_s_mean, *cells.time_s_max])


def entry(cell: dict[str, Any] | None, measure: str, trials: int, times: Format = scientific) -> str:
    """The text `mean (max)`, with the marks that say what went into it. `trials` is how many there should be.

    A single trial gives just its value.
    """
    if cell is None:
        return "–"
    mean, most = _COUNTS.get(measure, (times, times) if measure == "time_s" else (scientific, scientific))
    good = not math.isnan(cell[f"{measure}_mean"])
    largest = most(cell[f"{measure}_max"])
    text = "–" if not good else largest if trials == 1 else f"{mean(cell[f'{measure}_mean'])} ({largest})"
    if measure == "time_s" and cell["machines"] > 1:
        text += MIXED
    if measure == "iterations":
        if cell["capped"]:
            text += CAPPED
        for mark in ("stalled", "failed", "timed_out"):
            if cell.get(mark):
                text += f", {cell[mark]} {mark.replace('_', ' ')}"
        if cell["trials"] < trials:
            text += f", {cell['trials']} of {trials}"
    return text


def _notes(section: Section) -> list[str]:
    data, notes = section.data, [_ERRORS[section.protocol]] if _has_the_papers_error(section) else []
    if data.capped.any():
        notes.append(f"{CAPPED} Some trials hit the cap of {section.grid.max_iter} iterations. The means include them.")
    if data.stalled.any():
        notes.append("A trial stalled if its step fell below ε while its violation was above the square root of ε.")
    if data.timed_out.any() or data.failed.any():
        notes.append("Trials that failed or timed out count as unsolved, and no mean or maximum includes them.")
    if (section.cells.machines > 1).any():
        notes.append(f"{MIXED} This mean mixes the times of unlike machines.")
    return notes + captions.failures(section) + captions.warnings(section)


def _has_the_papers_error(section: Section) -> bool:
    """Whether this is the paper's own experiment. Elsewhere the true measures say more than its error."""
    return family(section.problem).in_paper and section.goal.stop == "step" and not section.goal.fixed


def _measures(section: Section, counts: list[str]) -> list[str]:
    if _has_the_papers_error(section):
        return [*counts, "time_s", "error", *(["violation"] if "projections" in counts else [])]
    return [*counts, "time_s", *section.qualities]


def _caption(section: Section) -> str:
    return (
        captions.origin(section) if max(section.trials.values()) == 1 else f"Mean (max) of {captions.origin(section)}"
    )


def _naming(section: Section) -> tuple[list[tuple[str, str]], Callable[[str, int, int], list[str]]]:
    """The columns that name a cell, and how to fill them."""
    if section.problem.split:
        return [("", "File")], lambda file, n, N: [file]
    if section.problem.files:
        return [("", "File"), ("", "n"), ("", "N")], lambda file, n, N: [file, str(n or "–"), str(N or "–")]
    return [("", "n"), ("", "N")], lambda file, n, N: [str(n), str(N)]


def _side_by_side(section: Section) -> Table:
    grid, cells, (columns, name) = section.grid, section.cells.to_dict("index"), _naming(section)
    counts = ["iterations"] if set(section.methods) <= set(PAPER_METHODS) else ["iterations", "projections"]
    pairs = list(itertools.product(_measures(section, counts), section.methods))
    times, keys, rows = time_format(section.cells), len(columns), []
    for place, trials in section.trials.items():
        entries = [entry(cells.get((*place, method)), measure, trials, times) for measure, method in pairs]
        rows.append([*name(*place), *entries])
    columns += [(heading(measure), method) for measure, method in pairs]
    filed = bool(section.problem.files)
    breaks = [] if filed or len(grid.N) == 1 else list(range(0, len(rows), len(grid.N)))
    caption, label = _caption(section), f"{grid.name}-{section.slug}"
    return Table(section.title, caption, columns, rows, _notes(section), (0,) if filed else (), breaks, label, keys)


def _listed(section: Section) -> Table:
    grid, cells, (columns, name) = section.grid, section.cells.to_dict("index"), _naming(section)
    measures = _measures(section, ["iterations", "projections"])
    marks = [section.goal.success] if section.goal.has_success else []
    times, keys, rows = time_format(section.cells), len(columns) + 1, []
    for (place, trials), method in itertools.product(section.trials.items(), section.methods):
        cell = cells.get((*place, method))
        shares = [f"{cell[mark]}/{cell['trials']}" if cell else "–" for mark in marks]
        rows.append([*name(*place), method, *shares, *(entry(cell, each, trials, times) for each in measures)])
    left = (0, keys - 1) if section.problem.files else (2,)
    columns += [("", text) for text in ("Method", *map(heading, [*marks, *measures]))]
    breaks = list(range(0, len(rows), len(section.methods))) if len(section.methods) > 1 else []
    caption, label = _caption(section), f"{grid.name}-{section.slug}"
    return Table(
        section.title, caption, columns, rows, [section.goal.meaning, *_notes(section)], left, breaks, label, keys
    )
