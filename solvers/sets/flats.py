"""Hyperplanes, half-spaces and slabs."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Array, checked, norm, number, sparse_entries
from .base import Set


class Flat(Set):
    """The points whose coordinate along a unit normal is within bounds.

    Of a SciPy sparse normal only the entries are kept: `_unit` holds those in `_columns`.
    """

    def __init__(self, normal: ArrayLike, lower: float, upper: float) -> None:
        self._columns: np.ndarray | slice = slice(None)
        if hasattr(normal, "tocoo"):
            self.dim, self._columns, self._entries = _sparse_row(normal)
        else:
            self._entries = checked(normal, "normal", 1)
            self.dim = len(self._entries)
        self._length = norm(self._entries)
        if self._length == np.inf:
            raise ValueError("the length of normal overflows: scale the normal and the bounds down")
        if self._length == 0 and not lower <= 0 <= upper:
            raise ValueError(f"the set is empty: its normal is the zero vector, and 0 is not from {lower} to {upper}")
        length = self._length or 1.0  # a zero normal stays zero, so no point moves
        self._unit, self._bounds = self._entries / length, (lower / length, upper / length)
        self._unit.flags.writeable = False

    @property
    def _sparse(self) -> bool:
        return not isinstance(self._columns, slice)

    @property
    def normal(self) -> Array:
        """The normal as it was given, as a dense vector."""
        if not self._sparse:
            return self._entries
        dense = np.zeros(self.dim or 0)
        dense[self._columns] = self._entries
        dense.flags.writeable = False
        return dense

    @normal.setter
    def normal(self, value: Any) -> None:
        raise AttributeError(f"normal cannot be changed: make a new {type(self).__name__}")

    def _project(self, x: Array) -> Array:
        along, (lower, upper) = float(self._unit @ x[self._columns]), self._bounds
        excess = along - min(max(along, lower), upper)
        if not self._sparse:
            return x - excess * self._unit
        point = x.copy()
        point[self._columns] -= excess * self._unit
        return point


def _sparse_row(normal: Any) -> tuple[int, np.ndarray, Array]:
    """The dimension, the columns in rising order, and the entries that `normal.toarray()` has in those columns."""
    if normal.shape[:-1] not in ((), (1,)):
        raise ValueError(f"a sparse normal must be a vector or have one row, but has shape {normal.shape}")
    columns, entries = sparse_entries(normal, "normal")
    if not (columns[:-1] < columns[1:]).all():  # SciPy's own flag for this may be out of date
        columns, places = np.unique(columns, return_inverse=True)
        listed, entries = entries, np.zeros(len(columns), entries.dtype)
        np.add.at(entries, places, listed)  # in the row's own dtype, where True + True is True
    columns = columns.astype(np.intp)
    columns.flags.writeable = False
    return normal.shape[-1], columns, checked(entries, "normal", 1) if len(entries) else np.zeros(0)


class Hyperplane(Flat):
    """The set {x : <normal, x> = offset}. P x = x - (<a, x> - b) a / |a|^2.

    Args:
        normal: The vector a, which need not have norm 1. It may be a SciPy sparse vector or one-row matrix.
        offset: The number b.
    """

    def __init__(self, normal: ArrayLike, offset: float) -> None:
        self.offset = number(offset, "offset")
        super().__init__(normal, self.offset, self.offset)


class HalfSpace(Flat):
    """The set {x : <normal, x> <= offset}. P x = x - max(<a, x> - b, 0) a / |a|^2.

    Args:
        normal: The vector a, which need not have norm 1. It may be a SciPy sparse vector or one-row matrix.
        offset: The number b.
    """

    def __init__(self, normal: ArrayLike, offset: float) -> None:
        self.offset = number(offset, "offset")
        super().__init__(normal, -np.inf, self.offset)


class Slab(Flat):
    """The set {x : lower <= <normal, x> <= upper}.

    Args:
        normal: A vector, which need not have norm 1. It may be a SciPy sparse vector or one-row matrix.
        lower: A number, or -inf.
        upper: A number that is at least `lower`, or inf.
    """

    def __init__(self, normal: ArrayLike, lower: float, upper: float) -> None:
        self.lower = number(lower, "lower", infinite=True)
        self.upper = number(upper, "upper", infinite=True)
        if self.lower > self.upper or self.lower == np.inf or self.upper == -np.inf:
            raise ValueError(f"the slab is empty: no number is from {self.lower} to {self.upper}")
        super().__init__(normal, self.lower, self.upper)
