"""The rows' curves as the lines of a CSV. docs/formats.md describes them."""

from collections import defaultdict
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from ..core.records import Point, Row, Trial
from . import rawcsv
from .columns import OF_CURVES
from .layout import CURVES


def path(folder: Path, grid: str) -> Path:
    return folder / CURVES / f"{grid}.csv"


def lines(rows: Iterable[Row]) -> str:
    return rawcsv.lines((*row.identity, *point) for row in rows for point in row.curve)


def encode(rows: Iterable[Row]) -> bytes:
    return (rawcsv.header(OF_CURVES) + lines(rows)).encode()


def attach(rows: list[Row], data: bytes, name: str, problems: Iterable[str]) -> list[Row]:
    """Return the rows with their curves from `data`, the contents of the file `name`.

    A run that was killed can leave an incomplete curve, or a curve without a row. Both are ignored.
    """
    points: dict[tuple[Any, ...], dict[int, Point]] = defaultdict(dict)
    parsed = rawcsv.parse(data, name, OF_CURVES, _point, problems)
    for trial, point in parsed.values():
        points[trial][point.iteration] = point

    def with_curve(row: Row) -> Row:
        by_iteration = points[row.identity]
        if max(by_iteration, default=0) != row.iterations:
            return row
        return row._replace(curve=tuple(by_iteration[iteration] for iteration in sorted(by_iteration)))

    return list(map(with_curve, rows))


def _point(values: list[Any]) -> tuple[tuple[Any, ...], Point]:
    return tuple(values[: len(Trial._fields)]), Point._make(values[len(Trial._fields) :])
