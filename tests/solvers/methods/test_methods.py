import inspect

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from cycdr.solvers import Ball, Box, HalfSpace, Hyperplane, Point, solve
from cycdr.solvers.methods import DECLARED, METHODS

SETS = [Ball([1, 0, 0], 2), HalfSpace([1, 1, 0], 0.5), Box([-1, -1, -1], [1, 1, 1]), Hyperplane([0, 1, 1], 0)]
BALLS = [Ball([1, 0], 1.5), Ball([-1, 0], 1.5), Ball([0, 1], 1.2)]


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("count", [4, 1], ids=["four sets", "one set"])
def test_every_method_finds_a_common_point_and_leaves_its_input(method, count):
    sets = SETS[: DECLARED[method].set_count or count]
    x0 = np.array([5.0, 7.0, -2.0])
    result = solve(sets, x0, method.swapcase(), eps=1e-10, max_iter=5000)
    assert result.status == "converged"
    assert_allclose([C.project(result.solution) for C in sets], [result.solution] * len(sets), atol=1e-7)
    assert_array_equal(x0, [5, 7, -2])


@pytest.mark.parametrize("engine", ["numpy", "auto"])
@pytest.mark.parametrize(
    ("method", "per_step"),
    {"cycDR": 6, "DR": 3, "avgDR": 6, "cycP": 3, "avgP": 3, "dykstra": 3, "anchoredDR": 4, "CRM": 3}.items(),
)
def test_projections_are_counted(method, per_step, engine):
    result = solve(BALLS, [5, 7], method, eps=0, max_iter=4, engine=engine)
    assert (result.status, result.iterations, result.projections) == ("max_iter", 4, 4 * per_step)


def test_anchored_dr_pairs_the_first_set_with_each_other():
    x = x0 = np.array([5.0, 7.0, -2.0])
    for C in SETS[1:]:
        p = SETS[0].project(x)
        x = x - p + C.project(2 * p - x)
    assert_allclose(solve(SETS, x0, "anchoredDR", max_iter=1).x, x)


def test_crm_steps_to_the_circumcentre():
    x0 = np.array([5.0, 7.0, -2.0])
    z = np.tile(x0, (4, 1))
    first = 2 * np.array([C.project(x0) for C in SETS]) - z
    sides = np.array([first - z, 2 * first.mean(axis=0) - first - z]).reshape(2, -1)
    weights = np.linalg.solve(2 * sides @ sides.T, (sides**2).sum(axis=1))
    assert_allclose(solve(SETS, x0, "CRM", max_iter=1).x.ravel(), z.ravel() + weights @ sides)


@pytest.mark.parametrize(
    ("sets", "x0", "expected"),
    [
        (BALLS, [0, 0.5], [0, 0.5]),  # all three points coincide
        ([Point([1, 2]), Point([1, 2])], [5, 5], [1, 2]),  # the last two do: the midpoint
        ([Point([0.1 + 0.2, 0]), Point([-0.3, 0])], [0, 0], [0, 0]),  # collinear, up to rounding
    ],
    ids=["one point", "two points", "a line"],
)
def test_crm_with_degenerate_triangles(sets, x0, expected):
    assert_allclose(solve(sets, x0, "CRM", max_iter=1).solution, expected)


@pytest.mark.parametrize("method", METHODS)
def test_points_may_be_matrices(method):
    class Symmetric:
        def project(self, x):
            return (x + x.T) / 2

    class Unit:
        def project(self, x):
            return np.clip(x, 0, 1)

    point = solve([Symmetric(), Unit()], [[3, 0.5, 0], [-1, 2, 4], [1, 1, 1]], method, eps=1e-10).solution
    assert_allclose([point.T, np.clip(point, 0, 1)], [point, point], atol=1e-8)


@pytest.mark.parametrize("name", METHODS)
def test_a_built_in_method_declares_a_check_for_each_parameter(name):
    assert set(DECLARED[name].checks) == set(list(inspect.signature(METHODS[name]).parameters)[2:])


def test_a_whole_parameter_may_be_numpys():
    assert solve([Ball([0, 0], 1)], [5, 7], "andersonP", memory=np.int64(5)).status == "converged"
