"""Plain text, for a terminal."""

import textwrap

from tabulate import tabulate

from .table import Table

WIDTH = 120


def plain(table: Table) -> str:
    headings = [f"{group} {heading}".strip() for group, heading in table.columns]
    body = tabulate(
        table.rows,
        headings,
        "grid" if table.prose else "simple",
        disable_numparse=True,
        colalign=table.align,
        maxcolwidths=(WIDTH - 1) // len(headings) - 3 if table.prose else None,
    )
    first, *notes = (textwrap.fill(text, WIDTH) for text in (f"{table.title}. {table.caption}", *table.notes))
    return "\n".join([first, body, *notes])
