"""Flats with sparse normals, in compiled code."""

import tracemalloc

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.sparse import csr_array

from cycdr.solvers import Box, Hyperplane, Scheme, Slab, compiled, solve
from cycdr.solvers.engines import prepare
from cycdr.solvers.engines.compiled.opcodes import Op
from cycdr.solvers.engines.compiled.pack import Pack
from cycdr.solvers.methods import METHODS


@compiled
def damped(sets, x0):
    def step(x, k):
        for C in sets:
            move = C.project(x) - x
            length = np.linalg.norm(move)
            x = np.where(length > 1e-3, x + 2 / np.maximum(2, length) * move / np.sqrt(k + 1), x)
        return x

    return Scheme(x0, step, indexed=True)


@compiled
def extrapolated(sets, x0):
    def step(x):
        moves = [C.project(x) - x for C in sets]
        total = sum(moves)
        return x + sum(move @ move for move in moves) / (total @ total) * total

    return Scheme(x0, step)


@compiled
def mean_of_a_list(sets, x0):
    return Scheme(x0, lambda x: np.mean([C.project(x) for C in sets], axis=0))


ONE_POINT = {
    **{name: (METHODS[name], {}) for name in ("cycP", "cycDR", "avgP", "avgDR", "anchoredDR", "rsetsDR")},
    "relaxed cycP": (METHODS["cycP"], {"omega": 1.7}),
    "relaxed cycDR": (METHODS["cycDR"], {"relaxation": 0.3}),
    "CDRlambda": (METHODS["CDRlambda"], {"lam": 0.7}),
    "rsetsDR in long groups": (METHODS["rsetsDR"], {"r": 9}),
    **{method.__name__: (method, {}) for method in (damped, extrapolated, mean_of_a_list)},
}
ALL = ONE_POINT | {name: (name, {}) for name in ("DR", "dykstra", "CRM", "malitskyTam")}


def matrix(N, n, seed=0):
    rng = np.random.default_rng(seed)
    columns = np.sort([rng.choice(n, 7, replace=False) for _ in range(N)])
    return csr_array((rng.normal(size=7 * N), columns.ravel(), 7 * np.arange(N + 1)), (N, n))


def slabs(A):
    return [Slab(A[[i]], -0.1 * (i % 2), 0) for i in range(A.shape[0])]


@pytest.mark.parametrize(("method", "parameters"), ALL.values(), ids=ALL)
def test_sparse_rows_give_the_iterates_of_dense_ones(method, parameters, rng):
    A, x0 = matrix(90, 30), rng.normal(size=30)
    dense = [Box(-1, 1), *(Slab(C.normal, C.lower, C.upper) for C in slabs(A))]
    slow = solve(dense, x0, method, 0, 5, "numpy", **parameters)
    fast = solve([Box(-1, 1), *slabs(A)], x0, method, 0, 5, "numba", **parameters)
    assert fast.projections == slow.projections
    assert_allclose(fast.x, slow.x, atol=1e-12)


@pytest.mark.parametrize(("method", "parameters"), ONE_POINT.values(), ids=ONE_POINT)
@pytest.mark.slow
def test_the_work_on_whole_rows_does_not_grow_with_the_sets(method, parameters):
    def whole_rows(N):
        ready = prepare(method, Pack.of(slabs(matrix(N, 30)), (30,)), np.ones(30), "numba", parameters)
        tape = ready.start()._recording.tape
        op, into, base = (tape.instructions[field] for field in ("op", "into", "measured"))
        passes = np.isin(op, [Op.ROUND, Op.FLAT, Op.MOVE, Op.STORE, Op.DOT, Op.CHOOSE]) | (op == Op.SCATTER) & (
            into != base
        )
        return passes.sum(), tape.places.max()

    assert (np.array(whole_rows(400)) <= np.array(whole_rows(100)) + 1).all()


def test_no_array_has_a_number_for_each_set_and_column():
    N, n = 300, 50_000
    A = matrix(N, n)
    solve(slabs(A[:2]), np.ones(n), "cycDR")  # loads the compiled code
    tracemalloc.start()
    result = solve([Hyperplane(A[[i]], 1) for i in range(N)], np.ones(n), "cycDR", 1e-9, stop="violation")
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert_allclose(A @ result.solution, 1, atol=1e-7)
    assert peak < 8 * N * n / 10


@pytest.mark.parametrize("order", ["shuffled", "random", "weighted"])
def test_the_overlaps_of_neighbouring_rows_are_worked_out_anew_for_each_order(order, rng):
    # A hyperplane moves every point, and these rows share most of their columns. So each overlap enters the result.
    A, x0 = matrix(12, 10), rng.normal(size=10)
    sets = [Hyperplane(A[[i]], i) for i in range(12)]
    slow, fast = (solve(sets, x0, "cycDR", 0, 3, engine, order=order) for engine in ("numpy", "numba"))
    assert_allclose(fast.x, slow.x, atol=1e-11)
