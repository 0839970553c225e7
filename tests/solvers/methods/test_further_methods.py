"""The relaxed, r-set, Malitsky-Tam and Anderson methods, against their formulas and their theory."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.linalg import null_space

from cycdr.solvers import AffineSubspace, Ball, HalfSpace, Hyperplane, Scheme, Sphere, douglas_rachford, solve
from cycdr.solvers.methods.anderson import anderson


@pytest.fixture
def problem(rng):
    a = rng.normal(size=(6, 7))
    return [Ball(a[0], 2), Sphere(a[1], 3), HalfSpace(a[2], -1), Ball(a[3], 3), Hyperplane(a[4], 0)], 5 * a[5]


def path(sets, x0, method, steps=5, **parameters):
    seen = []
    solve(sets, x0, method, 0, steps, callback=seen.append, **parameters)
    return np.array(seen)


@pytest.mark.parametrize("engine", ["numpy", "auto"])
@pytest.mark.parametrize(
    ("method", "parameters", "same"),
    [("CDRlambda", {"lam": 1}, "cycDR"), ("CDRlambda", {"lam": 0}, "cycP"), ("rsetsDR", {"r": 2}, "cycDR")]
    + [("andersonP", {"memory": 0}, "cycP")],
    ids=["lam=1", "lam=0", "r=2", "memory=0"],
)
def test_a_special_case_is_the_known_method(problem, method, parameters, same, engine):
    assert_allclose(path(*problem, method, engine=engine, **parameters), path(*problem, same), atol=1e-12)


@pytest.mark.parametrize("engine", ["numpy", "numba"])
@pytest.mark.parametrize(
    "count", [2, 5], ids=["round sets", "mixed sets"]
)  # balls and spheres alone have a loop of their own
def test_one_step_of_each_formula(problem, engine, count):
    sets, x0 = problem[0][:count], problem[1]
    P = [C.project for C in sets]
    R = [lambda x, p=p: 2 * p(x) - x for p in P]
    relaxed = blended = x0
    for i in range(count):
        relaxed = relaxed + 1.5 * (P[i](relaxed) - relaxed)
        blended = 0.15 * (blended + R[(i + 1) % count](R[i](blended))) + 0.7 * P[i](blended)
    assert_allclose(path(sets, x0, "cycP", 1, engine=engine, omega=1.5)[0], relaxed)
    assert_allclose(path(sets, x0, "CDRlambda", 1, engine=engine, lam=0.3)[0], blended)
    x = x0
    for group in {2: [(0, 1, 0)], 5: [(0, 1, 2), (2, 3, 4), (4, 0)]}[count]:
        y = x
        for i in group:
            y = R[i](y)
        x = (x + y) / 2
    assert_allclose(path(sets, x0, "rsetsDR", 1, engine=engine)[0], x)


def test_malitsky_tam_on_three_sets_and_as_relaxed_dr_on_two(problem):
    (A, B, C, *_), x0 = problem
    z = np.array([x0, x0])
    for found in path([A, B, C], x0, "malitskyTam", gamma=0.7):
        first = A.project(z[0])
        second = B.project(z[1] - z[0] + first)
        z = z + 0.7 * np.array([second - first, C.project(first + second - z[1]) - second])
        assert_allclose(found, z)
    assert_allclose(path([A, B], x0, "malitskyTam", 1)[0, 0], 0.1 * x0 + 0.9 * douglas_rachford(A, B)(x0))


def test_crm_is_pierras_extrapolated_parallel_projection(problem):
    sets, x = problem
    for found in path(*problem, "CRM"):
        moves = np.array([C.project(x) - x for C in sets])
        x = x + (moves**2).sum(axis=1).mean() / (moves.mean(axis=0) ** 2).sum() * moves.mean(axis=0)
        assert_allclose(found[0], x)


@pytest.mark.parametrize("seed", range(3), ids="seed {}".format)
@pytest.mark.parametrize(
    ("method", "parameters"),
    [("cycP", {"omega": 1.6}), ("CDRlambda", {}), ("rsetsDR", {}), ("malitskyTam", {}), ("andersonP", {"memory": 3})],
    ids=["cycP", "CDRlambda", "rsetsDR", "malitskyTam", "andersonP"],
)
def test_on_subspaces_the_limit_is_the_nearest_common_point(method, parameters, seed):
    rng = np.random.default_rng(seed)
    rows, x0 = rng.normal(size=(4, 2, 12)), rng.normal(size=12)
    common = null_space(rows.reshape(-1, 12))
    result = solve([AffineSubspace(A, [0, 0]) for A in rows], x0, method, 1e-12, 20_000, **parameters)
    assert_allclose(result.solution, common @ common.T @ x0, atol=1e-8)


def test_anderson_ends_on_an_affine_map_as_gmres_would(rng):
    sets = [Hyperplane(a, 1) for a in rng.normal(size=(4, 4))]
    fast, slow = (solve(sets, np.zeros(4), method, 1e-5, 9999, stop="violation") for method in ("andersonP", "cycP"))
    assert fast.iterations <= 2 * 4 < slow.iterations / 4


def test_the_safeguard_ends_a_cycle_of_plain_anderson():
    def descend(x):  # a gradient step on a convex function that is almost flat outside [-1, 1]
        return x - np.where(abs(x) < 1, 25 * x, x / 10 + 24.9 * np.sign(x)) / 25

    last, x = 2.1, descend(2.1)
    for _ in range(40):  # with memory 1 on a line, plain Anderson is the secant method
        last, x = x, x - (descend(x) - x) * (x - last) / (descend(x) - x - descend(last) + last)
    assert abs(x) > 1
    assert abs(solve([Ball([0], 1)], [2.1], lambda sets, x0: Scheme(x0, anderson(descend, 1)), 1e-9).x[0]) < 1e-9


@pytest.mark.parametrize(
    ("method", "name", "values"),
    [
        ("cycP", "omega", [0, 2, "1", [1, 1.5], True, np.nan]),
        ("CDRlambda", "lam", [-0.1, 1.1]),
        ("rsetsDR", "r", [1, 2.5]),
        ("malitskyTam", "gamma", [0, 1]),
        ("andersonP", "memory", [-1, 1.5]),
    ],
    ids=["omega", "lam", "r", "gamma", "memory"],
)
def test_a_parameter_out_of_range_is_named(problem, method, name, values):
    for value in values:
        with pytest.raises(ValueError, match=f"{name} must be"):
            solve(*problem, method, **{name: value})
