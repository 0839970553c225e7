"""The tables and words on one grid."""

import dataclasses
import functools

from ..core.numbers import count
from ..core.records import FAILED
from ..published.borwein_tam import table_number
from ..reports.analysis import captions
from ..reports.analysis.ranking import Ranking
from ..reports.analysis.sections import Section, sections
from ..reports.analysis.sweeps import sweeps
from ..reports.formats.plain import plain_tables
from ..reports.tables.cells import cell_table
from ..reports.tables.summary import BOLD, summary_table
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

    @property
    def brief_summary(self) -> Table:
        """The summary for a terminal, which has no bold, and whose reader knows where the numbers came from."""
        table = self.tables["summary"]
        notes = [note.replace(BOLD, "A star marks") for note in table.notes]
        return dataclasses.replace(table, caption=f"{captions.extent(self.section)}.", notes=notes)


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
    def reports_with_cells_first(self) -> list[SectionReport]:
        """The sections whose tables of cells come before all summaries, as the paper's own tables do.

        The two protocols of each problem and tolerance are neighbours, since each refers to the other.
        """
        if not self.is_papers_experiment:
            return []
        per_protocol = len(self.reports) // len(self.stored.grid.protocol)
        return [report for first in range(per_protocol) for report in self.reports[first::per_protocol]]

    @property
    def summaries(self) -> str:
        """The text for a terminal."""
        reports = [report for report in self.reports[: self.overview_count] if "summary" in report.tables]
        text = plain_tables([report.brief_summary for report in reports])
        if more := len(self.reports) - self.overview_count:
            text += f"\n{self.name}.md has {count(more, 'more section')}."
        return text if reports else ""

    @property
    def user_text(self) -> list[str]:
        """All text of the user's that a table or a plot may show."""
        entries = [*self.stored.grid.problem, *self.stored.grid.methods]
        files = [name for problem in self.stored.grid.problem for name in problem.files]
        return [self.name, *(entry.label for entry in entries), *files]

    @property
    def warnings(self) -> list[str]:
        rows, size, warnings = self.stored.rows, self.stored.grid.size, []
        if len(rows) < size:
            warnings.append(f"Partial: {self.name} has {len(rows)} of its {size} trials.")
        if failed := sum(row.status in FAILED for row in rows):
            warnings.append(f"{count(failed, 'trial')} of {self.name} failed.")
        return warnings
