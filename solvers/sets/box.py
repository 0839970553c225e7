"""Bounds on each entry."""

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Array, checked
from .base import Set


class Box(Set):
    """The set {x : lower <= x <= upper}.

    Args:
        lower: A vector of lower bounds, or one number for all entries. A bound may be -inf.
        upper: The upper bounds, likewise. A bound may be inf.
    """

    def __init__(self, lower: ArrayLike, upper: ArrayLike) -> None:
        low, high = checked(lower, "lower", infinite=True), checked(upper, "upper", infinite=True)
        if low.ndim and high.ndim and low.shape != high.shape:
            raise ValueError(f"lower has shape {low.shape}, but upper has shape {high.shape}")
        shape = low.shape or high.shape
        if len(shape) > 1:
            raise ValueError(f"a box's bounds must be vectors or single numbers, but have shape {shape}")
        self.lower, self.upper = np.broadcast_to(low, shape), np.broadcast_to(high, shape)
        empty = (self.lower > self.upper) | np.isposinf(self.lower) | np.isneginf(self.upper)
        if empty.any():
            raise ValueError(f"the box is empty: no number is from lower to upper at index {empty.argmax()}")
        self.dim = shape[0] if shape else None

    def _project(self, x: Array) -> Array:
        return np.clip(x, self.lower, self.upper)
