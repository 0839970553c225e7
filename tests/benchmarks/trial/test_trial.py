"""Instances and rows, against a direct transcription of docs/protocols.md."""

import numpy as np
import pytest
from numba.core.event import install_recorder
from numpy.linalg import norm
from numpy.testing import assert_allclose, assert_array_equal

from cycdr.benchmarks.core.records import MethodSpec, ProblemSpec, Trial
from cycdr.benchmarks.problems import balls_and_spheres, declarations
from cycdr.benchmarks.trial import quality
from cycdr.benchmarks.trial.job import Job
from cycdr.benchmarks.trial.measure import Measurement
from cycdr.benchmarks.trial.reconstructed import under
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
    [row] = Measurement(job, METHODS[method], instance(0, problem, n, N, 0), "here", lambda used: None).rows()
    assert row.engine == engine
    return row


@pytest.mark.parametrize("problem", ["ball", "sphere"])
def test_instances_follow_section_5(problem):
    pack, x0 = generate(3, problem, 500, 400, 1)
    slack = pack.radii - norm(pack.centres, axis=1)
    for sample, half in ((pack.centres, 5), (x0, 10), *[(slack - 0.05, 0.05)] * (problem == "ball")):
        assert abs(sample).max() <= half
        assert abs(sample.mean()) < 4 * half / np.sqrt(3 * sample.size)
        assert sample.var() == pytest.approx(half**2 / 3, rel=0.2)
    assert problem == "ball" or abs(slack).max() < 1e-12


def test_an_instance_depends_on_each_of_its_arguments_and_nothing_else(monkeypatch):
    arguments = [0, "ball", 5, 7, 0]
    pack, x0 = generate(*arguments)
    for index, other in enumerate([1, "sphere", 6, 8, 1]):
        assert generate(*arguments[:index], other, *arguments[index + 1 :])[1][0] != x0[0]
    monkeypatch.setattr(balls_and_spheres, "chunks", lambda N, n: (slice(i, i + 1) for i in range(N)))
    assert_array_equal(generate(*arguments)[0].centres, pack.centres)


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
@pytest.mark.parametrize(("n", "N", "max_iter"), [(30, 5, 1000), (12, 9, 1), (3000, 12, 3)])
def test_a_row_is_what_the_protocol_says(problem, protocol, method, engine, n, N, max_iter):
    pack, x0 = generate(0, problem, n, N, 0)
    count, error, violation = transcription(problem, protocol, method, pack.centres, pack.radii, x0, 1e-3, max_iter)
    row = measure(problem, protocol, method, engine, n, N, max_iter)
    assert (row.iterations, row.projections) == (count, count * N * (2 if method == "cycDR" else 1))
    assert row.error == pytest.approx(error, rel=1e-5, abs=1e-22)
    assert row.violation == pytest.approx(violation, rel=1e-5, abs=1e-12)


@pytest.mark.parametrize("method", ["cycDR", "DR"])
@pytest.mark.parametrize("problem", ["ball", "sphere"])
@pytest.mark.parametrize(("n", "N"), [(1, 1), (1, 3), (4, 1), (8, 2), (21, 13)])
def test_reconstructed_kernels_match_numpy_iterate_by_iterate(method, problem, n, N):
    pack, random = generate(0, problem, n, N, 0)
    pack = under("reconstructed", pack)
    for x0 in (random, pack.centres[0].copy()):
        slow, fast = (prepare(METHODS[method], pack, x0, engine, {}).start() for engine in ("numpy", "numba"))
        for _ in range(6):
            assert fast.advance(0.0, 1) == pytest.approx(slow.advance(0.0, 1), abs=1e-10)
            assert_allclose(fast.iterate(), slow.iterate(), rtol=0, atol=1e-10)


def test_a_point_that_q_put_on_a_ball_stays_there():
    pack, x0 = generate(0, "ball", 50, 200, 0)
    for Q in under("reconstructed", pack):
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


@pytest.mark.parametrize(
    ("identity", "values"),
    [
        ((0, "ball", 100, 10, 0), [-8.41642399788578, 2.897953915081163, 27.580258442332052]),
        ((0, "sphere", 1000, 2000, 9), [5.369721792745789, -0.3220100308425655, 93.82916646613668]),
        ((7, "ball", 3, 2, 1), [6.694590717844086, -2.299919432998209, 3.6184024218465534]),
    ],
)
def test_instances_are_those_of_the_first_release(identity, values):
    """If this fails, NumPy has changed its streams, and no published row can be made again with it."""
    pack, x0 = generate(*identity)
    assert [x0[0], pack.centres[-1, -1], pack.radii[-1]] == pytest.approx(values, rel=1e-14)


@pytest.mark.parametrize("first", range(4))
def test_the_error_on_flats_is_the_sum_over_their_projections(first, rng):
    a, b, c, z = rng.normal(size=(4, 6))
    sets = np.roll(np.array([Slab(a, 1, 2), Ball(b, 1), HalfSpace(c, -3), Box(0, 1)], object), first).tolist()
    expected = sum(norm(C.project(z) - sets[0].project(z)) ** 2 for C in sets)
    assert quality.error(Pack.of(sets, z.shape), z, z) == pytest.approx(expected, rel=1e-12)


def test_each_trial_has_draws_of_its_own_on_either_engine(project):
    project.write(
        "p.py",
        "import numpy as np\nfrom cycdr.solvers import Hyperplane\n"
        "def same(n, N, rng):\n"
        "    return [Hyperplane(a, 0) for a in np.random.default_rng(0).normal(size=(N, n))], np.ones(n)\n",
    )
    keys = {"problem": "p.py:same", "n": 6, "N": 9, "trials": 4, "methods": [{"name": "cycP", "order": "shuffled"}]}
    violations = {}
    for engine in ("numpy", "numba"):
        project.run(out=engine, engine=engine, **keys)
        violations[engine] = [float(row["violation"]) for row in project.rows(engine)]
    assert len(set(violations["numpy"])) == 4
    assert_allclose(violations["numba"], violations["numpy"], rtol=1e-9)
