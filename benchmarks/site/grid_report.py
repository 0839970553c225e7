"""The tables and words on one grid."""

import functools
from dataclasses import replace

from ..core.numbers import count
from ..core.records import FAILED
from ..published.borwein_tam import LINES, table_number
from ..reports.analysis.ranking import Ranking
from ..reports.analysis.sections import Section, sections
from ..reports.analysis.sweeps import sweeps
from ..reports.tables.cells import cell_table
from ..reports.tables.summary import summary_table
from ..reports.tables.sweeps import sweep_table
from ..reports.tables.table import Table
from ..store.stored import GridResults

_MOST_IN_OVERVIEW = 6


class SectionReport:
    """The tables on one section. Each is made once, when it is first needed."""

    def __init__(self, section: Section) -> None:
        self.section = section

    @functools.cached_property
    def ranking(self) -> Ranking:
        return Ranking(self.section)

    @functools.cached_property
    def tables(self) -> dict[str, Table]:
        """The summary and the table of cells, by kind. The lines of a single file get only the summary."""
        section = self.section
        summary = {"summary": summary_table(self.ranking)} if len(section.data) else {}
        if summary and section.problem.split and len(section.places) == 1:
            return summary
        return summary | {"cells": cell_table(section)}


class GridReport:
    """The reports on one grid."""

    def __init__(self, stored: GridResults, in_paper: bool = False) -> None:
        self.stored = stored
        self.name = stored.grid.name
        self.sections = sections(stored, in_paper, table_number(stored.grid))
        self.title = self.sections[0].grid_title
        self.is_papers_experiment = all(section.is_papers_experiment for section in self.sections)
        self.reports = [SectionReport(section) for section in self.sections]
        self.sweeps = sweeps(self.sections)
        # How many sections an overview shows. Only exact projections show how the methods behave, and they come first.
        self.overview_count = min(_MOST_IN_OVERVIEW, len(self.sections) // len(stored.grid.protocol))

    @functools.cached_property
    def tables(self) -> dict[str, Table]:
        """All tables in their order, by the names of their files."""
        tables = {sweep.name: sweep_table(sweep) for sweep in self.sweeps}
        for report in self.reports_with_cells_first:
            tables[f"{report.section.slug}-cells"] = report.tables["cells"]
        for report in self.reports:
            tables |= {f"{report.section.slug}-{kind}": table for kind, table in report.tables.items()}
        return tables

    @property
    def floats(self) -> list[Table]:
        """The tables for an article. Its author numbers them, so a title names the paper's table only at its end."""
        floats = []
        for table in self.tables.values():
            title = table.title
            if self.sections[0].table_number:
                subject = title.removeprefix(f"{self.title}: ")
                title = f"{subject[0].upper()}{subject[1:]}, in the setting of Borwein and Tam's {self.title}"
            keep_rows = self.is_papers_experiment and len(table.rows) <= LINES
            floats.append(replace(table, title=title, keep_rows=keep_rows))
        return floats

    @property
    def reports_with_cells_first(self) -> list[SectionReport]:
        """The sections whose tables of cells come before all summaries, as the paper's own tables do.

        The two protocols of each problem and tolerance are neighbours.
        """
        if not self.is_papers_experiment:
            return []
        per_protocol = len(self.reports) // len(self.stored.grid.protocol)
        return [report for first in range(per_protocol) for report in self.reports[first::per_protocol]]

    @property
    def user_text(self) -> list[str]:
        """All text of the user's that a table or a plot may show."""
        entries = [*self.stored.grid.problem, *self.stored.grid.methods]
        files = [name for problem in self.stored.grid.problem for name in problem.files]
        return [self.name, *(entry.label for entry in entries), *files]

    @property
    def warnings(self) -> list[str]:
        """What the top of the page says of this grid."""
        rows = self.stored.rows
        warnings = []
        if len(rows) < self.stored.grid.size:
            warnings.append(f"Partial: {self.name} has {len(rows)} of its {self.stored.grid.size} trials.")
        failed = sum(row.status in FAILED for row in rows)
        if failed:
            warnings.append(f"{count(failed, 'trial')} of {self.name} failed.")
        return warnings

    @property
    def disturbed_means(self) -> int:
        """How many of the mean times in the tables of cells are disturbed."""
        return sum(int(section.cells.disturbed.sum()) for section in self.sections)
