"""The harness's results and instances, for a user's own program."""

import dataclasses
import math
import operator
import os
import re
from pathlib import Path
from typing import Any

import pandas as pd
from threadpoolctl import threadpool_limits

from .config.entries import resolve
from .config.inputs import Inputs, read_files, read_lines
from .config.problems import specify
from .core.errors import UserError
from .core.records import Entry
from .problems.declarations import PROBLEMS, family, generate
from .problems.instance import Instance
from .reports.analysis.frames import judged
from .store.rows import COLUMNS
from .store.stored import Stored, load_results
from .usercode import functions

_NEWER = ("setup",)  # a parameter may have had such a name before the column existed, and keeps it
_OWN = (*(name for name in COLUMNS if name not in _NEWER), "grid", "solved")


def load(folder: str | os.PathLike[str]) -> pd.DataFrame:
    """The rows of all grids in a results folder: the stored columns, `grid`, `solved`, and one for each parameter.

    A parameter whose name is taken gets the prefix `method_` or `problem_`.
    """
    try:
        grids = load_results(Path(folder).expanduser())
    except UserError as error:
        raise ValueError(str(error)) from None
    rows = pd.concat([judged(stored) for stored in grids if stored.rows or stored is grids[0]], ignore_index=True)
    data = rows[list(_OWN)].copy()
    settings = {kind: _settings(grids, kind) for kind in ("problem", "method")}
    names = {kind: dict.fromkeys(name for each in own.values() for name in each) for kind, own in settings.items()}
    for kind, own in settings.items():
        parameters = [own[key] for key in zip(data.grid, data[kind], strict=True)]
        for name in names[kind]:
            column = f"{kind}_{name}" if all(name in each for each in names.values()) else name
            while column in data:
                column = f"{kind}_{column}"
            data[column] = _as_given(name, parameters)
    for column in _NEWER:
        data[f"row_{column}" if column in data else column] = rows[column]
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


def _settings(grids: list[Stored], kind: str) -> dict[tuple[str, str], dict[str, Any]]:
    """The parameters of each problem or method, by grid and label."""
    entries: dict[tuple[str, str], Entry] = {
        (stored.grid.name, entry.label): entry
        for stored in grids
        for entry in (stored.grid.problem if kind == "problem" else stored.grid.methods)
    }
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


def instance(
    problem: str,
    n: int | None = None,
    N: int | None = None,
    trial: int = 0,
    seed: int = 0,
    *,
    file: str | os.PathLike[str] | None = None,
    **parameters: Any,
) -> Instance:
    """The `sets`, `x0`, `truth` and `test` that the harness runs for this problem, cell, trial and seed.

    `problem` is a built-in name or file.py:function, and receives `parameters`. One that reads files takes a `file`
    in the place of n and N. For a problem with `split: lines`, add the line's number, as in puzzles.txt:7.
    """
    if (n is None, N is None) != (file is not None,) * 2:
        raise ValueError("give both n and N, or else a `file`")
    sizes = (0, 0) if file is not None else (_whole(n, "n", 1), _whole(N, "N", 1))
    entry = dataclasses.replace(resolve(problem, "problem", PROBLEMS, Path()), parameters=parameters)
    function = functions.load(entry.name, entry.sources, PROBLEMS)
    inputs, cell = (Inputs(), "") if file is None else _file_or_line(Path(file), entry)
    spec = specify(entry, function, inputs, None)
    with threadpool_limits(1):  # as in a worker, since the count of threads may change the rounding
        case = generate(spec, cell, *sizes, _whole(trial, "trial", 0), _whole(seed, "seed", 0))
    return dataclasses.replace(case, sets=list(case.sets))


def _file_or_line(file: Path, problem: Entry) -> tuple[Inputs, str]:
    """With the name of its cell."""
    numbered = re.fullmatch(r"(.+):(\d+)", str(file))
    if file.is_file() or not numbered:
        return read_files([file], family(problem).survey), file.name
    inputs = read_lines([Path(numbered[1])])
    if file.name not in inputs.files:
        raise ValueError(f"line {numbered[2]} of {numbered[1]} is blank, a comment, or past the end of the file")
    return inputs, file.name


def _whole(value: Any, name: str, least: int) -> int:
    if isinstance(value, bool) or not hasattr(value, "__index__") or value < least:
        raise ValueError(f"{name} must be a whole number of at least {least}, not {value!r}")
    return operator.index(value)
