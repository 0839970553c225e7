import time

import numpy as np
import pandas as pd
import pytest

from cycdr.benchmarks.trial import quality

# Cyclic projections on two lines at an angle shrink x by cos^2 a sweep, and end on the second line.
LINES = """
import numpy as np
from cycdr.solvers import Hyperplane

def lines(n, N, rng):
    return [Hyperplane([-np.sin(0.1), np.cos(0.1)], 0), Hyperplane([0, 1], 0)], [1.0, 0.0], [0.0, 0.0]
"""


def curves(study, out="out"):
    return pd.read_csv(study.path / out / "curves/grid.csv", converters={"time_s": float, "eps": float})


@pytest.mark.parametrize("engine", ["numpy", "numba"])
@pytest.mark.parametrize("stop", ["step", "violation"])
def test_a_curve_is_the_known_rate_at_few_iterations_and_ends_at_its_row(study, engine, stop):
    study.write("p.py", LINES)
    keys = {"problem": "p.py:lines", "n": 2, "N": 2, "trials": 1, "methods": "cycP", "max_iter": 5000}
    study.update(**keys, eps=[1e-3, 1e-9], curves=True, engine=engine, stop=stop)
    points = curves(study)
    assert list(points)[-5:] == ["iteration", "projections", "time_s", "violation", "distance"]
    assert np.allclose(points.distance, np.cos(0.1) ** (2 * points.iteration), rtol=1e-9, atol=0)
    assert np.allclose(points.violation, points.distance * np.sin(0.1), rtol=1e-9, atol=0)
    assert list(points.projections) == list(2 * points.iteration)
    for row in study.rows():
        own = points[points.eps == float(row["eps"])]
        assert 20 < len(own) <= 50 and list(own.iteration[:3]) == [1, 2, 3] and own.time_s.is_monotonic_increasing
        assert (own.iteration.iloc[-1], own.time_s.iloc[-1]) == (int(row["iterations"]), float(row["time_s"]))
    study.update(**keys, eps=[1e-3, 1e-9], engine=engine, stop=stop, out="plain")
    assert study.numbers("plain") == study.numbers()


@pytest.mark.parametrize("engine", ["numpy", "numba"])
def test_taking_points_is_not_timed(study, monkeypatch, engine):
    now, scores = [0.0], quality.scores

    def tick():
        now[0] += 1
        return now[0]

    def slow_scores(*args):
        now[0] += 1e6
        return scores(*args)

    monkeypatch.setattr(time, "perf_counter", tick)
    monkeypatch.setattr(quality, "scores", slow_scores)
    [row] = study.measure(n=6, N=4, trials=1, methods="DR", curves=True, engine=engine)
    assert len(row.curve) > 5 and 0 < row.time_s < 1e6
