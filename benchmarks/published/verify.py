"""Comparing a folder's rows with each publication whose experiment they repeat."""

from dataclasses import replace
from pathlib import Path

import pandas as pd

from ..core.files import write_atomic
from ..reports.formats.latex import bare_tabular, uncut_floats
from ..reports.formats.markdown import markdown, md
from ..reports.formats.plain import filled
from ..reports.tables.table import Table
from ..store.layout import VERIFICATION, VERIFICATION_FLOATS, VERIFICATION_TABULARS
from ..store.stored import GridResults
from . import ellipsoids, reproduction
from .borwein_tam import CELL, MAX_ITER, comparable
from .finding import Finding
from .rules import built_in_rows, without_overlap
from .verdicts import Verdict, unfinished

_PUBLISHED_RULES = ("step", MAX_ITER), ("gap", ellipsoids.MAX_ITER)  # (stop, max_iter)


class Verification:
    def __init__(self, grids: list[GridResults]) -> None:
        self.cells = pd.DataFrame()
        self.papers_finding: Finding | None = None  # on Borwein and Tam's tables
        self.findings: list[Finding] = []
        self.grids_in_paper: set[str] = set()  # those that share a cell with Borwein and Tam's tables
        # Most studies can be told from a published experiment without a look at their rows.
        grids = [stored for stored in grids if (stored.grid.stop, stored.grid.max_iter) in _PUBLISHED_RULES]
        if grids:
            data = pd.concat([built_in_rows(stored) for stored in grids])
            papers_rows = comparable(data)
            self.grids_in_paper = set(papers_rows.grid)
            rows = without_overlap(papers_rows, ["protocol", *CELL])
            self.cells = reproduction.judge(rows)
            self.papers_finding = reproduction.finding(rows, self.cells, grids)
            findings = [self.papers_finding, ellipsoids.finding(data, grids)]
            self.findings = [finding for finding in findings if finding]
        self.checks = [finding for finding in self.findings if finding.verdict]
        self._unfinished = unfinished(grids)

    @property
    def passed(self) -> bool:
        return bool(self.checks) and all(finding.verdict == Verdict.PASS for finding in self.checks)

    def _without_a_check(self) -> list[str]:
        """The verdict on a folder in which nothing could pass or fail. Empty for any other folder."""
        if self.checks:
            return []
        needs = (
            f"{Verdict.NOT_VERIFIED}: the check needs rows of the reconstructed protocol with the paper's n, N and ε, "
            f"and max_iter {MAX_ITER}. This folder has none, and cycdr run table1 makes some."
        )
        return [needs if self.findings else " ".join([needs, *self._unfinished])]

    def summary(self) -> str:
        """The verdicts for a terminal. The tables and the remarks are left to `markdown`."""
        paragraphs = []
        for finding in self.findings:
            paragraphs += [f"{finding.title}. {' '.join(finding.lead + finding.scope)}", finding.outcome]
        return "\n\n".join(filled(text) for text in paragraphs + self._without_a_check() if text)

    def write(self, folder: Path) -> None:
        """Write verify.md, and the LaTeX of the first finding. There must be a finding."""
        tables = self.findings[0].for_article
        write_atomic(folder / VERIFICATION, self.markdown())
        floats = [replace(table, label=f"verify-{name}") for name, table in tables.items()]
        write_atomic(folder / VERIFICATION_FLOATS, uncut_floats(floats))
        for name, file in VERIFICATION_TABULARS.items():
            path = folder / file
            if name in tables:
                path.parent.mkdir(parents=True, exist_ok=True)
                write_atomic(path, bare_tabular(tables[name]))
            else:
                path.unlink(missing_ok=True)

    @property
    def first_page(self) -> list[Table]:
        """The tables that open all-tables.pdf. A study that merely shares a cell with the paper has none."""
        finding = self.papers_finding
        if not finding or not finding.verdict:
            return []
        return [finding.for_article["agreement"], finding.for_article["setup"]]

    def markdown(self) -> str:
        blocks = ["# Verification\n", *(f"{md(text)}\n" for text in self._without_a_check())]
        for finding in self.findings:
            blocks += [f"## {md(finding.title)}\n", md(finding.in_words) + "\n"]
            blocks.append("".join(f"- {md(line)}\n" for line in finding.scope + finding.remarks))
            blocks += [markdown(table, 3) for table in finding.tables]
            blocks += [f"{md(note)}\n" for note in finding.notes]
        return "\n".join(blocks + [markdown(table) for finding in self.findings for table in finding.cells])
