"""Borwein and Tam's tables, with our values beside theirs."""

import itertools
from typing import Any

import pandas as pd

from ..core.numbers import power_of_ten
from ..core.records import PAPER_METHODS, PROTOCOLS
from ..reports.analysis.frames import RECONSTRUCTED
from ..reports.tables.cells import entry, heading, mean_and_max
from ..reports.tables.marks import CAPPED, DISAGREES, legend, marks
from ..reports.tables.table import Table
from .borwein_tam import CELL, CREDIT, MAX_ITER, published
from .rules import TRIALS

# For each measure, which of `reproduction.COMPARISONS` apply to its mean, and which to its maximum.
_COMPARISONS = {
    "iterations": (["iterations"], ["most_iterations"]),
    "error": (["error", "ball_error"], ["worst_error"]),
}
_MEASURES = (*_COMPARISONS, "time_s")


def side_by_side(cells: pd.DataFrame) -> list[Table]:
    """A table for each of the paper's, from the cells of `reproduction.judge`."""
    ours, protocols = cells.set_index(["protocol", *CELL]).to_dict("index"), PROTOCOLS[::-1]
    columns = [
        ("", "n"),
        ("", "N"),
        ("", "Method"),
        *itertools.product(map(heading, _MEASURES), ("published", *protocols)),
    ]
    tables = []
    for (number, problem, eps), paper in published().groupby(["table", "problem", "eps"]):
        rows = []
        for printed in paper.to_dict("records"):
            own = [ours.get((protocol, *(printed[name] for name in CELL))) for protocol in protocols]
            if any(own):
                rows.append([str(printed[name]) for name in ("dim", "sets", "method")])
                for measure in _MEASURES:
                    rows[-1] += [
                        as_printed(printed, measure),
                        *(_with_disagreement_marks(cell, measure) for cell in own),
                    ]
        if rows:
            title = f"The paper's Table {number} beside our runs: {problem}s, ε = {power_of_ten(eps)}"
            notes = [*legend(rows, keys=3, max_iter=MAX_ITER), "Times are not judged."]
            tables.append(Table(title, "Mean (max) over the trials.", columns, rows, notes, (2,)))
    return tables


def iteration_tables(cells: pd.DataFrame) -> dict[str, Table]:
    """The iterations alone, with a line for each n and N as in the paper. The keys are table1 to table4."""
    ours = cells.set_index(["protocol", *CELL]).to_dict("index")
    sources = ["published", *reversed(PROTOCOLS)]
    columns = [("", "n"), ("", "N"), *itertools.product(map(str.capitalize, sources), PAPER_METHODS)]
    tables = {}
    for (number, problem, eps), paper in published().groupby(["table", "problem", "eps"]):
        printed = paper.set_index(["dim", "sets", "method"]).to_dict("index")
        sizes = sorted({key[3:5] for key in ours if key[1:3] == (problem, eps)})
        rows = []
        for n, N in sizes:
            row = [str(n), str(N), *(as_printed(printed[n, N, method], "iterations") for method in PAPER_METHODS)]
            for protocol, method in itertools.product(sources[1:], PAPER_METHODS):
                cell = ours.get((protocol, problem, eps, n, N, method))
                disagrees = cell is not None and not cell["iterations_agree"]
                row.append(entry(cell, "iterations", TRIALS) + marks({DISAGREES: disagrees}))
            rows.append(row)
        if rows:
            subject = f"Iterations on {problem}s, ε = {power_of_ten(eps)}"
            tables[f"table{number}"] = Table(
                title=f"{subject}, in Borwein and Tam's Table {number} and in our runs",
                caption="Mean (max) over the trials. The stated protocol uses exact projections.",
                columns=columns,
                rows=rows,
                notes=[*legend(rows, keys=2, max_iter=MAX_ITER, brief=True), RECONSTRUCTED, CREDIT],
                breaks=[index for index in range(1, len(rows)) if rows[index][0] != rows[index - 1][0]],
            )
    return tables


def as_printed(cell: dict[str, Any], measure: str) -> str:
    """A published mean and maximum as the paper prints them. Its times are whole milliseconds."""
    text = mean_and_max(cell, measure, TRIALS, times=lambda seconds: f"{1000 * seconds:.0f}")
    return text + marks({CAPPED: measure == "iterations" and cell["iterations_max"] == MAX_ITER})


def _with_disagreement_marks(cell: dict[str, Any] | None, measure: str) -> str:
    text = entry(cell, measure, TRIALS)
    for comparisons, mark in zip(_COMPARISONS.get(measure, ()), (f" {DISAGREES}", f" ({DISAGREES})"), strict=False):
        if cell and any(cell[f"{comparison}_judged"] and not cell[f"{comparison}_agree"] for comparison in comparisons):
            text += mark
    return text
