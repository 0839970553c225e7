"""Product-space DR, in one pass over memory for each iteration.

With the residuals w_i = x_i - P_i x_i, the step is x_i <- w_i + m, where m = mean(x) - 2 mean(w).
The state is d_i = x_i - c_i and the coefficients that turn d_i into w_i. So one loop can move block
i, measure it for its next projection, and add block i - 1, still in cache, to the next mean(w).
"""

import math
from typing import Any

from ..arrays import Array
from ..pack import LANES
from .jit import kernel
from .residual import PREFETCH, coefficients, measure, residual, shifted, zeros
from .simd import address, fma, load, prefetch, splat, store, total


@kernel
def product_dr(
    centres: Array, table: Array, skew: Any, work: Array, offsets: Array, coeffs: Array, eps: float, limit: int
) -> tuple[int, float]:
    """Iterate until a step is below eps or not finite, `limit` times at most. Return (count, step).

    `work` has the rows m, sum(w), mean(w), spare and direction. From zero state and m = x0, the
    first pass sets up (x0, ..., x0).
    """
    blocks, width = centres.shape
    m, sum_w = address(work, 0), address(work, 1)  # side by side, they fill the L1 cache's sets evenly
    mean_w, spare, direction = address(work, 2), address(work, 3), address(work, 4)
    done, step = 0, math.inf
    while done < limit:
        moved = splat(0.0)
        last_d, last_c, last_a, last_g = spare, spare, 0.0, 0.0
        for i in range(blocks):
            d, c, scale = address(offsets, i), address(centres, i), table[i, 2]
            a, g = splat(coeffs[i, 0]), splat(coeffs[i, 1] - 1.0)
            shift = shifted(m, -coeffs[i, 2], direction, spare, width)
            sums = zeros()
            for j in range(0, width, LANES):
                prefetch(d, j + PREFETCH)
                prefetch(c, j + PREFETCH)
                old, centre = load(d, j), load(c, j)
                new = fma(a, old, load(shift, j) - centre if skew is None else fma(g, centre, load(shift, j)))
                store(d, j, new)
                moved = fma(new - old, new - old, moved)
                sums = measure(sums, new, centre, scale, skew)
                so_far = load(sum_w, j)
                if skew is not None:
                    so_far = fma(splat(last_g), load(last_c, j), so_far)
                store(sum_w, j, fma(splat(last_a), load(last_d, j), so_far))
            last_d, last_c = d, c
            last_a, last_g, h = coefficients(sums, table[i, 0], table[i, 1], scale, skew)
            coeffs[i, 0], coeffs[i, 1], coeffs[i, 2] = last_a, last_g, h
            shifted(sum_w, -h, direction, sum_w, width)
        for j in range(0, width, LANES):
            last = residual(load(last_d, j), load(last_c, j), last_a, last_g, skew)
            mean = (load(sum_w, j) + last) * splat(1.0 / blocks)
            store(m, j, load(m, j) + load(mean_w, j) - mean - mean)
            store(mean_w, j, mean)
            store(sum_w, j, splat(0.0))
        done, step = done + 1, math.sqrt(total(moved))
        if not eps <= step < math.inf:
            break
    return done, step
