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
        pytest.param(
            {"problem": {"name": "mps", "files": "none/*.mps"}}, "no file matches 'none/*.mps'", id="no such file"
        ),
        pytest.param({"problem": {"name": "mps", "files": "p.py"}}, "p.py: it has no ENDATA", id="not MPS"),
        pytest.param({"problem": "mps"}, "needs `files`", id="mps without files"),
        pytest.param({"problem": {"name": "slab", "files": "p.py"}}, "takes no `files`", id="slab with files"),
        pytest.param({"problem": "p.py:listed"}, "cannot call it on (n, N, rng)", id="a user's without files"),
        pytest.param(
            {"problem": {"name": "slab", "width": 1}}, "unexpected keyword argument 'width'", id="an unknown parameter"
        ),
        pytest.param(
            {"problem": {"name": "localisation", "noise": -1}},
            "noise must be a number of at least 0",
            id="negative noise",
        ),
        pytest.param(
            {"problem": ["ball", {"name": "p.py:known", "label": "ball"}]}, "two problems", id="a label twice"
        ),
        pytest.param({"problem": "slab", "protocol": "reconstructed"}, "balls and spheres", id="reconstructed slabs"),
        pytest.param({"stop": "gap", "protocol": "reconstructed"}, "`stop: step` only", id="reconstructed with a gap"),
        pytest.param({"problem": "ellipsoid", "engine": "numba"}, "use engine auto", id="ellipsoids on numba"),
        pytest.param(
            {"stop": "distance"}, "needs a truth, and the problem sphere has none: use `stop: violation`", id="no truth"
        ),
        pytest.param(
            {"stop": "test", "problem": "localisation"},
            "needs a test, and the problem localisation has none",
            id="no test",
        ),
        pytest.param(
            {"stop": "distance", "problem": ["p.py:known", "p.py:apart"]},
            "apart has none: have its function return",
            id="a user's without a truth",
        ),
        pytest.param(
            {"stop": "test", "problem": "p.py:known"}, "Instance(sets, x0, test=...)", id="a user's without a test"
        ),
        pytest.param({"timeout": 0}, "leave it out", id="no time"),
    ],
)
def test_a_bad_problem_is_refused_before_any_trial(study, keys, cause):
    with pytest.raises(UserError, match=re.escape(cause)):
        study.grid(**keys)
