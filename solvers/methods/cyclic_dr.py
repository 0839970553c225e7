"""Douglas-Rachford methods whose iterate is one point, and which take the sets a few at a time."""

import functools

from ..arrays import Array
from ..operators import Operator, average, check_relaxation, compose, douglas_rachford, reflect, relax
from ..sets import Projectable
from .orders import ORDER_CHECKS, Order, in_order, listed
from .registry import between, built_in, integer_from
from .scheme import Scheme, Sets, compiled


@built_in("cycDR", checks=ORDER_CHECKS | {"relaxation": lambda name, alpha, count: check_relaxation(alpha)})
@compiled
def cyclic_dr(sets: Sets, x0: Array, order: Order = None, relaxation: float = 0.0, seed: int = 0) -> Scheme:
    """T_[1 2 ... N] = T_{N,1} ... T_{2,3} T_{1,2}, of Theorem 3.1 and Remark 3.2, items 1 and 4."""

    def sweep(visited: Sets) -> Operator:
        return compose(*(relax(T, relaxation) for T in _neighbours(visited)))

    return Scheme(x0, in_order(sweep, sets, order, seed), sets[listed(order, len(sets))[0]].project)


@built_in("avgDR", parallel=True)
@compiled
def averaged_dr(sets: Sets, x0: Array) -> Scheme:
    """(T_{1,2} + T_{2,3} + ... + T_{N,1}) / N, of Theorem 3.3."""
    return Scheme(x0, average(*_neighbours(sets)), sets[0].project)


@built_in("anchoredDR")
@compiled
def anchored_dr(sets: Sets, x0: Array) -> Scheme:
    """T_{1,N} ... T_{1,3} T_{1,2}, of Bauschke, Noll and Phan. A lone set is paired with itself."""
    return Scheme(x0, compose(*(douglas_rachford(sets[0], C) for C in sets[1:] or sets)), sets[0].project)


@built_in("CDRlambda", checks={"lam": between(0, 1, ends=True)})
@compiled
def cyclic_dr_lambda(sets: Sets, x0: Array, lam: float = 0.5) -> Scheme:
    """cycDR with (lam / 2)(I + R_B R_A) + (1 - lam) P_A for each pair, after Luke, Sabach and Teboulle."""

    def sweep(x: Array) -> Array:
        for A, B in _pairs(sets):
            shadow = A.project(x)
            x = lam / 2 * (x + reflect(B, 2 * shadow - x)) + (1 - lam) * shadow
        return x

    return Scheme(x0, sweep, sets[0].project)


@built_in("rsetsDR", checks={"r": integer_from(2)})
@compiled
def r_sets_dr(sets: Sets, x0: Array, r: int = 3) -> Scheme:
    """(I + R_{i+r-1} ... R_i) / 2 for i = 1, r, 2r - 1, ..., after Aragón Artacho, Censor and Gibali.

    A step is one lap, whose last group is cut short to end at set 1.
    """
    lap = [functools.partial(reflect, C) for C in (*sets, sets[0])]
    groups = (relax(compose(*lap[i : i + r]), 0.5) for i in range(0, len(sets), r - 1))
    return Scheme(x0, compose(*groups), sets[0].project)


def _pairs(sets: Sets) -> list[tuple[Projectable, Projectable]]:
    return list(zip(sets, [*sets[1:], sets[0]], strict=True))


def _neighbours(sets: Sets) -> list[Operator]:
    return [douglas_rachford(A, B) for A, B in _pairs(sets)]
