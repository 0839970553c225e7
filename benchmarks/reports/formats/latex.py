"""LaTeX."""

import re
import textwrap
import zlib
from dataclasses import replace
from typing import NamedTuple

from tabulate import DataRow, TableFormat, tabulate

from ...core.math_labels import has_formula
from ..tables.table import Bold, Table
from .fitting import GAP, LINE, Page, narrowed, parts, total_height, total_width, with_narrow_headings
from .tex import tex

_BODY = TableFormat(None, None, None, None, DataRow("", "&", r"\\"), DataRow("", "&", r"\\"), 1, None)


class _Type(NamedTuple):
    size: int  # in points
    width: float  # of its letters, against those of 7 pt
    gap: float  # between columns


class _Layout(NamedTuple):
    """A page, and the type for its tables."""

    width: float
    height: float
    line: float  # the distance between baselines
    types: tuple[_Type, ...]  # the best first. A table is cut into parts rather than take a smaller type than these

    @property
    def page(self) -> Page:
        """The page at the scale of `fitting`, which measures type of 7 pt."""
        return Page(self.width / self.types[-1].width, self.height * LINE / self.line)


_SEVEN_POINTS = _Type(7, 1.0, GAP)
_SMALL_TYPES = _Type(7, 1.0, 4.0), _Type(6, 0.92, 4.0), _Type(5, 0.86, 3.0)  # for a table that must not be cut
_NORMAL_TYPE = _Type(10, 1.26, 12)
_FORMER_PARTS = 4  # cycdr 0.5 cut the paper's tables into so many floats, whose labels articles may refer to
_COLUMN = 229  # the width of one column of a two-column article
_JOURNAL = _Layout(358, 545, LINE, (_SEVEN_POINTS,))  # the width of amsart, and the height of a 12 pt article
_A4 = _Layout(  # within the margins of `latex_document`
    526, 760, 10.5, (_Type(9, 1.17, 16), _Type(9, 1.17, 12), _Type(8, 1.07, 12), _Type(8, 1.07, 9), _Type(8, 1.07, 6.4))
)


def latex(tables: list[Table], layout: _Layout = _JOURNAL) -> str:
    """Floats for \\input. They are starred, so that they span both columns of a page that has two."""
    pieces = []
    for table in tables:
        table_parts = parts(table, layout.page)
        if table.keep_rows and len(table_parts) > 1:
            pieces.append(_one_float_if_it_fits(table, table_parts, layout))
        else:
            pieces += [_part_float(part, [number], layout) for number, part in enumerate(table_parts, 1)]
    for index in range(11, len(pieces), 12):  # LaTeX can hold only so many floats that it has not placed
        pieces[index] += "\\clearpage\n"
    return f"{_needs(tables)}\n" + "".join(pieces)


def _one_float_if_it_fits(table: Table, table_parts: list[Table], layout: _Layout) -> str:
    """Only TeX knows the size of the page, so TeX chooses between the whole table and its parts."""
    numbers = list(range(1, max(len(table_parts), _FORMER_PARTS) + 1))
    *earlier, last = table_parts
    part_floats = [_part_float(part, [number], layout) for number, part in enumerate(earlier, 1)]
    part_floats.append(_part_float(last, numbers[len(earlier) :], layout))
    whole = _float(table, _labels(table, numbers), _font(_SEVEN_POINTS, layout), _tabular(table))

    width = total_width(table)
    height = total_height(table, width)
    fits = rf"\ifnum\ifdim\textwidth<{width:.0f}pt 0\else\ifdim\textheight<{height:.0f}pt 0\else 1\fi\fi=1"
    return f"{fits} % The page is large enough for one float.\n{whole}\\else\n{''.join(part_floats)}\\fi\n"


def uncut_floats(tables: list[Table]) -> str:
    """One float for each table, which must be short enough for a page."""
    font = _font(_SEVEN_POINTS, _JOURNAL)
    floats = [_float(table, _labels(table, [1]), font, _shrinking_tabular(table)) for table in tables]
    return f"{_needs(tables)}\n" + "".join(floats)


def _packages(tables: list[Table]) -> str:
    texts = (text for table in tables for row in ([table.title], table.headings, *table.rows) for text in row)
    return r"\usepackage{booktabs,amsmath,amssymb}" if any(map(has_formula, texts)) else r"\usepackage{booktabs}"


def _needs(tables: list[Table]) -> str:
    return f"% Needs {_packages(tables)}."


def bare_tabular(table: Table) -> str:
    """The whole table in one piece, for an author's own float and caption. Its words come along as comments.

    It takes the author's type size, if that fits the line.
    """
    fitted = narrowed(table, _JOURNAL.page) if table.keep_together else table
    return "\n".join([*_comments(table), *_shrinking_tabular(fitted)]) + "\n"


def _shrinking_tabular(table: Table) -> list[str]:
    """Only TeX knows the current type size and the width of the line, so TeX tries the smaller sizes."""
    return [
        r"\begingroup\def\cycdrtabular{%",
        "\n".join(_tabular(table)) + "}% While that is wider than the line, take smaller type:",
        # threeparttable takes the first tabular that it meets for the real one, so the trials are hidden from it.
        r"\def\cycdrfit#1#2{\sbox0{\csname TPT@unhook\endcsname\cycdrtabular}%",
        r"\ifdim\wd0>\linewidth\fontsize{#1}{8}\selectfont\tabcolsep=#2pt\fi}%",
        "".join(rf"\cycdrfit{{{kind.size}}}{{{kind.gap / 2}}}" for kind in (_SEVEN_POINTS, *_SMALL_TYPES)) + "%",
        r"\cycdrtabular\endgroup%",
    ]


def plain_tabular(table: Table) -> str:
    """A `tabular` and nothing else, with its words as comments. Long headings are broken to suit a narrow column."""
    gaps = len(table.columns)
    available = (_COLUMN - _NORMAL_TYPE.gap * (gaps - 1)) / _NORMAL_TYPE.width + GAP * gaps  # at the scale of `fitting`
    return "\n".join([*_comments(table), *_tabular(with_narrow_headings(table, available), edge="@{}")]) + "\n"


def _comments(table: Table) -> list[str]:
    words = [f"{table.title}. {table.caption}", table.introduction, *table.notes]
    return [_needs([table]), *(f"% {line}" for text in words for line in textwrap.wrap(tex(text), 118))]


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


def _labels(table: Table, numbers: list[int]) -> str:
    """The labels of the parts with these numbers."""
    return "".join(_label(label, number) for number in numbers for label in (table.label, table.former_label) if label)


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


def _tabular(table: Table, edge: str = "") -> list[str]:
    """The lines of the `tabular`. `edge` stands before and after its columns."""
    sides = "".join(side[0] for side in table.align)
    cells = [list(map(_cell, row, sides)) for row in table.rows]
    lines = tabulate(cells, tablefmt=_BODY, disable_numparse=True, colalign=table.align).split("\n")
    body = [f"\\addlinespace\n{line}" if row in table.breaks else line for row, line in enumerate(lines)]
    head = _head(table, sides)
    begin = rf"\begin{{tabular}}{{{edge}{sides}{edge}}}"
    return [begin, r"\toprule", *head, r"\midrule", *body, r"\bottomrule", r"\end{tabular}"]


def _best_type(table: Table, layout: _Layout) -> _Type:
    """The best type in which the table fits the page."""
    gaps = len(table.columns)
    letters = total_width(table) - GAP * gaps
    choices = (*layout.types, *_SMALL_TYPES)
    fitting = (kind for kind in choices if kind.width * letters + kind.gap * gaps <= layout.width)
    return next(fitting, choices[-1])


def _font(kind: _Type, layout: _Layout) -> str:
    return rf"\fontsize{{{kind.size}}}{{{layout.line}}}\selectfont\setlength{{\tabcolsep}}{{{kind.gap / 2}pt}}"


def _part_float(part: Table, numbers: list[int], layout: _Layout) -> str:
    """The float of a part of a table, with the labels of the parts that have these numbers."""
    if numbers[0] > 1:
        part = replace(part, title=f"{part.title} (continued)")
    return _float(part, _labels(part, numbers), _font(_best_type(part, layout), layout), _tabular(part))


def _float(table: Table, labels: str, font: str, tabular: list[str]) -> str:
    return "\n".join(
        [
            r"\begin{table*}[htbp]\sloppy",
            rf"\caption{{{tex(table.title)}.}}{labels}",
            rf"\smallskip{font}",
            *([rf"{{\raggedright {tex(table.introduction)}\par}}\medskip"] if table.introduction else []),
            r"\centering",
            *tabular,
            r"\par\smallskip\raggedright",
            *[tex(note) + r"\par" for note in [table.caption, *table.notes] if note],
            "\\end{table*}\n",
        ]
    )


def latex_document(groups: list[list[Table]]) -> str:
    """A whole document, with the tables at the full width of A4. Each group starts a page."""
    preamble = [
        r"\documentclass{article}",
        r"\usepackage[a4paper,hmargin=12mm,top=12mm,bottom=17mm]{geometry}",
        _packages([table for tables in groups for table in tables]),
        r"\usepackage[labelformat=empty,skip=4pt]{caption}",  # LaTeX's table numbers are not the paper's
        r"\begin{document}",
    ]
    return "\n".join([*preamble, *(latex(tables, _A4) + "\\clearpage" for tables in groups), "\\end{document}\n"])
