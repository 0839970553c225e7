"""Rows as the lines of a raw CSV, in each format. docs/results.md describes them."""

import operator
from collections.abc import Iterable
from typing import Any

from ..records import ENDED, FIELDS, Row, Trial
from . import rawcsv

# `code` is last and of fixed length, so that a torn line cannot pass for whole.
_FIRST = (
    *("problem", "protocol", "method", "engine", "dim", "sets", "eps", "max_iter", "seed", "trial"),
    *("iterations", "projections", "status", "time_s", "error", "violation", "machine", "note"),
)
_ADDED_IN_2: dict[str, Any] = {
    "instance": "",
    "stop": "step",
    "threads": 1,
    "gap": None,
    "distance": None,
    "timeout": None,
    "shared_s": None,
}
COLUMNS = (*_FIRST, *_ADDED_IN_2, "code")

_in_order = operator.itemgetter(*map(FIELDS.index, COLUMNS))
_RESULTS = ("iterations", "projections", "time_s", "error", "violation")


def lines(rows: Iterable[Row]) -> str:
    return rawcsv.lines(_in_order(row.flat()) for row in rows)


def encode(rows: Iterable[Row]) -> bytes:
    return (rawcsv.header(COLUMNS) + lines(rows)).encode()


def parse(data: bytes, name: str, version: int, problems: Iterable[str]) -> dict[int, Row]:
    """The rows by line number, without a torn last one."""
    return rawcsv.parse(data, name, (*_FIRST, "code") if version == 1 else COLUMNS, _row, problems)


def _row(cells: dict[str, Any]) -> Row:
    cells = _ADDED_IN_2 | cells
    status = cells["status"]
    needed = _RESULTS if status in ENDED else ("timeout",) if status == "timeout" else ()
    for column in (*Trial._fields, "threads", *needed):
        if cells[column] is None:
            raise ValueError(f"{column} is empty")
    if needed is _RESULTS and not (cells["iterations"] and cells["time_s"]):
        raise ValueError("time_s or iterations is 0: a spreadsheet may have rounded the column")
    return Row(Trial(*map(cells.pop, Trial._fields)), **cells)
