"""A section's tables: the paper's layout for one or two methods, a list for more, and a ranking."""

import itertools
import math
from collections.abc import Callable
from typing import Any

from ..records import PAPER_METHODS
from ..render.numbers import count, scientific, significant
from ..render.table import CAPPED, MIXED, Table
from .frames import SOLVED, Section
from .ranking import CRITERIA, ranks

_FORMATS: dict[str, tuple[str, Callable[[float], str], Callable[[float], str]]] = {
    "iterations": ("Iterations", "{:.1f}".format, "{:.0f}".format),
    "projections": ("Projections", "{:.0f}".format, "{:.0f}".format),
    "time_s": ("Time (s)", significant, significant),
    "error": ("Error", scientific, scientific),
    "violation": ("Violation", scientific, scientific),
}
_RANKS = (
    f"{SOLVED} Methods are ranked on each instance, 1 being best, and the ranks are averaged. By projections "
    "and by time, unsolved trials tie for last. Violations below 1e-12 tie."
)


def tables(section: Section) -> list[Table]:
    if set(section.methods) <= set(PAPER_METHODS):
        return [_side_by_side(section)]
    ranked = ranks(section.data, section.methods)
    detail = _side_by_side(section) if len(section.methods) <= 2 else _listed(section, ranked)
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
        text += CAPPED * bool(cell["capped"])
        text += "".join(f", {cell[kind]} {kind}" for kind in ("stalled", "failed") if cell.get(kind))
        text += f", {cell['trials']} of {trials}" * (cell["trials"] < trials)
    return text


def _notes(section: Section) -> list[str]:
    data, notes = section.data, []
    if data.capped.any():
        notes.append(
            f"{CAPPED} Some trials hit the cap of {section.stored.grid.max_iter} iterations. The means include them."
        )
    if data.stalled.any():
        notes.append("Stalled: the step test passed, but the true violation is above the square root of ε.")
    if (section.cells.machines > 1).any():
        notes.append(f"{MIXED} This mean mixes the times of unlike machines.")
    for method, failed in data[data.failed].groupby("method"):
        notes.append(
            f"{method}: {count(len(failed), 'trial')} failed, and no mean or maximum includes them. "
            f"The first: {failed.note.iloc[0] or failed.status.iloc[0]}"
        )
    return notes + section.warnings


def _side_by_side(section: Section) -> Table:
    grid, cells = section.stored.grid, section.cells.to_dict("index")
    pairs = list(itertools.product(("iterations", "time_s", "error"), section.methods))
    rows = [
        [str(n), str(N), *(entry(cells.get((n, N, method)), measure, grid.trials) for measure, method in pairs)]
        for n, N in itertools.product(grid.n, grid.N)
    ]
    columns = [("", "n"), ("", "N"), *((_FORMATS[measure][0], method) for measure, method in pairs)]
    breaks = list(range(0, len(rows), len(grid.N))) if len(grid.N) > 1 else []
    return Table(section.title, f"Mean (max) of {section.origin}", columns, rows, _notes(section), (), breaks)


def _listed(section: Section, ranked: Any) -> Table:
    grid, cells = section.stored.grid, section.cells.to_dict("index")
    by_cell = ranked.groupby(["dim", "sets", "method"]).mean().to_dict("index")
    rows = []
    for key in itertools.product(grid.n, grid.N, section.methods):
        cell = cells.get(key)
        solved = f"{cell['solved']}/{cell['trials']}" if cell else "–"
        places = [_or_dash("{:.1f}".format, by_cell.get(key, {}).get(measure, math.nan)) for measure in CRITERIA]
        rows.append([*map(str, key), solved, *(entry(cell, measure, grid.trials) for measure in _FORMATS), *places])
    columns = [("", heading) for heading in ("n", "N", "Method", "Solved", *(name for name, _, _ in _FORMATS.values()))]
    columns += [("Rank by", heading) for heading in ("proj.", "viol.", "time")]
    breaks = list(range(0, len(rows), len(section.methods)))
    return Table(
        section.title, f"Mean (max) of {section.origin}", columns, rows, [_RANKS, *_notes(section)], (2,), breaks
    )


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
    notes = [_RANKS, *section.warnings]
    if section.data.failed.any() or section.partial:
        notes.append("Medians leave out failed and missing trials, so they may cover different instances.")
    return Table(f"{section.title}, ranking", caption, columns, rows, notes, (0, 1))
