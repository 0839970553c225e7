"""The `problem` key."""

import pytest

MINE = """
import numpy as np
from cycdr.solvers import Ball, Point

class Integers:
    def project(self, x):
        return np.round(x)

def known(n, N, rng, shift=0):
    if N == 4 and shift == 13:
        raise RuntimeError("unlucky")
    return [Integers()] * N, np.full(n, 0.25), np.full(n, shift + 0.0)

def drawn(n, N, rng, unused=0):
    return [Ball(np.zeros(n), 1)] * N, np.zeros(n), rng.random(n) + np.random.random(n)

def apart(n, N, rng):
    return [Point([0] * n), Point([1] * n)], np.full(n, 7)

def listed(path, rng):
    points = np.loadtxt(path, ndmin=2)
    return [Ball(point, 9) for point in points], points[0] + 99

def wrong(n, N, rng):
    return [Ball([0], 1)], [1, 2]
"""


@pytest.fixture(autouse=True)
def mine(project):
    project.write("p.py", MINE)


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({"problem": {"name": "mps", "files": "none/*.mps"}}, "no file matches 'none/*.mps'"),
        ({"problem": {"name": "mps", "files": "p.py"}}, "p.py: it has no ENDATA"),
        ({"problem": "mps"}, "needs `files`"),
        ({"problem": {"name": "slab", "files": "p.py"}}, "takes no `files`"),
        ({"problem": "p.py:listed"}, "cannot call it on (n, N, rng)"),
        ({"problem": {"name": "slab", "width": 1}}, "unexpected keyword argument 'width'"),
        ({"problem": {"name": "localisation", "noise": -1}}, "noise must be a number of at least 0"),
        ({"problem": {"name": "p.py:known", "label": "ball"}}, "belongs to a built-in problem"),
        ({"problem": "slab", "protocol": "reconstructed"}, "balls and spheres"),
        ({"stop": "gap", "protocol": "reconstructed"}, "`stop: step` only"),
        ({"problem": "ellipsoid", "engine": "numba"}, "use engine auto"),
        ({"stop": "distance"}, "needs a truth, and the problem sphere has none: use `stop: violation`"),
        ({"stop": "test", "problem": "localisation"}, "needs a test, and the problem localisation has none"),
        ({"stop": "distance", "problem": ["p.py:known", "p.py:apart"]}, "apart has none: have its function return"),
        ({"stop": "test", "problem": "p.py:known"}, "Instance(sets, x0, test=...)"),
        ({"timeout": 0}, "leave it out"),
    ],
)
def test_a_bad_problem_is_refused_before_any_trial(project, keys, cause):
    assert cause in project.run(**keys, status=2).err
