"""How good a result is: each protocol's error, and the true violation. No kernel takes part."""

import functools

import numpy as np

from cycdr.solvers.arrays import Array
from cycdr.solvers.pack import Pack, chunks
from cycdr.solvers.sets import seeded_direction

from .reconstructed import Reconstructed


def error(pack: Pack, x: Array, solution: Array) -> float:
    """The error of the last iterate x, as docs/protocols.md defines it."""
    parts = list(chunks(len(pack), pack.dim))
    images = functools.partial(_images, pack, pack.table[:, 1])
    one_point = x.shape == solution.shape
    if isinstance(pack, Reconstructed) and not one_point:
        # |Q_C(Y) - P_D(Y)|^2, with Y = Q_C(X)
        Y = np.empty_like(x)
        for part in parts:
            Y[part] = images(part, x[part])
        mean = Y.mean(axis=0)
        return sum(_squared(images(part, Y[part]), mean) for part in parts)
    # sum_i |P_1 z - P_i z|^2. The solution is Q_1(x) for reconstructed cycDR, and the mean block for DR.
    z = x if one_point and not isinstance(pack, Reconstructed) else solution
    first = images(parts[0], z)[0]
    return sum(_squared(images(part, z), first) for part in parts)


def violation(pack: Pack, solution: Array) -> float:
    """The largest true distance from `solution` to a set, whatever the protocol."""
    return float(pack.distances(solution).max())


def _images(pack: Pack, reach: Array, part: slice, x: Array) -> Array:
    """P_i x, or Q_i x, for the sets in `part`. x is one point, or one for each set."""
    centres, radii = pack.centres[part], pack.radii[part]
    inside = _lengths(x - centres) <= reach[part] if pack.solid[part].any() else pack.solid[part]
    if inside.all():
        return np.broadcast_to(x, centres.shape)
    u = x * (1 / radii)[:, None] - centres if isinstance(pack, Reconstructed) else x - centres
    lengths = _lengths(u)
    if not lengths.all():
        u[lengths == 0], lengths[lengths == 0] = seeded_direction(pack.dim), 1
    u *= (radii / lengths)[:, None]
    u += centres
    if inside.any():
        np.copyto(u, x, where=inside[:, None])
    return u


def _lengths(vectors: Array) -> Array:
    return np.sqrt(np.vecdot(vectors, vectors))


def _squared(points: Array, point: Array) -> float:
    difference = points - point
    return float(np.vdot(difference, difference))
