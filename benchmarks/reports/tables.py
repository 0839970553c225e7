"""A section's tables: the paper's layout for one or two methods, and a ranked list for more."""

import itertools
import math
from collections.abc import Callable
from typing import Any

from .frames import SOLVED, Section
from .markup import CAPPED, MIXED, Table, count, scientific, significant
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
    if len(section.methods) <= 2:
        return [_side_by_side(section)]
    ranked = ranks(section.data, section.methods)
    return [*([_ranking(section, ranked)] if len(ranked) else []), _listed(section, ranked)]


def entry(cell: dict[str, Any] | None, measure: str, trials: int = 0) -> str:
    """`mean (max)`, with the marks that say what went into it. `trials` is how many there should be."""
    if cell is None:
        return "–"
    _, mean, most = _FORMATS[measure]
    good = cell["trials"] - cell["failed"]
    text = f"{mean(cell[f'{measure}_mean'])} ({most(cell[f'{measure}_max'])})" if good else "–"
    if measure == "time_s" and cell["machines"] > 1:
        text += MIXED
    if measure == "iterations":
        text += CAPPED * bool(cell["capped"])
        text += f", {cell['failed']} failed" * bool(cell["failed"])
        text += f", {cell['trials']} of {trials}" * (cell["trials"] < trials)
    return text


def _notes(section: Section) -> list[str]:
    data, notes = section.data, []
    if data.capped.any():
        notes.append(
            f"{CAPPED} Some trials hit the cap of {section.stored.grid.max_iter} iterations. The means include them."
        )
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
        places = [f"{by_cell[key][measure]:.1f}" if key in by_cell else "–" for measure in CRITERIA]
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
        medians = [own[measure].median() for measure in CRITERIA]
        rows.append(
            [
                method,
                own.engine.iloc[0],
                f"{own.solved.sum()}/{len(own)}" + f", {own.failed.sum()} failed" * bool(own.failed.any()),
                *(f"{places.at[method, measure]:.0f} ({means.at[method, measure]:.2f})" for measure in CRITERIA),
                *(
                    "–" if math.isnan(m) else _FORMATS[measure][1](m)
                    for measure, m in zip(CRITERIA, medians, strict=True)
                ),
            ]
        )
    columns = [("", "Method"), ("", "Engine"), ("", "Solved")]
    columns += [("Place (mean rank) by", name) for name in CRITERIA.values()]
    columns += [("Median", name) for name in ("projections", "violation", "time (s)")]
    caption = f"All cells together: {section.origin}"
    return Table(f"{section.title}, ranking", caption, columns, rows, [_RANKS, *section.warnings], (0, 1))
