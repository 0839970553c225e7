"""Users' methods under @compiled."""

import copy
import functools
import math
import types

import numpy as np
import pytest
from numpy.testing import assert_allclose

from cycdr.solvers import (
    Ball,
    Box,
    HalfSpace,
    Hyperplane,
    Point,
    Product,
    Scheme,
    Slab,
    Sphere,
    compiled,
    compose,
    solve,
)
from cycdr.solvers.engines import prepare
from cycdr.solvers.engines.compiled import user_methods
from cycdr.solvers.engines.compiled.pack import Pack

pytestmark = pytest.mark.filterwarnings("error")


def instance(seed, n=5):
    rng = np.random.default_rng(seed)
    a, b, c, d = rng.normal(size=(4, n))
    return [Ball(a, rng.uniform(1, 2)), Sphere(b, 2), Slab(c, -1, 1), Box(-2, 2)], 9 * d


def sweep(sets):
    return compose(*(C.project for C in sets))


def in_place(sets, x0):
    def step(x):
        total, alias = np.zeros(len(x)), x
        for C in sets:
            x -= 0.5 * (x - C.project(x))
            total += alias / len(sets)
        return total

    return Scheme(x0, step)


def heavy_ball(sets, x0):
    def step(state):
        x, last = state
        return np.array([sweep(sets)(x + 0.3 * (x - last)), x])

    return Scheme(np.stack([x0, x0]), step, lambda state: state[0])


def weighted_blocks(sets, x0):
    weights = np.arange(1, len(sets) + 1) / 10

    def step(X):
        Y = np.empty_like(X)
        for i, C in enumerate(sets):
            Y[i, :] = C.project(X[i])
        Y[1:] += 0.1 * (np.roll(Y, 1, axis=0) - Y)[1:]
        return weights[:, None] * (Y - X) + weights @ Product(sets).project(Y)

    return Scheme(np.tile(x0, (len(sets), 1)), step, lambda X: np.round(X.mean(axis=0), 3))


def extrapolated(sets, x0):
    def step(x):
        moves = [C.project(x) - x for C in sets]
        mean = np.mean(np.stack(moves), axis=0)
        length = sum(v @ v for v in moves) / len(sets) / np.maximum(np.linalg.norm(mean) ** 2, 1e-30)
        return x + np.where(length > 1.5, 1.5, np.sqrt(abs(length))) * mean

    return Scheme(x0, step)


def anchored(sets, x0):
    return Scheme(0.5 * x0, lambda x: 0.1 * x0 + 0.9 * sweep(sets)(x) + 1 / len(x))


def reads_a_set(sets, x0):
    weight = getattr(sets[0], "radius", 0) / 2
    return Scheme(x0, lambda x: sweep(sets)(x + weight * (sets[0].centre - x) - (x @ x0 / 99) * sets[2].normal))


def reads_the_start(sets, x0):
    return Scheme(x0, lambda x: x + (sweep(sets)(x) - x) / (1 + np.linalg.norm(x0)))


def warm_start(sets, x0):
    return Scheme(solve(sets, x0, "cycP", 0, 2).x, sets[1].project)


def by_kind(sets, x0):
    return Scheme(x0, sweep(sorted(sets, key=lambda C: isinstance(C, Ball))))


def on_a_copy(sets, x0):
    return warm_start(copy.deepcopy(sets), x0)


def by_exact_kind(sets, x0):
    return Scheme(x0, sweep([C for C in sets if type(C) is not Ball]))


def shuffled_once(sets, x0):
    rng = np.random.default_rng(len(x0))
    order = rng.permutation(len(sets))
    return Scheme(x0, lambda x: sweep([sets[i] for i in order])(x) if rng else x)


class Cimmino:
    def __init__(self, sets):
        self.sets, self.weights = sets, np.random.default_rng(0).dirichlet(np.ones(len(sets)))

    def step(self, x):
        return sum(w * C.project(x) for w, C in zip(self.weights, self.sets, strict=True))


def draws_in_init(sets, x0):
    return Scheme(x0, Cimmino(sets).step)


GOOD = [
    draws_in_init,
    on_a_copy,
    by_exact_kind,
    shuffled_once,
    in_place,
    heavy_ball,
    weighted_blocks,
    extrapolated,
    anchored,
    reads_a_set,
    reads_the_start,
    warm_start,
    by_kind,
]


@pytest.mark.parametrize("method", GOOD)
@pytest.mark.parametrize("n", [1, 4, 11], ids="n={}".format)
def test_a_marked_method_runs_compiled_and_gives_the_same(method, n):
    slow, fast = (solve(*instance(0, n), each, 0, 7) for each in (method, compiled(method)))
    assert (slow.engine, fast.engine, fast.projections) == ("numpy", "numba", slow.projections)
    assert_allclose(fast.x, slow.x, atol=1e-10)
    assert_allclose(fast.solution, slow.solution, atol=1e-10)


@pytest.mark.parametrize("method", GOOD)
def test_nothing_carries_over_from_another_instance(method):
    marked = compiled(method)
    for seed, n in [(0, 5), (1, 5), (2, 1), (3, 9)]:
        slow, fast = (solve(*instance(seed, n), each, 0, 4) for each in (method, marked))
        assert_allclose(fast.x, slow.x, atol=1e-10)
        assert_allclose(fast.solution, slow.solution, atol=1e-10)


@pytest.mark.parametrize("tiny", [1e-12, 1e-16, 1e-30, 1e-300], ids="guard {:g}".format)
@pytest.mark.parametrize(
    "inside", [Box([1, 1], [2, 2]), Ball([1, 1], 2), HalfSpace([1, 3], 5)], ids=["box", "ball", "half-space"]
)
def test_a_guarded_division_leaves_a_point_of_the_set_where_it_is(inside, tiny):
    @compiled
    def overstep(sets, x0):
        def step(x):
            p = sets[0].project(x)
            d = np.linalg.norm(p - x)
            return x + np.minimum(d + 0.01, 0.5) * (p - x) / np.maximum(d, tiny)

        return Scheme(x0, step)

    slow, fast = (solve([inside], [5.3, 7.1], overstep, 0, 30, engine, history=True) for engine in ("numpy", "numba"))
    assert fast.steps[-1] == 0
    assert_allclose(fast.x, slow.x, atol=1e-13)


def test_large_sets_are_not_refused():
    sets = [Ball([6e6, 8e6], 1e7), Ball([-8e6, 6e6], 1e7)]
    result = solve(sets, [-0.3, -1.7], compiled(lambda sets, x0: Scheme(x0, sweep(sets))))
    # Near the origin they are two half-planes at a right angle, whose corner is the answer.
    assert result.engine == "numba"
    assert_allclose(result.x, 0, atol=1e-6)


@compiled
def halpern(sets, x0):
    return Scheme(x0, lambda x, k: x0 / (k + 2) + (1 - 1 / (k + 2)) * sweep(sets)(x), indexed=True)


@compiled
def nesterov(sets, x0):
    """On the mean of the squared distances, halved, whose gradient is x less the mean projection."""

    def step(state, k):
        x, last = state
        y = x + k / (k + 3) * (x - last)
        return np.array([np.mean([C.project(y) for C in sets], axis=0), x])

    return Scheme(np.stack([x0, x0]), step, lambda state: state[0], indexed=True)


@compiled
def haugazeau(sets, x0):
    def step(y):
        for C in sets:
            z = C.project(y)
            pi, mu, nu = (x0 - y) @ (y - z), (x0 - y) @ (x0 - y), (y - z) @ (y - z)
            rho = mu * nu - pi**2
            general = np.where(
                pi * nu >= rho, x0 + (1 + pi / nu) * (z - y), y + nu / rho * (pi * (x0 - y) + mu * (z - y))
            )
            y = np.where(rho <= 1e-14 * mu * nu, z, general)
        return y

    return Scheme(x0, step)


@pytest.mark.parametrize(("method", "accuracy"), [(halpern, 2e-3), (haugazeau, 1e-9)], ids=["halpern", "haugazeau"])
def test_anchored_methods_find_the_nearest_common_point(method, accuracy):
    # x0 less the corner is a positive combination of the two normals, so the corner is nearest. cycP ends elsewhere.
    sets, x0 = [HalfSpace([0, 1], 0), HalfSpace([1, 1], 0)], [1, 3]
    result = solve(sets, x0, method, 0, 5000)
    assert result.engine == "numba"
    assert_allclose(result.solution, 0, atol=accuracy)
    assert np.linalg.norm(solve(sets, x0, "cycP").solution) > 0.5


def test_nesterovs_method_keeps_its_bound_and_finds_the_least_squares_point(rng):
    A, b, x0 = rng.normal(size=(12, 5)), rng.normal(size=12), rng.normal(size=5)
    A /= np.linalg.norm(A, axis=1, keepdims=True)
    best, path = np.linalg.lstsq(A, b)[0], []
    result = solve(map(Hyperplane, A, b), x0, nesterov, 0, 500, callback=path.append)
    assert result.engine == "numba"
    assert_allclose(result.solution, best, atol=1e-9)
    for k, (x, _) in enumerate(path, 1):
        excess = (np.mean((A @ x - b) ** 2) - np.mean((A @ best - b) ** 2)) / 2
        assert excess <= 2 * np.sum((x0 - best) ** 2) / (k + 1) ** 2


@pytest.mark.parametrize("engine", ["numpy", "numba"])
def test_the_index_counts_from_0_across_interruptions(engine):
    method = compiled(lambda sets, x0: Scheme(x0, lambda x, k: x + np.where(k % 2 == 0, k**2, math.pi), indexed=True))
    for history in (False, True):
        x = solve([Ball([0], 1)], [0], method, 0, 40, engine, history=history).x
        assert x == pytest.approx(sum(k**2 for k in range(0, 40, 2)) + 20 * math.pi)


def test_solve_sees_a_change_to_what_a_method_refers_to():
    factors = [0.5]
    method = compiled(lambda sets, x0: Scheme(x0, lambda x: factors[0] * x))
    assert solve([Ball([0], 1)], [8], method, max_iter=1).x == 4
    factors[0] = 0.25
    assert solve([Ball([0], 1)], [8], functools.partial(method), max_iter=1, engine="numba").x == 2


def test_other_sets_take_the_numpy_engine():
    assert solve([Point([1])], [0], compiled(in_place)).engine == "numpy"


SET_UPS = {
    "calls str.lower": (lambda sets, x0: "A".lower() and x0, 0),
    "works out a number": (lambda sets, x0: sets[0].radius and x0, 0),
    "projects": (lambda sets, x0: sets[0].project(x0).size and x0, 7),
    "makes a vector": (lambda sets, x0: x0 - sets[0].centre, 7),
}


@pytest.mark.parametrize("name", SET_UPS)
def test_a_set_up_is_timed_for_what_it_does_and_not_for_its_names(name, monkeypatch):
    (anchor_of, seconds), (sets, x0) = SET_UPS[name], instance(0)
    clocks = types.SimpleNamespace(perf_counter=iter([0, 7]).__next__, thread_time=iter([0, 3.5]).__next__)
    monkeypatch.setattr(user_methods, "time", clocks)

    @compiled
    def method(sets, x0):
        anchor = anchor_of(sets, x0)
        return Scheme(x0, lambda x: (anchor + sweep(sets)(x)) / 2)

    prepared = prepare(method, Pack.of(sets, x0.shape), x0, "numba", {})
    assert (prepared.seconds, prepared.cpu_seconds) == (seconds, seconds / 2)
