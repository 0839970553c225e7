"""Plain text, as wide as the terminal."""

import dataclasses
import shutil
import textwrap

from tabulate import tabulate

from ...core.math_labels import as_source
from ..tables.table import BOLD_MARKS, Bold, Table

_WIDEST_PROSE = 120  # also the width of output that goes to no terminal


def plain(table: Table) -> str:
    above = " ".join(filter(None, [f"{table.title}.", table.introduction, table.caption]))
    return "\n".join([filled(above), body(table), *map(_note, table.notes)])


def plain_tables(tables: list[Table]) -> str:
    """The notes that all of the tables have come once, after the last."""
    common = [note for table in tables[:1] for note in table.notes if all(note in other.notes for other in tables)]
    own = [dataclasses.replace(table, notes=[note for note in table.notes if note not in common]) for table in tables]
    return "\n\n".join([*map(plain, own), "\n".join(map(_note, common))]).rstrip()


def filled(text: str) -> str:
    return textwrap.fill(as_source(text), min(_width(), _WIDEST_PROSE), break_long_words=False, break_on_hyphens=False)


def body(table: Table) -> str:
    """The headings and the rows. A table that is too wide, even when abbreviated, comes in parts with the same keys."""
    if fits(table):
        return "\n".join(_lines(table))
    table = table.abbreviated()
    keys = list(range(table.keys))
    parts = [keys]
    for column in range(table.keys, len(table.columns)):
        if parts[-1] == keys or fits(table.only([*parts[-1], column])):
            parts[-1] = [*parts[-1], column]
        else:
            parts.append([*keys, column])
    return "\n\n".join("\n".join(_lines(table.only(part))) for part in parts)


def fits(table: Table) -> bool:
    return max(map(len, _lines(table))) <= _width()


def starred(table: Table) -> Table:
    """The table with a star in the place of bold."""
    rows = [[f"*{cell}" if isinstance(cell, Bold) else cell for cell in row] for row in table.rows]
    return dataclasses.replace(table, rows=rows)


def _width() -> int:
    return shutil.get_terminal_size(fallback=(_WIDEST_PROSE, 24)).columns


def _note(text: str) -> str:
    return filled(text.replace(BOLD_MARKS, "A star marks"))


def _lines(table: Table) -> list[str]:
    """The lines of the table itself. A group stands above each of its headings, which keeps the columns narrow."""
    head = [texts for texts in zip(*table.columns, strict=True) if any(texts)]
    cells = [list(map(as_source, row)) for row in (*head, *starred(table).rows)]
    # Headings that tabulate knows of would get two more spaces each.
    rule, *lines, _ = tabulate(cells, disable_numparse=True, colalign=table.align).split("\n")
    return [*lines[: len(head)], rule, *lines[len(head) :]]
