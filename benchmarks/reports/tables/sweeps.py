"""The table of a swept problem: a line for each value of its parameter, and columns for each method."""

import itertools

from ..analysis import captions
from ..analysis.sections import by_method
from ..analysis.sweeps import Sweep
from . import medians
from .table import Table


def sweep_table(sweep: Sweep) -> Table:
    pooled, goal, methods = sweep.pooled, sweep.sections[-1].goal, sweep.sections[-1].methods
    lines = [by_method(section.at(sweep.cell.place), methods) for section in sweep.sections]
    columns: dict[str, list[medians.Cells]] = {}  # under each heading, the methods' cells in each line
    if goal.has_success and not pooled.data[goal.success].all():
        columns[goal.success] = [medians.successes(rows, goal) for rows in lines]
    for measure in sweep.measures:
        text = medians.number_format(measure, [v for rows in lines for v in medians.values(rows, measure).values()])
        columns[medians.heading(measure)] = [
            medians.cells(rows, measure, section.goal, slow=pooled.slow_methods, text=text)
            for rows, section in zip(lines, sweep.sections, strict=True)
        ]
    pairs = list(itertools.product(methods, columns))
    rows = [
        [str(value), *(columns[heading][line][method] for method, heading in pairs)]
        for line, value in enumerate(sweep.values)
    ]
    key = [*dict.fromkeys(section.goal.meaning for section in sweep.sections), "Each figure is a median over all runs."]
    if "distance" in columns:
        key.append("The distance to the truth is a root mean square.")
    if len(methods) > 1:
        key.append("Bold marks the best figure of its kind in a line, among the methods that succeed most often.")
    return Table(
        sweep.title,
        captions.origin(pooled),
        [("", sweep.parameter), *pairs],
        rows,
        [
            " ".join(key),
            *medians.legend(rows, pooled.grid.max_iter),
            *captions.failures(pooled),
            *captions.warnings(pooled),
        ],
        left=(0,),
        label=f"{pooled.grid.name}-{sweep.name}",
        short=medians.SHORT,
    )
