"""The result of comparing a folder's rows with one publication."""

from dataclasses import dataclass, field

from ..reports.tables.table import Table
from .verdicts import Verdict


@dataclass
class Finding:
    title: str
    lead: list[str]  # in plain words, to be read first
    verdict: Verdict | None  # None: there is nothing that could fail
    reason: str  # for the verdict
    lacking: list[str]  # which trials or cells are missing, and how to get them
    scope: list[str]  # how much of the publication was covered, and with what flaws
    remarks: list[str]  # what the counts do not show
    tables: list[Table] = field(default_factory=list)  # those that are short enough to stand beside the verdict
    notes: list[str] = field(default_factory=list)  # rules and sources
    cells: list[Table] = field(default_factory=list)  # the values, cell by cell
    for_article: dict[str, Table] = field(default_factory=dict)  # tables of one page each, by the names of their files

    @property
    def outcome(self) -> str:
        """The verdict if there is one, its reason, and what is lacking."""
        verdict = [f"{self.verdict}: {self.reason}"] if self.verdict else []
        return " ".join([*verdict, *self.lacking])

    @property
    def in_words(self) -> str:
        return " ".join([*self.lead, self.outcome]).strip()
