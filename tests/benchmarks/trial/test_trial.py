"""Rows, against a direct transcription of docs/protocols.md."""

import numpy as np
import pytest
from numba.core.event import install_recorder
from numpy.linalg import norm
from numpy.testing import assert_allclose, assert_array_equal

from cycdr.benchmarks.core.records import MethodSpec, ProblemSpec, Trial
from cycdr.benchmarks.problems import declarations
from cycdr.benchmarks.trial import quality
from cycdr.benchmarks.trial.job import Job
from cycdr.benchmarks.trial.measure import Measurement
from cycdr.benchmarks.trial.reconstructed import apply_protocol
from cycdr.solvers import Ball, Box, HalfSpace, Slab
from cycdr.solvers.engines import prepare
from cycdr.solvers.engines.compiled.pack import Pack
from cycdr.solvers.methods import METHODS


def instance(seed, problem, n, N, trial):
    return declarations.generate(ProblemSpec(label=problem, name=problem), "", n, N, trial, seed)


def generate(*identity):
    case = instance(*identity)
    return case.sets, case.x0


def measure(problem, protocol, method, engine, n, N, max_iter):
    trial = Trial(problem, protocol, method, "", n, N, "step", 1e-3, max_iter, 0, 0, method)
    job = Job([trial], MethodSpec(label=method, name=method, code=method, engine=engine), engine, engine, None)
    [row] = Measurement(job, METHODS[method], instance(0, problem, n, N, 0), "here", lambda *used: None).rows()
    assert row.engine == engine
    return row


def transcription(problem, protocol, method, C, r, x0, eps, max_iter):
    N = len(r)

    def P(i, x):
        if problem == "ball" and norm(x - C[i]) <= r[i] * (1 + 1e-14):  # the boundary is inside
            return x
        u = x - C[i] if protocol == "stated" else x / r[i] - C[i]
        return C[i] + r[i] * u / norm(u)

    def P_C(X):
        return np.array([P(i, X[i]) for i in range(N)])

    x, count, step = x0 if method == "cycDR" else np.tile(x0, (N, 1)), 0, np.inf
    while step >= eps and count < max_iter:
        old = x
        if method == "cycDR":
            for i in range(N):
                y = 2 * P(i, x) - x
                x = (x + 2 * P((i + 1) % N, y) - y) / 2
        else:
            y = 2 * P_C(x) - x
            x = (x + 2 * y.mean(axis=0) - y) / 2
        count, step = count + 1, norm(x - old)
    solution = P(0, x) if method == "cycDR" else x.mean(axis=0)
    if (protocol, method) == ("reconstructed", "DR"):
        error = norm(P_C(P_C(x)) - P_C(x).mean(axis=0)) ** 2
    else:
        z = x if (protocol, method) == ("stated", "cycDR") else solution
        error = sum(norm(P(0, z) - P(i, z)) ** 2 for i in range(1, N))
    gaps = norm(solution - C, axis=1) - r
    return count, error, max(0, *(gaps if problem == "ball" else abs(gaps)))


@pytest.mark.parametrize("engine", ["numpy", "numba"])
@pytest.mark.parametrize("method", ["cycDR", "DR"])
@pytest.mark.parametrize("protocol", ["stated", "reconstructed"])
@pytest.mark.parametrize("problem", ["ball", "sphere"])
@pytest.mark.parametrize(
    ("n", "N", "max_iter"), [(30, 5, 1000), (12, 9, 1), (3000, 12, 3)], ids=["to the end", "one iteration", "in chunks"]
)
def test_a_row_is_what_the_protocol_says(problem, protocol, method, engine, n, N, max_iter):
    pack, x0 = generate(0, problem, n, N, 0)
    count, error, violation = transcription(problem, protocol, method, pack.centres, pack.radii, x0, 1e-3, max_iter)
    row = measure(problem, protocol, method, engine, n, N, max_iter)
    assert (row.iterations, row.projections) == (count, count * N * (2 if method == "cycDR" else 1))
    assert row.error == pytest.approx(error, rel=1e-5, abs=1e-22)
    assert row.violation == pytest.approx(violation, rel=1e-5, abs=1e-12)


@pytest.mark.parametrize("method", ["cycDR", "DR"])
@pytest.mark.parametrize("problem", ["ball", "sphere"])
@pytest.mark.parametrize(
    ("n", "N"),
    [(1, 1), (1, 3), (4, 1), (8, 2), (21, 13)],
    ids=["one set on a line", "a line", "one set", "two sets", "odd sizes"],
)
def test_reconstructed_kernels_match_numpy_iterate_by_iterate(method, problem, n, N):
    pack, random = generate(0, problem, n, N, 0)
    pack = apply_protocol("reconstructed", pack)
    for x0 in (random, pack.centres[0].copy()):
        slow, fast = (prepare(METHODS[method], pack, x0, engine, {}).start() for engine in ("numpy", "numba"))
        for _ in range(6):
            assert fast.advance(0.0, 1) == pytest.approx(slow.advance(0.0, 1), abs=1e-10)
            assert_allclose(fast.iterate(), slow.iterate(), rtol=0, atol=1e-10)


def test_a_point_that_q_put_on_a_ball_stays_there():
    pack, x0 = generate(0, "ball", 50, 200, 0)
    for Q in apply_protocol("reconstructed", pack):
        assert_array_equal(Q.project(Q.project(x0)), Q.project(x0))


@pytest.mark.parametrize("method", ["cycDR", "DR", "avgDR", "cycP"])
def test_no_size_compiles_anything_after_the_warm_up(method):
    def solve(problem, n, N):
        measure(problem, "stated", method, "numba", n, N, 5)

    solve("ball", 3, 3)
    with install_recorder("numba:compiler_lock") as recorder:
        for n, N in [(1, 1), (8, 1), (1, 8), (16, 3), (100, 20)]:
            solve("sphere", n, N)
    assert not recorder.buffer


@pytest.mark.parametrize("first", range(4), ids=["slab first", "box first", "half-space first", "ball first"])
def test_the_error_on_flats_is_the_sum_over_their_projections(first, rng):
    a, b, c, z = rng.normal(size=(4, 6))
    sets = np.roll(np.array([Slab(a, 1, 2), Ball(b, 1), HalfSpace(c, -3), Box(0, 1)], object), first).tolist()
    expected = sum(norm(C.project(z) - sets[0].project(z)) ** 2 for C in sets)
    assert quality.error(Pack.of(sets, z.shape), z, z) == pytest.approx(expected, rel=1e-12)


def test_each_trial_has_draws_of_its_own_on_either_engine(study):
    study.write(
        "p.py",
        "import numpy as np\nfrom cycdr.solvers import Hyperplane\n"
        "def same(n, N, rng):\n"
        "    return [Hyperplane(a, 0) for a in np.random.default_rng(0).normal(size=(N, n))], np.ones(n)\n",
    )
    keys = {"problem": "p.py:same", "n": 6, "N": 9, "trials": 4, "methods": [{"name": "cycP", "order": "shuffled"}]}
    violations = {}
    for engine in ("numpy", "numba"):
        violations[engine] = [row.violation for row in study.measure(engine=engine, **keys)]
    assert len(set(violations["numpy"])) == 4
    assert_allclose(violations["numba"], violations["numpy"], rtol=1e-9)
