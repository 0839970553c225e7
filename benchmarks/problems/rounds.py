"""The random problems (P1) and (P2) of Section 5."""

import numpy as np

from cycdr.solvers.arrays import Array
from cycdr.solvers.pack import Pack, chunks, rows


def generate(seed: int, problem: str, n: int, N: int, trial: int) -> tuple[Pack, Array]:
    """The sets and x0. They depend on these arguments alone, and every set contains the origin."""
    ball = problem == "ball"
    rng = np.random.default_rng(np.random.SeedSequence(seed, spawn_key=(int(ball), n, N, trial)))
    x0 = rng.uniform(-10, 10, n)
    padded, radii = rows(N, n), np.empty(N)
    for part in chunks(N, n):
        centres = 10 * rng.random((len(radii[part]), n)) - 5
        padded[part, :n] = centres
        radii[part] = np.sqrt(np.square(centres).sum(axis=1))
    if ball:
        radii += rng.uniform(0, 0.1, N)
    return Pack.round(n, padded, radii, np.full(N, ball)), x0
