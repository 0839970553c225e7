"""Markdown."""

import html
import re

from tabulate import tabulate

from ..tables.table import Bold, Table


def md(text: str) -> str:
    # An underscore inside a word is safe, and names read better in the source without a backslash.
    return re.sub(r"[\\`*\[\]|~$#]|(?<![^\W_])_|_(?![^\W_])", r"\\\g<0>", html.escape(text, quote=False))


def markdown(table: Table, level: int = 2) -> str:
    body = tabulate(
        [[f"**{md(cell)}**" if isinstance(cell, Bold) else md(cell) for cell in row] for row in table.rows],
        [md(heading) for heading in table.headings],
        "pipe",
        disable_numparse=True,
        colalign=table.align,
    )
    return "\n\n".join([f"{'#' * level} {md(table.title)}", md(table.caption), body, *map(md, table.notes)]) + "\n"
