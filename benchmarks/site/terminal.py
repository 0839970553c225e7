"""What `cycdr run` prints of the reports. It is saved with them, so a rerun with nothing to do needs no pandas."""

import itertools
from collections.abc import Collection
from typing import TypedDict

from ..core.numbers import spread, tolerance
from ..core.records import PROTOCOLS, Row
from ..reports.formats.plain import fits, plain
from ..reports.tables.marks import legend
from ..reports.tables.table import Table

PAPER, TIME = "paper", "ms"
_SCREENFUL = 14  # lines of cells, which leaves room for the headings and the notes
_FEW = 2  # lines for each grid, where several grids ran together


class Line(TypedDict):
    """One cell of a table like the paper's, under all of its protocols."""

    problem: str
    eps: float
    n: int
    N: int
    table: str  # the name of the paper's table, or else of the problem
    entries: dict[str, dict[str, str]]  # for each method: its iterations under each protocol, PAPER's, and its TIME


class Preview(TypedDict):
    """What a terminal may show of one grid."""

    title: str
    lines: list[Line]
    summaries: str


def show(previews: list[Preview], computed: Collection[Row]) -> None:
    """Print lines of the grids that are like the paper's, and the summaries of the others."""
    like_the_papers = [preview for preview in previews if preview["lines"]]
    if like_the_papers:
        print(f"\n{_cell_lines(like_the_papers, computed)}\n")
    for preview in previews:
        if preview["summaries"]:
            print(f"\n{preview['summaries']}\n")


def _cell_lines(previews: list[Preview], computed: Collection[Row]) -> str:
    """One table for all of these grids. The times are left out if they would make it too wide."""
    lines = _chosen_lines(previews, computed)
    total = sum(len(preview["lines"]) for preview in previews)
    title = f"{', '.join(preview['title'] for preview in previews)}: {len(lines)} of {total} cells"
    table = _table(title, lines, sources=(*PROTOCOLS, PAPER, TIME))
    if not fits(table):
        table = _table(title, lines, sources=(*PROTOCOLS, PAPER))
    return plain(table)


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


def _table(title: str, lines: list[Line], sources: tuple[str, ...]) -> Table:
    methods = dict.fromkeys(method for line in lines for method in line["entries"])
    pairs = [
        (method, source)
        for method, source in itertools.product(methods, sources)
        if any(source in line["entries"].get(method, {}) for line in lines)
    ]
    rows = []
    for line in lines:
        entries = [line["entries"].get(method, {}).get(source, "–") for method, source in pairs]
        rows.append([line["table"], tolerance(line["eps"]), str(line["n"]), str(line["N"]), *entries])

    shown = {source for _, source in pairs}
    caption = "Mean (max) iterations."
    if TIME in shown:
        caption += f" {TIME} is the mean time under the {'stated' if 'stated' in shown else 'reconstructed'} protocol."
    notes = [
        "The stated protocol uses exact projections, as the paper's text says. The reconstructed protocol changes one "
        "formula, and is the one that matches the paper (Borwein and Tam, arXiv:1303.1859)."
    ]
    meanings = legend(rows, brief=True)
    if meanings:
        notes.append(" ".join(meanings))
    columns = [("", ""), ("", "ε"), ("", "n"), ("", "N"), *pairs]
    table = Table(title=title, caption=caption, columns=columns, rows=rows, notes=notes, left=(0,))
    tolerances = {line["eps"] for line in lines}
    if len(tolerances) > 1:
        return table
    table.title += f", ε = {tolerance(tolerances.pop())}"
    return table.only([index for index, (_, heading) in enumerate(columns) if heading != "ε"])
