"""Sets of one point, or of a few."""

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Array, checked
from .base import Set


class Point(Set):
    """The set of a single point.

    Args:
        point: A vector.
    """

    def __init__(self, point: ArrayLike) -> None:
        self.point = checked(point, "point", 1)
        self.dim = len(self.point)

    def _project(self, x: Array) -> Array:
        return self.point.copy()


class FiniteSet(Set):
    """A set of finitely many points. If several are nearest to x, the projection is the first of them.

    Args:
        points: A matrix with one point in each row.
    """

    def __init__(self, points: ArrayLike) -> None:
        self.points = checked(points, "points (one to a row)", 2)
        self.dim = self.points.shape[1]

    def _project(self, x: Array) -> Array:
        return self.points[np.argmin(np.linalg.norm(self.points - x, axis=1))].copy()
