"""The paper's statements, on seeded random sets."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.linalg import norm
from numpy.testing import assert_allclose

from cycdr.solvers import (
    AffineSubspace,
    Ball,
    Box,
    Diagonal,
    FiniteSet,
    HalfSpace,
    Hyperplane,
    Point,
    Product,
    Scheme,
    Sphere,
    average,
    compose,
    douglas_rachford,
    reflect,
    relax,
    solve,
)

DIM = 4
generators = st.integers(0, 2**32).map(np.random.default_rng)
KINDS = ["ball", "half-space", "box", "hyperplane", "affine", "point", "product", "diagonal"]


def convex(kind, rng, shift=0.0, scale=1.0):
    """shift + scale * C, for a random convex C that contains the origin."""
    a, A, y = rng.normal(size=DIM), rng.normal(size=(2, DIM)), np.zeros(DIM) + shift
    match kind:
        case "ball":
            return Ball(y + scale * a, abs(scale) * (norm(a) + 0.5))
        case "half-space":
            return HalfSpace(a / scale, 0.5 + a @ y / scale)
        case "box":
            return Box(*np.sort([y - scale * (abs(A[0]) + 0.2), y + scale * (abs(A[1]) + 0.2)], axis=0))
        case "hyperplane":
            return Hyperplane(a, a @ y)
        case "affine":
            return AffineSubspace(A, A @ y)
        case "point":
            return Point(y)
        case "product":
            return Product([Ball(y[:2], abs(scale)), Point(y[2:])])
        case "diagonal":
            return Diagonal(2)


def mixed(rng, shift=0.0):
    return [convex(kind, rng, shift) for kind in rng.permutation(KINDS[:4])]


def points(rng, count):
    return 4 * rng.normal(size=(count, DIM))


def cyclic(*sets):
    return compose(*(douglas_rachford(A, B) for A, B in zip(sets, [*sets[1:], sets[0]], strict=True)))


def iterates(sets, x0, method, count=6):
    seen = []
    solve(sets, x0, method, eps=0, max_iter=count, callback=seen.append)
    return np.array(seen)


def limit(sets, x0, method="cycDR", **parameters):
    result = solve(sets, x0, method, eps=1e-11, max_iter=50_000, **parameters)
    assert result.status == "converged"
    return result


def assert_shadows_coincide(sets, x):
    assert_allclose([C.project(x) for C in sets], [sets[0].project(x)] * len(sets), atol=1e-7)


@pytest.mark.parametrize("kind", KINDS)
@given(rng=generators)
def test_fact_2_1_characterisations(kind, rng):
    C, (x, other) = convex(kind, rng), points(rng, 2)
    p, r, c = C.project(x), reflect(C, x), C.project(other)
    assert_allclose(C.project(p), p, atol=1e-12)
    assert (x - p) @ (c - p) <= 1e-10
    assert (x - r) @ (c - r) <= norm(x - r) ** 2 / 2 + 1e-10


@pytest.mark.parametrize("kind", KINDS[:-1])
@given(seed=st.integers(0, 2**32), scale=st.sampled_from([-3, -0.5, 0.25, 2]))
def test_fact_2_1_translation_and_dilation(kind, seed, scale):
    x, y = points(np.random.default_rng(seed + 1), 2)
    C, moved, scaled = (convex(kind, np.random.default_rng(seed), *how) for how in ((), (y,), (0, scale)))
    assert_allclose(moved.project(x), y + C.project(x - y), atol=1e-11)
    assert_allclose(scaled.project(x), scale * C.project(x / scale), atol=1e-11)


@pytest.mark.parametrize("kind", ["hyperplane", "affine", "diagonal"])
@given(rng=generators)
def test_fact_2_1_linear_and_affine_projections(kind, rng):
    (x, y, shift), (s, t) = points(rng, 3), rng.normal(size=2)
    P, moved = convex(kind, rng).project, convex(kind, rng, shift).project
    assert_allclose(P(s * x + t * y), s * P(x) + t * P(y), atol=1e-11)
    assert_allclose(moved(t * x + (1 - t) * y), t * moved(x) + (1 - t) * moved(y), atol=1e-11)


@pytest.mark.parametrize("kind", KINDS)
@given(rng=generators, other=st.sampled_from(KINDS))
def test_fact_2_2_nonexpansiveness(kind, rng, other):
    x, y, shift = points(rng, 3)
    A, B = convex(kind, rng), convex(other, rng, shift)
    assert norm(reflect(A, x) - reflect(A, y)) <= norm(x - y) + 1e-11
    for T in (A.project, douglas_rachford(A, B)):
        assert norm(T(x) - T(y)) ** 2 + norm(x - T(x) - y + T(y)) ** 2 <= norm(x - y) ** 2 + 1e-9


@given(generators)
def test_theorem_2_1_classical_dr(rng):
    A, B = mixed(rng)[:2]
    scheme = Scheme(points(rng, 1)[0], douglas_rachford(A, B), A.project)
    point = limit([A, B], scheme.start, lambda sets, x0: scheme).solution
    assert_allclose([A.project(point), B.project(point)], [point, point], atol=1e-8)


@pytest.mark.parametrize(
    ("method", "parameters"),
    [("cycDR", {}), ("avgDR", {}), ("cycDR", {"order": [2, 0, 3, 0, 1]}), ("cycDR", {"relaxation": 0.5})],
    ids=["cycDR", "avgDR", "listed order", "relaxed"],
)
@given(rng=generators)
def test_theorems_3_1_and_3_3_and_remark_3_2(method, parameters, rng):
    sets = mixed(rng)
    assert_shadows_coincide(sets, limit(sets, points(rng, 1)[0], method, **parameters).x)


@given(generators)
def test_remark_3_2_item_3(rng):
    def halves(sets, x0):
        pairs = zip(sets, [*sets[1:], sets[0]], strict=True)
        return Scheme(x0, compose(*(relax(compose(A.project, B.project), 0.5) for A, B in pairs)))

    sets = mixed(rng)
    assert_shadows_coincide(sets, limit(sets, points(rng, 1)[0], halves).x)


@given(generators)
def test_corollary_3_1_from_the_first_set_cycdr_is_cyclic_projections(rng):
    sets = mixed(rng)
    x0 = sets[0].project(points(rng, 1)[0])
    assert_allclose(iterates(sets, x0, "cycDR"), iterates([*sets[1:], sets[0]], x0, "cycP"), atol=1e-11)


@given(generators)
def test_remark_3_3_holds_without_the_printed_factor_2(rng):
    a, b, x = (v / norm(v) for v in points(rng, 3))
    image = cyclic(Hyperplane(a, 0), Hyperplane(b, 0))(x)
    assert_allclose([a @ image, b @ image], (a @ b) ** 2 * np.array([a @ x, b @ x]), atol=1e-13)


@given(generators)
def test_remark_3_4_from_the_diagonal_it_is_averaged_projections(rng):
    sets, x0 = mixed(rng), points(rng, 1)[0]
    blocks = iterates([Diagonal(4), Product(sets)], np.tile(x0, (4, 1)), "cycDR")
    assert_allclose(blocks, np.stack([iterates(sets, x0, "avgP")] * 4, axis=1), atol=1e-11)


@given(generators)
def test_remark_3_4_equation_5(rng):
    C, D, x = Product(mixed(rng)), Diagonal(4), points(rng, 4)
    u, v = C.project(douglas_rachford(D, C)(x)), C.project(reflect(D, x))
    assert_allclose(cyclic(D, C)(x), x - D.project(x) + 2 * D.project(u) - u + v - D.project(v), atol=1e-11)


@pytest.mark.parametrize("kind", [Ball, Sphere])
@given(rng=generators)
def test_remark_3_5_a_round_set_and_a_point(kind, rng):
    x, y = points(rng, 2)
    y *= rng.uniform(1.5, 5) / norm(y)
    sets = [kind(np.zeros(DIM), 1), Point(y)]
    P = sets[0].project
    assert_allclose(cyclic(*sets)(x), x - P(x) + P(y - x + P(x)), atol=1e-12)
    fixed = limit(sets, x).x
    assert_allclose(P(fixed), y / norm(y), atol=1e-7)
    if kind is Ball:  # only (a) places the fixed points, between P y and y
        assert 1 - 1e-7 <= norm(fixed) <= norm(y) + 1e-7


@pytest.mark.parametrize("second", ["ball", "half-space", "hyperplane", "box"])
@given(rng=generators)
def test_conjecture_3_1_disjoint_pairs_give_a_best_approximation_pair(second, rng):
    x0, u = points(rng, 2)
    u, gap = u / norm(u), rng.uniform(0.5, 2)
    near = (1 + gap) * u
    B = {
        "ball": Ball(near + 2 * u, 2),
        "half-space": HalfSpace(-u, -1 - gap),
        "hyperplane": Hyperplane(u, 1 + gap),
        "box": Box(*np.sort([near, near + np.sign(u)], axis=0)),
    }[second]
    A = Ball(np.zeros(DIM), 1)
    x = limit([A, B], x0).x
    assert_allclose([A.project(x), B.project(x)], [u, near], atol=1e-6)


@given(generators)
def test_remark_3_6_once_in_a_set_it_alternates_projections(rng):
    A, B = Ball(np.zeros(DIM), 1), Ball(np.full(DIM, 3), 2)
    x0 = A.project(points(rng, 1)[0])
    assert_allclose(iterates([A, B], x0, "cycDR"), iterates([B, A], x0, "cycP"), atol=1e-12)


def test_remark_3_6_the_conjecture_fails_without_convexity():
    sets = [Box([0], [1]), FiniteSet([[0], [1.1]])]
    x = limit(sets, [1]).x
    assert_allclose([x, sets[0].project(x), sets[1].project(x)], [[1], [1], [1.1]])  # yet both contain 0


@given(st.integers(0, 2**32))
def test_lemma_4_1_translation(seed):
    x, y = points(np.random.default_rng(seed + 1), 2)
    sets, moved = mixed(np.random.default_rng(seed)), mixed(np.random.default_rng(seed), y)
    assert_allclose(douglas_rachford(*moved[:2])(x), y + douglas_rachford(*sets[:2])(x - y), atol=1e-11)
    assert_allclose(cyclic(*moved)(x), y + cyclic(*sets)(x - y), atol=1e-11)


@pytest.mark.parametrize("method", ["cycDR", "avgDR"])
@pytest.mark.parametrize("codimension", [1, 2], ids="codimension {}".format)
@given(rng=generators)
def test_theorems_4_1_and_4_2_the_limit_is_the_nearest_fixed_point(method, codimension, rng):
    # The normal spaces share a direction when there are two normals each, so that Fix T is then
    # larger than the intersection.
    dim, eye = 12, np.eye(12)
    common, (c, x0) = rng.normal(size=(codimension - 1, dim)), rng.normal(size=(2, dim))
    normals = [np.vstack([common, rng.normal(size=dim)]) for _ in range(3)]
    R = [eye - 2 * np.linalg.pinv(A) @ A for A in normals]
    equations = np.vstack([R[(i + 1) % 3] @ R[i] - eye for i in range(3)])
    expected = x0 - np.linalg.pinv(equations, rcond=1e-10) @ equations @ (x0 - c)
    assert_allclose(limit([AffineSubspace(A, A @ c) for A in normals], x0, method).x, expected, atol=1e-7)


@given(generators)
def test_remark_4_1_two_affine_sets(rng):
    x, shift = points(rng, 2)
    A, B = convex("affine", rng, shift), convex("hyperplane", rng, shift)
    assert_allclose(cyclic(A, B)(x), average(douglas_rachford(A, B), douglas_rachford(B, A))(x), atol=1e-11)
    assert_allclose(iterates([A, B], x, "cycDR"), iterates([A, B], x, "avgDR"), atol=1e-11)


@given(generators)
def test_remark_4_1_three_subspaces(rng):
    sets, x = [convex("affine", rng) for _ in range(3)], points(rng, 1)[0]
    P1, P2, P3 = (np.eye(DIM) - np.linalg.pinv(C.A) @ C.A for C in sets)
    T = np.eye(DIM) - (P1 + P2 + P3) + (P1 @ P3 + P2 @ P1 + P3 @ P2 + P3 @ P1 + P1 @ P2)
    T += 2 * P1 @ P3 @ P2 @ P1 - (P3 @ P2 @ P1 + P1 @ P3 @ P2 + P1 @ P3 @ P1 + P1 @ P2 @ P1)
    assert_allclose(iterates(sets, x, "cycDR")[0], T @ x, atol=1e-11)
    assert norm(iterates(sets, x, "avgDR")[0] - T @ x) > 1e-3


@given(generators)
def test_dykstra_reaches_the_nearest_point(rng):
    # A box, cut by a hyperplane: the nearest point is clip(x0 - t) for the t that bisection finds.
    x0, low, high = points(rng, 1)[0], -100.0, 100.0
    for _ in range(100):
        t = (low + high) / 2
        low, high = (t, high) if np.clip(x0 - t, 0, 1).sum() > 1.5 else (low, t)
    sets = [Box(np.zeros(DIM), np.ones(DIM)), Hyperplane(np.ones(DIM), 1.5)]
    assert_allclose(limit(sets, x0, "dykstra").solution, np.clip(x0 - t, 0, 1), atol=1e-8)
