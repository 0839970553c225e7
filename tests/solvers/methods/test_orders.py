"""cycP and cycDR in random orders."""

import collections
import itertools

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.sparse import csr_array
from scipy.stats import chisquare

from cycdr.solvers import Ball, Box, Hyperplane, Slab, Sphere, solve

FAMILIES = {
    "round": lambda i, c: (Ball, Sphere)[i % 2](c, np.linalg.norm(c)),
    "flat": lambda i, c: Slab(c, -(i % 2), 0),
    "sparse": lambda i, c: Slab(csr_array([c * (abs(c) > 0.5)]), -(i % 2), 0),
    "box": lambda i, c: Box(c - 1, c + 1),
}


@pytest.mark.parametrize("family", FAMILIES)
@pytest.mark.parametrize("order", ["shuffled", "random"])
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
)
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


def test_the_step_rule_is_warned_of_in_a_random_order():
    with pytest.warns(UserWarning, match='can miss the sets .* stop="violation"'):
        solve([Ball([0, 0], 1)] * 2, [5, 7], "cycP", order="random")


def test_sets_of_several_kinds_run_on_numpy():
    sets = [Ball([0, 0], 1), Box(0.5, 2)]
    with pytest.warns(UserWarning, match="order shuffled needs the sets to be all"):
        assert solve(sets, [5, 7], "cycP", order="shuffled").engine == "numpy"


@pytest.mark.parametrize(
    ("given", "cause"), [({"order": "shufled"}, "shuffled, random or a list"), ({"seed": -1}, "seed")]
)
def test_a_slip_is_named(given, cause):
    with pytest.raises(ValueError, match=cause):
        solve([Ball([0], 1)], [5], "cycP", **given)
