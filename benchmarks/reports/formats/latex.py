"""LaTeX."""

import re
import textwrap
import zlib
from typing import NamedTuple

from tabulate import DataRow, TableFormat, tabulate

from ...core.math_labels import has_formula
from ..tables.table import Bold, Table
from .fitting import GAP, LINE, Page, narrowed, parts, total_width
from .tex import tex

_BODY = TableFormat(None, None, None, None, DataRow("", "&", r"\\"), DataRow("", "&", r"\\"), 1, None)
_JOURNAL = Page(358, 545)  # the width of amsart, and the height of a 12 pt article
_A4 = Page(490, 735)  # within the margins of `latex_document`


class _Type(NamedTuple):
    size: int  # in points
    width: float  # of its letters, against those of 7 pt
    gap: float  # between columns


_TYPES = _Type(7, 1.0, GAP), _Type(7, 1.0, 4.0), _Type(6, 0.92, 4.0), _Type(5, 0.86, 3.0)


def latex(tables: list[Table], page: Page = _JOURNAL) -> str:
    """Floats for \\input. They are starred, so that they span both columns of a page that has two."""
    floats = [_float(part, number, page) for table in tables for number, part in enumerate(parts(table, page), 1)]
    # LaTeX can hold only so many floats that it has not placed.
    return f"{_needs(tables)}\n" + "".join(
        text + ("\\clearpage\n" if number % 12 == 0 else "") for number, text in enumerate(floats, 1)
    )


def _packages(tables: list[Table]) -> str:
    texts = (text for table in tables for row in ([table.title], table.headings, *table.rows) for text in row)
    return r"\usepackage{booktabs,amsmath,amssymb}" if any(map(has_formula, texts)) else r"\usepackage{booktabs}"


def _needs(tables: list[Table]) -> str:
    return f"% Needs {_packages(tables)}."


def bare_tabular(table: Table) -> str:
    """The whole table in one piece, for an author's own float and caption. Its words come along as comments.

    It takes the author's type size. Only TeX knows that size and the width of the line, so TeX tries the smaller ones.
    """
    words = [f"{table.title}. {table.caption}", table.introduction, *table.notes]
    fitted = narrowed(table, _JOURNAL) if table.keep_together else table
    comments = [f"% {line}" for text in words for line in textwrap.wrap(tex(text), 118)]
    return "\n".join(
        [
            _needs([table]),
            *comments,
            r"\begingroup\def\cycdrtabular{%",
            "\n".join(_tabular(fitted)) + "}% While that is wider than the line, take smaller type:",
            r"\def\cycdrfit#1#2{\sbox0{\cycdrtabular}\ifdim\wd0>\linewidth\fontsize{#1}{8}\selectfont\tabcolsep=#2pt\fi}%",
            "".join(rf"\cycdrfit{{{kind.size}}}{{{kind.gap / 2}}}" for kind in _TYPES) + "%",
            "\\cycdrtabular\\endgroup%\n",
        ]
    )


def _cell(text: str, side: str) -> str:
    if isinstance(text, Bold):
        return rf"\textbf{{{_cell(str(text), side)}}}"
    if "\n" not in text:
        return tex(text)
    lines = r"\\".join(map(tex, text.split("\n")))
    return rf"\begin{{tabular}}[t]{{@{{}}{side}@{{}}}}{lines}\end{{tabular}}"


def _label(label: str, part: int) -> str:
    name = re.sub(r"[^A-Za-z0-9._-]+", "-", label)
    if name != label:
        name += f"-{zlib.crc32(label.encode()):x}"
    return rf"\label{{tab:{name}}}" if part == 1 else rf"\label{{tab:{name}:{part}}}"


def _head(table: Table, sides: str) -> list[str]:
    spans, rules, first = [], "", 1
    for group, length in table.groups:
        spans.append(rf"\multicolumn{{{length}}}{{c}}{{{_cell(group, 'c')}}}")
        if group:
            rules += rf"\cmidrule(lr){{{first}-{first + length - 1}}}"
        first += length
    texts = [heading for _, heading in table.columns]
    headings = [
        f"${text}$" if text in ("n", "N") else _cell(text, side) for text, side in zip(texts, sides, strict=True)
    ]
    return [*([" & ".join(spans) + r" \\ " + rules] if rules else []), " & ".join(headings) + r" \\"]


def _tabular(table: Table) -> list[str]:
    sides = "".join(side[0] for side in table.align)
    cells = [list(map(_cell, row, sides)) for row in table.rows]
    lines = tabulate(cells, tablefmt=_BODY, disable_numparse=True, colalign=table.align).split("\n")
    body = [f"\\addlinespace\n{line}" if row in table.breaks else line for row, line in enumerate(lines)]
    head = _head(table, sides)
    return [rf"\begin{{tabular}}{{{sides}}}", r"\toprule", *head, r"\midrule", *body, r"\bottomrule", r"\end{tabular}"]


def _type(table: Table, page: Page) -> str:
    """The commands for the largest type in which the table fits the page."""
    gaps = len(table.columns)
    letters = total_width(table) - GAP * gaps
    fitting = (kind for kind in _TYPES if kind.width * letters + kind.gap * gaps <= page.width)
    size, _, gap = next(fitting, _TYPES[-1])
    return rf"\fontsize{{{size}}}{{{LINE}}}\selectfont\setlength{{\tabcolsep}}{{{gap / 2}pt}}"


def _float(table: Table, part: int, page: Page) -> str:
    title = table.title if part == 1 else f"{table.title} (continued)"
    labels = "".join(_label(label, part) for label in (table.label, table.former_label) if label)
    return "\n".join(
        [
            r"\begin{table*}[htbp]\sloppy",
            rf"\caption{{{tex(title)}.}}{labels}",
            rf"\smallskip{_type(table, page)}",
            *([rf"{{\raggedright {tex(table.introduction)}\par}}\medskip"] if table.introduction else []),
            r"\centering",
            *_tabular(table),
            r"\par\smallskip\raggedright",
            *[tex(note) + r"\par" for note in [table.caption, *table.notes]],
            "\\end{table*}\n",
        ]
    )


def latex_document(groups: list[list[Table]]) -> str:
    """A whole document, with the tables at the full width of A4. Each group starts a page."""
    preamble = [
        r"\documentclass{article}",
        r"\usepackage[a4paper,margin=18mm]{geometry}",
        _packages([table for tables in groups for table in tables]),
        r"\usepackage[labelformat=empty,skip=4pt]{caption}",  # LaTeX's table numbers are not the paper's
        r"\begin{document}",
    ]
    return "\n".join([*preamble, *(latex(tables, _A4) + "\\clearpage" for tables in groups), "\\end{document}\n"])
