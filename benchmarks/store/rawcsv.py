"""Writing a stored CSV, and reading it back, also after a spreadsheet has saved it."""

import codecs
import csv
import functools
import io
import math
import re
from collections.abc import Callable, Iterable, Sequence
from typing import Any, TypeVar

from ..core.errors import UserError
from ..core.fingerprint import CODE_PATTERN
from ..core.text import decode
from .columns import Column

T = TypeVar("T")
Reader = Callable[[str], Any]  # from a cell to its value

# A spreadsheet runs a cell that starts like a formula, unless an apostrophe comes first.
_GUARDED = ("=", "+", "-", "@", "'")

# Stands for bytes in an unknown encoding. Unlike U+FFFD, which a note may hold, no valid file has it.
_UNREADABLE = "\udfff"
codecs.register_error("cycdr.mark", lambda error: (_UNREADABLE, error.end))


def lines(rows: Iterable[Sequence[Any]]) -> str:
    """CSV lines whose floats read back exactly, and whose text no spreadsheet takes for a formula."""
    out = io.StringIO()
    csv.writer(out, lineterminator="\n").writerows(
        ["'" + cell if isinstance(cell, str) and cell.startswith(_GUARDED) else cell for cell in row] for row in rows
    )
    return out.getvalue()


def header(columns: Sequence[Column]) -> str:
    return ",".join(column.name for column in columns) + "\n"


def parse(
    data: bytes, name: str, columns: Sequence[Column], build: Callable[[list[Any]], T], problems: Iterable[str]
) -> dict[int, T]:
    """The lines by their numbers, each made by `build` from its values. An unfinished last line is left out."""
    text = decode(data, "cycdr.mark").rstrip("\0")  # a power cut can leave zeros
    if header(columns).startswith(text):
        return {}
    source = text.split("\n")
    top, delimiter, titles = _find_header(source, name, [column.name for column in columns])
    places = [titles.index(column.name) for column in columns]
    readers, needed = list(zip(_readers(columns), places, strict=True)), max(places) + 1
    records: dict[int, T] = {}
    last = text.rstrip().count("\n") + 1
    # No cell holds a line break, so a stray quote cannot swallow the lines after it.
    for number, line in enumerate(source[top:], top + 1):
        cells = _split(line, delimiter)
        if not "".join(cells).strip():
            continue
        try:
            if len(cells) < needed or "".join(cells[len(titles) :]).strip():
                raise ValueError(f"it has {len(cells)} cells, but the header has {len(titles)}")
            records[number] = build([read(cells[place]) for read, place in readers])
        except ValueError as error:
            ours = text.startswith(header(columns)) and len(cells) <= len(columns)
            finished = columns[-1].name == "code" and re.search(CODE_PATTERN, cells[-1])
            if number == last and ours and not finished and _starts_as_a_row(line, problems):
                return records
            raise UserError(f"{name}:{number}: {error}. Correct or delete that line") from None
    return records


def _starts_as_a_row(line: str, problems: Iterable[str]) -> bool:
    """Whether the line could be the start of a row that a crash cut short."""
    starts = [lines([[problem, ""]]).rstrip("\n") for problem in problems]
    complete = line.rstrip(_UNREADABLE)  # it may end inside a character
    return any(complete.startswith(start) or start.startswith(complete) for start in starts)


def _split(line: str, delimiter: str) -> list[str]:
    if '"' not in line:
        return line.split(delimiter)
    if len(line) > csv.field_size_limit():  # a label lists its parameters, however long
        csv.field_size_limit(len(line))
    try:
        return next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
    except csv.Error:
        return [line]


def _find_header(source: list[str], name: str, columns: Sequence[str]) -> tuple[int, str, list[str]]:
    """The header's line number, delimiter and titles. A title or a `sep=` line may come before it."""
    candidates = [
        (number, delimiter, [cell.strip().lower() for cell in _split(line, delimiter)])
        for number, line in enumerate(source[:10], 1)
        for delimiter in ",;\t|"
    ]
    number, delimiter, titles = max(candidates, key=lambda found: len(set(found[2]) & set(columns)))
    if missing := [column for column in columns if column not in titles]:
        raise UserError(f"{name}:{number}: the header lacks the column {', '.join(missing)}: restore the original file")
    if repeated := [column for column in columns if titles.count(column) > 1]:
        raise UserError(f"{name}:{number}: the header has two columns called {repeated[0]}: remove one")
    if any(re.search(CODE_PATTERN, line) for line in source[: number - 1]):
        raise UserError(f"{name}:{number}: there are rows above the header: move it to the top")
    return number, delimiter, titles


def _readers(columns: Sequence[Column]) -> list[Reader]:
    marks: set[str] = set()

    def real(cell: str) -> float | None:
        if not cell:
            return None
        if "." in cell:
            marks.add(".")
        if "," in cell:
            marks.add(",")
        if len(cell) <= 7 and re.fullmatch(r"[1-9]\d{0,2}[.,]\d{3}", cell):
            marks.add("could group thousands")
        if len(marks) == 3:
            raise ValueError("leaves a number like 1,234 ambiguous: the file has both points and commas")
        try:
            value = float(cell.replace(",", "."))
        except ValueError:
            raise ValueError("is not a number") from None
        if not 0 <= value < math.inf:
            raise ValueError("is negative or not finite")
        return value

    def reader(column: Column) -> Reader:
        if column.type is float:
            return real
        if column.type is int:
            return _integer
        if column.choices:
            return _one_of(*column.choices)
        return _code if column.name == "code" else _text

    # Most columns repeat a few values, so each of those is read once.
    return [functools.cache(functools.partial(_value, column, reader(column))) for column in columns]


def _value(column: Column, read: Reader, cell: str) -> Any:
    try:
        value = read(cell := cell.strip())
    except ValueError as error:
        shown = cell.replace(_UNREADABLE, "?")
        raise ValueError(f"{column.name} is {shown!r:.60}, which {error}") from None
    if value is None and not column.optional:
        raise ValueError(f"{column.name} is empty")
    return value


def _one_of(*choices: str) -> Callable[[str], str]:
    def read(cell: str) -> str:
        if cell.lower() not in choices:
            raise ValueError(f"is not one of {', '.join(choices)}")
        return cell.lower()

    return read


def _integer(cell: str) -> int | None:
    if not cell:
        return None
    if match := re.fullmatch(r"([0-9]{1,18})([.,]00?)?", cell):  # 1.000 could be one or a thousand
        return int(match[1])
    raise ValueError("is not a whole number in plain digits")


def _text(cell: str) -> str:
    if _UNREADABLE in cell:
        raise ValueError("is in an unknown encoding: save the file as UTF-8")
    return cell[1:] if cell.startswith("'") and cell[1:].startswith(_GUARDED) else cell


def _code(cell: str) -> str:
    if not re.fullmatch(CODE_PATTERN, cell):
        raise ValueError("is not a code digest")
    return cell
