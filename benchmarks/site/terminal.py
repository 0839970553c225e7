"""What `cycdr run` prints of the reports. It is saved with them, so a rerun with nothing to do needs no pandas."""

import itertools
import re
from collections.abc import Collection
from typing import Any, NamedTuple, TypedDict

from ..core.numbers import spread, tolerance
from ..core.records import PROTOCOLS, Row
from ..reports.formats.plain import filled, fits, plain, plain_tables
from ..reports.tables.marks import legend
from ..reports.tables.table import Table

PAPER, TIME, ERROR = "paper", "ms", "error"
_SCREENFUL = 14  # lines of cells, which leaves room for the headings and the notes
_FEW = 2  # lines for each grid, where several grids ran together


class Line(TypedDict):
    """One cell of a table like the paper's, under all of its protocols."""

    problem: str
    eps: float
    n: int
    N: int
    table: str  # the name of the paper's table, or else of the problem
    # For each method: its iterations under each protocol, the PAPER's, and its TIME and ERROR, as in "stated ms".
    entries: dict[str, dict[str, str]]


class Preview(TypedDict):
    """What a terminal may show of one grid."""

    title: str
    lines: list[Line]
    summaries: list[dict[str, Any]]  # the fields of each Table, since the next terminal may have another width
    remark: str  # on the sections that have no summary here


class _Layout(NamedTuple):
    """What a table of cells shows beside the mean iterations."""

    maxima: bool
    means: tuple[str, ...]  # of TIME and ERROR


def show(previews: list[Preview], computed: Collection[Row]) -> None:
    """Print lines of the grids that are like the paper's, and the summaries of the others."""
    like_the_papers = [preview for preview in previews if preview["lines"]]
    if like_the_papers:
        print(f"\n{_cell_lines(like_the_papers, computed)}\n")
    for preview in previews:
        if preview["summaries"]:
            summaries = plain_tables([Table(**fields) for fields in preview["summaries"]])
            print(f"\n{summaries}\n{filled(preview['remark'])}".rstrip() + "\n")


def _cell_lines(previews: list[Preview], computed: Collection[Row]) -> str:
    """One table for all of these grids. It shows as much as the terminal has room for."""
    lines = _chosen_lines(previews, computed)
    total = sum(len(preview["lines"]) for preview in previews)
    title = f"{', '.join(preview['title'] for preview in previews)}: {len(lines)} of {total} cells"
    # Where the paper has no cell to compare with, as for a new ε, the errors say more than the times.
    is_new = not all(PAPER in entries for line in lines for entries in line["entries"].values())
    errors = (ERROR,) if is_new else ()
    layouts = [_Layout(True, (TIME, *errors)), _Layout(False, (TIME, *errors)), _Layout(False, errors)]
    for layout in layouts:
        table = _table(title, lines, layout)
        if fits(table.abbreviated()):
            return plain(table)
    return plain(_table(title, lines, _Layout(False, ())))


def _chosen_lines(previews: list[Preview], computed: Collection[Row]) -> list[Line]:
    """The cells that were just computed, or any cells if there are none. They are thinned evenly to fit the screen."""
    new_cells = {(row.identity.problem, row.identity.eps, row.identity.dim, row.identity.sets) for row in computed}
    by_grid = [
        [line for line in preview["lines"] if (line["problem"], line["eps"], line["n"], line["N"]) in new_cells]
        for preview in previews
    ]
    by_grid = [lines for lines in by_grid if lines] or [preview["lines"] for preview in previews]
    most = _SCREENFUL if len(by_grid) == 1 else _FEW
    return [line for lines in by_grid for line in spread(lines, most)]


def _table(title: str, lines: list[Line], layout: _Layout) -> Table:
    present = dict.fromkeys((method, key) for line in lines for method, own in line["entries"].items() for key in own)
    protocol = next(protocol for protocol in PROTOCOLS if any(key == protocol for _, key in present))
    headings = {key: key for key in (*PROTOCOLS, PAPER)} | {f"{protocol} {mean}": mean for mean in layout.means}
    methods = dict.fromkeys(method for method, _ in present)
    pairs = [pair for pair in itertools.product(methods, headings) if pair in present]
    rows = []
    for line in lines:
        entries = [line["entries"].get(method, {}).get(key, "–") for method, key in pairs]
        if not layout.maxima:
            entries = [re.sub(r" \(\d+\)", "", entry) for entry in entries]
        rows.append([line["table"], tolerance(line["eps"]), str(line["n"]), str(line["N"]), *entries])

    caption = "Mean (max) iterations" if layout.maxima else "Mean iterations"
    if layout.means:
        means = " and ".join("time in ms" if mean == TIME else mean for mean in layout.means)
        caption += f", and the mean {means} under the {protocol} protocol"
    notes = [
        "The stated protocol uses exact projections, as the paper's text says. The reconstructed protocol changes one "
        "formula, and is the one that matches the paper (Borwein and Tam, arXiv:1303.1859)."
    ]
    meanings = legend(rows, brief=True)
    if meanings:
        notes.append(" ".join(meanings))
    columns = [("", ""), ("", "ε"), ("", "n"), ("", "N"), *((method, headings[key]) for method, key in pairs)]
    table = Table(title, f"{caption}.", columns, rows, notes, left=(0,), keys=4, short={"reconstructed": "recon."})
    return _without_constant_columns(table)


def _without_constant_columns(table: Table) -> Table:
    """The table with its name and its ε in the title, if all lines share them."""
    name, eps, *_ = table.rows[0]
    constant = [column for column in (0, 1) if len({row[column] for row in table.rows}) == 1]
    if 0 in constant and not table.title.startswith(f"{name}:"):
        table.title += f" of {name}"
    if 1 in constant:
        table.title += f", ε = {eps}"
    return table.only([column for column in range(len(table.columns)) if column not in constant])
