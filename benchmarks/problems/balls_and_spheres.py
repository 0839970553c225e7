"""The random problems (P1) and (P2) of Section 5."""

import numpy as np

from cycdr.solvers.arrays import Array
from cycdr.solvers.engines.compiled.memory import chunks, rows
from cycdr.solvers.engines.compiled.pack import Pack


def ball(n: int, N: int, rng: np.random.Generator) -> tuple[Pack, Array]:
    return _through_origin(n, N, rng, solid=True)


def sphere(n: int, N: int, rng: np.random.Generator) -> tuple[Pack, Array]:
    return _through_origin(n, N, rng, solid=False)


def _through_origin(n: int, N: int, rng: np.random.Generator, solid: bool) -> tuple[Pack, Array]:
    """Every set contains the origin. The sets come packed, as making N objects takes longer than many a solve."""
    x0 = rng.uniform(-10, 10, n)
    padded, radii = rows(N, n), np.empty(N)
    for part in chunks(N, n):
        centres = 10 * rng.random((len(radii[part]), n)) - 5
        padded[part, :n] = centres
        radii[part] = np.sqrt(np.square(centres).sum(axis=1))
    if solid:
        radii += rng.uniform(0, 0.1, N)
    return Pack.round(n, padded, radii, solid), x0
