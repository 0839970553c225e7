"""Methods for exactly two sets, A and B, which need no product space."""

import numpy as np

from ..arrays import Array
from ..operators import douglas_rachford
from ..sets import AffineSubspace, Diagonal
from .registry import built_in, check_set_count
from .scheme import Scheme, Sets, compiled

# A triangle counts as flat if its least height is within these fractions of |x| and of its longest side. Rounding
# alone can give it such a height, and its circumcentre could then be anywhere.
_ROUNDING_OF_POINT = 1e-13
_ROUNDING_OF_SIDE = 1e-10
_ROUNDING_OF_START = 1e-10  # x0 counts as a point of a subspace if it is within this fraction of |x0| of it


@built_in("twoSetDR", set_count=2)
@compiled
def two_set_dr(sets: Sets, x0: Array) -> Scheme:
    """T_{A,B}, of Theorem 2.1. The solution is P_A x."""
    check_set_count(2, len(sets))
    A, B = sets
    return Scheme(x0, douglas_rachford(A, B), A.project)


@built_in("twoSetCRM", set_count=2)
@compiled
def two_set_crm(sets: Sets, x0: Array) -> Scheme:
    """x <- the circumcentre of x, R_A x and R_B R_A x, of Behling, Bello-Cruz and Santos.

    If B is affine and holds x, it holds the circumcentre c. But the step multiplies any rounding off B by
    1 - t^2 / 2, where t = |c - x| / |P_A x - x|, and t is large if the sets are nearly tangent. So in a run that starts
    in a subspace B, a step with t > 2 ends with P_B. A hyperplane needs none: the step removes all error along v.
    """
    check_set_count(2, len(sets))
    A, B = sets
    is_subspace = isinstance(B, AffineSubspace | Diagonal)  # these run on NumPy, where a step may branch
    stays_in_B = is_subspace and np.linalg.norm(B.project(x0) - x0) <= _ROUNDING_OF_START * np.linalg.norm(x0)

    def step(x: Array) -> Array:
        shadow = A.project(x)
        u = shadow - x
        reflected = shadow + u
        v = B.project(reflected) - reflected
        centre = shadow + _to_circumcentre(x, u, v)
        if stays_in_B and np.linalg.norm(centre - x) > 2 * np.linalg.norm(u):
            return B.project(centre)
        return centre

    return Scheme(x0, step)


def _to_circumcentre(x: Array, u: Array, v: Array) -> Array:
    """The vector from x + u to the circumcentre of x, x + 2u and x + 2u + 2v.

    It is the multiple of w, the part of v orthogonal to u, that reaches the bisector of the second side.

    If the points lie on a line, it leads to the midpoint of the two that are farthest apart. That is the circumcentre
    where points coincide. Three distinct points on a line have none, and the midpoint is P_A x, P_B R_A x or T_{A,B} x.
    """
    first_side = np.linalg.norm(u)  # like all lengths here, half of the triangle's
    second_side = np.linalg.norm(v)
    third_side = np.linalg.norm(u + v)
    longest = np.maximum(np.maximum(first_side, second_side), third_side)

    # Where u = 0 any w will do. With x as the other choice, compiled code works w out entry by entry even if u and v
    # are sparse. Otherwise it would expand |w|^2 in their inner products, and lose half of the digits.
    w = np.where(first_side > 0, v - np.vdot(u, v) / np.vdot(u, u) * u, x)
    to_centre = np.vdot(u + v, v) / np.vdot(w, w) * w

    to_midpoint = np.where(second_side == longest, u + v, 0.0 * u)
    to_midpoint = np.where(third_side == longest, v, to_midpoint)

    height = np.linalg.norm(w) * (first_side / longest)  # NaN for a single point, which is no triangle either
    is_triangle = height > _ROUNDING_OF_POINT * np.linalg.norm(x) + _ROUNDING_OF_SIDE * longest
    return np.where(is_triangle, to_centre, to_midpoint)
