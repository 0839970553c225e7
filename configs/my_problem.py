"""An example of your own problem. cycdr's docs/problems.md explains it."""

import numpy as np

from cycdr.solvers import HalfSpace


def cones(n: int, N: int, rng: np.random.Generator, angle: float = 0.5) -> tuple[list[HalfSpace], np.ndarray]:
    """N half-spaces through the origin, each at `angle` radians from the first axis. A small angle is hard."""
    across = rng.standard_normal((N, n - 1))
    across *= np.cos(angle) / np.linalg.norm(across, axis=1, keepdims=True)
    sets = [HalfSpace([-np.sin(angle), *row], 0) for row in across]
    return sets, rng.uniform(-10, 10, n)
