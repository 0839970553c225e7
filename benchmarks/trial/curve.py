"""The points of a run that a convergence plot needs."""

import bisect
import functools
import math

import numpy as np

from cycdr.solvers.arrays import Array

from ..core.records import Point, Row
from ..problems.instance import Instance
from . import quality
from .clock import Timed

MAX_POINTS = 50  # the most points in a curve


class CurveRecorder:
    """Records the points of a run at log-spaced iterations."""

    def __init__(self, run: Timed, instance: Instance, max_iter: int) -> None:
        self._run, self._instance, self._marks = run, instance, _marks(max_iter)
        self._taken: list[tuple[int, int, float]] = []  # iteration, projections, seconds
        self._solutions: list[Array] = []  # they are measured later and together, which is quicker
        self._points: list[Point] = []

    def due(self, iterations: int) -> float:
        return self._marks[bisect.bisect(self._marks, iterations)]

    def look(self, iterations: int) -> None:
        self._taken.append((iterations, self._run.projections, self._run.seconds))
        self._solutions.append(self._run.solution())

    def curve(self, row: Row) -> tuple[Point, ...]:
        """The points before the row's last iteration, followed by the row's own point."""
        if not row.iterations or row.violation is None:
            return ()
        if self._taken:
            scores = quality.progress(self._instance, np.array(self._solutions))
            for taken, (violation, distance) in zip(self._taken, scores, strict=True):
                if math.isfinite(violation) and math.isfinite(distance or 0):
                    self._points.append(Point(*taken, violation, distance))
            self._taken, self._solutions = [], []
        last = Point(row.iterations, row.projections or 0, self._run.seconds, row.violation, row.distance)
        return *(point for point in self._points if point.iteration < last.iteration), last


@functools.cache
def _marks(max_iter: int) -> list[float]:
    return [*sorted({round(mark) for mark in np.geomspace(1, max_iter, MAX_POINTS)}), math.inf]


def timed(row: Row, setup: float) -> tuple[Point, ...]:
    """The row's curve, with its times scaled to end at the row's time, which may be the best of several runs.

    Stopping compiled code for a point costs more than a small iteration. So its time is spread evenly over its steps.
    """
    if not row.curve or row.time_s is None:
        return ()
    *points, last = row.curve
    if row.engine == "numba":
        times = [setup + (row.time_s - setup) * point.iteration / last.iteration for point in points]
    else:
        times = [row.time_s * point.time_s / last.time_s for point in points]
    return tuple(
        Point(point.iteration, point.projections, time, point.violation, point.distance)
        for point, time in zip(row.curve, [*times, row.time_s], strict=True)
    )
