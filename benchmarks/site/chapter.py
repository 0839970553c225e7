"""The tables and words on one grid. matplotlib is not needed for them."""

import dataclasses
import functools

from ..core.numbers import count
from ..core.records import FAILED
from ..reports.analysis import captions
from ..reports.analysis.ranking import Ranking
from ..reports.analysis.sections import Section, sections
from ..reports.formats.plain import plain_tables
from ..reports.tables.cells import cell_table
from ..reports.tables.summary import BOLD, summary_table
from ..reports.tables.table import Table
from ..store.stored import Stored

_MOST_LEADING = 6


class Part:
    """The reports on one section. Each is made once, when it is first needed."""

    def __init__(self, section: Section) -> None:
        self.section = section

    @functools.cached_property
    def ranking(self) -> Ranking:
        return Ranking(self.section)

    @functools.cached_property
    def tables(self) -> dict[str, Table]:
        """By kind, in their order. The summary leads, except where the paper's own tables are reproduced."""
        section = self.section
        summary = {"summary": summary_table(self.ranking)} if len(section.data) else {}
        if summary and section.problem.split and len(section.places) == 1:
            return summary
        cells = {"cells": cell_table(section)}
        return cells | summary if "reconstructed" in section.stored.grid.protocol else summary | cells

    @property
    def brief_summary(self) -> Table:
        """For a terminal, which has no bold, and whose reader knows where the numbers came from."""
        table = self.tables["summary"]
        notes = [note.replace(BOLD, "A star marks") for note in table.notes]
        return dataclasses.replace(table, caption=f"{captions.extent(self.section)}.", notes=notes)


class Chapter:
    def __init__(self, stored: Stored, in_paper: bool = False) -> None:
        self.stored, self.name, self.sections = stored, stored.grid.name, sections(stored, in_paper)
        self.parts = [Part(section) for section in self.sections]
        # How many parts an overview shows. Only exact projections show how the methods behave, and they come first.
        self.leading = min(_MOST_LEADING, len(self.parts) // len(stored.grid.protocol))

    @property
    def tables(self) -> list[Table]:
        return [table for part in self.parts for table in part.tables.values()]

    @property
    def summaries(self) -> str:
        """For a terminal."""
        parts = [part for part in self.parts[: self.leading] if "summary" in part.tables]
        text = plain_tables([part.brief_summary for part in parts])
        if more := len(self.parts) - self.leading:
            text += f"\n{self.name}.md has {count(more, 'more section')}."
        return text if parts else ""

    @property
    def warnings(self) -> list[str]:
        rows, size, warnings = self.stored.rows, self.stored.grid.size, []
        if len(rows) < size:
            warnings.append(f"Partial: {self.name} has {len(rows)} of its {size} trials.")
        if failed := sum(row.status in FAILED for row in rows):
            warnings.append(f"{count(failed, 'trial')} of {self.name} failed.")
        return warnings
