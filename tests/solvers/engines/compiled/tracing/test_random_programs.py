"""@compiled changes no number, on steps that are put together at random."""

import warnings

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.sparse import csr_array

from cycdr.solvers import Ball, Box, HalfSpace, Scheme, Slab, compiled, solve

EXTREMES = [1e-150, 1e-30, 1e-16, 1e-8, 1e8, 1e16, 1e30, 1e150]


# Each takes a set, two earlier points, the index, a weight in (0, 2) and an extreme factor.
OPERATIONS = [
    lambda C, x, y, k, w, big: C.project(x),
    lambda C, x, y, k, w, big: x + w * (C.project(x) - x),
    lambda C, x, y, k, w, big: w * x + (1 - w) * y,
    lambda C, x, y, k, w, big: x + (y - x) / (k + 2),
    lambda C, x, y, k, w, big: np.mean(np.array([x, y, C.project(y)]), axis=0),
    lambda C, x, y, k, w, big: x / (1 + np.sum((x - y) ** 2)),
    lambda C, x, y, k, w, big: x + big * (C.project(x) - x) / big,
    lambda C, x, y, k, w, big: (big * C.project(x) + big * y) * (0.5 / big),
    lambda C, x, y, k, w, big: x + big * (C.project(x) - x) / (1 + big * np.linalg.norm(C.project(x) - x)),
    lambda C, x, y, k, w, big: np.where(x @ x > 9 * w, C.project(x), y),
    lambda C, x, y, k, w, big: x + 0.5 * ((x @ x > w) + (y @ y > w)) * (y - x),
    lambda C, x, y, k, w, big: x + 0.25 * sum([x @ x > w, y @ y > w, k > 3]) * (y - x),
    lambda C, x, y, k, w, big: np.where((k % 3 == 1) | ~(x @ y < w), x, y),
]


def random_case(seed):
    """Sets, x0, and a step of (sets, x, k)."""
    rng = np.random.default_rng(seed)
    n = rng.integers(1, 20)
    a, b, c = rng.normal(size=(3, n))
    sets = [Ball(a, 2 * n**0.5), Slab(b, -1, 1), HalfSpace(c, 1), Box(-3, 3)]
    if seed % 2:
        sets[seed % 3 :] = [Slab(csr_array([row * (abs(row) >= abs(row).mean())]), -1, 0) for row in (a, b, c, a + b)]
    lines = [
        (rng.choice(OPERATIONS), rng.integers(4), rng.integers(line + 1), rng.uniform(0, 2), rng.choice(EXTREMES))
        for line in range(rng.integers(1, 12))
    ]

    def step(sets, x, k):
        points = [x]
        for operation, index, earlier, weight, extreme in lines:
            points.append(operation(sets[index], points[-1], points[earlier], k, weight, extreme))
        return points[-1]

    return sets, 4 * rng.normal(size=n), step


def outcome(sets, x0, method, engine):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        result = solve(sets, x0, compiled(method), 0, 12, engine)
    assert len(caught) == (engine == "auto" and result.engine == "numpy")
    return result


@pytest.mark.parametrize("first", range(0, 200, 50), ids="seeds from {}".format)
@pytest.mark.slow
def test_a_pure_step_compiles_and_gives_numpys_numbers(first):
    steered = 0
    for seed in range(first, first + 50):
        sets, x0, step = random_case(seed)

        def method(sets, x0, step=step):
            return Scheme(x0, lambda x, k: step(sets, x, k), indexed=True)

        slow, fast = (outcome(sets, x0, method, engine) for engine in ("numpy", "auto"))
        # No engine can match a run in which the last bits of x0 decide the outcome.
        if any(not np.allclose(solve(sets, x0 * (1 + j * 1e-15), method, 0, 12).x, slow.x) for j in range(1, 6)):
            steered += 1
            continue
        assert (fast.engine, fast.projections) == ("numba", slow.projections), seed
        assert_allclose(fast.x, slow.x, atol=1e-9, err_msg=str(seed))
    assert steered < 5


def test_a_step_that_counts_for_itself_gives_numpys_numbers():
    for seed in range(40):
        sets, x0, step = random_case(seed)

        def method(sets, x0, step=step, wait=seed % 10):
            calls = []
            return Scheme(x0, lambda x: calls.append(0) or step(sets, x, max(0, len(calls) - wait)))

        slow, fast = (outcome(sets, x0, method, engine) for engine in ("numpy", "auto"))
        assert (fast.engine, fast.x.tolist()) == ("numpy", slow.x.tolist()), seed
