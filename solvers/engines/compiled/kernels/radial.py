"""The projection onto a ball or sphere, as three coefficients that a loop can apply.

With centre c, a kernel maps x to c + r u / |u|, where u = scale * x - c. The true projection has
scale = 1, and `skew=None` compiles the other terms away. Only the reconstructed protocol uses another scale.
"""

import math
from typing import Any

from ..memory import LINE
from .jit import inline
from .simd import fma, load, splat, store, total


@inline
def zeros() -> Any:
    """Empty sums for `measure`. A loop may swap the first two, so that no addition waits for the one before it."""
    return splat(0.0), splat(0.0), splat(0.0)


@inline
def measure(sums: Any, d: Any, c: Any, scale: float, skew: Any) -> Any:
    """Add eight entries of d = x - c to the running sums for |d|^2 and |u|^2."""
    squares, other_squares, aim = sums
    if skew is not None:
        u = fma(splat(scale), d, splat(scale - 1.0) * c)
        aim = fma(u, u, aim)
    return fma(d, d, squares), other_squares, aim


@inline
def coefficients(sums: Any, entry: Any, skew: Any) -> Any:
    """(a, g, h) such that x - P x = a (x - c) + g c - h * direction. Only a centre has h != 0.

    `entry` is the set's, in its pack's table.
    """
    radius, reach, scale = entry.radius, entry.reach, entry.scale
    distance = math.sqrt(total(sums[0] + sums[1]))
    aim = distance if skew is None else math.sqrt(total(sums[2]))
    if distance <= reach:
        return 0.0, 0.0, 0.0
    if aim == 0.0:
        return 1.0, 0.0, radius
    # An overflowed norm would pass for "infinitely far" and give a finite, wrong point.
    ratio = radius / aim if aim < math.inf else math.nan
    if skew is None:
        return 1.0 - ratio, 0.0, 0.0
    return 1.0 - ratio * scale, ratio * (1.0 - scale), 0.0


@inline
def shifted(row: int, h: float, direction: int, out: int, width: int) -> int:
    """The address of row + h * direction: `row` itself, or `out` once it has been filled."""
    if h == 0.0:
        return row
    for j in range(0, width, LINE):
        store(out, j, fma(splat(h), load(direction, j), load(row, j)))
    return out
