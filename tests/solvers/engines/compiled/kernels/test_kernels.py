"""Compiled code against the NumPy engine."""

import itertools
import threading
import time

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from scipy.sparse import csr_array

from cycdr.solvers import Ball, Box, HalfSpace, Hyperplane, Scheme, Slab, Sphere, solve
from cycdr.solvers.engines import prepare
from cycdr.solvers.engines.compiled import runs
from cycdr.solvers.engines.compiled.pack import Pack
from cycdr.solvers.engines.compiled.threads import GONE, Team
from cycdr.solvers.methods import DECLARED, METHODS

COMPILED = [name for name in METHODS if name != "andersonP"]
THREADED = [name for name in METHODS if DECLARED[name].parallel]
SIZES = [(1, 1), (1, 4), (3, 1), (8, 2), (9, 3), (50, 17)]
MAKERS = {
    "ball": lambda c: Ball(c, np.linalg.norm(c)),
    "sphere": lambda c: Sphere(c, np.linalg.norm(c)),
    "hyperplane": lambda c: Hyperplane(c, 0),
    "half-space": lambda c: HalfSpace(c, 1),
    "slab": lambda c: Slab(c, -1, 2),
    "sparse slab": lambda c: Slab(csr_array([c * (abs(c) >= np.median(abs(c)))]), -1, 2),
    "box": lambda c: Box(np.where(c > 3, -np.inf, -abs(c)), 2),
}


def assert_engines_agree(sets, x0, method, steps=6, **parameters):
    paths = {"numpy": [], "numba": []}
    slow, fast = (
        solve(sets, x0, method, 0, steps, engine, callback=path.append, history=True, **parameters)
        for engine, path in paths.items()
    )
    assert_allclose(paths["numba"], paths["numpy"], rtol=0, atol=1e-10)
    assert_allclose(fast.steps, slow.steps, rtol=0, atol=1e-10)
    assert_allclose(fast.solution, slow.solution, rtol=0, atol=1e-10)
    assert fast.projections == slow.projections


@pytest.mark.parametrize("method", COMPILED)
@given(st.lists(st.sampled_from(list(MAKERS)), min_size=1, max_size=13), st.integers(2, 20), st.integers(1, 3))
def test_every_method_runs_compiled_on_any_mix_of_simple_sets(method, kinds, n, threads):
    rng = np.random.default_rng([n, len(kinds)])
    if DECLARED[method].set_count:
        kinds = [kinds[0], kinds[-1]]
    sets = [MAKERS[kind](rng.uniform(-5, 5, n)) for kind in kinds]
    assert_engines_agree(sets, rng.uniform(-10, 10, n), method, 4, threads=threads)


@pytest.mark.parametrize("method", ["cycDR", "DR", "avgDR", "cycP"])
@pytest.mark.parametrize("kinds", [[Ball], [Sphere], [Sphere, Ball]], ids=["balls", "spheres", "both"])
@pytest.mark.parametrize(("n", "N"), [pytest.param(n, N, id=f"n={n}, N={N}") for n, N in SIZES])
def test_round_sets_match_numpy_also_from_a_centre(method, kinds, n, N, rng):
    centres = rng.uniform(-5, 5, (N, n))
    sets = [kinds[i % len(kinds)](c, np.linalg.norm(c)) for i, c in enumerate(centres)]
    assert_engines_agree(sets, rng.uniform(-10, 10, n), method)
    if N > 1 and n > 1:
        assert_engines_agree(sets, centres[0], method)
        assert_engines_agree(sets, centres[-1], method)
    elif (n, N, method) != (1, 4, "cycDR"):  # which comes back within its first sweep
        # Here a start at a centre can come back to it. P jumps there, so rounding picks the sequel.
        slow, fast = (solve(sets, centres[0], method, 0, 1, engine).x for engine in ("numpy", "numba"))
        assert_allclose(fast, slow, rtol=0, atol=1e-10)


@pytest.mark.parametrize("method", COMPILED)
def test_concentric_spheres_and_zero_radii(method):
    sets = [Ball([1, 2], 9), Sphere([1, 2], 3), Sphere([1, 2], 1)][-(DECLARED[method].set_count or 3) :]
    # These come back to the centre after so many steps. P jumps there, so rounding picks the sequel.
    steps = {"CRM": 2, "dykstra": 2, "twoSetDR": 1}.get(method, 6)
    assert_engines_agree(sets, [1, 2], method, steps)
    assert_engines_agree(sets, [2, 3], method)  # from √2 away, which whole radii cannot cancel
    assert_engines_agree([Sphere([1, 2], 0), Ball([1, 2], 0)], [1, 2], method)


@pytest.mark.parametrize("N", range(4, 12), ids="N={}".format)
def test_dr_treats_a_block_alike_wherever_it_falls_in_a_group_of_four(N, rng):
    sets = [Sphere(c, np.linalg.norm(c)) for c in rng.uniform(-5, 5, (N, 11))]
    for sphere in sets:
        assert_engines_agree(sets, sphere.centre, "DR")
    assert_engines_agree(sets, sets[-1].centre, "DR", threads=2)
    assert solve(sets, np.full(11, 1e200), "DR", engine="numba").status == "non_finite"


def test_order_and_relaxation(rng):
    sets = [Sphere(c, np.linalg.norm(c)) for c in rng.uniform(-5, 5, (4, 11))]
    for order in ([3, 1, 1, 0, 2, 1], np.array([0, 2, 1, 3])):
        assert_engines_agree(sets, rng.normal(size=11), "cycDR", order=order, relaxation=0.3)


@pytest.mark.parametrize("engine", ["numpy", "numba"])
@pytest.mark.parametrize("method", COMPILED)
@pytest.mark.parametrize("size", [1e200, 1.7e308], ids="size {:g}".format)
def test_overflow_is_reported(method, engine, size):
    result = solve([Sphere([0, 1], 1), Ball([1, 0], 1)], [size, -size], method, engine=engine)
    assert (result.status, result.iterations) == ("non_finite", 1)


@pytest.mark.parametrize("kind", ["sphere", "slab"])
@pytest.mark.parametrize("method", THREADED)
def test_threads_repeat_exactly_and_stop_where_one_does(method, kind, rng):
    sets, x0 = [MAKERS[kind](c) for c in rng.uniform(-5, 5, (21, 70))], rng.uniform(-10, 10, 70)
    one, *several = (solve(sets, x0, method, 1e-4, 9999, threads=threads) for threads in (1, 2, 2, 2))
    assert (one.status, one.threads) == ("converged", 1)
    for result in several:
        assert (result.threads, result.iterations) == (2, one.iterations)
        assert_array_equal(result.x, several[0].x)
        assert_allclose(result.x, one.x, atol=1e-9)


def test_other_methods_use_one_thread_and_may_have_a_parameter_of_that_name():
    assert solve([Ball([0], 1)] * 2, [5], threads=2).threads == 1
    assert solve([Ball([0], 1)], [5], lambda sets, x0, threads: Scheme(x0, lambda x: 0 * x + threads), threads=9).x == 9


def test_a_set_that_is_listed_twice_leaves_no_trace_in_the_kept_tape():
    A, B = Ball([0, 0], 1), Ball([1.5, 0], 1)
    for sets in ([A, A], [A, B]):
        assert_engines_agree(sets, [-9, 9], "cycP", omega=1.01)


@pytest.mark.parametrize("method", ["cycDR", "DR"])
def test_a_long_solve_comes_back_to_python_on_the_way_so_that_ctrl_c_works(method, monkeypatch, rng):
    sets, x0 = [MAKERS["sphere"](c) for c in rng.uniform(-5, 5, (10, 100))], rng.uniform(-10, 10, 100)
    whole = solve(sets, x0, method, 0, 500)
    monkeypatch.setattr(runs, "ENTRIES_PER_CALL", 100_000)
    done, _ = prepare(METHODS[method], Pack.of(sets, x0.shape), x0, "numba", {}).start().advance(0.0, 500)
    assert 1 < done <= 100  # an iteration works on at least the 1000 entries of the centres
    assert_array_equal(solve(sets, x0, method, 0, 500).x, whole.x)


def test_ctrl_c_releases_the_threads_that_wait_at_the_barrier():
    released = threading.Event()

    def work(arrivals, me):
        if me == 0:
            raise KeyboardInterrupt
        for _ in range(1000):  # as `meet` waits, but not for ever
            if arrivals[0, 0] == GONE:
                return released.set()
            time.sleep(0.005)

    with pytest.raises(KeyboardInterrupt):
        Team(2).run(work)
    assert released.wait(6)


@pytest.mark.parametrize("method", COMPILED)
@pytest.mark.parametrize("size", [1e-150, 1e150], ids="size {:g}".format)
def test_the_engines_agree_at_the_ends_of_the_documented_range(size, method, rng):
    a, b, c, x0 = rng.normal(size=(4, 9))
    rounds = [Ball(size * a, size), Sphere(size * b, 3 * size)]
    mixed = [*rounds, Slab(c, -size, size), HalfSpace(csr_array([a]), size), Box(-size, size)]
    for sets in itertools.pairwise(mixed) if DECLARED[method].set_count else (rounds, mixed):
        slow, fast = (solve(sets, 5 * size * x0, method, 0, 5, engine).x for engine in ("numpy", "numba"))
        assert_allclose(fast / size, slow / size, rtol=0, atol=1e-12, equal_nan=False)


def test_a_numba_that_cannot_compile_the_kernels_leaves_the_numpy_engine(monkeypatch):
    from cycdr.solvers.engines.compiled.kernels import player

    monkeypatch.setattr(runs.KernelRun, "_unusable", "")
    with monkeypatch.context() as patch:
        patch.setattr(player, "_variants", {})
        patch.setattr(player, "play", object())
        with pytest.warns(UserWarning, match="runs on NumPy: .* numba lacks .*'compile'"):
            result = solve([Ball([0, 0], 5)], [6, 8], "cycP")
    assert result.engine == "numpy"
    assert_allclose(result.solution, [3, 4])
    with pytest.raises(ValueError, match="numba lacks"):  # without another attempt to compile
        solve([Ball([0, 0], 5)], [6, 8], "cycP", engine="numba")
