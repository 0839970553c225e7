"""The `problem` key."""

import re

import pytest

from cycdr.benchmarks.core.errors import UserError

MINE = """
from cycdr.solvers import Point

def known(n, N, rng):
    return [Point([0] * n)], [1] * n, [0] * n

def apart(n, N, rng):
    return [Point([0] * n), Point([1] * n)], [7] * n

def listed(path, rng): ...
"""


@pytest.fixture(autouse=True)
def mine(study):
    study.write("p.py", MINE)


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
def test_a_bad_problem_is_refused_before_any_trial(study, keys, cause):
    with pytest.raises(UserError, match=re.escape(cause)):
        study.grid(**keys)
