"""The solutions of linear equations."""

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Array, checked, norm, precision
from .base import Set


class AffineSubspace(Set):
    """The set {x : A x = b}. P x = x - A^+ (A x - b).

    Args:
        A: An m x n matrix. A SciPy sparse matrix is made dense. Its rows may be dependent.
        b: A vector of m entries. The equations must be consistent.

    Rank and consistency are judged to the precision of the dtypes in which A and b were given.
    """

    def __init__(self, A: ArrayLike, b: ArrayLike) -> None:
        self.A, self.b = checked(A, "A", 2), checked(b, "b", 1)
        if len(self.A) != len(self.b):
            raise ValueError(f"A has shape {self.A.shape}, so b needs {len(self.A)} entries, not {len(self.b)}")
        self.dim = self.A.shape[1]
        # Unit rows, so that neither rank nor consistency depends on how an equation is scaled.
        lengths = np.array([norm(row) or 1.0 for row in self.A])
        rows, levels = self.A / lengths[:, None], self.b / lengths
        left, singular, right = np.linalg.svd(rows, full_matrices=False)
        # Rounding the entries moves a singular value by up to the rounding of the whole matrix. The SVD adds its own.
        noise = max(precision(A) * np.sqrt(len(rows)), singular[0] * max(rows.shape) * np.finfo(float).eps)
        keep = singular > noise
        self._basis = right[keep]
        self._levels = left[:, keep].T @ levels / singular[keep]
        misfit = rows @ (self._basis.T @ self._levels) - levels
        allowed = max(1e-12, 4 * noise) * norm(self._levels) + max(1e-10, 4 * precision(b)) * norm(levels)
        if norm(misfit) > allowed or self.b[~self.A.any(axis=1)].any():
            raise ValueError("the equations A x = b are inconsistent, so the set is empty")

    def _project(self, x: Array) -> Array:
        return x - self._basis.T @ (self._basis @ x - self._levels)
