"""The table of a swept problem: a line for each value of its parameter, and columns for each method."""

import itertools
from typing import NamedTuple

from ..analysis import captions
from ..analysis.frames import Goal
from ..analysis.sections import by_method
from ..analysis.sweeps import Sweep
from . import medians
from .marks import legend
from .table import BOLD_MARKS, Table, has_bold


class _Line(NamedTuple):
    """The rows for one value. Each has its own goal, since a parameter may make the problem inconsistent."""

    rows: medians.Rows
    goal: Goal


def sweep_table(sweep: Sweep) -> Table:
    pooled = sweep.pooled
    lines = [_Line(by_method(section.at(sweep.cell.place), pooled.methods), section.goal) for section in sweep.sections]
    columns = _success_columns(lines)
    for measure in sweep.measures:
        columns[medians.heading(measure)] = medians.column(lines, measure)

    pairs = list(itertools.product(pooled.methods, columns))
    rows = []
    for line, value in enumerate(sweep.values):
        rows.append([str(value), *(columns[heading][line][method] for method, heading in pairs)])

    key = [*dict.fromkeys(line.goal.meaning for line in lines), "Each value is a median over all runs."]
    if "distance" in columns:
        key.append("The distance to the truth is a root mean square.")
    if has_bold(rows):
        key.append(f"{BOLD_MARKS} the best value of its kind in a line, among the methods that succeed most often.")
    notes = [" ".join(key), *legend(rows, max_iter=pooled.grid.max_iter)]
    return Table(
        title=sweep.title,
        caption=captions.origin(pooled),
        columns=[("", sweep.parameter), *pairs],
        rows=rows,
        notes=notes + captions.failures(pooled) + captions.warnings(pooled),
        left=(0,),
        label=f"{pooled.grid.name}-{sweep.name}",
        short=medians.SHORT,
    )


def _success_columns(lines: list[_Line]) -> dict[str, list[medians.Cells]]:
    """The counts of solved trials, and of converged runs where the problem is inconsistent, unless all succeeded."""
    counted = [line for line in lines if line.goal.has_success]
    if all(rows[line.goal.success].all() for line in counted for rows in line.rows.values()):
        return {}
    heading = " or ".join(sorted({line.goal.success for line in counted}, reverse=True))
    cells = [
        medians.successes(line.rows, line.goal) if line.goal.has_success else dict.fromkeys(line.rows, "–")
        for line in lines
    ]
    return {heading: cells}
