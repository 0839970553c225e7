"""Markdown."""

import html
import re

from tabulate import tabulate

from ...core.math_labels import converted
from ..tables.table import Bold, Table

# In a formula, these would end a table's cell, or start emphasis or a tag.
_IN_FORMULAS = {r"\|": r"\Vert ", "|": r"\vert ", "*": r"\ast ", "<": r"\lt ", ">": r"\gt "}


def md(text: str) -> str:
    return converted(text, _words, _formula)


def _words(text: str) -> str:
    # An underscore inside a word is safe, and names read better in the source without a backslash.
    return re.sub(r"[\\`*\[\]|~$#]|(?<![^\W_])_|_(?![^\W_])", r"\\\g<0>", html.escape(text, quote=False))


def _formula(source: str) -> str:
    for sign, command in _IN_FORMULAS.items():
        source = source.replace(sign, command)
    return f"${source.strip()}$"


def markdown(table: Table, level: int = 2) -> str:
    body = tabulate(
        [[f"**{md(cell)}**" if isinstance(cell, Bold) else md(cell) for cell in row] for row in table.rows],
        [md(heading) for heading in table.headings],
        "pipe",
        disable_numparse=True,
        colalign=table.align,
    )
    return "\n\n".join([f"{'#' * level} {md(table.title)}", md(table.caption), body, *map(md, table.notes)]) + "\n"
