import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.sparse import csr_array, csr_matrix

import cycdr.solvers
from cycdr.solvers import (
    AffineSubspace,
    Ball,
    Box,
    Diagonal,
    Ellipsoid,
    FiniteSet,
    HalfSpace,
    Hyperplane,
    Point,
    Product,
    Slab,
    Sphere,
    solve,
)

NEAREST = {
    "ball from outside": (Ball([1, 1], 5), [7, 9], [4, 5]),
    "ball from inside": (Ball([1, 1], 5), [2, 3], [2, 3]),
    "ball of radius 0": (Ball([1, 1], 0), [1, 1], [1, 1]),
    "ball from far away": (Ball([0, 0], 5), [3e200, 4e200], [3, 4]),
    "sphere from inside": (Sphere([1, 1], 10), [4, 5], [7, 9]),
    "sphere from near its centre": (Sphere([0, 0], 5), [3e-200, 4e-200], [3, 4]),
    "hyperplane": (Hyperplane([0, 2], 6), [5, -1], [5, 3]),
    "hyperplane with a tiny normal": (Hyperplane([0, 2e-200], 6e-200), [5, -1], [5, 3]),
    "half-space from outside": (HalfSpace([1, 1], 2), [3, 3], [1, 1]),
    "half-space from inside": (HalfSpace([1, 1], 2), [-3, 3], [-3, 3]),
    "dependent equations": (AffineSubspace([[1, 0, 0], [0, 1, 0], [2, 2, 0]], [1, 2, 6]), [9, 9, 9], [1, 2, 9]),
    "badly scaled equations": (AffineSubspace([[1e-20, 0], [0, 1e20]], [1e-20, 2e20]), [9, 9], [1, 2]),
    "no equations": (AffineSubspace([[0, 0]], [0]), [9, 8], [9, 8]),
    "box": (Box([0, -np.inf], [1, 2]), [5, -7], [1, -7]),
    "slab from below": (Slab([0, 2], 2, 6), [5, -1], [5, 1]),
    "slab from above": (Slab([0, 2], 2, 6), [5, 9], [5, 3]),
    "slab of no width": (Slab([0, 2], 6, 6), [5, 2], [5, 3]),
    "slab without bounds": (Slab([0, 2], -np.inf, np.inf), [5, 2], [5, 2]),
    "round ellipsoid": (Ellipsoid(np.eye(2) * 4, [1, 1], 100), [7, 9], [4, 5]),
    "ellipsoid from far away": (Ellipsoid(np.eye(2), [0, 0], 25), [3e200, 4e200], [3, 4]),
    "ellipsoid along an axis": (Ellipsoid([[1, 0], [0, 4]], [0, 0], 4), [0, 7], [0, 1]),
    "ellipsoid of an unsymmetric matrix": (Ellipsoid([[1, 3], [-3, 4]], [0, 0], 4), [1.9, 0], [1.9, 0]),
    "ellipsoid of level 0": (Ellipsoid(np.eye(2), [1, 2], 0), [0, 0], [1, 2]),
    "box with one lower bound": (Box(0, [1, 2]), [2, -1], [1, 0]),
    "box with one upper bound": (Box([0, 1], np.inf), [2, -1], [2, 1]),
    "sparse equations": (AffineSubspace(csr_array([[1.0, 1.0]]), [2]), [0, 0], [1, 1]),
    "sparse points": (FiniteSet(csr_matrix([[1.0, 0.0], [0.0, 5.0]])), [0, 0], [1, 0]),
    "point": (Point([1, 2]), [0, 0], [1, 2]),
    "finite set": (FiniteSet([[0, 0], [4, 0], [0, 4]]), [3, 1], [4, 0]),
    "product in rows": (Product([Point([1, 2]), Ball([0, 0], 1)]), [[0, 0], [0, 3]], [[1, 2], [0, 1]]),
    "product end to end": (Product([Point([1]), Ball([0, 0], 1)]), [0, 0, 3], [1, 0, 1]),
    "product of one set": (Product([Point([1])]), [0], [1]),
    "diagonal in rows": (Diagonal(2), [[0, 2], [4, 6]], [[2, 4], [2, 4]]),
    "diagonal end to end": (Diagonal(2), [0, 2, 4, 6], [2, 4, 2, 4]),
}


@pytest.mark.parametrize(("C", "x", "nearest"), NEAREST.values(), ids=NEAREST)
def test_projection_is_the_nearest_point_in_a_new_array(C, x, nearest):
    assert_allclose(C.project(x), nearest, atol=1e-14)
    point = np.array(x, dtype=float)
    C.project(point)[...] = 99
    assert_array_equal(point, x)
    assert_allclose(C.project(point), nearest, atol=1e-14)


@pytest.mark.parametrize(("C", "x", "nearest"), NEAREST.values(), ids=NEAREST)
def test_a_point_of_the_wrong_shape_is_refused(C, x, nearest):
    with pytest.raises(ValueError, match="shape"):
        C.project(np.zeros(7))


def test_a_spheres_centre_goes_to_one_point_of_the_sphere():
    point = Sphere([1, 2, 3], 2).project([1, 2, 3])
    assert np.linalg.norm(point - [1, 2, 3]) == pytest.approx(2)
    assert_array_equal(point, Sphere([1, 2, 3], 2).project([1, 2, 3]))


def test_a_set_keeps_its_own_copy():
    centre = np.zeros(2)
    ball = Ball(centre, 1)
    centre += 5
    assert_array_equal(ball.project([0, 3]), [0, 1])


@pytest.mark.parametrize(
    ("kind", "arguments", "cause"),
    [
        (Ball, ([0, 0], -1), "radius must not be negative"),
        (Ball, ([0, np.nan], 1), "centre contains NaN"),
        (Ball, ([[0, 0]], 1), "centre must be a vector"),
        (Ball, ([], 1), "centre is empty"),
        (Ball, ([1j], 1), "real numbers"),
        (Ball, (["1"], 1), "real numbers"),
        (Sphere, ([0], np.inf), "radius must be finite"),
        (Sphere, ([0], [1, 2]), "radius must be a single number"),
        (Hyperplane, ([0, 0], 1), "empty.*zero vector"),
        (HalfSpace, ([0, 0], -1), "empty.*zero vector"),
        (Hyperplane, ([1.7e308, 1.7e308], 1), "overflows"),
        (HalfSpace, ([1, 0], np.nan), "offset contains NaN"),
        (AffineSubspace, ([[1, 1], [2, 2]], [1, 3]), "inconsistent"),
        (AffineSubspace, ([[1, 1], [1, 1]], [0, 1e-30]), "inconsistent"),
        (AffineSubspace, ([[1, 1], [0, 0]], [1, 1e-30]), "inconsistent"),
        (AffineSubspace, ([[1, 1]], [1, 3]), "b needs 1 entries"),
        (Slab, ([1, 0], 2, 1), "slab is empty"),
        (Slab, ([1, 0], np.inf, np.inf), "slab is empty"),
        (Slab, ([0, 0], 1, 2), "empty.*zero vector"),
        (Ellipsoid, ([[1, 2], [2, 1]], [0, 0], 1), "positive definite"),
        (Ellipsoid, ([[1, 0]], [0, 0], 1), "square"),
        (Ellipsoid, ([[1]], [0], -1), "level must not be negative"),
        (Box, ([0, 2], [1, 1]), "empty.*index 1"),
        (Box, ([np.inf], [np.inf]), "empty"),
        (Box, ([0], [1, 1]), "shape"),
        (FiniteSet, ([],), "empty"),
        (FiniteSet, ([[0], [1, 2]],), "regular shape"),
        (Product, ([],), "empty"),
        (Diagonal, (0,), "at least 1"),
    ],
    ids=lambda value: repr(value) if isinstance(value, tuple) else None,
)
def test_bad_sets_name_the_cause(kind, arguments, cause):
    with pytest.raises(ValueError, match=cause):
        kind(*arguments)


class Orthant:
    def project(self, x):
        x[x < 0] = 0
        return x


def test_a_foreign_set_may_overwrite_its_input():
    line, x0 = Hyperplane([1, 2], 1), [-3, 4]
    theirs, ours = (solve([C, line], x0, engine="numpy") for C in (Orthant(), Box([0, 0], [np.inf, np.inf])))
    assert_array_equal(theirs.x, ours.x)
    assert theirs.iterations == ours.iterations > 1


def test_a_foreign_set_that_returns_the_wrong_shape_is_named():
    class Scalar:
        def project(self, x):
            return 0.0

    with pytest.raises(ValueError, match="Scalar.project returned shape"):
        solve([Scalar()], [1, 2])


ONE_OF_EACH = {type(item): item for item, _, _ in NEAREST.values()}


@pytest.mark.parametrize("name", [name for name, kind in vars(cycdr.solvers).items() if hasattr(kind, "project")])
def test_no_set_can_be_changed_behind_its_checks(name):
    item = ONE_OF_EACH[getattr(cycdr.solvers, name)]  # so a new set needs a line in NEAREST
    attributes = [attribute for attribute in vars(item) if attribute[0] != "_" and attribute != "dim"]
    assert attributes
    for attribute in attributes:
        value = getattr(item, attribute)
        assert not (isinstance(value, np.ndarray) and value.flags.writeable)
        with pytest.raises(AttributeError, match=f"make a new {name}"):
            setattr(item, attribute, value)


def test_a_users_subclass_may_change_attributes_of_its_own():
    class Counting(Ball):
        def __init__(self, calls):
            super().__init__([0], 1)
            self.calls = calls

    ball = Counting(0)
    ball.calls += 1
    assert ball.calls == 1
    with pytest.raises(AttributeError, match="radius cannot be changed"):
        ball.radius = 2


def test_a_box_of_two_numbers_fits_any_point():
    assert_array_equal(Box(0, 1).project([[2, -1], [0.5, 1]]), [[1, 0], [0.5, 1]])


@pytest.mark.parametrize("kind", [np.float16, np.float32, np.float64])
def test_rank_and_consistency_are_judged_to_the_precision_given(kind):
    close = {"atol": 20 * np.finfo(kind).eps}
    A = np.array([[0.1, 0.2, 0.3], [0.4, 0.5, 0.6], [0.7, 0.8, 0.9]], kind)  # its null space is t (1, -2, 1)
    assert_allclose(AffineSubspace(A, [0, 0, 0]).project([1, -2, 1]), [1, -2, 1], **close)
    twice = np.array([[1, 1], [3, 3]], kind)
    assert_allclose(AffineSubspace(twice, np.array([0.1, 0.3], kind)).project([0, 0]), [0.05, 0.05], **close)
    with pytest.raises(ValueError, match="inconsistent"):
        AffineSubspace(twice, np.array([0.1, 0.4], kind))
    assert_allclose(AffineSubspace(np.array([[1, 0], [1, 0.01]], kind), [0, 0]).project([1, 1]), [0, 0], atol=1e-12)


@pytest.mark.parametrize("n", [2, 7, 60], ids="n={}".format)
@pytest.mark.parametrize(
    ("decades", "turned"),
    [(0, True), (6, True), (12, True), (12, False), (30, False)],
    ids=["round", "1e6 turned", "1e12 turned", "1e12 scaled", "1e30 scaled"],
)
def test_an_ellipsoid_takes_each_point_of_a_normal_ray_to_its_foot(n, decades, turned, rng):
    """Turned, A is rounded by 1e-16 of its norm, which no method can undo. Scaled by rows and columns, it is not."""
    scales = rng.permutation(np.logspace(-decades / 4, decades / 4, n))
    turn = np.linalg.qr(rng.normal(size=(n, n)))[0]
    root = scales[:, None] * turn if turned else (np.eye(n) + 0.3 * turn) * scales
    C = Ellipsoid(root.T @ root, np.zeros(n), 9)
    for distance in (1e-9, 1e-3, 1, 1e3):
        image = rng.normal(size=n)
        image *= 3 / np.linalg.norm(image)
        foot, normal = np.linalg.solve(root, image), root.T @ image
        x = foot + distance * normal / np.linalg.norm(normal)
        allowed = 1e-13 + (10.0 ** (decades - 16) if turned else 0)
        assert np.linalg.norm(C.project(x) - foot) <= allowed * (np.linalg.norm(foot) + distance)
