"""The ways to write a step that tracing follows."""

import functools

import numpy as np
import pytest
from numpy.testing import assert_allclose

from cycdr.solvers import Ball, Box, Scheme, Slab, Sphere, compiled, solve
from cycdr.solvers.engines import prepare
from cycdr.solvers.engines.compiled.pack import Pack

pytestmark = pytest.mark.filterwarnings("error")


def instance(n):
    rng = np.random.default_rng(1)
    a, b, c, d = rng.normal(size=(4, n))
    return [Ball(a, rng.uniform(1, 2)), Sphere(b, 2), Slab(c, -1, 1), Box(-2, 2)], 9 * d


def moves(sets, x, stack=np.stack):
    return stack([C.project(x) - x for C in sets])


NUMBERS = {
    "@ on np.array": lambda sets, x: (d := moves(sets, x, np.array).mean(axis=0)) @ d,
    "norm on np.array": lambda sets, x: np.linalg.norm(moves(sets, x, np.array)),
    "norms on np.array": lambda sets, x: np.linalg.norm(moves(sets, x, np.array), axis=1).sum(),
    "squares on np.array": lambda sets, x: np.sum(moves(sets, x, np.array) ** 2),
    "norm 2": lambda sets, x: np.linalg.norm(x, 2),
    "fro": lambda sets, x: np.linalg.norm(moves(sets, x), "fro"),
    "norms": lambda sets, x: np.linalg.norm(moves(sets, x), axis=-1).max(),
    "vector_norm": lambda sets, x: np.linalg.vector_norm(x),
    "inner": lambda sets, x: np.inner(x, x),
    "dot": lambda sets, x: x.dot(x) + np.dot(x.T, x),
    "vecdot": lambda sets, x: np.vecdot(moves(sets, x), x).mean() ** 2,
    "blocks @ x": lambda sets, x: abs(moves(sets, x) @ x).min(),
    "sum of squares": lambda sets, x: np.sum(x**2) + (0.5 * np.square(x)).sum() + np.mean(x * x),
    "rows of products": lambda sets, x: np.arange(4.0) @ (moves(sets, x) * moves(sets, x)).sum(axis=1),
    "einsum": lambda sets, x: np.einsum("i,i", x, x) + np.einsum("ij,ij->i", moves(sets, x), moves(sets, x))[1],
    "entries": lambda sets, x: x.sum() ** 2 + abs(x.mean()),
    "clip": lambda sets, x: np.clip(x @ x, 1, None) + np.clip(x @ x, None, 5),
    "a list": lambda sets, x: np.sum([v @ v for v in moves(sets, x)]),
    "mean of a list": lambda sets, x: np.mean([v @ v for v in moves(sets, x)]),
    "or": lambda sets, x: (x @ x > 0) + (x @ x > 1e-9),
    "count": lambda sets, x: sum([x @ x > 0, x @ x > 1e-9]) + (np.linalg.norm(moves(sets, x), axis=1) > 1e-3).sum(),
    "logic": lambda sets, x: 1.0 * (~(x @ x > 9) ^ (x @ x != 2) & np.isfinite(x @ x)) + np.any(moves(sets, x) @ x > 1),
    "functions": lambda sets, x: np.exp(-(x @ x)) + np.log(1 + x @ x) + np.sign(x @ x) + x @ x % 3 + x @ x // 7,
}
VECTORS = {
    "where": lambda sets, x: np.where(x @ x > 30, sets[0].project(x), x / 2),
    "where, past a NaN": lambda sets, x: np.where(x @ x < 0, x / np.sqrt(-(x @ x)), 0.5 * x),
    "where on blocks": lambda sets, x: x + np.where(moves(sets, x) @ x < 0, 0.2, 0.1) @ moves(sets, x),
    "normalised": lambda sets, x: (
        x + np.mean((D := moves(sets, x)) / (1 + np.linalg.norm(D, axis=1, keepdims=True)), 0)
    ),
    "average": lambda sets, x: x + np.average(moves(sets, x), axis=0, weights=[1, 2, 3, 4]),
    "weights on np.array": lambda sets, x: x + np.full(4, 0.2) @ moves(sets, x, np.array) / (1 + x @ x),
    "running sums": lambda sets, x: x + 0.1 * np.diff(np.cumsum(np.flip(moves(sets, x), 0), axis=0), 2, axis=0)[1],
    "a constant's multiple": lambda sets, x: x - (x @ x / 999) * np.arange(len(x)),
}


@pytest.mark.parametrize("n", [1, 2, 4, 7], ids="n={}".format)
@pytest.mark.parametrize("name", [*NUMBERS, *VECTORS])
def test_the_usual_spellings_compile(name, n):
    def method(sets, x0):
        if name in NUMBERS:
            return Scheme(x0, lambda x: x / (1.1 + NUMBERS[name](sets, x) / 99))
        return Scheme(x0, functools.partial(VECTORS[name], sets))

    slow, fast = (solve(*instance(n), compiled(method), 0, 4, engine) for engine in ("numpy", "numba"))
    assert_allclose(fast.x, slow.x, atol=1e-11)


W = np.array([0.4, 0.3, 0.2, 0.1])
# Each takes the four moves D, the index and x0.
WEIGHTED = {
    "@": lambda D, k, x0: (W / (k + 1) + (1 - 1 / (k + 1)) / 4) @ D,
    "a column": lambda D, k, x0: ((W / (k + 1))[:, None] * D).sum(axis=0),
    "zip": lambda D, k, x0: sum(w * d for w, d in zip(W / (k + 1), D, strict=True)),
    "average": lambda D, k, x0: np.average(D, axis=0, weights=W + k),
    "normalised": lambda D, k, x0: (w := W + k) / w.sum() @ D,
    "squared": lambda D, k, x0: ((W / (k + 1)) ** 2) @ D,
    "exp": lambda D, k, x0: np.exp(-k * W) @ D / 4,
    "a divisor": lambda D, k, x0: (0.01 * k / W) @ D,
    "where": lambda D, k, x0: np.where(W > 0.25, 1 / (k + 2), 0.1) @ D,
    "times norms": lambda D, k, x0: W / (k + 1) / (1 + np.linalg.norm(D, axis=1)) @ D,
    "a matrix": lambda D, k, x0: (np.diag(W) / (k + 1) @ D).mean(axis=0),
    "two arrays": lambda D, k, x0: W / (k + 1) @ D + W[::-1] / (k + 2) @ D,
    "beside a vector": lambda D, k, x0: x0 / (k + 2) + W / (k + 1) @ D,
}


@pytest.mark.parametrize("name", WEIGHTED)
def test_weights_that_vary_get_the_same_tape_where_n_equals_their_count(name):
    @compiled
    def method(sets, x0):
        return Scheme(x0, lambda x, k: x + WEIGHTED[name](moves(sets, x), k, x0), indexed=True)

    def tape(sets, x0):
        return str(prepare(method, Pack.of(sets, x0.shape), x0, "numba", {}).start()._recording.tape)

    slow, fast = (solve(*instance(4), method, 0, 4, engine) for engine in ("numpy", "numba"))
    assert_allclose(fast.x, slow.x, atol=1e-11)
    assert tape(*instance(4)) == tape(*instance(5))
