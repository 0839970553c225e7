"""What holding a folder against one publication shows."""

from dataclasses import dataclass, field

from ..render.table import Table


@dataclass
class Finding:
    title: str
    lead: list[str]  # in plain words, to be read first
    passed: bool | None  # None: there is nothing that could fail
    check: str  # what has passed or failed
    details: list[str] = field(default_factory=list)
    tables: list[Table] = field(default_factory=list)  # short ones, to be shown at once
    notes: list[str] = field(default_factory=list)  # rules and sources
    cells: list[Table] = field(default_factory=list)  # the figures, cell by cell
