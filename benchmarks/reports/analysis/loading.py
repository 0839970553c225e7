"""The frames that `load` gives."""

import math
from typing import Any

import pandas as pd

from ...core.records import Entry
from ...store.rows import COLUMNS
from ...store.stored import GridResults
from .frames import with_outcomes, with_points

_NEWER = ("setup",)  # a parameter may have had such a name before the column existed, and keeps it
_OWN = (*(name for name in COLUMNS if name not in _NEWER), "grid", "solved")


def to_dataframe(grids: list[GridResults], curves: bool) -> pd.DataFrame:
    rows = pd.concat(
        [with_outcomes(stored) for stored in grids if stored.rows or stored is grids[0]], ignore_index=True
    )
    if curves:
        rows = with_points(rows, [row.curve for stored in grids for row in stored.rows])
    data = rows[[*_OWN, *["iteration"] * curves]].copy()
    entries = {kind: _entries(grids, kind) for kind in ("problem", "method")}
    keys = {kind: list(zip(data.grid, data[kind], strict=True)) for kind in entries}
    names = {kind: dict.fromkeys(name for e in own.values() for name in e.parameters) for kind, own in entries.items()}
    for kind, own in entries.items():
        settings = _settings(own)
        parameters = [settings[key] for key in keys[kind]]
        for name in names[kind]:
            column = f"{kind}_{name}" if all(name in each for each in names.values()) else name
            while column in data:
                column = f"{kind}_{column}"
            data[column] = _as_given(name, parameters)
    for column in _NEWER:
        data[f"row_{column}" if column in data else column] = rows[column]
    for kind, own in entries.items():
        if any(entry.math for entry in own.values()) and f"{kind}_math" not in data:
            data[f"{kind}_math"] = [own[key].math for key in keys[kind]]
    return data


def _as_given(name: str, parameters: list[dict[str, Any]]) -> pd.Series:
    """A parameter's column. pandas would turn 2 into 2.0 beside a gap or a float, and a method may refuse that."""
    values = [each.get(name) for each in parameters]
    if {type(value) for value in values} == {int, type(None)} and all(abs(value or 0) < 2**63 for value in values):
        return pd.Series(values, dtype="Int64")
    column = pd.Series(values)
    if all(type(value) is type(each[name]) for value, each in zip(column, parameters, strict=True) if name in each):
        return column
    return pd.Series([each.get(name, math.nan) for each in parameters], dtype=object)


def _entries(grids: list[GridResults], kind: str) -> dict[tuple[str, str], Entry]:
    """The problems or the methods, by grid and label."""
    return {
        (stored.grid.name, entry.label): entry
        for stored in grids
        for entry in (stored.grid.problem if kind == "problem" else stored.grid.methods)
    }


def _settings(entries: dict[tuple[str, str], Entry]) -> dict[tuple[str, str], dict[str, Any]]:
    """The parameters of each entry."""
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
