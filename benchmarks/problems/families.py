"""Further random problems, each written as a user would write it."""

import math
from numbers import Real

import numpy as np

from cycdr.solvers import Ellipsoid, Slab, Sphere
from cycdr.solvers.arrays import Array


def slab(n: int, N: int, rng: np.random.Generator) -> tuple[list[Slab], Array]:
    """-b_i <= a_i @ x <= b_i, with a_i uniform on the unit sphere and b_i in [0, 0.1]."""
    normals, widths = rng.standard_normal((N, n)), rng.uniform(0, 0.1, N)
    normals /= np.linalg.norm(normals, axis=1, keepdims=True)
    return [Slab(a, -b, b) for a, b in zip(normals, widths, strict=True)], rng.uniform(-10, 10, n)


def ellipsoid(n: int, N: int, rng: np.random.Generator) -> tuple[list[Ellipsoid], Array]:
    """The experiment of Araújo et al. (doi:10.1186/s13663-021-00711-6). Each set has the origin inside."""
    sets = []
    for _ in range(N):
        B = rng.standard_normal((n, n)) * (rng.random((n, n)) < 2 / n)
        A, a = 1.5 * np.eye(n) + B.T @ B, rng.random(n)
        sets.append(Ellipsoid(A, a, 3.5 * float(a @ A @ a)))
    return sets, np.full(n, -2.0)


def localisation(n: int, N: int, rng: np.random.Generator, noise: float = 0.0) -> tuple[list[Sphere], Array, Array]:
    """Find a source from its distances to N sensors, each measured with normal noise of deviation `noise`."""
    if isinstance(noise, bool) or not isinstance(noise, Real) or not 0 <= noise < math.inf:
        raise ValueError(f"noise must be a number of at least 0, not {noise!r}")
    sensors, source, x0 = rng.uniform(-50, 50, (N, n)), rng.uniform(-50, 50, n), rng.uniform(-50, 50, n)
    radii = np.maximum(np.linalg.norm(sensors - source, axis=1) + noise * rng.standard_normal(N), 0)
    return [Sphere(sensor, radius) for sensor, radius in zip(sensors, radii, strict=True)], x0, source
