"""`cycdr compare`: its summary, and its Markdown, LaTeX, CSV and plot."""

import itertools
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import pandas as pd

from ..core.errors import UserError, warn
from ..core.files import write_atomic
from ..core.text import slugs
from ..published.borwein_tam import CREDIT
from ..reports.analysis.frames import RECONSTRUCTED
from ..reports.formats.latex import bare_tabular, latex, latex_document
from ..reports.formats.markdown import markdown, md
from ..reports.formats.plain import body, filled, fits
from ..reports.tables.table import Table
from ..store import rawcsv
from ..store.layout import MANIFEST, TABLES
from .answers import overall, winners
from .caveats import caveats
from .conclusions import conclusions, with_pooled_tables
from .matching import match
from .plot import draw_ratios
from .ratios import CELL_MARKS, Pair, by_cell, by_group
from .screen import Block, paragraph, screen
from .tables import METHODS_LABEL, cell_table, methods_table, rule, summary_table
from .timings import PAPER, Timings, load_timings

_PAPER_NEEDS = "only rows of the reconstructed protocol, with the paper's n, N and eps, can be compared with it"
_FOLDERS_NEED = (
    "trials must share problem, protocol, method, n, N, stop, eps, max_iter and seed, and have a time. "
    "A method or a problem that only has the label of a built-in does not match that built-in"
)


class _Comparison:
    """All that is said of one pair."""

    def __init__(self, pair: Pair) -> None:
        self.pair = pair
        self.cells = by_cell(pair)  # the CSVs name the grids of the base
        self.groups = by_group(pair.rows, pair.margin)
        self.caveats = caveats(pair)

        self.shown = shown = pair.with_own_names()
        pair_conclusions = conclusions(shown)
        self.overall = overall(pair)
        self.winners = winners(shown, pair_conclusions)
        self.summary_table = summary_table(shown, by_group(shown.rows, pair.margin))
        self.methods_table = methods_table(shown, pair_conclusions)
        self.cell_table = cell_table(shown, by_cell(shown))

    def terminal(self) -> str:
        found = self.caveats
        differences = [f"Differs in {'; '.join(found.differences)}."] if found.differences else found.no_difference
        return screen(
            [
                *(paragraph(0, text, has_marks=True) for text in self.overall),
                *(paragraph(2, text, has_marks=True) for text in self.winners[:2]),
                *(paragraph(4, text, has_marks=True) for text in self.winners[2:]),
                *(paragraph(1, text) for text in differences + found.warnings),
                paragraph(1, " ".join(found.overlap)),
                Block(3, f"\n{body(self._brief_table())}", has_marks=True),
                paragraph(2, rule(self.pair)),
            ]
        )

    def _brief_table(self) -> Table:
        """The summary with the paper's tables pooled. While it is too wide, it loses its least useful column."""
        table = summary_table(self.shown, by_group(with_pooled_tables(self.shown.rows), self.pair.margin))
        lone_grid = ["Table"] if len({row[0] for row in table.rows}) == 1 else []
        for needless in ("Cells", *lone_grid, "95% interval"):
            if not fits(table):
                table = table.only([index for index, (_, heading) in enumerate(table.columns) if heading != needless])
        return table

    def markdown(self) -> str:
        answers = "".join(f"{md(line)}\n\n" for line in self.overall + self.winners)
        bullets = "".join(f"- {md(line)}\n" for line in self.caveats.lines)
        tables = [self.summary_table, self.methods_table, self.cell_table]
        return "\n".join([answers + bullets, *(markdown(table) for table in tables if table.rows)])

    def latex_tables(self) -> list[Table]:
        """The tables, with the sentences as their notes, since a paper may use each of them alone."""
        summary_notes = self.overall + self.summary_table.notes + self.caveats.lines
        methods_notes = self.winners + self.methods_table.notes
        if self.pair.has_paper:
            methods_notes += [RECONSTRUCTED, CREDIT]
        tables = [
            replace(self.summary_table, notes=summary_notes),
            replace(self.methods_table, notes=methods_notes),
            self.cell_table,
        ]
        return [table for table in tables if table.rows]


def compare(names: Sequence[str], out: Path) -> str:
    """Compare each of `names` with the first, write the files to `out`, and return the text for the terminal."""
    pairs = _pairs(names)
    if any((out / f"{name}{MANIFEST}").exists() for name in ("compare", "compare-summary")):
        raise UserError(f"{out} holds a grid whose files the comparison would overwrite: choose another --out")
    comparisons = [_Comparison(pair) for pair in pairs]
    tables = [table for comparison in comparisons for table in comparison.latex_tables()]
    all_cells = [comparison.cells for comparison in comparisons]
    sections = [comparison.markdown() for comparison in comparisons]
    out.mkdir(parents=True, exist_ok=True)
    write_atomic(out / "compare.md", "\n".join(["# Comparison of timings\n", *sections]))
    write_atomic(out / "compare.tex", latex(tables))
    write_atomic(out / "compare-document.tex", latex_document([tables]))
    _write_tabulars(tables, out / TABLES)
    write_atomic(out / "compare.csv", _csv(pairs, [cells.drop(columns=CELL_MARKS) for cells in all_cells]))
    write_atomic(out / "compare-summary.csv", _csv(pairs, [comparison.groups for comparison in comparisons]))
    draw_ratios(pairs, all_cells, out)
    printed = [comparison.terminal() for comparison in comparisons]
    return "\n\n".join([*printed, filled(f"Each cell's ratio, as Markdown, LaTeX, CSV and a plot: {out}")])


def _csv(pairs: list[Pair], frames: list[pd.DataFrame]) -> str:
    """One CSV of a frame for each pair. Each line starts with the labels of its pair."""
    lines = [["base", "other", *frames[0]]]
    for pair, data in zip(pairs, frames, strict=True):
        values = data.astype(object).where(data.notna(), None).to_numpy().tolist()
        lines += [[*pair.labels, *line] for line in values]
    return rawcsv.lines(lines)


def _write_tabulars(tables: list[Table], folder: Path) -> None:
    """Write each table as a bare tabular. Those of an earlier comparison are deleted, like its other files."""
    folder.mkdir(exist_ok=True)
    for path in folder.glob("compare-*.tex"):
        path.unlink()
    # Long names are told apart by their places. Papers use those names, so the newer kind of table is counted last.
    labels = sorted((table.label for table in tables), key=lambda label: label.startswith(METHODS_LABEL))
    names = slugs(labels)
    for table in tables:
        write_atomic(folder / f"{names[table.label]}.tex", bare_tabular(table))


def _pairs(names: Sequence[str]) -> list[Pair]:
    """Match each machine of the first folder with each machine of every other folder."""
    bases, *rest = load_timings(names)
    pairs = []
    for name, others in zip(names[1:], rest, strict=True):
        candidates = [match(base, other) for base, other in itertools.product(bases, others)]
        overlapping = [pair for pair in candidates if len(pair.rows)]
        if not overlapping:
            need = _PAPER_NEEDS if PAPER in (names[0], name) else _FOLDERS_NEED
            raise UserError(f"no overlap between {names[0]} and {name}: {need}")
        _warn_of_unmatched(bases, {pair.base.label for pair in overlapping}, name)
        _warn_of_unmatched(others, {pair.other.label for pair in overlapping}, names[0])
        pairs += overlapping
    return pairs


def _warn_of_unmatched(sides: list[Timings], matched: set[str], folder: str) -> None:
    for side in sides:
        if side.label not in matched:
            warn(f"{side.label} is left out, as it has no timed trial in common with {folder}")
