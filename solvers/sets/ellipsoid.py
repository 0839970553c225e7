"""The ellipsoid, whose projection takes the root of a scalar equation."""

import math

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Array, checked, norm, number
from .base import Set


class Ellipsoid(Set):
    """The set {x : (x - centre) @ A @ (x - centre) <= level}.

    Args:
        A: A positive definite n x n matrix. Only its symmetric part counts.
        centre: A vector of n entries.
        level: A number that is not negative.

    Along the axes, with half-lengths s and w = x - centre, P x - centre = w s^2 / (s^2 + mu). The multiplier mu
    solves |u| = 1 for u = w s / (s^2 + mu).
    """

    def __init__(self, A: ArrayLike, centre: ArrayLike, level: float) -> None:
        self.A, self.centre = checked(A, "A", 2), checked(centre, "centre", 1)
        self.level = number(level, "level")
        self.dim = len(self.centre)
        if self.A.shape != (self.dim, self.dim):
            raise ValueError(f"centre has {self.dim} entries, so A must be square of that size, not {self.A.shape}")
        if self.level < 0:
            raise ValueError(f"level must not be negative, but is {self.level}")
        # Eigenvalues of A itself would lose the long axes to rounding. The factor has the root of its condition
        # number, and with the large entries first its SVD keeps the small singular values of a scaled matrix too.
        order = np.argsort(-np.diag(self.A), kind="stable")
        try:
            factor = np.linalg.cholesky((self.A / 2 + self.A.T / 2)[np.ix_(order, order)])
        except np.linalg.LinAlgError:
            raise ValueError("A must be positive definite") from None
        axes, roots, _ = np.linalg.svd(factor)
        self._axes, self._halves = axes[np.argsort(order)], math.sqrt(self.level) / roots

    def _project(self, x: Array) -> Array:
        if self.level == 0:
            return self.centre.copy()
        w, unit = (x - self.centre) @ self._axes, self._halves[-1]
        if norm(w / self._halves) <= 1:
            return x.copy()
        s, w = self._halves / unit, w / unit  # in units of the longest half-axis, so that squares stay in range
        top, squares = w * s, s * s
        # 1 / |u| is concave in mu, so Newton's method climbs to the root from any lower bound (Moré and Sorensen).
        mu = max(0.0, float((abs(top) - squares).max()))
        for _ in range(200):
            below = squares + mu
            u = top / below
            length = math.sqrt(u @ u)
            if not length > 1 + 1e-15:
                break
            mu += (length - 1) * length**2 / (u @ (u / below))
        return self.centre + self._axes @ (u * self._halves)
