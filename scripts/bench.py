"""Time one iteration of our kernels against peers, vectorised NumPy and the memory limit (`make bench`).

Everything runs in this process, on one thread and the same ball instances. Contenders take turns, and
each figure is a median over the rounds.
"""

import argparse
import functools
import math
import statistics
import time
from collections.abc import Callable

import numpy as np
from pyproximal import EuclideanBall
from pyproximal.optimization.primal import PPXA
from suppy.projections import BallProjection, SequentialProjection
from tabulate import tabulate
from threadpoolctl import threadpool_limits

from cycdr.benchmarks.machine import this_machine
from cycdr.benchmarks.problems.rounds import ball
from cycdr.solvers.arrays import Array
from cycdr.solvers.driver import Driver
from cycdr.solvers.engines import prepare
from cycdr.solvers.methods import METHODS
from cycdr.solvers.pack import Pack, rows

SIZES = [(100, 100), (200, 1000), (1000, 2000)]
LIMIT = "np.add(X, C, out=X)"

# A contender sets up, untimed, and returns the timed part: a function that does so many iterations from x0 and
# returns a way to get the result, which is the mean block for DR and the iterate for cycDR.
Iterate = Callable[[int], Callable[[], Array]]
Contender = Callable[[Pack, Array], Iterate]


def ours(method: str) -> Contender:
    def set_up(pack: Pack, x0: Array) -> Iterate:
        run = prepare(METHODS[method], pack, x0, "numba", {}).start()

        def iterate(count: int) -> Callable[[], Array]:
            driver = Driver(run, count)
            while driver.status(0.0) is None:
                driver.advance(0.0)
            return lambda: np.atleast_2d(run.iterate()).mean(axis=0)

        return iterate

    return set_up


def ppxa(pack: Pack, x0: Array, tol: float | None = 0) -> Iterate:
    balls = [EuclideanBall(c.copy(), float(r)) for c, r in zip(pack.centres, pack.radii, strict=True)]
    return lambda count: PPXA(balls, x0.copy(), tau=1, eta=1, niter=count, tol=tol).copy


def suppy(pack: Pack, x0: Array) -> Iterate:
    mirrors = [BallProjection(c.copy(), r, relaxation=2) for c, r in zip(pack.centres, pack.radii, strict=True)]
    pairs = zip(mirrors, mirrors[1:] + mirrors[:1], strict=True)
    sweep = SequentialProjection([SequentialProjection(list(pair), relaxation=0.5) for pair in pairs])

    def iterate(count: int) -> Callable[[], Array]:
        x = x0.copy()  # SupPy overwrites it
        for _ in range(count):
            x = sweep.project(x)
        return x.copy

    return iterate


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
    """Each pair needs the one before it, so NumPy can vectorise over n only."""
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
    """It reads C and X and writes X, as DR does. Its arrays are aligned like ours, which is its best case."""
    X, C = (rows(1, pack.centres.size)[0, : pack.centres.size].reshape(pack.centres.shape) for _ in range(2))
    X[...], C[...] = x0, pack.centres

    def iterate(count: int) -> Callable[[], Array]:
        for _ in range(count):
            np.add(X, C, out=X)
        return X.copy

    return iterate


RIVALS: dict[str, dict[str, Contender]] = {
    "DR": {
        "pyproximal": ppxa,
        "pyproximal, no stop test": functools.partial(ppxa, tol=None),
        "vectorised NumPy": numpy_dr,
        LIMIT: memory_limit,
    },
    "cycDR": {"SupPy": suppy, "vectorised NumPy": numpy_cycdr},
}


def check(method: str, pack: Pack, x0: Array) -> None:
    for count in (1, 2, 3, 10):
        expected = ours(method)(pack, x0)(count)()
        for name, rival in RIVALS[method].items():
            if name != LIMIT and not np.allclose(rival(pack, x0)(count)(), expected, rtol=0, atol=1e-9):
                raise SystemExit(f"{name} and our {method} differ after {count} iterations")


def seconds_per_iteration(contender: Contender, pack: Pack, x0: Array, count: int) -> float:
    iterate = contender(pack, x0)
    begun = time.perf_counter()
    iterate(count)
    return (time.perf_counter() - begun) / count


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rounds", type=int, default=9)
    rounds = parser.parse_args().rounds
    lines = []
    for n, N in SIZES:
        pack, x0 = ball(n, N, np.random.default_rng(0))
        for method, rivals in RIVALS.items():
            check(method, pack, x0)
            contenders = {"ours": ours(method)} | rivals
            # About 0.1 s each, and enough iterations for a first one that sets up to be lost among them.
            pace = {name: seconds_per_iteration(each, pack, x0, 3) for name, each in contenders.items()}
            times: dict[str, list[float]] = {name: [] for name in contenders}
            for _ in range(rounds):
                for name, each in contenders.items():
                    times[name].append(seconds_per_iteration(each, pack, x0, max(20, int(0.1 / pace[name]))))
            for name in rivals:
                ratios = [theirs / mine for theirs, mine in zip(times[name], times["ours"], strict=True)]
                ratios = [1 / ratio for ratio in ratios] if name == LIMIT else ratios
                verdict = f"{statistics.median(ratios):.3g} times as {'long' if name == LIMIT else 'fast'}"
                micro = (f"{statistics.median(times[who]) * 1e6:,.1f}" for who in ("ours", name))
                lines.append([n, N, method, name, *micro, verdict, f"{min(ratios):.3g} to {max(ratios):.3g}"])
    print(f"One iteration on {this_machine()}. All iterates agree to 1e-9.\n")
    headers = ["n", "N", "method", "against", "ours (us)", "theirs (us)", "ours is", f"range of {rounds} rounds"]
    print(tabulate(lines, headers, "github", disable_numparse=True))


if __name__ == "__main__":
    with threadpool_limits(1):
        main()
