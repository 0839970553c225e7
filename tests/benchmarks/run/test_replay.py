import numpy as np
import pytest

from cycdr.benchmarks import instance, load, replay

OWN = """
import random
import time
import numpy as np
from cycdr.benchmarks import Instance
from cycdr.solvers import Point, Scheme

def drawing(sets, x0):
    return Scheme(x0, lambda x: sets[np.random.randint(len(sets))].project(x) + random.random())

def slow(sets, x0):
    return Scheme(x0, lambda x: time.sleep(0.03) or x + 1)

def target(line, rng):
    return Instance([Point([0])], [float(line)], truth=[0], test=lambda x: x[0] < 1)
"""
LINES = {"name": "own.py:target", "files": "x.txt", "split": "lines"}


@pytest.fixture(autouse=True)
def own(study):
    study.write("own.py", OWN)
    study.write("x.txt", "5\n20\n")


def test_a_method_that_draws_random_numbers_ends_where_it_did(study):
    methods = ["own.py:drawing", {"name": "cycP", "omega": 1.5}]
    study.update(problem={"name": "localisation", "noise": 1}, n=2, N=10, eps=0, max_iter=5, seed=3, methods=methods)
    data = load("out")
    for row in [*data.itertuples(), data.iloc[0], data.iloc[-1]]:
        truth = instance("localisation", 2, 10, row.trial, 3, noise=1).truth
        assert np.linalg.norm(replay("grid.yaml", row).solution - truth) == pytest.approx(row.distance, rel=1e-12)


def test_both_protocols_and_every_eps_are_replayed(study):
    study.update(protocol=["stated", "reconstructed"], eps=[1e-2, 1e-5], n=9, N=4, trials=1)
    data = load("out")
    results = [replay(study.path / "grid.yaml", row) for row in data.to_dict("records")]
    assert [(r.iterations, r.engine) for r in results] == list(zip(data.iterations, data.engine, strict=True))


@pytest.mark.parametrize(
    ("stop", "counts"), [({"stop": "test"}, [3, 5]), ({"stop": "distance", "eps": 2}, [2, 4])], ids=["test", "distance"]
)
def test_lines_are_replayed_to_their_stop(study, stop, counts):
    study.update(problem=LINES, trials=1, methods={"name": "cycP", "omega": 0.5}, **stop)  # each step halves x
    data = load("out")
    assert list(data.iterations) == counts and set(data.status) == {"converged"}
    assert [replay("grid.yaml", row).solution[0] for row in data.itertuples()] == [
        5 / 2 ** counts[0],
        20 / 2 ** counts[1],
    ]


@pytest.mark.slow
def test_a_trial_that_timed_out_runs_as_far_as_it_did(study):
    study.update(problem=LINES, trials=1, methods="own.py:slow", timeout=0.1)
    row = load("out").iloc[0]
    assert row.status == "timeout" and replay("grid.yaml", row).solution[0] == 5 + row.iterations
    with pytest.raises(ValueError, match="was killed"):
        replay("grid.yaml", dict(row) | {"iterations": np.nan})


def test_a_replay_that_differs_from_its_row_warns(study):
    study.update(problem=LINES, trials=1, methods="cycP")
    with pytest.warns(UserWarning, match="took 2 iterations, but the row has 7"):
        replay("grid.yaml", dict(load("out").iloc[0]) | {"iterations": 7})


def test_a_row_that_the_config_no_longer_gives_is_refused(study):
    keys = {"problem": LINES, "methods": {"name": "cycP", "omega": 0.5, "label": "half"}}
    study.update(**keys)
    data = load("out")
    row = data.iloc[-1]

    def refused(cause, **changes):
        with pytest.raises(ValueError, match=f"other.yaml does not give this row: .*{cause}"):
            replay(study.config("other", **keys | changes), row)

    refused("no method 'half'", methods="cycP")
    refused("no eps 0.001", eps=1e-4)
    refused("no seed 0", seed=1)
    refused("no trial 1", trials=1)
    refused("has changed", methods=keys["methods"] | {"omega": 0.6})
    study.write("x.txt", "5\n21\n")
    refused("has changed")
    assert replay("grid.yaml", data.iloc[0]).iterations == data.iterations[0]  # its own line is as it was
    study.write("x.txt", "5\n")
    refused("no cell x.txt:2")
    for wrong in (data, data[:1], row[["method"]], 0):
        with pytest.raises(ValueError, match="must be one row"):
            replay("grid.yaml", wrong)
    with pytest.raises(ValueError, match="no such config"):
        replay("absent.yaml", row)
