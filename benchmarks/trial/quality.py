"""How good a result is: each protocol's error, and the true violation. No kernel takes part."""

import functools
from collections.abc import Sequence

import numpy as np

from cycdr.solvers.arrays import Array, norm
from cycdr.solvers.engines.compiled.kinds import Flats
from cycdr.solvers.engines.compiled.memory import chunks
from cycdr.solvers.engines.compiled.pack import Pack
from cycdr.solvers.engines.stopping import distances
from cycdr.solvers.sets import Set, seeded_direction

from ..problems.instance import Instance
from .reconstructed import Reconstructed


def scores(instance: Instance, solution: Array) -> dict[str, float]:
    """The true violation and gap of `solution`, whatever the protocol, and its distance from the truth if known."""
    found = distances(instance.sets, solution)
    known = {} if instance.truth is None else {"distance": norm((solution - instance.truth).ravel())}
    return {"violation": float(found.max()), "gap": norm(found)} | known


def progress(instance: Instance, solutions: Array) -> list[tuple[float, float | None]]:
    """The violation of each solution, and its distance from the truth if known."""
    sets, truth = instance.sets, instance.truth
    found = sets.distances(solutions) if isinstance(sets, Pack) else np.array([distances(sets, x) for x in solutions])
    apart = [None if truth is None else norm((x - truth).ravel()) for x in solutions]
    return list(zip(found.max(axis=1).tolist(), apart, strict=True))


def error(sets: Sequence[Set], x: Array, solution: Array) -> float:
    """The error of the last iterate x, as docs/protocols.md defines it."""
    one_point = x.shape == solution.shape
    # sum_i |P_1 z - P_i z|^2. The solution is Q_1(x) for reconstructed cycDR, and the mean block for DR.
    z = x if one_point and not isinstance(sets, Reconstructed) else solution
    if not (isinstance(sets, Pack) and sets.all_round):
        return _spread(sets, z)
    parts = list(chunks(len(sets), sets.dim))
    images = functools.partial(_images, sets, sets.table["reach"], sets.solid)
    if isinstance(sets, Reconstructed) and not one_point:
        # |Q_C(Y) - P_D(Y)|^2, with Y = Q_C(X)
        Y = np.empty_like(x)
        for part in parts:
            Y[part] = images(part, x[part])
        mean = Y.mean(axis=0)
        return sum(_squared(images(part, Y[part]), mean) for part in parts)
    first = images(parts[0], z)[0]
    return sum(_squared(images(part, z), first) for part in parts)


def _spread(sets: Sequence[Set], z: Array) -> float:
    """sum_i |P_1 z - P_i z|^2. No projection on a flat is formed, as it takes n numbers even with a sparse normal."""
    first, squares = sets[0].project(z), np.zeros(len(sets))
    groups = sets.groups if isinstance(sets, Pack) else [(None, np.arange(len(sets)))]
    for group, indices in groups:
        if isinstance(group, Flats):  # |d + b v|^2, with d = z - P_1 z and P_i z = z + b v
            d, b = z - first, group.shifts(z[None])[0]
            squares[indices] = np.maximum(d @ d + b * (2 * group.along(d[None])[0] + b), 0)
        else:
            squares[indices] = [_squared(sets[index].project(z), first) for index in indices.tolist()]
    return float(squares[1:].sum())


def _images(pack: Pack, reach: Array, solid: np.ndarray, part: slice, x: Array) -> Array:
    """P_i x, or Q_i x, for the sets in `part`. x is a single point, or a point for each set."""
    centres, radii = pack.centres[part], pack.radii[part]
    inside = _lengths(x - centres) <= reach[part] if solid[part].any() else solid[part]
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
