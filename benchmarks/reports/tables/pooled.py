"""The contents of `make_table`: one statistic of the rows that a user chose, for each method."""

import math
from numbers import Real
from typing import Any

import pandas as pd

from ...core.numbers import count, listed
from ...core.records import ENDED
from ...core.text import reading_order
from ..analysis import user_frames
from ..analysis.frames import MEASURES, Goal, is_capped, is_unmade
from ..analysis.sections import by_method
from . import medians
from .marks import legend
from .pooled_notes import NAMES, cautions, is_count, origin, title_of
from .statistic import STATISTICS, Statistic
from .table import BOLD_MARKS, Table, has_bold

_ANY = object()  # the value of a column for a method that lacks it

Line = tuple[Any, ...]  # a value for each column in x, or None where the rows lack it


def pooled_table(frame: pd.DataFrame, x: list[str], y: list[str], statistic_name: str) -> Table:
    """A line for each value of the columns `x` and a column for each method, or else a line for each method."""
    if statistic_name not in STATISTICS:
        raise ValueError(f"statistic must be one of {', '.join(STATISTICS)}, not {statistic_name!r}")
    statistic = STATISTICS[statistic_name]
    rows, notes = _prepared(frame, x, y)
    for column in x:
        rows["method"] = user_frames.series_labels(rows, column)
    methods = list(rows.method.unique())

    lines, repeated = _lines(rows, x)
    if repeated:
        notes.append(f"The values of {listed(repeated, 'method')} stand in several lines, whose parameter they lack.")
    by_line: list[medians.Rows] = [by_method(line_rows, methods) for line_rows in lines.values()]
    cells = {measure: _cells(rows, by_line, measure, statistic) for measure in y}

    headings = {measure: medians.heading(measure).capitalize() for measure in y}
    if x:
        columns = [("", NAMES.get(column, column)) for column in x]
        columns += [(headings[measure] if len(y) > 1 else "", method) for measure in y for method in methods]
        body = [
            [*map(_text, line), *(cells[measure][number][method] for measure in y for method in methods)]
            for number, line in enumerate(lines)
        ]
    else:
        columns = [("", "Method"), *(("", headings[measure]) for measure in y)]
        body = [[method, *(cells[measure][0][method] for measure in y)] for method in methods]

    if has_bold(body):
        notes.insert(0, f"{BOLD_MARKS} the best value, among the methods that solve most often.")
    keys = max(len(x), 1)
    caps = " or ".join(map(str, sorted(set(rows.max_iter))))
    numeric_keys = [index for index, column in enumerate(x) if pd.api.types.is_numeric_dtype(rows[column])]
    return Table(
        title=title_of(y, counts=[column for column in y if is_count(rows, column)], statistic=statistic),
        caption=origin(rows, x),
        columns=columns,
        rows=body,
        notes=[*cautions(rows, by_line, y, statistic), *legend(body, keys=keys, max_iter=caps), *notes],
        left=tuple(index for index in range(keys) if index not in numeric_keys),
        keys=keys,
    )


def _prepared(frame: pd.DataFrame, x: list[str], y: list[str]) -> tuple[pd.DataFrame, list[str]]:
    """The rows as the reports would take them, and a note if some are left out."""
    if not y:
        raise ValueError("y must name at least one measure, such as iterations, time_s or solved")
    rows = user_frames.checked_rows(frame, *x, *y)
    for measure in y:
        user_frames.check_measure(rows[measure])
        if not is_count(rows, measure):  # a column that the user derived has values for unfinished runs too
            rows[measure] = rows[measure].astype(float).where(rows.status.isin(ENDED))

    notes = []
    cut_short = frame.solved.astype(bool).sum() - rows.solved.sum()
    if cut_short and "solved" in y:
        notes.append(f"Not counted as solved: {count(cut_short, 'run')} that max_iter stopped short of the goal.")
    unmade = is_unmade(rows)
    if unmade.any():
        notes.append(f"Left out: {count(unmade.sum(), 'row')} whose instance could not be made.")
    rows = rows[~unmade].copy()
    if rows.empty:
        raise ValueError("the frame has no trial to put in a table")
    for column in [*x, *y]:
        if rows[column].isna().all():
            raise ValueError(f"no row has a value of {column}")
    rows["capped"] = is_capped(rows)
    return rows, notes


def _lines(rows: pd.DataFrame, x: list[str]) -> tuple[dict[Line, pd.DataFrame], list[str]]:
    """The rows of each line, in order, and the methods that stand in several lines.

    A method that has no value in some column of `x` stands in every line that agrees with it in the other columns.
    """
    if not x:
        return {(): rows}, []
    values = []
    for column in x:
        has_any = rows[column].notna().groupby(rows.method).transform("any")
        pairs = zip(rows[column].tolist(), has_any, strict=True)
        values.append([_hashable(value) if has_value else _ANY for value, has_value in pairs])
    places_of: dict[Line, list[int]] = {}
    for place, pattern in enumerate(zip(*values, strict=True)):
        places_of.setdefault(pattern, []).append(place)

    lines: dict[Line, list[int]] = {}
    repeated: list[str] = []
    for pattern in sorted(places_of, key=lambda pattern: pattern.count(_ANY)):
        matches = [line for line in lines if all(a is _ANY or a == b for a, b in zip(pattern, line, strict=True))]
        if len(matches) > 1:
            repeated += list(rows.method.iloc[places_of[pattern]])
        own_line = tuple(None if value is _ANY else value for value in pattern)
        for line in matches or [own_line]:
            lines.setdefault(line, []).extend(places_of[pattern])

    def line_key(line: Line) -> list[Any]:
        return [_sort_key(value, rows[column]) for value, column in zip(line, x, strict=True)]

    return {line: rows.iloc[lines[line]] for line in sorted(lines, key=line_key)}, list(dict.fromkeys(repeated))


def _hashable(value: Any) -> Any:
    if isinstance(value, list | dict | bool):  # True would equal 1
        return str(value)
    return None if pd.isna(value) else value


def _sort_key(value: Any, column: pd.Series) -> tuple[bool, float, tuple[bool, str]]:
    """Numbers come first, then text, then the rows that lack the value. A Categorical keeps its own order."""
    place = float(value) if isinstance(value, Real) else math.inf
    if isinstance(column.dtype, pd.CategoricalDtype) and value in column.cat.categories:
        place = column.cat.categories.get_loc(value)
    return value is None, place, reading_order(str(value))


def _text(value: Any) -> str:
    if value is None:
        return "–"
    return str(value).removesuffix(".0") if isinstance(value, float) else str(value)


def _cells(rows: pd.DataFrame, by_line: list[medians.Rows], measure: str, statistic: Statistic) -> list[medians.Cells]:
    """Each line's cells for one column of `y`. Only our own measures get bold, as we know that less is better."""
    lines = [(line, _goal(line)) for line in by_line]
    if measure == "solved":
        return [medians.successes(line, goal) for line, goal in lines]
    if is_count(rows, measure):
        return [{method: medians.share(own, measure) for method, own in line.items()} for line in by_line]
    cells = medians.column(lines, measure, statistic)
    if measure in MEASURES:
        return cells
    return [{method: str(cell) for method, cell in line.items()} for line in cells]


def _goal(line: medians.Rows) -> Goal:
    """The goal of a line's runs. `for_statistics` has made `solved` mean the same on inconsistent problems."""
    rows = pd.concat(line.values())
    return Goal(consistent=True, stop=rows.stop.iloc[0], eps=rows.eps.max())
