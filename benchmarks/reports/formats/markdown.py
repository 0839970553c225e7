"""Markdown."""

import html
import re

from tabulate import tabulate

from ...core.math_commands import NEED_A_PACKAGE, SUBSTITUTES, TEXT_ONLY, printed_name
from ...core.math_labels import converted
from ...core.math_rewriting import rewritten, words_of
from ..tables.table import Bold, Table

# GitHub reads a formula as Markdown before MathJax sees it. These tokens would end a table's cell, start emphasis or
# a tag, or lose their backslash.
_IN_FORMULAS = {
    **{r"\|": r"\Vert", "|": r"\vert", "*": r"\ast", "<": r"\lt", ">": r"\gt", r"\{": r"\lbrace", r"\}": r"\rbrace"},
    **{r"\,": r"\thinspace", r"\!": r"\negthinspace", r"\:": r"\mskip4mu ", r"\>": r"\mskip4mu ", r"\;": r"\mskip5mu "},
    **{"~": r"\space", "\\ ": r"\space", r"\/": "{}", r"\\": r"\cr", r"\_": r"\underline{\space}"},
    **{r"\%": r"\\%", r"\#": r"\\#"},
    r"\mathscr": r"\mathscr",  # MathJax has it, so it needs no substitute
    **{r"\operatorname": r"\mathop{\mathrm#1}\nolimits", r"\phantom": ""},  # GitHub refuses these two macros
}


def md(text: str) -> str:
    return converted(text, _words, _formula)


def _words(text: str) -> str:
    # An underscore inside a word is safe, and names read better in the source without a backslash.
    return re.sub(r"[\\`*\[\]|~$#]|(?<![^\W_])_|_(?![^\W_])", r"\\\g<0>", html.escape(text, quote=False))


def _formula(source: str) -> str:
    formula = rewritten(source, _in_formula).replace(r"\ensuremath", "")  # MathJax neither has nor needs it
    formula = re.sub(r"(?<![A-Za-z0-9])_", "_ ", formula)  # before a space, an underscore starts no emphasis
    return "$" + formula.replace("](", "] (") + "$"  # nor is this a link


def _in_formula(token: str) -> str:
    words = words_of(token)
    if words is not None:  # MathJax reads no commands inside \text, so a sign has to stand outside it
        parts = filter(None, re.split(r"([|*<>~]|(?<=\])\()", words.replace("`", "‘")))
        return "".join(f"{{{_in_formula(part)}}}" if part in "|*<>~(" else rf"\text{{{part}}}" for part in parts)
    if token in TEXT_ONLY or token in NEED_A_PACKAGE:
        return printed_name(token)
    return _IN_FORMULAS.get(token, SUBSTITUTES.get(token, token))


def markdown(table: Table, level: int = 2) -> str:
    body = tabulate(
        [[f"**{md(cell)}**" if isinstance(cell, Bold) else md(cell) for cell in row] for row in table.rows],
        [md(heading) for heading in table.headings],
        "pipe",
        disable_numparse=True,
        colalign=table.align,
    )
    heading = f"{'#' * level} {md(table.title)}"
    introduction = [md(table.introduction)] if table.introduction else []
    return "\n\n".join([heading, *introduction, md(table.caption), body, *map(md, table.notes)]) + "\n"
