"""One trajectory for all tolerances."""

import pytest

METHODS = """
import time
import numpy as np
from cycdr.solvers import Scheme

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


def test_grids_that_differ_in_eps_alone_share_the_run_and_each_gets_its_row(project):
    configs = [project.config(f"g{eps}", methods="m.py:halving", **ONE | {"eps": eps}) for eps in ONE["eps"]]
    assert project.cycdr("run", *configs, "--out", "out").status == 0
    assert len((project.path / "log").read_text()) == 1 + 7  # with the warm-up
    assert [[row["iterations"] for row in project.rows(name=f"g{eps}")] for eps in ONE["eps"]] == [["3"], ["7"]]


def test_the_run_is_made_once_and_no_second_counts_twice(project):
    project.run(methods="m.py:halving", **ONE)
    assert len((project.path / "log").read_text()) == 1 + 7  # with the warm-up
    tight, loose = project.rows()
    assert (loose["iterations"], tight["iterations"]) == ("3", "7")
    assert (loose["shared_s"], tight["shared_s"]) == ("", loose["time_s"])


@pytest.mark.parametrize(
    ("then", "timeout", "status"),
    [("1 / 0", "none", "error"), ("time.sleep(99)", 1, "timeout"), ("import os; os._exit(1)", "none", "error")],
    ids=["an exception", "a hang", "a crash"],
)
def test_trouble_after_one_stop_does_not_cost_its_row(project, then, timeout, status):
    project.run(methods={"name": "m.py:halving", "then": then}, timeout=timeout, status=int(status == "error"), **ONE)
    assert [row["status"] for row in project.rows()] == [status, "converged"]


def test_a_method_that_sleeps_ends_the_run_with_one_warning_and_can_be_retimed(project):
    keys = ONE | {"methods": "m.py:halving", "timeout": 60}
    errors = project.run(**keys).err
    assert errors.count("--retime") == 1 and "2 mean times of halving are disturbed" in errors.splitlines()[-1]
    before = project.rows()
    assert "2 stored rows would be archived" in project.run("--retime", "--dry-run", **keys).out
    assert project.rows() == before
    assert "2 trials to do, 0 stored" in project.run("--retime", **keys).out
    tight, loose = project.rows()
    assert tight["shared_s"] == loose["time_s"] != before[1]["time_s"]
