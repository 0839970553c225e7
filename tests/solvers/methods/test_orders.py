"""cycP and cycDR in random orders."""

import collections
import itertools
import types

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.sparse import csr_array
from scipy.stats import chisquare

from cycdr.solvers import Ball, Box, Hyperplane, Slab, Sphere, solve
from cycdr.solvers.engines import prepare
from cycdr.solvers.engines.compiled.pack import Pack
from cycdr.solvers.methods import METHODS

FAMILIES = {
    "round": lambda i, c: (Ball, Sphere)[i % 2](c, np.linalg.norm(c)),
    "flat": lambda i, c: Slab(c, -(i % 2), 0),
    "sparse": lambda i, c: Slab(csr_array([c * (abs(c) > 0.5)]), -(i % 2), 0),
    "box": lambda i, c: Box(c - 1, c + 1),
}


@pytest.mark.parametrize(
    ("order", "family"),
    [*itertools.product(["shuffled", "random"], FAMILIES), ("weighted", "flat"), ("weighted", "sparse")],
)
@pytest.mark.parametrize("method", ["cycP", "cycDR"])
def test_a_run_repeats_and_is_the_same_on_both_engines(method, order, family, rng):
    sets, x0 = [FAMILIES[family](i, c) for i, c in enumerate(rng.normal(size=(13, 9)))], 5 * rng.normal(size=9)
    slow, fast = (solve(sets, x0, method, 0, 6, engine, order=order, seed=3) for engine in ("numpy", "numba"))
    assert_allclose(fast.x, slow.x, atol=1e-12)
    assert_allclose(fast.solution, slow.solution, atol=1e-12)
    assert fast.projections == slow.projections
    interrupted = solve(sets, x0, method, 0, 6, order=order, seed=3, history=True, stop="gap")
    assert_array_equal(interrupted.x, fast.x)
    assert not np.allclose(solve(sets, x0, method, 0, 6, order=order, seed=4).x, fast.x, rtol=0, atol=1e-12)


@pytest.mark.parametrize(
    ("order", "sweeps"),
    [("shuffled", itertools.permutations(range(3))), ("random", itertools.product(range(3), repeat=3))],
    ids=["shuffled", "random"],
)
def test_every_sweep_is_equally_likely(order, sweeps):
    visits = []

    class Noting:
        def __init__(self, index):
            self.index = index

        def project(self, x):
            visits.append(self.index)
            return x

    solve(map(Noting, range(3)), [0], "cycP", 0, 2700, order=order)
    counts = collections.Counter(map(tuple, np.reshape(visits, (-1, 3)).tolist()))
    assert sorted(counts) == sorted(sweeps)
    assert chisquare(list(counts.values())).pvalue > 1e-3


@pytest.mark.parametrize(
    ("n", "published"),
    [
        (500, {None: 14831, "random": 20536, "shuffled": 15394}),
        (750, {None: 31172, "random": 49084, "shuffled": 35696}),
    ],
    ids=["n=500", "n=750"],
)
@pytest.mark.slow
def test_kaczmarzs_method_needs_the_published_counts(n, published, rng):
    """Single projections to a distance of 1e-4, by Ferreira, Acebrón and Monteiro (arXiv:2401.02842).

    They are from the result files of inesalfe/Review-Seq-Kaczmarz at cedd7a6. We stop only after whole sweeps.
    """
    A, truth = rng.normal(size=(2000, n)), rng.normal(size=n)
    sets = list(map(Hyperplane, A, A @ truth))
    for order, count in published.items():
        runs = [
            solve(sets, np.zeros(n), "cycP", stop=lambda x: np.linalg.norm(x - truth) < 1e-4, order=order, seed=seed)
            for seed in range(5)
        ]
        assert 0.95 * count <= np.mean([run.projections for run in runs]) <= 1.05 * count + 2000


@pytest.mark.parametrize("order", ["random", "weighted"])
def test_the_step_rule_is_warned_of_under_independent_draws(order):
    with pytest.warns(UserWarning, match='can miss the sets .* stop="violation"'):
        solve([Hyperplane([0, 1], 1)] * 2, [5, 7], "cycP", order=order)


def test_sets_of_several_kinds_run_on_numpy():
    sets = [Ball([0, 0], 1), Box(0.5, 2)]
    with pytest.warns(UserWarning, match="order shuffled needs the sets to be all"):
        assert solve(sets, [5, 7], "cycP", order="shuffled").engine == "numpy"


@pytest.mark.parametrize(
    ("given", "cause"),
    [({"order": "shufled"}, "cyclic, shuffled, random, weighted or a list"), ({"seed": -1}, "seed")],
    ids=["order", "seed"],
)
def test_a_slip_is_named(given, cause):
    with pytest.raises(ValueError, match=cause):
        solve([Ball([0], 1)], [5], "cycP", **given)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("engine", ["numpy", "numba"])
@pytest.mark.parametrize("method", ["cycP", "cycDR"])
def test_cyclic_names_the_order_in_which_the_sets_are_given(method, engine, rng):
    sets = [make(1, c) for make, c in zip(FAMILIES.values(), rng.normal(size=(4, 9)), strict=True)]
    named, listed = (solve(sets, np.ones(9), method, 1e-9, 3, engine, order=each) for each in ("cyclic", range(4)))
    assert_array_equal(named.x, listed.x)


FORMS = {"dense": np.asarray, "sparse": lambda row: csr_array([row])}


@pytest.mark.parametrize("engine", ["numpy", "numba"])
@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("scale", [1e-200, 1, 1e200], ids="scale {:g}".format)
def test_weighted_draws_follow_the_squared_lengths_of_the_normals(scale, form, engine):
    # A visit to the axis' hyperplane multiplies that entry of x by 1 - omega, so x counts the visits.
    lengths, omega, sweeps = np.array([0, 1, 3, 0, 2, 0.5, 0]), 1e-3, 2000
    sets = [Hyperplane(FORMS[form](row), 0) for row in np.diag(scale * lengths)]
    x = solve(sets, np.ones(7), "cycP", 0, sweeps, engine, order="weighted", omega=omega).x
    visits = np.round(np.log(x) / np.log(1 - omega))
    assert visits[lengths == 0].tolist() == [0, 0, 0]
    expected = 7 * sweeps * lengths**2 / (lengths @ lengths)
    assert chisquare(visits[lengths > 0], expected[lengths > 0]).pvalue > 1e-3


@pytest.mark.parametrize("engine", ["numpy", "numba"])
@pytest.mark.parametrize("form", FORMS)
def test_strohmer_and_vershynins_bound_holds_for_weighted_draws_and_not_for_uniform_ones(form, engine):
    """After k projections, E |x - truth|^2 <= (1 - s^2 / |A|_F^2)^k |x0 - truth|^2, for A's least singular value s."""
    # The bound is 0.82^12 = 0.09 of the first error. Uniform draws miss each long row with probability (11 / 12)^12 =
    # 0.35, and the short rows are of little help, as they are parallel and the first error is orthogonal to them.
    A = np.vstack([np.diag([3.0, 4.0, 5.0]), np.full((9, 3), 0.1)])
    truth = np.array([1.0, -2.0, 1.0])
    sets = [Hyperplane(FORMS[form](row), row @ truth) for row in A]
    bound = (1 - np.linalg.svd(A)[1][-1] ** 2 / np.sum(A**2)) ** len(A) * (truth @ truth)

    def mean_squared_error(order):
        ends = [solve(sets, np.zeros(3), "cycP", 0, 1, engine, order=order, seed=seed).x for seed in range(300)]
        return np.mean(np.sum((ends - truth) ** 2, axis=1))

    assert mean_squared_error("weighted") <= bound < mean_squared_error("random")


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("engine", ["numpy", "auto"])
def test_weighted_draws_need_normals(engine):
    with pytest.raises(ValueError, match="order weighted .* set 1 has no normal"):
        solve([Hyperplane([0, 1], 0), Box(0, 1)], [5, 7], "cycDR", 0, engine=engine, order="weighted")
    with pytest.raises(ValueError, match="longest normal has length 0"):
        solve([Hyperplane([0, 0], 0)], [5, 7], "cycP", 0, engine=engine, order="weighted")


def test_a_users_set_is_weighed_by_its_attribute_normal(rng):
    sets = [Hyperplane(row, 1) for row in rng.normal(size=(5, 4))]
    theirs = [types.SimpleNamespace(normal=list(C.normal), project=C.project) for C in sets]
    assert_allclose(*(solve(each, np.ones(4), "cycP", 0, 3, order="weighted").x for each in (theirs, sets)))


@pytest.mark.parametrize("engine", ["numpy", "numba"])
@pytest.mark.parametrize("order", [[0, 1], [0, 1, -1], [0, 1, 2, 3]], ids=["short", "negative", "long"])
def test_a_list_is_checked_against_the_instance_also_without_solve(order, engine):
    sets = Pack.of([Ball([0], 1)] * 3, (1,))
    with pytest.raises(ValueError, match="order must list every set from 0 to 2"):
        prepare(METHODS["cycP"], sets, np.ones(1), engine, {"order": order}).start().advance(0.0, 1)
