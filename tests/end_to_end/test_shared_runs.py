"""One trajectory for all tolerances."""

import re

import pytest

METHODS = """
import time
import numpy as np
from cycdr.solvers import Scheme

def noisy(sets, x0):
    def step(x):
        return sets[np.random.randint(len(sets))].project(x + 0.1 * np.random.random() * (sets[0].project(x) - x))

    return Scheme(x0, step, lambda x: sets[np.random.randint(len(sets))].project(x))

def halving(sets, x0, then="pass"):
    def step(x):
        with open({log!r}, "a") as file:
            file.write(".")
        time.sleep(0.06)
        if x[0] < 0.1:
            exec(then)
        return x / 2

    return Scheme(np.eye(len(x0))[0], step)
"""
ONE = {"n": 6, "N": 2, "trials": 1, "eps": [0.2, 0.01]}  # steps of 1/2, 1/4, ... pass these at 3 and at 7


@pytest.fixture(autouse=True)
def methods(project):
    project.write("m.py", METHODS.format(log=str(project.path / "log")))


@pytest.mark.parametrize("stop", ["step", "gap"])
def test_each_row_is_what_its_own_run_gives(project, stop):
    keys = {"methods": ["cycDR", "DR", "andersonP", "m.py:noisy"], "stop": stop, "max_iter": 60}
    names = {f"g{k}": eps for k, eps in enumerate([1e-6, 1e-2, 0, 1.0000001e-2])}
    configs = [project.config(name, eps=eps, **keys) for name, eps in names.items()]
    assert project.cycdr("run", *configs, "--out", "shared").status == 0
    for name, eps in names.items():
        project.run(name=name, eps=eps, **keys)
        assert project.numbers("shared", name) == project.numbers("out", name)


def test_the_run_is_made_once_and_no_second_counts_twice(project):
    printed = project.run(methods="m.py:halving", **ONE).out
    assert len((project.path / "log").read_text()) == 1 + 7  # with the warm-up
    tight, loose = project.rows()
    assert (loose["iterations"], tight["iterations"]) == ("3", "7")
    assert (loose["shared_s"], tight["shared_s"]) == ("", loose["time_s"])
    assert re.search(r"add up to ([\d.]+) s", printed)[1] == f"{float(tight['time_s']):.1f}"


@pytest.mark.parametrize(
    ("then", "timeout", "status"),
    [("1 / 0", "none", "error"), ("time.sleep(99)", 1, "timeout"), ("import os; os._exit(1)", "none", "error")],
)
def test_trouble_after_one_stop_does_not_cost_its_row(project, then, timeout, status):
    project.run(methods={"name": "m.py:halving", "then": then}, timeout=timeout, status=int(status == "error"), **ONE)
    assert [row["status"] for row in project.rows()] == [status, "converged"]
