"""Comparing a folder's rows with each publication whose experiment they repeat."""

import textwrap

import pandas as pd

from ..reports.formats.markdown import markdown, md
from ..reports.formats.plain import WIDTH
from ..store.stored import GridResults
from . import ellipsoids, reproduction
from .borwein_tam import CELL, MAX_ITER, comparable
from .finding import Finding
from .rules import built_in_rows, without_overlap

_PUBLISHED_RULES = ("step", MAX_ITER), ("gap", ellipsoids.MAX_ITER)  # (stop, max_iter)


class Verification:
    def __init__(self, grids: list[GridResults]) -> None:
        self.cells = pd.DataFrame()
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
            findings = [reproduction.finding(rows, self.cells, grids), ellipsoids.finding(data, grids)]
            self.findings = [finding for finding in findings if finding]
        self.checks = [finding for finding in self.findings if finding.passed is not None]

    @property
    def passed(self) -> bool:
        return bool(self.checks) and all(finding.passed for finding in self.checks)

    @property
    def outcome(self) -> str:
        """What the exit status stands for."""
        if not self.checks:
            return (
                "NOT VERIFIED: 0 cells covered. The check needs rows of the reconstructed protocol with the paper's "
                f"n, N and ε, and max_iter {MAX_ITER}. `cycdr run table1` makes some."
            )
        return "\n".join(f"{'PASS' if finding.passed else 'FAIL'}: {finding.check}." for finding in self.checks)

    def summary(self) -> str:
        """The verdicts for a terminal. The tables and the remarks are left to `markdown`."""
        blocks = []
        for finding in self.findings:
            lines = [finding.title.upper(), " ".join(finding.lead), *(f"- {line}" for line in finding.scope)]
            blocks.append("\n".join(textwrap.fill(line, WIDTH) for line in lines))
        return "\n\n".join([*blocks, self.outcome])

    def markdown(self) -> str:
        blocks = ["# Verification\n"]
        for finding in self.findings:
            blocks += [f"## {md(finding.title)}\n", md(" ".join(finding.lead)) + "\n"]
            blocks.append("".join(f"- {md(line)}\n" for line in finding.scope + finding.remarks))
            blocks += [markdown(table, 3) for table in finding.tables]
            blocks += [f"{md(note)}\n" for note in finding.notes]
        blocks += ["## Outcome of the checks\n", "".join(f"- {md(line)}\n" for line in self.outcome.splitlines())]
        return "\n".join(blocks + [markdown(table) for finding in self.findings for table in finding.cells])
