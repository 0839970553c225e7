"""Cutting a table into parts that fit a page. With booktabs alone, LaTeX can neither shrink nor break one."""

import dataclasses
import functools
import math
import re
import textwrap
from typing import NamedTuple

from ...core.math_labels import converted, has_formula, pieces
from ..tables.table import Bold, Table

# In points, for Computer Modern at 7 pt. The widths of letters are rounded up.
LINE, GAP = 8.0, 6.0
_BREAK = 6.0  # the space above a block of rows
_LONGEST_WORD = 30  # a longer run of characters is no word, and is cut so that it fits a page
_WIDTHS = {" (),.:;-!'[]ijl/": 3.0, "0123456789†‡–cefrstz": 4.0, "mw+=%&@#MW<>≠≤≥—": 8.2}
_WIDTH_OF = {character: points for characters, points in _WIDTHS.items() for character in characters}
_WIDTH_OF |= {".": 2.3, ",": 2.3, " ": 2.7, "-": 2.7, "(": 3.2, ")": 3.2, "e": 3.6, "+": 6.2, "=": 6.2, "/": 4.0}
_OPERATORS = str.maketrans(dict.fromkeys("+-=<>", "=/"))


class Page(NamedTuple):
    width: float
    height: float


def width(text: str) -> float:
    """The width of the longest line of `text`. A character that TeX lacks is spelt out."""

    def one(character: str) -> float:
        return _WIDTH_OF.get(character, 40 if ord(character) > 0x3FF else 6.5 if character.isupper() else 4.7)

    return max(sum(map(one, line)) for line in _as_typeset(text).split("\n")) * (1.16 if isinstance(text, Bold) else 1)


def _as_typeset(text: str) -> str:
    """Letters that are about as wide as `text`. In a formula, a command is a wide letter and an operator has spaces."""

    def letters(source: str) -> str:
        symbols = re.sub(r"\\(math|text|oper|left|right)[a-z]*|[{}_^ ]", "\0", source)  # these have no width
        return re.sub(r"\\[A-Za-z]+", "W", symbols).replace("\0", "").translate(_OPERATORS)

    return converted(text, str, letters)


def parts(table: Table, page: Page) -> list[Table]:
    """The table in one piece, if narrowing makes it fit one page. Otherwise each part repeats the key columns.

    Cells that are too long are broken into lines.
    """
    narrow = narrowed(table, page)
    if table.keep_together or total_width(narrow) <= page.width:
        pages = _pages(narrow, page)
        if table.keep_together or len(pages) == 1 or (narrow is table and not table.keep_rows):
            return pages
    table = _wrapped(table, page.width)
    if table.keep_rows:  # if only its notes are too long, it is still cut in two, so that the parts can share them
        available = min(page.width, total_width(table) - 1)
        return _with_words_once([table.only(columns) for columns in _column_sets(table, available)], page)
    return [part for columns in _column_sets(table, page.width) for part in _pages(table.only(columns), page)]


def _with_words_once(column_parts: list[Table], page: Page) -> list[Table]:
    """The parts of one table, with each note under just one of them.

    A note on a group of columns stays with that group. Any other goes under the first part, or else the shortest.
    """
    first = dataclasses.replace(column_parts[0], notes=[])
    result = [first, *(dataclasses.replace(part, introduction="", caption="", notes=[]) for part in column_parts[1:])]
    for note in column_parts[0].notes:
        places = [part for part in result if any(note.startswith(f"{group}:") for group, _ in part.groups)]
        if total_height(first, page.width) + _text_height(note, page.width) <= page.height:
            places.append(first)
        places.append(min(result, key=lambda part: total_height(part, page.width)))
        places[0].notes.append(note)
    return result


def narrowed(table: Table, page: Page) -> Table:
    """The table with all of its columns, changed no more than it takes to fit the page. It may still be too wide."""
    if total_width(table) <= page.width:
        return table
    table = table.abbreviated()
    if total_width(table) <= page.width:
        return table
    rows = [
        [*row[: table.keys], *(type(cell)(cell.replace(" (", "\n(")) for cell in row[table.keys :])]
        for row in table.rows
    ]
    table = dataclasses.replace(table, breaks=table.breaks or list(range(1, len(rows))))  # to tell the rows apart
    for limit in (40, 30, 24, 20, 16, 12):
        table = dataclasses.replace(
            table, rows=[[*(_fill(key, limit) for key in row[: table.keys]), *row[table.keys :]] for row in rows]
        )
        if total_width(table) <= page.width:
            return table
    rows = [[type(cell)(cell.replace("), ", "),\n")) for cell in row] for row in table.rows]  # a count after a ratio
    taller = dataclasses.replace(table, rows=rows)
    return taller if total_height(taller, page.width) <= page.height else table


def with_narrow_headings(table: Table, available: float) -> Table:
    """The table with its long headings broken into lines, no more than it takes to fit. It may still be too wide."""
    broken = table
    for limit in (20, 16, 12, 10):
        if total_width(broken) <= available:
            break
        broken = dataclasses.replace(table, columns=[(group, _fill(text, limit)) for group, text in table.columns])
    return broken


def total_width(table: Table) -> float:
    return sum(_widths(table))


def total_height(table: Table, line_width: float) -> float:
    """The height of the table as one float."""
    return _height_around_rows(table, line_width) + sum(map(_height, table.rows)) + _BREAK * len(table.breaks)


def _fill(text: str, limit: int) -> str:
    """Break `text` into lines: cycP(omega=1.5) before its bracket, and if need be after its equals sign."""
    if len(text) <= limit:
        return text
    if has_formula(text):  # a formula stays in one line
        return "\n".join(part if has_formula(part) else _fill(part, limit) for part in pieces(text))
    lines = []
    for part in re.split(r"(?<=\w)(?=\()", text):
        words = [word.replace("=", "= ", 1) if len(word) > limit else word for word in part.split(" ")]
        spaced = " ".join(words)
        too_long = any(len(word) > _LONGEST_WORD for word in spaced.split())
        lines.append(textwrap.fill(spaced, limit, break_long_words=too_long))
    return "\n".join(lines)


def _widths(table: Table) -> list[float]:
    """The width of each column, with its share of its group's heading, and a gap."""
    shares = [width(group) / length for group, length in table.groups for _ in range(length)]
    return [
        GAP + max(share, *map(width, {heading, *(row[index] for row in table.rows)}))
        for index, ((_, heading), share) in enumerate(zip(table.columns, shares, strict=True))
    ]


def _wrapped(table: Table, available: float) -> Table:
    """The table with its cells broken into lines, so that the keys fit beside any other column."""
    limit = 40
    while True:
        wrap = functools.partial(_fill, limit=limit)
        columns = [(wrap(group), wrap(heading)) for group, heading in table.columns]
        result = dataclasses.replace(table, columns=columns, rows=[list(map(wrap, row)) for row in table.rows])
        widths = _widths(result)
        widest = max([*widths[table.keys :], *(width(group) + GAP for group, _ in columns)])
        if sum(widths[: table.keys]) + widest <= available or limit == 1:
            return result
        limit = limit * 3 // 4


def _column_sets(table: Table, available: float) -> list[list[int]]:
    """The columns of each part. A group stays together if it can."""
    widths, keys = _widths(table), list(range(table.keys))

    def fits(columns: list[int]) -> bool:
        return sum(widths[index] for index in columns) <= available

    blocks: list[list[int]] = []
    for index in range(table.keys, len(widths)):
        group = table.columns[index][0]
        if blocks and group and group == table.columns[index - 1][0] and fits([*keys, *blocks[-1], index]):
            blocks[-1].append(index)
        else:
            blocks.append([index])
    sets = [keys]
    for block in blocks:
        if sets[-1] == keys or fits(sets[-1] + block):
            sets[-1] = sets[-1] + block
        else:
            sets.append(keys + block)
    return sets


def _height(cells: list[str]) -> float:
    return LINE * (1 + max(cell.count("\n") for cell in cells))


def _text_height(text: str, line_width: float) -> float:
    return LINE * math.ceil(width(text) / line_width)


def _height_around_rows(table: Table, line_width: float) -> float:
    caption = 15 * math.ceil((len(table.title) + 25) * 7 / line_width) + 15  # at 12 pt
    notes = sum(_text_height(note, line_width) for note in [table.introduction, table.caption, *table.notes])
    head = 30 + sum(_height(list(texts)) for texts in zip(*table.columns, strict=True))
    return caption + notes + head


def _pages(table: Table, page: Page) -> list[Table]:
    """Cut the rows into pages. A page ends with a block of rows, unless that would leave half of it empty."""
    available = page.height - _height_around_rows(table, page.width)
    breaks = set(table.breaks)
    pages, start = [], 0
    while start < len(table.rows):
        end, used = start, 0.0
        while end < len(table.rows):
            used += _height(table.rows[end]) + (_BREAK if end in breaks else 0)
            if used > available and end > start:
                end = max((row for row in breaks if (start + end) / 2 <= row <= end and row > start), default=end)
                break
            end += 1
        own = [row - start for row in table.breaks if start < row < end]
        pages.append(dataclasses.replace(table, rows=table.rows[start:end], breaks=own))
        start = end
    return pages
