"""`cycdr compare`: its summary, and its Markdown, LaTeX, CSV and plot."""

import itertools
from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from ..core.errors import UserError, warn
from ..core.files import write_atomic
from ..core.text import slugs
from ..reports.formats.latex import bare_tabular, latex, latex_document
from ..reports.formats.markdown import markdown, md
from ..reports.formats.plain import plain
from ..reports.tables.table import Table
from ..store import rawcsv
from ..store.layout import MANIFEST, TABLES
from .caveats import caveats
from .matching import match
from .plot import draw_ratios
from .ratios import CELL_MARKS, Pair, by_cell, by_group
from .tables import cell_table, overall, summary_table
from .timings import PAPER, Timings, load_timings

_PAPER_NEEDS = "only rows of the reconstructed protocol, with the paper's n, N and eps, can be compared with it"
_FOLDERS_NEED = (
    "trials must share problem, protocol, method, n, N, stop, eps, max_iter and seed, and have a time. "
    "A method or a problem that only has the label of a built-in does not match that built-in"
)


def compare(names: Sequence[str], out: Path) -> str:
    """Set each of `names` against the first, write the files to `out`, and return the summary."""
    pairs = _pairs(names)
    if any((out / f"{name}{MANIFEST}").exists() for name in ("compare", "compare-summary")):
        raise UserError(f"{out} holds a grid whose files the comparison would overwrite: choose another --out")
    printed, written, tables = [], ["# Comparison of timings\n"], []
    all_cells: list[pd.DataFrame] = []
    all_groups: list[pd.DataFrame] = []
    for pair in pairs:
        cells, groups = by_cell(pair), by_group(pair.rows, pair.margin)
        lines = caveats(pair)
        summary, detail = summary_table(pair, groups), cell_table(pair, cells)
        summary.notes = overall(pair) + summary.notes
        printed.append("\n".join([summary.title, *(f"  {line}" for line in lines), "", plain(summary), ""]))
        written += [
            "".join(f"- {md(line)}\n" for line in lines),
            markdown(summary),
            markdown(detail),
        ]
        summary.notes += lines
        tables += [summary, detail]
        for collected, data in ((all_cells, cells), (all_groups, groups)):
            collected.append(data.assign(base=pair.base.label, other=pair.other.label)[["base", "other", *data]])
    out.mkdir(parents=True, exist_ok=True)
    write_atomic(out / "compare.md", "\n".join(written))
    write_atomic(out / "compare.tex", latex(tables))
    write_atomic(out / "compare-document.tex", latex_document([tables]))
    _write_tabulars(tables, out / TABLES)
    for name, collected in (("compare.csv", all_cells), ("compare-summary.csv", all_groups)):
        data = pd.concat(collected).drop(columns=CELL_MARKS, errors="ignore").astype(object)
        write_atomic(out / name, rawcsv.lines([list(data), *data.where(data.notna(), None).to_numpy().tolist()]))
    draw_ratios(pairs, all_cells, out)
    return "\n".join([*printed, f"Each cell's ratio, as Markdown, LaTeX, CSV and a plot: {out}"])


def _write_tabulars(tables: list[Table], folder: Path) -> None:
    """The tabulars of an earlier comparison are deleted, since its other files are overwritten."""
    folder.mkdir(exist_ok=True)
    for path in folder.glob("compare-*.tex"):
        path.unlink()
    names = slugs(table.label for table in tables)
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
