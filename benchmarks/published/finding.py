"""The result of comparing a folder's rows with one publication."""

from dataclasses import dataclass, field

from ..reports.tables.table import Table


@dataclass
class Finding:
    title: str
    lead: list[str]  # in plain words, to be read first
    passed: bool | None  # None: there is nothing that could fail
    check: str  # what has passed or failed
    scope: list[str]  # how much of the publication was covered, and with what flaws
    remarks: list[str]  # what the counts do not show
    tables: list[Table] = field(default_factory=list)  # those that are short enough to stand beside the verdict
    notes: list[str] = field(default_factory=list)  # rules and sources
    cells: list[Table] = field(default_factory=list)  # the values, cell by cell
