"""The harness's results and instances, for a user's own program."""

import dataclasses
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
from .reports.analysis.loading import to_dataframe
from .store.stored import load_results
from .usercode import functions


def load(folder: str | os.PathLike[str], *, curves: bool = False) -> pd.DataFrame:
    """The rows of all grids in a results folder, as a DataFrame with a line for each trial.

    It has the stored columns, `grid`, `solved`, and a column for each parameter. A parameter whose name is taken gets
    the prefix `method_` or `problem_`. `off_cpu_s` is the part of `time_s` that was spent off the CPU. `config_order`
    and `method_parameters` give the method's place in its config, and its parameters as JSON.

    Args:
        folder: The results folder, as given to `cycdr run --out`.
        curves: If true, there is a line for each stored point of each trial's curve instead. `iteration`,
            `projections`, `time_s`, `violation` and `distance` are then the point's.

    Raises:
        ValueError: If the folder holds no results that can be read.
    """
    try:
        grids = load_results(Path(folder).expanduser())
    except UserError as error:
        raise ValueError(str(error)) from None
    if curves and not any(row.curve for stored in grids for row in stored.rows):
        raise ValueError(f"{folder} holds no curves: add `curves: true` to the config, and run it again")
    return to_dataframe(grids, curves)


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
    """The `Instance` that the harness runs for this problem, cell, trial and seed.

    Args:
        problem: A built-in name, or file.py:function.
        n, N: The dimension and the number of sets. `load` calls them `dim` and `sets`.
        trial: The trial's number, from 0.
        seed: The config's seed.
        file: In the place of n and N, the file of a problem that reads files. With `split: lines`, add the line's
            number, as in puzzles.txt:7.
        **parameters: The problem's further parameters, such as noise=1.

    Raises:
        ValueError: On bad input.
    """
    if (n is None, N is None) != (file is not None,) * 2:
        raise ValueError("give both n and N, or else a `file`")
    sizes = (0, 0) if file is not None else (_integer(n, "n", 1), _integer(N, "N", 1))
    entry = dataclasses.replace(resolve(problem, "problem", PROBLEMS, Path()), parameters=parameters)
    function = functions.load(entry.name, entry.sources, PROBLEMS)
    inputs, cell = (Inputs(), "") if file is None else _file_or_line(Path(file), entry)
    spec = specify(entry, function, inputs, None)
    with threadpool_limits(1):  # as in a worker, since the count of threads may change the rounding
        case = generate(spec, cell, *sizes, _integer(trial, "trial", 0), _integer(seed, "seed", 0))
    return dataclasses.replace(case, sets=list(case.sets))


def _file_or_line(file: Path, problem: Entry) -> tuple[Inputs, str]:
    """What the problem reads from `file`, and the name of its cell."""
    numbered = re.fullmatch(r"(.+):(\d+)", str(file))
    if file.is_file() or not numbered:
        return read_files([file], family(problem).survey), file.name
    inputs = read_lines([Path(numbered[1])])
    if file.name not in inputs.files:
        raise ValueError(f"line {numbered[2]} of {numbered[1]} is blank, a comment, or past the end of the file")
    return inputs, file.name


def _integer(value: Any, name: str, least: int) -> int:
    if isinstance(value, bool) or not hasattr(value, "__index__") or value < least:
        raise ValueError(f"{name} must be a whole number of at least {least}, not {value!r}")
    return operator.index(value)
