"""twoSetDR and twoSetCRM, against the geometry of lines, planes and triangles."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.sparse import csr_array

from cycdr.solvers import AffineSubspace, Ball, Box, Diagonal, HalfSpace, Hyperplane, Slab, Sphere, reflect, solve
from cycdr.solvers.methods import METHODS
from cycdr.solvers.methods.parameters import check_parameters

each_engine = pytest.mark.parametrize("engine", ["numpy", "numba"])
each_scale = pytest.mark.parametrize("scale", [1e-140, 1.0, 1e140], ids="scale {:g}".format)
each_method = pytest.mark.parametrize("method", ["twoSetDR", "twoSetCRM"])
each_storage = pytest.mark.parametrize("stored", [np.array, lambda row: csr_array([row])], ids=["dense", "sparse"])


def one_step(sets, x0, engine):
    return solve(sets, x0, "twoSetCRM", eps=0, max_iter=1, engine=engine).solution


def axes(rng):
    """Five orthonormal vectors in general position, so that no arithmetic with them is exact."""
    return np.linalg.qr(rng.normal(size=(5, 5)))[0]


@each_engine
def test_on_two_lines_dr_turns_by_their_angle_and_shrinks_by_its_cosine(engine):
    angle = 0.3
    lines = [Hyperplane([0, 1], 0), Hyperplane([-np.sin(angle), np.cos(angle)], 0)]
    result = solve(lines, [2, 1], "twoSetDR", eps=0, max_iter=7, engine=engine)
    expected = (2 + 1j) * (np.cos(angle) * np.exp(1j * angle)) ** 7
    assert_allclose(result.x, [expected.real, expected.imag])
    assert_allclose(result.solution, [expected.real, 0], atol=1e-15)
    assert result.projections == 14


@each_engine
def test_on_disjoint_sets_dr_drifts_by_the_gap_and_its_shadow_is_the_nearest_point(engine):
    sets = [Ball([0, 0], 1), HalfSpace([-1, 0], -3)]
    result = solve(sets, [0.3, 2], "twoSetDR", eps=0, max_iter=500, engine=engine, history=True)
    assert_allclose([*result.solution, result.steps[-1]], [1, 0, 2], atol=1e-4)


@each_engine
@each_scale
@each_storage
@pytest.mark.parametrize("angle", [1.0, 1e-3, 1e-7], ids="angle {:g}".format)
def test_on_two_hyperplanes_crm_reaches_the_nearest_common_point_in_one_step(engine, scale, stored, angle, rng):
    e = axes(rng)
    common = rng.normal(size=5)
    normals = [e[0], 3 * (np.cos(angle) * e[0] + np.sin(angle) * e[1])]
    planes = [Hyperplane(stored(normal), scale * normal @ common) for normal in normals]
    x0 = scale * (common + 2 * e[0] - 3 * e[1] + e[2])
    assert_allclose(one_step(planes, x0, engine) / scale, common + e[2], rtol=0, atol=1e-13 / angle)


@each_engine
def test_a_crm_step_is_in_the_plane_of_its_three_points_and_equally_far_from_them(engine, rng):
    a = rng.normal(size=(4, 6))
    sets = [Ball(a[0], 1), Sphere(a[1], 2), Slab(a[2], 30, 31), Box(a[3] - 1, a[3])]
    for A, B in zip(sets, [*sets[1:], sets[0]], strict=True):
        x = 5 * rng.normal(size=6)
        points = np.array([x, reflect(A, x), reflect(B, reflect(A, x))])
        centre = one_step([A, B], x, engine)
        radii = np.linalg.norm(points - centre, axis=1)
        assert_allclose(radii, radii[0])
        assert np.linalg.matrix_rank(points - centre, tol=1e-10) == 2


# Each set is an interval along one direction. Then come x, and the midpoint of the outer two of x, R_A x, R_B R_A x.
ON_A_LINE = {
    "all coincide": ((0, 2), (0, 3), 1, 1),
    "x is in A": ((1, 1), (3, 4), 1, 3),
    "R_A x is in B": ((2, 2), (3, 3), 1, 2),
    "R_B R_A x is x": ((2, 2), (2, 2), 1, 2),
    "R_A x is in the middle": ((2, 2), (5, 5), 1, 4),
    "R_B R_A x is in the middle": ((3, 3), (4, 4), 1, 3),
    "x is in the middle": ((2, 2), (0, 0), 1, 0),
}


@each_engine
@each_scale
@each_storage
@pytest.mark.parametrize("case", ON_A_LINE)
def test_crm_takes_three_points_on_a_line_to_the_midpoint_of_the_outer_two(engine, scale, stored, case, rng):
    A, B, start, end = ON_A_LINE[case]
    for _ in range(5):
        e = axes(rng)
        first = Slab(stored(e[0]), scale * A[0], scale * A[1])
        second = Slab(stored(7 * e[0]), 7 * scale * B[0], 7 * scale * B[1])
        reached = one_step([first, second], scale * (start * e[0] + e[1]), engine)
        assert_allclose(reached / scale, end * e[0] + e[1], rtol=0, atol=1e-13)


@each_engine
@pytest.mark.parametrize(("away", "radius"), [(1e8, 1), (0, 1e4)], ids=["far from the origin", "large balls"])
def test_crm_does_not_take_rounding_for_a_triangle(engine, away, radius, rng):
    for _ in range(5):
        e = axes(rng)
        x0 = away * e[1]
        balls = [Ball(x0 + (radius + distance) * e[0], radius) for distance in (1, 4)]  # the points are at 0, 2 and 6
        assert_allclose(one_step(balls, x0, engine) - x0, 3 * e[0], rtol=0, atol=1e-6)


@each_engine
def test_crm_solves_a_problem_whose_points_always_lie_on_a_line(engine):
    result = solve([Box(0, 1), Box(0.5, 2)], [50], "twoSetCRM", engine=engine)
    assert result.status == "converged"
    assert 0.5 <= result.solution[0] <= 1


def test_from_an_affine_set_crm_stays_in_it_and_beats_alternating_projections(rng):
    subspace = AffineSubspace(np.eye(6)[:2], [0.7, 0.7])
    sets = [Ball(np.zeros(6), 1), subspace]
    x0 = subspace.project(5 * rng.normal(size=6))
    path = []
    crm = solve(sets, x0, "twoSetCRM", stop="gap", callback=path.append)
    assert_allclose(np.array(path)[:, :2], 0.7)
    assert crm.status == "converged"
    assert crm.iterations < solve(sets, x0, "cycP", stop="gap").iterations / 10


def cutting_ball(subspace, overlap, rng):
    """A unit ball that the subspace cuts `overlap` deep, the middle of the cut, and a unit vector along the cut."""
    outside = rng.normal(size=12)
    middle = subspace.project(outside)
    across = (outside - middle) / np.linalg.norm(outside - middle)
    along = subspace.project(rng.normal(size=12)) - middle
    return Ball(middle + (1 - overlap) * across, 1), middle, along / np.linalg.norm(along)


def exact_distances(overlap, start):
    """CRM's distances from the middle of the cut. It goes to where the ball's tangent at P_A x meets the subspace."""
    height = 1 - overlap
    distances = [start]
    while len(distances) == 1 or distances[-2] - distances[-1] >= 1e-6:
        distances.append((np.hypot(height, distances[-1]) - height**2) / distances[-1])
    return distances[1:]


@pytest.mark.parametrize("overlap", [0.5, 1e-2, 1e-4, 1e-6])
@pytest.mark.parametrize(
    ("make_subspace", "engine"),
    [
        pytest.param(lambda rng: AffineSubspace(rng.normal(size=(5, 12)), rng.normal(size=5)), "numpy", id="subspace"),
        pytest.param(lambda rng: Diagonal(3), "numpy", id="diagonal"),
        pytest.param(lambda rng: Hyperplane(rng.normal(size=12), 1), "numpy", id="hyperplane"),
        pytest.param(lambda rng: Hyperplane(rng.normal(size=12), 1), "numba", id="compiled hyperplane"),
    ],
)
def test_from_an_affine_set_crm_takes_the_exact_steps_also_if_nearly_tangent(make_subspace, engine, overlap, rng):
    subspace = make_subspace(rng)
    ball, middle, along = cutting_ball(subspace, overlap, rng)
    path = []
    solve([ball, subspace], middle + 10 * along, "twoSetCRM", eps=1e-6, engine=engine, callback=path.append)
    assert_allclose(path, middle + np.outer(exact_distances(overlap, 10), along), rtol=0, atol=1e-8)
    assert_allclose(path, [subspace.project(x) for x in path], rtol=0, atol=1e-12)


@pytest.mark.parametrize(("overlap", "projections"), [(0.5, 1 + 2), (1e-4, 1 + 3)])
def test_crm_counts_its_check_of_the_start_and_each_return_to_the_subspace(overlap, projections, rng):
    ball, middle, along = cutting_ball(Diagonal(3), overlap, rng)
    x0 = middle + np.sqrt(3 * overlap) * along  # t = |x0 - centre| / |x0 - middle| is 1.08 or 58
    assert solve([ball, Diagonal(3)], x0, "twoSetCRM", eps=0, max_iter=1).projections == projections


def test_from_outside_a_subspace_a_long_crm_step_still_ends_at_the_circumcentre(rng):
    ball, middle, along = cutting_ball(Diagonal(3), 1e-2, rng)
    x = middle + 0.3 * along + 1e-3 * rng.normal(size=12)
    points = np.array([x, reflect(ball, x), reflect(Diagonal(3), reflect(ball, x))])
    radii = np.linalg.norm(points - one_step([ball, Diagonal(3)], x, "numpy"), axis=1)
    assert_allclose(radii, radii[0])
    assert radii[0] > 2 * np.linalg.norm(ball.project(x) - x)


@each_method
@pytest.mark.parametrize("count", [1, 3])
def test_any_other_number_of_sets_is_refused(method, count):
    sets = [Ball([0, 0], 1)] * count
    message = f"exactly 2 sets, not {count}"
    with pytest.raises(ValueError, match=message):
        solve(sets, [5, 7], method)
    with pytest.raises(ValueError, match=message):
        check_parameters(METHODS[method], {}, count)
    with pytest.raises(ValueError, match=message):  # as in a trial, where a user's problem decides the number
        METHODS[method](sets, np.ones(2))
