"""Product-space DR, in one pass over memory for each iteration.

With the residuals w_i = x_i - P_i x_i, the step is x_i <- w_i + m, where m = mean(x) - 2 mean(w).
The state is d_i = x_i - c_i and the coefficients that turn d_i into w_i. So one loop can move a
block and measure it for its next projection. While still in cache, it is added to the next mean(w).

Blocks go four at a time. They share the loads and stores of m and sum(w), their square roots
overlap, and memory serves eight streams faster than two. Each block has one running sum, and all share one for
the step: at two AVX2 registers a sum, that leaves enough of the 16 to work in.

These give no steady gain: two blocks at a time, vectors of four numbers, merging the two loops, alternating the
direction of the pass, and other ways to prefetch.
"""

import math
from typing import Any

from ....arrays import Array
from ..memory import LINE
from .checks import may_pass
from .jit import inline, kernel
from .radial import coefficients, measure, shifted, zeros
from .simd import address, fma, load, prefetch, splat, store, total
from .team import meet, size


@inline
def _block(offsets: Array, centres: Array, table: Array, coeffs: Array, i: int) -> Any:
    """What a loop needs of block i: (d, c, a, g, scale)."""
    return address(offsets, i), address(centres, i), coeffs[i, 0], coeffs[i, 1], table[i].scale


@inline
def _move(block: Any, j: int, m: Any, sums: Any, moved: Any, ahead: int, skew: Any) -> Any:
    """Step eight entries of a block. Return its `sums` and the squared step `moved`, with those entries added."""
    d, c, a, g, scale = block
    prefetch(d, j + ahead)
    prefetch(c, j + ahead)
    old, centre = load(d, j), load(c, j)
    new = fma(splat(a), old, m - centre if skew is None else fma(splat(g - 1.0), centre, m))
    store(d, j, new)
    return measure(sums, new, centre, scale, skew), fma(new - old, new - old, moved)


@inline
def _project(block: Any, sums: Any, table: Array, coeffs: Array, i: int, skew: Any) -> Any:
    """Store the next coefficients of block i, and return the block with them."""
    d, c, _, _, scale = block
    a, g, h = coefficients(sums, table[i], skew)
    coeffs[i, 0], coeffs[i, 1], coeffs[i, 2] = a, g, h
    return d, c, a, g, scale


@inline
def _plus(value: Any, block: Any, j: int, skew: Any) -> Any:
    """`value` plus eight entries of a d + g c."""
    d, c, a, g, _ = block
    if skew is not None:
        value = fma(splat(g), load(c, j), value)
    return fma(splat(a), load(d, j), value)


@inline
def _over_threads(work: Array, row: int, j: int, team: Any) -> Any:
    value = load(address(work, row), j)
    for thread in range(1, size(team)):
        value = value + load(address(work, 5 * thread + row), j)
    return value


@kernel
def product_dr(
    centres: Array,
    table: Array,
    skew: Any,
    work: Array,
    offsets: Array,
    coeffs: Array,
    watch: Any,
    team: Any,
    me: int,
    eps: float,
    limit: int,
) -> tuple[int, float, bool]:
    """Iterate DR, and stop and return as `player.play` does. With no `watch`, the check is of the step.

    Each thread takes a run of blocks, and has in `work` its own rows m, sum(w), mean(w), spare and direction.
    From zero state and m = x0, the first pass sets up (x0, ..., x0).
    """
    blocks, width = centres.shape
    first, end = blocks * me // size(team), blocks * (me + 1) // size(team)
    m, sum_w = address(work, 5 * me), address(work, 5 * me + 1)
    mean_w, spare, direction = address(work, 5 * me + 2), address(work, 5 * me + 3), address(work, 5 * me + 4)
    ahead, h = 4 * width, coeffs[:, 2]
    done, step, near, furthest = 0, math.inf, False, 0
    while done < limit:
        moved, sum_h, i = splat(0.0), 0.0, first
        while i < end:
            if i + 4 <= end and h[i] + h[i + 1] + h[i + 2] + h[i + 3] == 0.0:
                p, q = _block(offsets, centres, table, coeffs, i), _block(offsets, centres, table, coeffs, i + 1)
                r, s = _block(offsets, centres, table, coeffs, i + 2), _block(offsets, centres, table, coeffs, i + 3)
                p_sums = q_sums = r_sums = s_sums = zeros()
                for j in range(0, width, LINE):
                    shared = load(m, j)
                    p_sums, moved = _move(p, j, shared, p_sums, moved, ahead, skew)
                    q_sums, moved = _move(q, j, shared, q_sums, moved, ahead, skew)
                    r_sums, moved = _move(r, j, shared, r_sums, moved, ahead, skew)
                    s_sums, moved = _move(s, j, shared, s_sums, moved, ahead, skew)
                p, q = _project(p, p_sums, table, coeffs, i, skew), _project(q, q_sums, table, coeffs, i + 1, skew)
                r, s = _project(r, r_sums, table, coeffs, i + 2, skew), _project(s, s_sums, table, coeffs, i + 3, skew)
                for j in range(0, width, LINE):
                    half = _plus(_plus(load(sum_w, j), p, j, skew), q, j, skew)
                    store(sum_w, j, _plus(_plus(half, r, j, skew), s, j, skew))
                sum_h, i = sum_h + (h[i] + h[i + 1] + h[i + 2] + h[i + 3]), i + 4
            else:  # one of the last three blocks, or one near a block that sits at its sphere's centre
                p, p_sums = _block(offsets, centres, table, coeffs, i), zeros()
                shift = shifted(m, -h[i], direction, spare, width)
                for j in range(0, width, LINE):
                    p_sums, moved = _move(p, j, load(shift, j), p_sums, moved, ahead, skew)
                p = _project(p, p_sums, table, coeffs, i, skew)
                for j in range(0, width, LINE):
                    store(sum_w, j, _plus(load(sum_w, j), p, j, skew))
                sum_h, i = sum_h + h[i], i + 1
        shifted(sum_w, -sum_h, direction, sum_w, width)
        store(spare, 0, moved)
        meet(team, me)  # each thread adds up all the shares, in one order, and so gets the same
        for j in range(0, width, LINE):
            mean = _over_threads(work, 1, j, team) * splat(1.0 / blocks)
            mean_x = load(m, j) + load(mean_w, j)
            if watch is not None:
                store(watch.solution, j, mean_x)
            store(m, j, mean_x - mean - mean)
            store(mean_w, j, mean)
        done, step = done + 1, math.sqrt(total(_over_threads(work, 3, 0, team)))
        meet(team, me)
        for j in range(0, width, LINE):
            store(sum_w, j, splat(0.0))
        if watch is None:
            near = step < eps
        else:
            near, furthest = may_pass(watch, table, centres, None, eps, furthest)
        if near or not step < math.inf:
            break
    return done, step, near
