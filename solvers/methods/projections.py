"""Methods that project, and do not reflect."""

import functools

import numpy as np

from ..arrays import Array
from ..operators import average
from .anderson import anderson
from .orders import ORDER_CHECKS, Order, in_order
from .registry import between, built_in, integer_from
from .scheme import Scheme, Sets, blocks, compiled


@built_in("cycP", checks=ORDER_CHECKS | {"omega": between(0, 2)})
@compiled
def cyclic_projections(sets: Sets, x0: Array, omega: float = 1.0, order: Order = None, seed: int = 0) -> Scheme:
    """x <- x + omega (P_i x - x) for each set in turn. With omega = 1, P_N ... P_1 of Remark 3.2, item 2."""

    def sweep(visited: Sets, x: Array) -> Array:
        for C in visited:
            x = C.project(x) if omega == 1 else x + omega * (C.project(x) - x)
        return x

    return Scheme(x0, in_order(lambda visited: functools.partial(sweep, visited), sets, order, seed))


@built_in("andersonP", checks={"memory": integer_from(0)})
def anderson_projections(sets: Sets, x0: Array, memory: int = 10) -> Scheme:
    """cycP's sweep, accelerated. It remembers past sweeps, so it cannot be compiled."""
    return Scheme(x0, anderson(cyclic_projections(sets, x0).step, int(memory)))


@built_in("avgP", parallel=True)
@compiled
def averaged_projections(sets: Sets, x0: Array) -> Scheme:
    """(P_1 + ... + P_N) / N, of Remark 3.4."""
    return Scheme(x0, average(*(C.project for C in sets)))


@built_in("dykstra", arrays=7)
@compiled
def dykstra(sets: Sets, x0: Array) -> Scheme:
    """For each set in turn: y = x + q_i, x = P_i y, q_i = y - x. The limit is the nearest point to x0.

    The iterate is (x, q_1, ..., q_N), because x alone can rest for many sweeps far from its limit.
    """

    def sweep(state: Array) -> Array:
        x, corrections = state[0], []
        for C, correction in zip(sets, state[1:], strict=True):
            y = x + correction
            x = C.project(y)
            corrections.append(y - x)
        return np.stack([x, *corrections])

    return Scheme(np.stack([x0, *blocks(np.zeros_like(x0), len(sets))]), sweep, lambda state: state[0])
