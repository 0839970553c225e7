"""The frames that `load` gives."""

import json
import math
from typing import Any

import pandas as pd

from ...core.records import Entry
from ...store.rows import COLUMNS
from ...store.stored import GridResults
from .frames import with_outcomes, with_points

_SINCE_FORMAT_5 = ("cpu_s", "off_cpu_s", "config_order", "method_parameters")
# A user's parameter may have had such a name before the column existed. It keeps the name: see `own_column`.
_NEWER = ("setup", *_SINCE_FORMAT_5)
# No parameter ever takes one of these names.
RESERVED = (*(name for name in COLUMNS if name not in _NEWER), "grid", "solved")
_LABELS = "cycdr_labels"

Entries = dict[tuple[str, str], Entry]  # by grid and label


def to_dataframe(grids: list[GridResults], curves: bool) -> pd.DataFrame:
    """The rows of all grids, or the points of their curves, with a column for each parameter."""
    filled = [stored for stored in grids if stored.rows or stored is grids[0]]
    rows = pd.concat(map(_rows_of, filled), ignore_index=True)
    columns = list(RESERVED)
    if curves:
        rows = with_points(rows, [row.curve for stored in grids for row in stored.rows])
        columns.append("iteration")
    data = rows[columns].copy()

    problems: Entries = {(stored.grid.name, entry.label): entry for stored in grids for entry in stored.grid.problem}
    methods: Entries = {(stored.grid.name, entry.label): entry for stored in grids for entry in stored.grid.methods}
    shared_names = set(_parameter_names(problems)) & set(_parameter_names(methods))
    _add_parameters(data, "problem", entries=problems, shared_names=shared_names)
    _add_parameters(data, "method", entries=methods, shared_names=shared_names)
    # Each release adds its columns at the end, so that a script may count on their places.
    data[_free_name(data, "setup", "row")] = rows.setup
    _add_math(data, "problem", problems)
    _add_math(data, "method", methods)
    for name in _SINCE_FORMAT_5:
        data[_free_name(data, name, "row")] = rows[name]
    labels = (label for method in methods.values() for label in (method.label, method.name, *method.swept.values()))
    data.attrs[_LABELS] = "\n".join(labels)  # one string, as pandas copies the attributes at every step
    return data


def own_column(frame: pd.DataFrame, name: str) -> pd.Series | None:
    """One of the newer columns of a frame from `load`, also if a parameter has its name. None if the frame lacks it."""
    while f"row_{name}" in frame:
        name = f"row_{name}"
    return frame.get(name)


def known_labels(frame: pd.DataFrame) -> list[str]:
    """What the methods of a frame's folder and their sweeps are called, also those that were filtered out since.

    A frame that went through CSV no longer knows them.
    """
    return frame.attrs.get(_LABELS, "").splitlines()


def method_order(frame: pd.DataFrame) -> list[str]:
    """The labels of the methods in a frame from `load`, in the order of their configs.

    If the user has made the column a Categorical with an order of their own, that order holds instead.
    """
    labels = frame.method.dropna()
    if isinstance(labels.dtype, pd.CategoricalDtype):
        is_chosen = labels.cat.ordered or not labels.cat.categories.is_monotonic_increasing
        if is_chosen:
            return list(labels.cat.remove_unused_categories().cat.categories)
    places = own_column(frame, "config_order")
    if places is None:
        return list(labels.unique())
    keys = pd.DataFrame({"grid": frame.grid.factorize()[0], "place": places.array, "label": frame.method.array})
    return list(keys.sort_values(["grid", "place"]).label.dropna().unique())


def _rows_of(stored: GridResults) -> pd.DataFrame:
    """One grid's rows, with what its config says of their methods."""
    rows = with_outcomes(stored)
    methods = stored.grid.methods
    places = {method.label: place for place, method in enumerate(methods)}
    parameters = {method.label: json.dumps(method.parameters) for method in methods}
    return rows.assign(config_order=rows.method.map(places), method_parameters=rows.method.map(parameters))


def _parameter_names(entries: Entries) -> list[str]:
    return list(dict.fromkeys(name for entry in entries.values() for name in entry.parameters))


def _free_name(data: pd.DataFrame, name: str, prefix: str) -> str:
    """`name`, with `prefix` before it as often as it takes to differ from every column."""
    while name in data:
        name = f"{prefix}_{name}"
    return name


def _add_parameters(data: pd.DataFrame, kind: str, entries: Entries, shared_names: set[str]) -> None:
    """Add a column for each parameter of the problems or the methods. A name that both have gets `kind` as a prefix."""
    by_entry = _with_floats(entries)
    by_row = [by_entry[key] for key in zip(data.grid, data[kind], strict=True)]
    for name in _parameter_names(entries):
        column = f"{kind}_{name}" if name in shared_names else name
        data[_free_name(data, column, kind)] = _as_given(name, by_row)


def _add_math(data: pd.DataFrame, kind: str, entries: Entries) -> None:
    """Add the column that says which labels of the problems or the methods are `!math`, if any are."""
    column = f"{kind}_math"
    if column not in data and any(entry.math for entry in entries.values()):
        data[column] = [entries[key].math for key in zip(data.grid, data[kind], strict=True)]


def _as_given(name: str, parameters: list[dict[str, Any]]) -> pd.Series:
    """A parameter's column. pandas would turn 2 into 2.0 beside a gap or a float, and a method may refuse that."""
    values = [each.get(name) for each in parameters]
    if {type(value) for value in values} == {int, type(None)} and all(abs(value or 0) < 2**63 for value in values):
        return pd.Series(values, dtype="Int64")
    column = pd.Series(values)
    if all(type(value) is type(each[name]) for value, each in zip(column, parameters, strict=True) if name in each):
        return column
    return pd.Series([each.get(name, math.nan) for each in parameters], dtype=object)


def _with_floats(entries: Entries) -> dict[tuple[str, str], dict[str, Any]]:
    """The parameters of each entry. An integer becomes a float if the same function also gets a float there."""
    # In a sweep such as [0.5, 1], the 1 is a real number too. Its column must be of floats, or np.log refuses it.
    reals = {
        (entry.name, name)
        for entry in entries.values()
        for name, value in entry.parameters.items()
        if type(value) is float
    }
    return {
        key: {
            name: float(value) if type(value) is int and (entry.name, name) in reals else value
            for name, value in entry.parameters.items()
        }
        for key, entry in entries.items()
    }
