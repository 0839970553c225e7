import numpy as np
import pytest
from numpy.testing import assert_allclose

from cycdr.solvers import Ball, Sphere, solve

COMPILED = ["cycDR", "DR", "avgDR", "cycP"]


def assert_engines_agree(sets, x0, method, **parameters):
    paths = {"numpy": [], "numba": []}
    slow, fast = (
        solve(sets, x0, method, 0, 6, engine, callback=path.append, history=True, **parameters)
        for engine, path in paths.items()
    )
    assert_allclose(paths["numba"], paths["numpy"], rtol=0, atol=1e-10)
    assert_allclose(fast.steps, slow.steps, rtol=0, atol=1e-10)
    assert_allclose(fast.solution, slow.solution, rtol=0, atol=1e-10)
    assert fast.projections == slow.projections


@pytest.mark.parametrize("method", COMPILED)
@pytest.mark.parametrize("kinds", [[Ball], [Sphere], [Sphere, Ball]])
@pytest.mark.parametrize(("n", "N"), [(1, 1), (1, 4), (3, 1), (8, 2), (9, 3), (50, 17)])
def test_kernels_match_numpy_iterate_by_iterate(method, kinds, n, N, rng):
    centres = rng.uniform(-5, 5, (N, n))
    sets = [kinds[i % len(kinds)](c, np.linalg.norm(c)) for i, c in enumerate(centres)]
    assert_engines_agree(sets, rng.uniform(-10, 10, n), method)
    if N > 1 and n > 1:
        assert_engines_agree(sets, centres[0], method)
        assert_engines_agree(sets, centres[-1], method)
    else:
        # Here a start at a centre can come back to it. P jumps there, so rounding picks the sequel.
        slow, fast = (solve(sets, centres[0], method, 0, 1, engine).x for engine in ("numpy", "numba"))
        assert_allclose(fast, slow, rtol=0, atol=1e-10)


@pytest.mark.parametrize("method", COMPILED)
def test_concentric_spheres_and_zero_radii(method):
    assert_engines_agree([Ball([1, 2], 9), Sphere([1, 2], 3), Sphere([1, 2], 1)], [1, 2], method)
    assert_engines_agree([Sphere([1, 2], 0), Ball([1, 2], 0)], [1, 2], method)


@pytest.mark.parametrize("N", range(4, 12))
def test_dr_treats_a_block_alike_wherever_it_falls_in_a_group_of_four(N, rng):
    sets = [Sphere(c, np.linalg.norm(c)) for c in rng.uniform(-5, 5, (N, 11))]
    for sphere in sets:
        assert_engines_agree(sets, sphere.centre, "DR")
    assert solve(sets, np.full(11, 1e200), "DR", engine="numba").status == "non_finite"


def test_order_and_relaxation(rng):
    sets = [Sphere(c, np.linalg.norm(c)) for c in rng.uniform(-5, 5, (4, 11))]
    assert_engines_agree(sets, rng.normal(size=11), "cycDR", order=[3, 1, 1, 0, 2, 1], relaxation=0.3)


@pytest.mark.parametrize("engine", ["numpy", "numba"])
@pytest.mark.parametrize("method", COMPILED)
@pytest.mark.parametrize("size", [1e200, 1.7e308])
def test_overflow_is_reported(method, engine, size):
    result = solve([Sphere([0, 1], 1), Ball([1, 0], 1)], [size, -size], method, engine=engine)
    assert (result.status, result.iterations) == ("non_finite", 1)
