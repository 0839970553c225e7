"""The instances that `bench.py` uses."""

import functools
from collections.abc import Callable

import numpy as np
from scipy.sparse import csr_array

from cycdr.benchmarks.core.records import ProblemSpec
from cycdr.benchmarks.problems.declarations import generate
from cycdr.solvers import Hyperplane
from cycdr.solvers.arrays import Array
from cycdr.solvers.engines.compiled.pack import Pack

Case = Callable[[], tuple[Pack, Array]]

SIZES = [(100, 100), (200, 1000), (1000, 2000)]


def built_in(problem: str, sizes: list[tuple[int, int]] = SIZES) -> list[Case]:
    def case(n: int, N: int) -> tuple[Pack, Array]:
        instance = generate(ProblemSpec(label=problem, name=problem), "", n, N, 0, 0)
        assert isinstance(instance.sets, Pack)
        return instance.sets, instance.x0

    return [functools.partial(case, n, N) for n, N in sizes]


@functools.cache
def tomography(angles: int = 180, side: int = 64) -> tuple[Pack, Array]:
    """Parallel beams through side x side pixels. At each angle, a pixel counts towards the beam nearest its centre."""
    rng, n = np.random.default_rng(0), side * side
    across, down = np.indices((side, side)).reshape(2, n) - (side - 1) / 2
    image, sets = rng.random(n), []
    for angle in np.linspace(0, np.pi, angles, endpoint=False):
        places = across * np.cos(angle) + down * np.sin(angle)
        beams = np.floor(places)
        for beam in np.unique(beams):
            pixels = np.flatnonzero(beams == beam)
            weights = 1 - abs(places[pixels] - beam - 0.5)
            sets.append(Hyperplane(csr_array((weights, pixels, [0, len(pixels)]), (1, n)), weights @ image[pixels]))
    pack = Pack.of(sets, (n,))
    assert pack is not None
    return pack, np.zeros(n)
