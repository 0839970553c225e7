"""Plain text, for a terminal."""

import textwrap

from tabulate import tabulate

from .table import Table

WIDTH = 120


def plain(table: Table) -> str:
    body = tabulate(
        table.rows,
        table.headings,
        "grid" if table.prose else "simple",
        disable_numparse=True,
        colalign=table.align,
        maxcolwidths=(WIDTH - 1) // len(table.columns) - 3 if table.prose else None,
    )
    first, *notes = (textwrap.fill(text, WIDTH) for text in (f"{table.title}. {table.caption}", *table.notes))
    return "\n".join([first, body, *notes])
