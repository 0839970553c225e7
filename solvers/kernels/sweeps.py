"""The methods that sweep over the sets with one point of R^n: cycDR, avgDR and cycP.

Each loop applies one projection and measures its result for the next, so a centre comes from memory
once in a sweep. `work` has the rows x, w, the previous x, spare and direction. Like `product_dr`,
the kernels stop at a step that is below eps or not finite, and return (count, step).
"""

import math
from typing import Any

from ..arrays import Array
from ..pack import LANES
from .jit import inline, kernel
from .residual import coefficients, measure, measure_row, residual, shifted, zeros
from .simd import address, fma, load, prefetch, splat, store, total

PREFETCH = 512  # doubles to read ahead: 4 KiB hid the most latency of 0.5 to 16 KiB


@inline
def _catch_up(previous: int, x: int, width: int) -> float:
    """Copy x to `previous`, and return how far apart they were."""
    moved = splat(0.0)
    for j in range(0, width, LANES):
        change = load(x, j) - load(previous, j)
        moved = fma(change, change, moved)
        store(previous, j, load(x, j))
    return math.sqrt(total(moved))


@kernel
def pairwise_dr(
    centres: Array,
    table: Array,
    skew: Any,
    work: Array,
    order: Array,
    weight: float,
    averaged: bool,
    eps: float,
    limit: int,
) -> tuple[int, float]:
    """x <- x + weight (T_{i,k} z - z) for neighbours i, k in `order`.

    z is the running x (cycDR), or x as the sweep found it (avgDR). With w = z - P_i z and the
    reflection y = z - 2 w, T_{i,k} z - z = -w - (y - P_k y).
    """
    width = centres.shape[1]
    x, w = address(work, 0), address(work, 1)
    previous, spare, direction = address(work, 2), address(work, 3), address(work, 4)
    z = previous if averaged else x
    _catch_up(previous, x, width)
    i = order[0]
    done, step = 0, math.inf
    while done < limit:
        sums = measure_row(z, address(centres, i), width, table[i, 2], skew)
        for position in range(1, len(order) + 1):
            k = order[position if position < len(order) else 0]
            c, scale = address(centres, k), table[k, 2]
            a, g, h = coefficients(sums, table[i, 0], table[i, 1], table[i, 2], skew)
            anchor = shifted(address(centres, i), h, direction, spare, width)
            sums = zeros()
            for j in range(0, width, LANES):
                prefetch(c, width + PREFETCH + (j >> 1))  # half a row in each loop, so that memory never idles
                point, centre = load(z, j), load(c, j)
                first = residual(point - load(anchor, j), load(anchor, j), a, g, skew)
                store(w, j, first)
                sums = measure(sums, fma(splat(-2.0), first, point) - centre, centre, scale, skew)
            a, g, h = coefficients(sums, table[k, 0], table[k, 1], scale, skew)
            anchor = shifted(c, h, direction, spare, width)
            sums = zeros()
            for j in range(0, width, LANES):
                prefetch(c, width + PREFETCH + ((width + j) >> 1))
                point, first, centre = load(z, j), load(w, j), load(c, j)
                second = residual(fma(splat(-2.0), first, point) - load(anchor, j), centre, a, g, skew)
                new = fma(splat(-weight), first + second, load(x, j))
                store(x, j, new)
                sums = measure(sums, (point if averaged else new) - centre, centre, scale, skew)
            i = k
        done, step = done + 1, _catch_up(previous, x, width)
        if not eps <= step < math.inf:
            break
    return done, step


@kernel
def cyclic_projections(
    centres: Array, table: Array, work: Array, omega: float, eps: float, limit: int
) -> tuple[int, float]:
    """x <- x + omega (P_i x - x), for each set in turn."""
    count, width = centres.shape
    x, previous, spare, direction = address(work, 0), address(work, 2), address(work, 3), address(work, 4)
    _catch_up(previous, x, width)
    sums = measure_row(x, address(centres, 0), width, 1.0, None)
    done, step = 0, math.inf
    while done < limit:
        for i in range(count):
            c = address(centres, i + 1 if i + 1 < count else 0)
            a, _, h = coefficients(sums, table[i, 0], table[i, 1], 1.0, None)
            anchor = shifted(address(centres, i), h, direction, spare, width)
            sums = zeros()
            for j in range(0, width, LANES):
                prefetch(c, j + PREFETCH)
                new = fma(splat(-omega * a), load(x, j) - load(anchor, j), load(x, j))
                store(x, j, new)
                sums = measure(sums, new - load(c, j), load(c, j), 1.0, None)
        done, step = done + 1, _catch_up(previous, x, width)
        if not eps <= step < math.inf:
            break
    return done, step
