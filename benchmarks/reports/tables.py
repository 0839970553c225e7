"""A section's tables: the paper's layout for one or two methods, a list for more, and a ranking."""

import itertools
import math
from collections.abc import Callable
from typing import Any

from ..records import PAPER_METHODS, PAPER_PROBLEMS
from ..render.numbers import count, scientific, significant
from ..render.table import CAPPED, MIXED, Table
from .ranking import CRITERIA, ranks
from .sections import Section

_FORMATS: dict[str, tuple[str, Callable[[float], str], Callable[[float], str]]] = {
    "iterations": ("Iterations", "{:.1f}".format, "{:.0f}".format),
    "projections": ("Projections", "{:.0f}".format, "{:.0f}".format),
    "time_s": ("Time (s)", significant, significant),
    "error": ("Error", scientific, scientific),
    **{name: (name.capitalize(), scientific, scientific) for name in ("violation", "gap", "distance")},
}
_RANKS = (
    "Methods are ranked on each instance, 1 being best, and the ranks are averaged. By projections "
    "and by time, unsolved trials tie for last. Violations below 1e-12 tie."
)


def tables(section: Section) -> list[Table]:
    if set(section.methods) <= set(PAPER_METHODS):
        return [_side_by_side(section)]
    ranked = ranks(section.data, section.methods)
    detail = _side_by_side(section) if len(section.methods) <= 2 else _listed(section)
    return [_ranking(section, ranked), detail] if len(ranked) else [detail]


def _or_dash(form: Callable[[float], str], value: float) -> str:
    return "–" if math.isnan(value) else form(value)


def entry(cell: dict[str, Any] | None, measure: str, trials: int = 0) -> str:
    """`mean (max)`, with the marks that say what went into it. `trials` is how many there should be."""
    if cell is None:
        return "–"
    _, mean, most = _FORMATS[measure]
    good = not math.isnan(cell[f"{measure}_mean"])
    text = f"{mean(cell[f'{measure}_mean'])} ({most(cell[f'{measure}_max'])})" if good else "–"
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
    data, notes = section.data, []
    if data.capped.any():
        notes.append(
            f"{CAPPED} Some trials hit the cap of {section.stored.grid.max_iter} iterations. The means include them."
        )
    if data.stalled.any():
        notes.append("Stalled: the step test passed, but the true violation is above the square root of ε.")
    if data.timed_out.any():
        notes.append("Trials that timed out count as unsolved, and no mean or maximum includes them.")
    if (section.cells.machines > 1).any():
        notes.append(f"{MIXED} This mean mixes the times of unlike machines.")
    for method, failed in data[data.failed].groupby("method"):
        notes.append(
            f"{method}: {count(len(failed), 'trial')} failed, and no mean or maximum includes them. "
            f"The first: {failed.note.iloc[0] or failed.status.iloc[0]}"
        )
    return notes + section.warnings


def _measures(section: Section, counts: list[str]) -> list[str]:
    """The paper's error is for its own experiment. Elsewhere the true measures say more."""
    if section.problem.name in PAPER_PROBLEMS and section.stored.grid.stop == "step" and section.eps > 0:
        return [*counts, "time_s", "error", *(["violation"] if "projections" in counts else [])]
    known = ["distance"] if section.data.distance.notna().any() else []
    return [*counts, "time_s", *dict.fromkeys([section.quality, *known])]


def _naming(section: Section) -> tuple[list[tuple[str, str]], Callable[[str, int, int], list[str]]]:
    """The columns that name a cell, and how to fill them."""
    if section.problem.files:
        return [("", "File"), ("", "n"), ("", "N")], lambda file, n, N: [file, str(n or "–"), str(N or "–")]
    return [("", "n"), ("", "N")], lambda file, n, N: [str(n), str(N)]


def _side_by_side(section: Section) -> Table:
    grid, cells, (columns, name) = section.stored.grid, section.cells.to_dict("index"), _naming(section)
    pairs = list(itertools.product(_measures(section, ["iterations"]), section.methods))
    rows = [
        [*name(*place), *(entry(cells.get((*place, method)), measure, grid.trials) for measure, method in pairs)]
        for place in section.places
    ]
    columns += [(_FORMATS[measure][0], method) for measure, method in pairs]
    filed = bool(section.problem.files)
    breaks = [] if filed or len(grid.N) == 1 else list(range(0, len(rows), len(grid.N)))
    caption = f"Mean (max) of {section.origin}"
    return Table(section.title, caption, columns, rows, _notes(section), (0,) if filed else (), breaks)


def _listed(section: Section) -> Table:
    grid, cells, (columns, name) = section.stored.grid, section.cells.to_dict("index"), _naming(section)
    measures, rows = _measures(section, ["iterations", "projections"]), []
    for place, method in itertools.product(section.places, section.methods):
        cell = cells.get((*place, method))
        solved = f"{cell['solved']}/{cell['trials']}" if cell else "–"
        rows.append([*name(*place), method, solved, *(entry(cell, measure, grid.trials) for measure in measures)])
    left = (0, 3) if section.problem.files else (2,)
    columns += [("", heading) for heading in ("Method", "Solved", *(_FORMATS[measure][0] for measure in measures))]
    breaks = list(range(0, len(rows), len(section.methods)))
    notes = [section.solved, *_notes(section)]
    return Table(section.title, f"Mean (max) of {section.origin}", columns, rows, notes, left, breaks)


def _ranking(section: Section, ranked: Any) -> Table:
    means = ranked.groupby("method").mean().sort_values(list(CRITERIA))
    places = means.rank(method="min")
    rows = []
    for method in means.index:
        own = section.data[section.data.method == method]
        row = [method, own.engine.iloc[0], f"{own.solved.sum()}/{len(own)}"]
        row[-1] += f", {own.failed.sum()} failed" * bool(own.failed.any())
        for place, mean in zip(places.loc[method], means.loc[method], strict=True):
            row.append("–" if math.isnan(mean) else f"{place:.0f} ({mean:.2f})")
        rows.append(row + [_or_dash(_FORMATS[measure][1], own[measure].dropna().median()) for measure in CRITERIA])
    columns = [("", "Method"), ("", "Engine"), ("", "Solved")]
    columns += [("Place (mean rank) by", name) for name in CRITERIA.values()]
    columns += [("Median", name) for name in ("projections", "violation", "time (s)")]
    caption = f"All cells together: {section.origin}"
    notes = [section.solved, _RANKS, *section.warnings]
    if section.data.failed.any() or section.partial:
        notes.append("Medians leave out failed and missing trials, so they may cover different instances.")
    return Table(f"{section.title}, ranking", caption, columns, rows, notes, (0, 1))
