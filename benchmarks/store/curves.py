"""The rows' curves as the lines of a CSV. docs/results.md describes them."""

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
    """The rows, each with its curve if that reaches its last iteration. A curve without a row is left by a kill."""
    points: dict[tuple[Any, ...], dict[int, Point]] = defaultdict(dict)
    parsed = rawcsv.parse(data, name, OF_CURVES, _point, problems)
    for trial, point in parsed.values():
        points[trial][point.iteration] = point

    def with_curve(row: Row) -> Row:
        own = points[row.identity]
        return (
            row._replace(curve=tuple(map(own.__getitem__, sorted(own)))) if max(own or [0]) == row.iterations else row
        )

    return list(map(with_curve, rows))


def _point(values: list[Any]) -> tuple[tuple[Any, ...], Point]:
    return tuple(values[: len(Trial._fields)]), Point._make(values[len(Trial._fields) :])
