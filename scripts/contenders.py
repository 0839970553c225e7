"""What `bench.py` times: our engines, their peers, plain NumPy and the memory limit."""

import math
from collections.abc import Callable, Sequence

import numpy as np
from pyamg.amg_core import gauss_seidel_ne
from pyproximal import EuclideanBall
from pyproximal.optimization.primal import PPXA
from suppy.feasibility import SequentialAMSHyperslab
from suppy.projections import BallProjection, SequentialProjection

from cycdr.solvers import Ball, Scheme, compiled, solve
from cycdr.solvers.arrays import Array
from cycdr.solvers.engines import prepare
from cycdr.solvers.engines.compiled.memory import rows
from cycdr.solvers.engines.compiled.pack import Pack
from cycdr.solvers.engines.driver import Driver
from cycdr.solvers.engines.stopping import rule_of
from cycdr.solvers.methods import Method

# A contender sets up, untimed, and returns the timed part: a function that does so many iterations from x0 and
# returns a way to get the result, which is the mean block for DR and the iterate for the others.
Iterate = Callable[[int], Callable[[], Array]]
Contender = Callable[[Pack, Array], Iterate]


@compiled
def users_cycdr(sets: Sequence[Ball], x0: Array) -> Scheme:
    """cycDR as a user might write it."""

    def step(x: Array) -> Array:
        for A, B in zip(sets, [*sets[1:], sets[0]], strict=True):
            y = 2 * A.project(x) - x
            x = (x + 2 * B.project(y) - y) / 2
        return x

    return Scheme(x0, step, sets[0].project)


def ours(method: Method, threads: int = 1, engine: str = "numba") -> Contender:
    def set_up(pack: Pack, x0: Array) -> Iterate:
        prepared = prepare(method, pack, x0, engine, {}, threads)
        prepared.start().advance(0.0, 3)  # as recording a user's method has just emptied the caches
        run = prepared.start()

        def iterate(count: int) -> Callable[[], Array]:
            driver = Driver(run, count)
            while driver.status(0.0) is None:
                driver.advance(0.0)
            return lambda: np.atleast_2d(run.iterate()).mean(axis=0)

        return iterate

    return set_up


def to_violation(method: Method, checked: bool) -> Contender:
    """A whole run to a violation of 1e-6, whatever the count asked for, or as many iterations under the step rule."""

    def set_up(pack: Pack, x0: Array) -> Iterate:
        needed = solve(pack, x0, method, 1e-6, 1000, stop="violation").iterations
        run = prepare(method, pack, x0, "numba", {}).start()

        def iterate(count: int) -> Callable[[], Array]:
            driver, eps = (Driver(run, 1000, rule_of("violation", pack)), 1e-6) if checked else (Driver(run, needed), 0)
            while driver.status(eps) is None:
                driver.advance(eps)
            return run.iterate

        return iterate

    return set_up


def pyamg(pack: Pack, x0: Array) -> Iterate:
    """Run pyamg's kernel for Kaczmarz's method. The public wrapper takes only square matrices."""
    assert pack.sparse is not None
    starts = np.append(pack.table["first"], pack.table["end"][-1]).astype(np.int32)
    matrix = starts, pack.sparse.columns.astype(np.int32), pack.sparse.values.copy()
    offsets, ones = pack.table["lower"].copy(), np.ones(len(pack))

    def sweep(x: Array) -> Array:
        gauss_seidel_ne(*matrix, x, offsets, 0, len(pack), 1, ones, 1.0)
        return x

    return _repeated(sweep, x0)


def suppy_slabs(pack: Pack, x0: Array) -> Iterate:
    sweep = SequentialAMSHyperslab(pack.centres.copy(), pack.table["lower"].copy(), pack.table["upper"].copy())
    return _repeated(sweep.project, x0)


def _repeated(step: Callable[[Array], Array], x0: Array) -> Iterate:
    def iterate(count: int) -> Callable[[], Array]:
        x = x0.copy()  # SupPy overwrites it
        for _ in range(count):
            x = step(x)
        return x.copy

    return iterate


def ppxa(pack: Pack, x0: Array, tol: float | None = 0) -> Iterate:
    balls = [EuclideanBall(c.copy(), float(r)) for c, r in zip(pack.centres, pack.radii, strict=True)]
    return lambda count: PPXA(balls, x0.copy(), tau=1, eta=1, niter=count, tol=tol).copy


def suppy(pack: Pack, x0: Array) -> Iterate:
    mirrors = [BallProjection(c.copy(), r, relaxation=2) for c, r in zip(pack.centres, pack.radii, strict=True)]
    pairs = zip(mirrors, mirrors[1:] + mirrors[:1], strict=True)
    sweep = SequentialProjection([SequentialProjection(list(pair), relaxation=0.5) for pair in pairs])
    return _repeated(sweep.project, x0)


def numpy_dr(pack: Pack, x0: Array) -> Iterate:
    C, r, X = pack.centres.copy(), pack.radii, np.tile(x0, (len(pack), 1))
    W, new = np.empty_like(X), np.empty_like(X)

    def iterate(count: int) -> Callable[[], Array]:
        for _ in range(count):
            np.subtract(X, C, out=W)
            np.multiply(W, np.maximum(1 - r / np.sqrt(np.vecdot(W, W)), 0)[:, None], out=W)
            np.add(W, X.mean(axis=0) - 2 * W.mean(axis=0), out=new)
            np.linalg.norm(np.subtract(new, X, out=W))  # the stopping test
            X[...] = new
        return lambda: X.mean(axis=0)

    return iterate


def numpy_cycdr(pack: Pack, x0: Array) -> Iterate:
    """cycDR in plain NumPy. Each pair needs the one before it, so it can be vectorised over n only."""
    balls = [(c.copy(), float(r)) for c, r in zip(pack.centres, pack.radii, strict=True)]

    def residual(x: Array, c: Array, r: float) -> Array:
        d = x - c
        return max(1 - r / math.sqrt(d @ d), 0.0) * d

    def iterate(count: int) -> Callable[[], Array]:
        x = x0
        for _ in range(count):
            for A, B in zip(balls, balls[1:] + balls[:1], strict=True):
                w = residual(x, *A)
                x = x - w - residual(x - 2 * w, *B)
        return x.copy

    return iterate


def memory_limit(pack: Pack, x0: Array) -> Iterate:
    """np.add, which reads C and X and writes X, as DR does. Its arrays are aligned like ours, its best case."""
    X, C = (rows(1, pack.centres.size)[0, : pack.centres.size].reshape(pack.centres.shape) for _ in range(2))
    X[...], C[...] = x0, pack.centres

    def iterate(count: int) -> Callable[[], Array]:
        for _ in range(count):
            np.add(X, C, out=X)
        return X.copy

    return iterate
