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


class Encoder:
    """Turns curves into lines, and keeps those: a run writes each curve twice, and floats are slow to format."""

    def __init__(self) -> None:
        self._known: dict[Trial, str] = {}

    def lines(self, rows: Iterable[Row]) -> str:
        return "".join(self._known.get(row.identity) or self._new(row) for row in rows)

    def file(self, rows: Iterable[Row]) -> bytes:
        return (rawcsv.header(OF_CURVES) + self.lines(rows)).encode()

    def _new(self, row: Row) -> str:
        """A point holds only numbers, which need no quotes."""
        identity = rawcsv.lines([row.identity]).removesuffix("\n")
        points = (",".join(["" if value is None else str(value) for value in point]) for point in row.curve)
        text = self._known[row.identity] = "".join(f"{identity},{point}\n" for point in points)
        return text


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
