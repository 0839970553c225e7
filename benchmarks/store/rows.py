"""Rows as the lines of a raw CSV, in each format. docs/formats.md describes them."""

import itertools
import math
import operator
from collections.abc import Iterable
from typing import Any

from ..core.records import ENDED, FIELDS, Row, Trial
from . import rawcsv
from .columns import OF_ROWS

COLUMNS = tuple(column.name for column in OF_ROWS)

_in_order = operator.itemgetter(*map(FIELDS.index, COLUMNS))
_RESULTS = ("iterations", "projections", "time_s", "error", "violation")


def storable(row: Row) -> Row:
    """Return the row in a form that `parse` accepts. One line that it refuses would make the folder unreadable."""
    note = "".join(letter if letter.isprintable() else " " for letter in row.note).strip()
    if _fault(row) or not _sound(row.flat()):
        note = "its time came out as 0, or one of its measures as negative or not finite"
        return Row(row.identity, row.engine, row.threads, "error", row.machine, note=note, setup=row.setup)
    curve = row.curve if _sound(itertools.chain(*row.curve)) else tuple(filter(_sound, row.curve))
    return row._replace(note=note, curve=curve)


def _sound(values: Iterable[Any]) -> bool:
    return all(0 <= value < math.inf for value in values if isinstance(value, float))


def lines(rows: Iterable[Row]) -> str:
    return rawcsv.lines(_in_order(row.flat()) for row in rows)


def encode(rows: Iterable[Row]) -> bytes:
    return (rawcsv.header(OF_ROWS) + lines(rows)).encode()


def parse(data: bytes, name: str, version: int, problems: Iterable[str]) -> dict[int, Row]:
    """The rows by line number, without a last line that a crash cut short."""
    present = [column for column in OF_ROWS if column.added.format <= version]
    absent = {column.name: column.added.before for column in OF_ROWS if column not in present}
    names = [column.name for column in present]
    return rawcsv.parse(
        data, name, present, lambda values: _row(dict(zip(names, values, strict=True), **absent)), problems
    )


def _row(cells: dict[str, Any]) -> Row:
    row = Row(Trial(*map(cells.pop, Trial._fields)), **cells)
    if fault := _fault(row):
        raise ValueError(fault)
    return row


def _fault(row: Row) -> str:
    """What the row lacks for its status, if anything."""
    needed = _RESULTS if row.status in ENDED else ("timeout",) if row.status == "timeout" else ()
    if empty := [column for column in needed if getattr(row, column) is None]:
        return f"{empty[0]} is empty"
    if row.status in ENDED and not (row.iterations and row.time_s):
        return "time_s or iterations is 0: a spreadsheet may have rounded the column"
    return ""
