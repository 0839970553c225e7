"""Checking a frame that a user hands to a plot function or to `make_table`.

It came from `load`, perhaps of an older release, and may since have been filtered, joined, renamed or saved as CSV.
"""

import json
from typing import Any

import numpy as np
import pandas as pd

from ...core.math_labels import has_formula, marked, pieces
from ...core.records import Trial
from .frames import MEASURES, for_statistics
from .loading import RESERVED, method_order, own_column

RUN = ["grid", "machine", *Trial._fields]  # the columns that tell runs apart
_NEEDED = (*RUN, *MEASURES, "engine", "status", "note", "solved")


def checked(frame: pd.DataFrame, *shown: str) -> pd.DataFrame:
    """A copy of `frame`, sorted into the order of its methods and with its `!math` labels marked.

    `shown` are the columns that the plot or the table shows.
    """
    if not isinstance(frame, pd.DataFrame):
        raise TypeError(f"expected a frame from load(), not a {type(frame).__name__}")
    missing = [name for name in (*shown, *_NEEDED) if name not in frame]
    if missing:
        raise ValueError(f"the frame has no column {missing[0]!r}. Its columns are {', '.join(map(str, frame))}")
    if frame.protocol.nunique() > 1 and "protocol" not in shown:
        raise ValueError("""the frame has rows of both protocols: choose one, as in .query("protocol == 'stated'")""")
    places = pd.Index(method_order(frame)).get_indexer(frame.method)
    data = frame.iloc[np.argsort(places, kind="stable")].reset_index(drop=True)
    _restore_types(data)
    for kind in ("method", "problem"):
        if f"{kind}_math" in data:
            formulas = map(str, data[f"{kind}_math"].astype(object).fillna(""))
            data[kind] = list(map(marked, map(str, data[kind]), formulas))
    return data


def checked_rows(frame: pd.DataFrame, *shown: str) -> pd.DataFrame:
    """Like `checked`, where each trial must count once. The rows are ready for statistics."""
    rows = checked(frame, *shown)
    if "iteration" in rows and rows.duplicated(RUN).any():
        raise ValueError("this needs the rows of load(folder), not the points of load(folder, curves=True)")
    return for_statistics(rows, own_column(rows, "off_cpu_s"))


def namesakes(frame: pd.DataFrame, x: str) -> list[str]:
    """A warning if `x` is one of our own columns, and a parameter of that name therefore has another column."""
    columns = [column for column in (f"problem_{x}", f"method_{x}") if x in RESERVED and column in frame]
    return [f"x={x!r} is cycdr's own column {x}. For your parameter {x}, use x={column!r}" for column in columns]


def check_measure(values: pd.Series) -> None:
    """Refuse a column that cannot be the `y` of a plot or a table."""
    if not pd.api.types.is_numeric_dtype(values) or (values < 0).any():
        raise ValueError(f"y must be a measure such as iterations, time_s or solved, not {values.name!r}")


def _restore_types(data: pd.DataFrame) -> None:
    """Undo what read_csv and convert_dtypes do to the stored columns. A method without a label is called nan."""
    if not pd.api.types.is_string_dtype(data.method.dtype) or data.method.hasnans:
        data["method"] = list(map(str, data.method))
    for name in ("instance", "note"):
        if data[name].hasnans:  # read_csv takes empty text for a missing value
            data[name] = ["" if pd.isna(text) else str(text) for text in data[name]]
    for name in MEASURES:
        if data[name].dtype != float:
            data[name] = data[name].to_numpy(float, na_value=np.nan)
    if data.solved.dtype != bool:
        data["solved"] = data.solved.astype(bool)


def series_labels(rows: pd.DataFrame, x: str) -> pd.Series:
    """For each of the `checked` rows, the label of its line in a plot against the column `x`.

    Methods that differ only in the parameter `x` share a label: cycP for cycP(omega=1.5). If plain cycP is there too,
    it keeps that label, and they are called "cycP, by omega".
    """
    if x in RESERVED:  # a parameter of that name has another column
        return rows.method
    has_x = rows[x].notna()
    recorded = own_column(rows, "method_parameters")
    if recorded is None:
        recorded = [None] * len(rows)
    others = set(rows.method[~has_x])
    label_of = {}
    for method, parameters, value in zip(rows.method, recorded, rows[x], strict=True):
        if method in label_of or method in others:
            continue
        label = method
        for setting in _settings(x, parameters, value):
            label = _without(label, setting)
        label_of[method] = f"{label}, by {x}" if label in others else label
    return rows.method.map(lambda method: label_of.get(method, method))


def _settings(column: str, recorded: Any, value: Any) -> list[str]:
    """How a row's label may spell the parameter of this column, as in omega=1.5.

    `recorded` is the row's method_parameters. Older releases lack it, so then the column's `value` has to serve.
    """
    name = column.removeprefix("method_")
    if isinstance(recorded, str):
        return [f"{key}={given!r}" for key, given in json.loads(recorded).items() if key in (column, name)]
    spellings = [str(value), repr(value)]
    if isinstance(value, float) and value.is_integer():
        spellings.append(str(int(value)))
    return [f"{name}={spelling}" for spelling in spellings]


def _without(label: str, setting: str) -> str:
    """`label` without this setting among those in its brackets. A formula stays whole."""
    *start, end = pieces(label) or [""]
    if has_formula(end):
        return label
    end = end.replace(f"({setting})", "")
    end = end.replace(f"({setting}, ", "(")
    end = end.replace(f", {setting}, ", ", ")
    end = end.replace(f", {setting})", ")")
    return "".join([*start, end])
