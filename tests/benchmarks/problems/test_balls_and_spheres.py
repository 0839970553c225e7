import numpy as np
import pytest
from numpy.linalg import norm
from numpy.testing import assert_array_equal

from cycdr.benchmarks.core.records import ProblemSpec
from cycdr.benchmarks.problems import balls_and_spheres, declarations


def instance(seed, problem, n, N, trial):
    return declarations.generate(ProblemSpec(label=problem, name=problem), "", n, N, trial, seed)


def generate(*identity):
    case = instance(*identity)
    return case.sets, case.x0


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


@pytest.mark.parametrize(
    ("identity", "values"),
    [
        pytest.param((0, "ball", 100, 10, 0), [-8.41642399788578, 2.897953915081163, 27.580258442332052], id="balls"),
        pytest.param(
            (0, "sphere", 1000, 2000, 9),
            [5.369721792745789, -0.3220100308425655, 93.82916646613668],
            id="the largest spheres",
        ),
        pytest.param(
            (7, "ball", 3, 2, 1), [6.694590717844086, -2.299919432998209, 3.6184024218465534], id="another seed"
        ),
    ],
)
def test_instances_are_those_of_the_first_release(identity, values):
    """If this fails, NumPy has changed its streams, and no published row can be made again with it."""
    pack, x0 = generate(*identity)
    assert [x0[0], pack.centres[-1, -1], pack.radii[-1]] == pytest.approx(values, rel=1e-14)
