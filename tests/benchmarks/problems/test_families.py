import numpy as np
import pytest
from numpy.linalg import norm
from numpy.testing import assert_allclose, assert_array_equal

from cycdr.benchmarks.problems import families


def test_slabs_are_narrow_and_about_the_origin(rng):
    sets, x0 = families.slab(30, 2000, rng)
    normals, widths = np.array([C.normal for C in sets]), np.array([C.upper for C in sets])
    assert_allclose(norm(normals, axis=1), 1)
    assert_allclose(normals.T @ normals * 30 / 2000, np.eye(30), atol=0.15)
    assert_array_equal([C.lower for C in sets], -widths)
    assert widths.min() >= 0 and widths.max() <= 0.1 and widths.mean() == pytest.approx(0.05, rel=0.1)
    assert 5 < abs(x0).max() <= 10


def test_ellipsoids_follow_the_published_recipe(rng):
    sets, x0 = families.ellipsoid(40, 50, rng)
    assert_array_equal(x0, [-2] * 40)
    assert all(C.level == pytest.approx(3.5 * C.centre @ C.A @ C.centre) for C in sets)
    assert min(np.linalg.eigvalsh(C.A)[0] for C in sets) == pytest.approx(1.5)
    assert np.mean([np.diag(C.A) for C in sets]) == pytest.approx(1.5 + 2, rel=0.1)  # n entries of variance 2 / n


@pytest.mark.parametrize("noise", [0, 2], ids=["exact", "noisy"])
def test_a_sensor_measures_its_distance_to_the_source(noise, rng):
    sets, x0, source = families.localisation(3, 2000, rng, noise)
    errors = [C.radius - norm(C.centre - source) for C in sets]
    assert np.std(errors) == pytest.approx(noise, rel=0.1, abs=1e-12)
    assert min(C.radius for C in families.localisation(1, 99, rng, 1000)[0]) == 0
