"""The contents of `make_table`: one statistic of the rows that a user chose, for each method."""

import math
from numbers import Real
from typing import Any

import pandas as pd

from ...core.numbers import count, listed
from ...core.text import reading_order
from ..analysis import user_frames
from ..analysis.frames import (
    DISTURBED_CAUSES,
    FEASIBLE,
    RECONSTRUCTED,
    Goal,
    has_fixed_budget,
    is_capped,
    is_disturbed,
    is_unmade,
    uncounted,
)
from ..analysis.loading import own_column
from ..analysis.sections import by_method
from . import medians
from .table import Table

_NAMES = {"dim": "n", "sets": "N", "eps": "ε", "instance": "file"}
_STATISTICS = {"median": "median", "mean": "mean", "min": "minimum", "max": "maximum"}

Line = tuple[Any, ...]  # a value for each column in x, or None where the rows lack it


def pooled_table(frame: pd.DataFrame, x: list[str], y: list[str], statistic: str) -> Table:
    """A line for each value of the columns `x` and a column for each method, or else a line for each method."""
    if statistic not in _STATISTICS:
        raise ValueError(f"statistic must be one of {', '.join(_STATISTICS)}, not {statistic!r}")
    rows, notes = _prepared(frame, x, y)
    for column in x:
        rows["method"] = user_frames.series_labels(rows, column)
    methods = list(rows.method.unique())

    lines, repeated = _lines(rows, x)
    if repeated:
        notes.append(f"Each line repeats the values of {listed(repeated, 'method')}, for want of {_named(x)}.")
    by_line = [by_method(line_rows, methods) for line_rows in lines.values()]
    cells = {measure: _cells(rows, by_line, measure, statistic) for measure in y}

    headings = {measure: medians.heading(measure).capitalize() for measure in y}
    if x:
        columns = [("", _NAMES.get(column, column)) for column in x]
        columns += [(headings[measure] if len(y) > 1 else "", method) for measure in y for method in methods]
        body = [
            [*map(_text, line), *(cells[measure][number][method] for measure in y for method in methods)]
            for number, line in enumerate(lines)
        ]
    else:
        columns = [("", "Method"), *(("", headings[measure]) for measure in y)]
        body = [[method, *(cells[measure][0][method] for measure in y)] for method in methods]

    keys = max(len(x), 1)
    caps = " or ".join(map(str, sorted(set(rows.max_iter))))
    numeric_keys = [index for index, column in enumerate(x) if pd.api.types.is_numeric_dtype(rows[column])]
    return Table(
        title=_title(y, statistic),
        caption=_origin(rows, x),
        columns=columns,
        rows=body,
        notes=[*_cautions(rows, by_line, y, statistic), *medians.legend(body, caps, keys=keys), *notes],
        left=tuple(index for index in range(keys) if index not in numeric_keys),
        keys=keys,
    )


def _prepared(frame: pd.DataFrame, x: list[str], y: list[str]) -> tuple[pd.DataFrame, list[str]]:
    """The rows as the reports would take them, and a note if some are left out."""
    if not y:
        raise ValueError("y must name at least one measure, such as iterations, time_s or solved")
    rows = user_frames.checked_rows(frame, *x, *y)
    for measure in y:
        is_number = pd.api.types.is_numeric_dtype(rows[measure]) and not pd.api.types.is_bool_dtype(rows[measure])
        if measure != "solved" and (not is_number or (rows[measure] < 0).any()):
            raise ValueError(f"y must be a measure such as iterations, time_s or solved, not {measure!r}")

    unmade = is_unmade(rows)
    notes = [f"Left out: {count(unmade.sum(), 'row')} whose instance could not be made."] if unmade.any() else []
    rows = rows[~unmade].copy()
    if rows.empty:
        raise ValueError("the frame has no trial to put in a table")
    for column in [*x, *y]:
        if rows[column].isna().all():
            raise ValueError(f"no row has a value of {column}")

    off_cpu = own_column(rows, "off_cpu_s")
    rows["off_cpu_s"] = 0.0 if off_cpu is None else off_cpu
    rows["capped"] = is_capped(rows)
    # On an inconsistent problem, `load` calls every run solved that ended. The reports count only those that converged.
    infeasible = has_fixed_budget(rows) & (rows.violation > FEASIBLE)
    rows["solved"] &= ~rows.capped & ~infeasible
    return rows, notes


def _lines(rows: pd.DataFrame, x: list[str]) -> tuple[dict[Line, pd.DataFrame], list[str]]:
    """The rows of each line, in order, and the methods that have no value of x and so stand in every line."""
    if not x:
        return {(): rows}, []
    has_x = rows[x].notna().any(axis=1).groupby(rows.method).transform("any")
    everywhere = rows[~has_x]
    placed = rows[has_x]
    places: dict[Line, list[int]] = {}
    for place, values in enumerate(zip(*(placed[column].tolist() for column in x), strict=True)):
        places.setdefault(tuple(map(_hashable, values)), []).append(place)
    in_order = sorted(places, key=lambda line: list(map(_sort_key, line)))
    lines = {line: pd.concat([placed.iloc[places[line]], everywhere]) for line in in_order}
    return lines, list(everywhere.method.unique())


def _hashable(value: Any) -> Any:
    if isinstance(value, list | dict):
        return str(value)
    return None if pd.isna(value) else value


def _sort_key(value: Any) -> tuple[bool, float, tuple[bool, str]]:
    """Numbers come first, then text, then the rows that lack the value."""
    return value is None, float(value) if isinstance(value, Real) else math.inf, reading_order(str(value))


def _text(value: Any) -> str:
    if value is None:
        return "–"
    return str(value).removesuffix(".0") if isinstance(value, float) else str(value)


def _cells(
    rows: pd.DataFrame, by_line: list[dict[str, pd.DataFrame]], measure: str, statistic: str
) -> list[medians.Cells]:
    goal = Goal(consistent=True, stop=rows.stop.iloc[0], eps=rows.eps.max())
    if measure == "solved":
        return [medians.successes(line, goal) for line in by_line]
    timed = rows[rows.time_s.notna()]
    slow = set(timed.method[timed.engine == "numpy"]) if timed.engine.nunique() > 1 else set()
    return medians.column([(line, goal) for line in by_line], measure, slow=slow, statistic=statistic)


def _named(columns: list[str]) -> str:
    return listed([_NAMES.get(column, column) for column in columns], "column")


def _title(y: list[str], statistic: str) -> str:
    names = [medians.heading(measure) for measure in y if measure != "solved"]
    parts = ["trials solved"] if "solved" in y else []
    if names:
        parts.append(f"{_STATISTICS[statistic]} of {listed(names, 'measure')}")
    title = ", and ".join(parts)
    return title[0].upper() + title[1:]


def _origin(rows: pd.DataFrame, x: list[str]) -> str:
    """Where the numbers came from."""

    def values(column: str) -> str:
        return " and ".join(map(str, rows[column].unique()))

    text = f"From {count(len(rows), 'row')} of {values('grid')}, seed {values('seed')}, {values('protocol')} protocol."
    sizes = ["instance"] if (rows.instance != "").all() else ["dim", "sets"]
    groups = rows.groupby([rows[column].astype(str) for column in x]) if x else [("", rows)]
    pooled = [
        column
        for column in ("problem", *sizes, "eps")
        if any(line_rows[column].nunique() > 1 for _, line_rows in groups)
    ]
    if pooled:
        text += f" Pooled over {_named(pooled)}."
    return f"{text} Timed on {values('machine')}. Engine: {values('engine')}."


def _cautions(rows: pd.DataFrame, by_line: list[dict[str, pd.DataFrame]], y: list[str], statistic: str) -> list[str]:
    """What a reader must know to compare the methods."""
    notes = [RECONSTRUCTED] if (rows.protocol == "reconstructed").any() else []
    if rows.method.nunique() > 1:
        notes.append("Bold marks the best value, among the methods that solve most often.")
    if any(len({len(method_rows) for method_rows in line.values()}) > 1 for line in by_line):
        notes.append("The methods have different numbers of rows, so their values rest on different instances.")
    if "solved" in y:
        notes.append("On an inconsistent problem, a run counts as solved if it converged.")
    without_result = int(rows.iterations.isna().sum())
    if without_result and y != ["solved"]:
        treatment = "count as the worst" if statistic == "median" else "are left out"
        notes.append(f"Runs that failed or timed out {treatment}: there are {without_result}.")
    if "projections" in y and uncounted(rows):
        notes.append(f"The projections of {listed(uncounted(rows), 'method')} cannot be counted.")
    if "time_s" in y and (rows.engine.nunique() > 1 or rows.machine.nunique() > 1):
        notes.append("Times come from different engines or machines, and cannot all be compared.")
    if "time_s" in y and any(is_disturbed(method_rows) for line in by_line for method_rows in line.values()):
        notes.append(f"A disturbed time decides no bold. {DISTURBED_CAUSES}")
    return notes
