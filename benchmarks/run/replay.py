"""Running a stored row's trial again, to get its solution."""

import dataclasses
import os
import warnings
from typing import Any

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

from cycdr.solvers import Result
from cycdr.solvers.engines import with_numpy_fallback
from cycdr.solvers.methods import METHODS
from cycdr.solvers.solve import run_to_end

from ..config.grids import load_grids
from ..core.errors import UserError
from ..core.records import Grid, MethodSpec, ProblemSpec, Row, Trial
from ..problems.declarations import generate
from ..trial.context import TrialContext
from ..usercode import functions


def replay(config: str | os.PathLike[str], row: Any) -> Result:
    """Run the trial of a stored row again, in this process, to get its solution.

    The trial gets the instance and the random numbers that it had. If it timed out, it runs for the iterations that
    it had reached. Nothing is timed or stored.

    Args:
        config: The config that was run: the path of its YAML file, or a shipped name such as "table1".
        row: One row of `load(folder)` with all its columns, such as `rows.iloc[0]`. A dict or a tuple from
            `rows.itertuples()` works too.

    Returns:
        The `Result`, as `cycdr.solvers.solve` returns it.

    Raises:
        ValueError: If the config no longer gives this row, as after an edit to the method, or if the trial was killed
            before it had a solution. The message says which.

    Warns:
        UserWarning: If the replay takes another number of iterations than the row has.
    """
    try:
        [grid] = load_grids([os.path.expanduser(config)])
    except UserError as error:
        raise ValueError(str(error)) from None
    stored = _stored(row)
    trial = stored.key
    try:
        problem, spec = _source(trial, grid)
    except ValueError as error:
        raise ValueError(f"{config} does not give this row: {error}") from None
    if stored.status == "timeout":
        if stored.iterations is None:
            raise ValueError("this trial was killed in a step that did not return, so it has no solution")
        trial = trial._replace(max_iter=stored.iterations)
    method = functions.load(spec.name, spec.sources, METHODS)
    with threadpool_limits(1):  # as in a worker, since the count of threads may change the rounding
        instance = generate(problem, trial.instance, trial.dim, trial.sets, trial.trial, trial.seed)
        result = _solve(TrialContext(trial, spec, method, instance, problem.case(trial)), grid.engine)
    if stored.iterations not in (None, result.iterations):
        warnings.warn(
            f"the replay took {result.iterations} iterations, but the row has {stored.iterations}. The method or the "
            "problem may have random numbers that cycdr cannot seed, or this machine may round differently",
            stacklevel=2,
        )
    return result


def _solve(context: TrialContext, engine: str) -> Result:
    """Run the trial to its end, untimed. `engine` is what the config asks for."""

    def attempt(engine: str) -> Result:
        with np.errstate(all="ignore"), context.seeded():  # the status reports a NaN or an overflow
            return run_to_end(context.prepare(engine), context.rule(), context.trial.eps, context.trial.max_iter)

    return with_numpy_fallback(attempt, engine, context.method, lambda why: None)  # the stored row's note says why


def _stored(row: Any) -> Row:
    """Make a `Row` of a Series, a dict, or a tuple of `itertuples`."""
    try:
        columns = row._asdict() if hasattr(row, "_asdict") else dict(row)
        # NumPy's numbers would give other seeds, which are made from their repr.
        columns = {name: value.item() if isinstance(value, np.generic) else value for name, value in columns.items()}
        trial = Trial(*(columns[name] for name in Trial._fields))
        iterations = None if pd.isna(columns["iterations"]) else int(columns["iterations"])
        return Row(trial, columns["engine"], columns["threads"], columns["status"], columns["machine"], iterations)
    except (KeyError, TypeError, ValueError):
        raise ValueError("row must be one row of load(folder) with all its columns, such as data.iloc[0]") from None


def _source(trial: Trial, grid: Grid) -> tuple[ProblemSpec, MethodSpec]:
    """The problem and the method of `grid` that give this trial."""
    problems, methods = {p.label: p for p in grid.problem}, {m.label: m for m in grid.methods}
    offered: dict[str, Any] = {"problem": problems, "method": methods, "protocol": grid.protocol, "stop": [grid.stop]}
    offered |= {"eps": grid.eps, "max_iter": [grid.max_iter], "seed": [grid.seed], "trial": range(grid.trials)}
    for key, values in offered.items():
        if getattr(trial, key) not in values:
            raise ValueError(f"it has no {key} {getattr(trial, key)!r}")
    problem, method = problems[trial.problem], methods[trial.method]
    if (trial.instance, trial.dim, trial.sets) not in grid.cells(problem):
        raise ValueError(f"it has no cell {trial.instance or f'with n = {trial.dim} and N = {trial.sets}'}")
    alone = problem.only(trial.instance)
    if trial not in dataclasses.replace(grid, problem=[alone], methods=[method], n=[trial.dim], N=[trial.sets]):
        raise ValueError(
            "the code, a parameter or the data of its method or problem has changed since, or else the engine, the "
            "threads or cycdr itself. Run the config again, and load the new rows"
        )
    return problem, method
