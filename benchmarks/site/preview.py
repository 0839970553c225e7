"""Preparing what a terminal shows of a grid: lines of a table like the paper's, or the summaries."""

import dataclasses
import itertools
import math

from ..core.math_labels import as_source
from ..core.numbers import count, milliseconds, scientific
from ..published.borwein_tam import CELL, MAX_ITER, published
from ..published.side_by_side import as_printed
from ..reports.analysis import captions
from ..reports.analysis.sections import Section
from ..reports.formats.plain import starred
from ..reports.tables.cells import entry, time_marks
from ..reports.tables.table import Table
from .grid_report import GridReport, SectionReport
from .terminal import ERROR, PAPER, TIME, Line, Preview


def preview(report: GridReport) -> Preview:
    """A grid with the reconstructed protocol is about the paper's tables, so it shows no summary."""
    lines = _lines(report) if report.is_papers_experiment else []
    if lines and "reconstructed" in report.stored.grid.protocol:
        return Preview(title=report.title, lines=lines, summaries=[], remark="")
    shown = [part for part in report.reports[: report.overview_count] if "summary" in part.tables]
    summaries = [dataclasses.asdict(_brief_summary(part)) for part in shown]
    left_out = len(report.reports) - report.overview_count
    remark = f"{report.name}.md has {count(left_out, 'more section')}." if left_out else ""
    return Preview(title=report.title, lines=lines, summaries=summaries, remark=remark)


def _lines(report: GridReport) -> list[Line]:
    """A line for each cell that has a row, in the order of the tables."""
    grid = report.stored.grid
    papers_cells = published().set_index(CELL).to_dict("index") if grid.max_iter == MAX_ITER else {}
    lines: dict[tuple[str, float, int, int], Line] = {}
    for section in report.sections:
        problem = as_source(section.problem.label)
        statistics = section.cells.to_dict("index")
        for (file, n, N), method in itertools.product(section.places, section.grid.methods):
            cell = statistics.get((file, n, N, method.label))
            if cell is None:
                continue
            new = Line(problem=problem, eps=section.eps, n=n, N=N, table=_table_name(section), entries={})
            line = lines.setdefault((problem, section.eps, n, N), new)
            entries = line["entries"].setdefault(as_source(method.label), {})
            entries[section.protocol] = entry(cell, "iterations", grid.trials)
            if not math.isnan(cell["time_s_mean"]):
                time = milliseconds(cell["time_s_mean"]) + time_marks(cell, with_max=False)
                entries[f"{section.protocol} {TIME}"] = time
                entries[f"{section.protocol} {ERROR}"] = scientific(cell["error_mean"])
            papers_cell = papers_cells.get((section.problem.built_in_name, section.eps, n, N, method.built_in_name))
            if papers_cell:
                entries[PAPER] = as_printed(papers_cell, "iterations")
    return list(lines.values())


def _table_name(section: Section) -> str:
    if section.table_number:
        return section.grid_title
    return as_source(section.problem_name)


def _brief_summary(report: SectionReport) -> Table:
    """The summary for a terminal, whose reader knows where the numbers came from."""
    table = starred(report.tables["summary"])
    return dataclasses.replace(table, caption=f"{captions.extent(report.section)}.")
