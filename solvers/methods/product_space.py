"""Methods whose iterate has a block for each set."""

import numpy as np

from ..arrays import Array
from ..operators import douglas_rachford
from ..sets import Diagonal, Product
from .registry import between, built_in
from .scheme import Scheme, Sets, blocks, compiled, mean_block


@built_in("DR", parallel=True, arrays=5)
@compiled
def product_dr(sets: Sets, x0: Array) -> Scheme:
    """T_{C,D} from (x0, ..., x0), with C and D of equation (3)."""
    return Scheme(blocks(x0, len(sets)), douglas_rachford(Product(sets), Diagonal(len(sets))), mean_block)


@built_in("CRM", arrays=7)
@compiled
def circumcentred_reflections(sets: Sets, x0: Array) -> Scheme:
    """z <- the circumcentre of z, R_C z and R_D R_C z, of Behling, Bello-Cruz and Santos.

    For z in D and v = P_C z - z, that is z + (|v|^2 / |P_D v|^2) P_D v: the point of the triangle's
    plane that lies in D, so is as far from R_C z as from R_D R_C z, and is as far from z.
    """
    C, D = Product(sets), Diagonal(len(sets))

    def step(z: Array) -> Array:
        v = C.project(z) - z
        along = D.project(v)
        square, square_along = np.vdot(v, v), np.vdot(along, along)
        # P_D v = 0, up to rounding: the three points coincide, or lie on a line with z in the
        # middle. Neither gives a direction, so z stays.
        return z + np.where((square_along <= 1e-28 * square) & (square < np.inf), 0.0, square / square_along) * along

    return Scheme(blocks(x0, len(sets)), step, mean_block)


@built_in("malitskyTam", checks={"gamma": between(0, 1)}, arrays=7)
@compiled
def malitsky_tam(sets: Sets, x0: Array, gamma: float = 0.9) -> Scheme:
    """Resolvent splitting with N - 1 blocks, after Malitsky and Tam. A lone set is paired with itself."""
    middle = sets[1:-1]

    def step(z: Array) -> Array:
        x = [sets[0].project(z[0])]
        for i, C in enumerate(middle, 1):
            x.append(C.project(z[i] + x[-1] - z[i - 1]))
        x.append(sets[-1].project(x[0] + x[-1] - z[-1]))
        return z + gamma * np.diff(np.stack(x), axis=0)

    return Scheme(blocks(x0, len(middle) + 1), step, lambda z: sets[0].project(z[0]))
