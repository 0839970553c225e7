"""Turning what callers pass into checked float64 arrays."""

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array = NDArray[np.float64]

_KINDS = {0: "a single number", 1: "a vector", 2: "a matrix"}


class Symbolic:
    """The base of the objects that stand in for arrays while a step is recorded: see `engines.compiled.tracing`."""

    __slots__ = ()

    def gather(self, array: np.ndarray) -> Any:
        """Return the stand-in for an array that NumPy made of stand-ins like this one."""
        raise NotImplementedError

    def projected(self, onto: Any) -> Any:
        """Return the stand-in for this point's projection onto a set."""
        raise NotImplementedError


def real(value: ArrayLike, name: str) -> Array:
    """`value` as float64, with no copy if it is that already."""
    if type(value) is np.ndarray and value.dtype == np.float64 or isinstance(value, Symbolic):
        return value
    if hasattr(value, "tocoo"):
        sparse_entries(value, name)  # as toarray would put an entry of a bad column into the next row
    try:
        array = _dense(value)
        if array.dtype == object and array.size and isinstance(array.flat[0], Symbolic):
            return array.flat[0].gather(array)
        if array.dtype.kind in "cSU" or value is None:
            raise TypeError(f"got {value!r:.60}")
        return array.astype(np.float64, copy=False)
    except (TypeError, ValueError) as error:
        raise ValueError(f"{name} must be real numbers in a regular shape: {error}") from None


def _dense(value: ArrayLike) -> np.ndarray:
    """`value` as a dense array. np.asarray alone would wrap a SciPy sparse matrix as one object."""
    return np.asarray(value.toarray() if hasattr(value, "toarray") else value)


def sparse_entries(matrix: Any, name: str) -> tuple[np.ndarray, np.ndarray]:
    """The columns and the entries that a SciPy sparse matrix lists. SciPy does not check a CSR matrix's columns."""
    if matrix.format == "csr":  # turning a row into COO takes longer than making a set
        listed = slice(matrix.indptr[0], matrix.indptr[-1])
        columns, entries = matrix.indices[listed], matrix.data[listed]
    else:
        coo = matrix.tocoo()
        columns, entries = coo.col, coo.data
    check_columns(columns, matrix.shape[-1], name)
    return columns, entries


def check_columns(columns: np.ndarray, dim: int, name: str) -> None:
    outside = columns[(columns < 0) | (columns >= dim)]
    if len(outside):
        raise ValueError(f"{name} has an entry in column {outside[0]}, but its columns are 0 to {dim - 1}")


def precision(value: ArrayLike) -> float:
    """The relative rounding in `value` as it was given, which turning it into float64 does not undo."""
    kind = _dense(value).dtype
    return float(max(np.finfo(kind if kind.kind == "f" else float).eps, np.finfo(float).eps))


def checked(value: ArrayLike, name: str, ndim: int | None = None, *, infinite: bool = False) -> Array:
    """A read-only copy of `value`: not empty, with `ndim` axes, and finite unless told otherwise."""
    array = real(value, name).copy()
    if array.size == 0:
        raise ValueError(f"{name} is empty")
    if ndim is not None and array.ndim != ndim:
        raise ValueError(f"{name} must be {_KINDS[ndim]}, but has shape {array.shape}")
    if not np.isfinite(array).all():
        if np.isnan(array).any():
            raise ValueError(f"{name} contains NaN")
        if not infinite:
            raise ValueError(f"{name} must be finite, but contains infinity")
    array.flags.writeable = False
    return array


def number(value: Any, name: str, *, infinite: bool = False) -> float:
    """`value` as a float. It must be a single number, and finite unless `infinite` is set."""
    if isinstance(value, float) and math.isfinite(value):  # the usual case, which needs no array
        return float(value)
    return float(checked(value, name, 0, infinite=infinite))


def norm(x: Array) -> float:
    """The Euclidean norm of a vector, also where its square would overflow or underflow."""
    square = float(np.vdot(x, x))
    return math.sqrt(square) if 1e-280 < square < math.inf else math.hypot(*x)
