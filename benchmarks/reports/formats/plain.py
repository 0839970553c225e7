"""Plain text, for a terminal."""

import dataclasses
import textwrap

from tabulate import tabulate

from ...core.math_labels import as_source
from ..tables.table import BOLD_MARKS, Bold, Table

WIDTH = 120


def plain(table: Table) -> str:
    above = " ".join(filter(None, [f"{table.title}.", table.introduction, table.caption]))
    return "\n".join([_filled(above), *_lines(table), *map(_note, table.notes)])


def _note(text: str) -> str:
    return _filled(text.replace(BOLD_MARKS, "A star marks"))


def _filled(text: str) -> str:
    return textwrap.fill(as_source(text), WIDTH)


def _lines(table: Table) -> list[str]:
    """The lines of the table itself. A group stands above each of its headings, which keeps the columns narrow."""
    head = [texts for texts in zip(*table.columns, strict=True) if any(texts)]
    rows = [[f"*{cell}" if isinstance(cell, Bold) else cell for cell in row] for row in table.rows]
    cells = [list(map(as_source, row)) for row in (*head, *rows)]
    # Headings that tabulate knows of would get two more spaces each.
    rule, *lines, _ = tabulate(cells, disable_numparse=True, colalign=table.align).split("\n")
    return [*lines[: len(head)], rule, *lines[len(head) :]]


def fits(table: Table) -> bool:
    return all(len(line) <= WIDTH for line in _lines(table))


def plain_tables(tables: list[Table]) -> str:
    """The notes that all of the tables have come once, after the last."""
    if not all(map(fits, tables)):
        tables = [table.abbreviated() for table in tables]
    common = [note for table in tables[:1] for note in table.notes if all(note in other.notes for other in tables)]
    own = [dataclasses.replace(table, notes=[note for note in table.notes if note not in common]) for table in tables]
    return "\n\n".join([*map(plain, own), "\n".join(map(_note, common))]).rstrip()
