import os
import signal
import time

import psutil
import pytest

from cycdr.benchmarks.run import progress

METHODS = """
import os, re, signal, time
from cycdr.solvers import Scheme

def stuck(sets, x0):
    open(f"{folder}/pid-{{os.getpid()}}", "w").close()
    print("a method may print")
    re.match("(a+)+$", "a" * 99 + "b")  # in C, and holding the interpreter's lock

def slow(sets, x0):
    def step(x):
        time.sleep(0.05)
        return x + 1

    return Scheme(x0, step)

def paused(sets, x0):
    def step(x):
        if x[0] == 2 and not os.path.exists("{folder}/resumed"):
            os.killpg(0, signal.SIGSTOP)  # the command and its workers, as by Ctrl-Z
        return x + 1

    return Scheme(0 * x0, step)

def crash(sets, x0):
    os._exit(1)
"""
ONE = {"n": 6, "N": 2, "trials": 1, "engine": "numpy"}


@pytest.fixture(autouse=True)
def methods(project):
    project.write("m.py", METHODS.format(folder=project.path))


def test_a_hang_is_ended_named_and_recorded_and_the_run_goes_on(project):
    result = project.run(methods=["cycP", "m.py:stuck", "m.py:slow"], timeout=0.2, **ONE)
    assert "  stuck (sphere, n=6, N=2, trial 0): it was killed" in result.err
    assert "  slow (sphere, n=6, N=2, trial 0)\n" in result.err
    rows = [(row["method"], row["status"], row["timeout"], bool(row["violation"])) for row in project.rows()]
    assert rows == [
        ("cycP", "converged", "", True),
        ("slow", "timeout", "0.2", True),
        ("stuck", "timeout", "0.2", False),
    ]
    killed = project.rows()[-1]
    assert 0 < float(killed["cpu_s"]) <= float(killed["time_s"])
    assert "–, 1 timed out" in (project.path / "out/grid.md").read_text(encoding="utf-8")
    # On a busy machine, the solve is tried twice.
    assert {psutil.pid_exists(int(mark.name[4:])) for mark in project.path.glob("pid-*")} == {False}


def test_a_pause_past_the_limit_makes_no_timeout(project):
    keys = {"methods": "m.py:paused", "max_iter": 5, "timeout": 1} | ONE
    process = project.spawn("run", project.config(**keys), "--out", "out", "--no-plots")
    project.wait_for(lambda: psutil.Process(process.pid).status() == psutil.STATUS_STOPPED)
    time.sleep(3.5)  # past the time at which a solve is killed
    project.write("resumed", "")
    os.killpg(process.pid, signal.SIGCONT)
    process.communicate()
    assert [(row["status"], row["iterations"]) for row in project.rows()] == [("max_iter", "5")]


def test_a_timeout_is_tried_again_only_under_a_longer_limit(project):
    keys = {"methods": "m.py:slow", "max_iter": 6} | ONE
    for timeout, todo, status in [(0.1, 1, "timeout"), (0.1, 0, "timeout"), (0.05, 0, "timeout"), (99, 1, "max_iter")]:
        assert f"grid: {todo} trial" in project.run(timeout=timeout, **keys).out
        assert [row["status"] for row in project.rows()] == [status]


def test_a_new_limit_applies_to_stored_rows_and_lifting_it_brings_them_back(project):
    keys = {"methods": ["cycP", "m.py:slow"], "max_iter": 6} | ONE
    project.run(**keys)
    before = project.rows()
    assert "1 trial to do, 1 stored" in project.run(timeout=0.2, **keys).out  # six steps take 0.3 s or more
    assert project.rows()[1]["status"] == "timeout"
    assert "0 trials to do" in project.run(**keys).out
    assert project.rows() == before


def test_a_limit_changes_no_number_and_a_crash_is_still_a_failure(project):
    project.run()
    project.run(out="limited", timeout=99)
    assert project.numbers() == project.numbers("limited")
    assert "its worker died twice" in project.run(methods="m.py:crash", timeout=99, status=1, **ONE).err


def test_a_hung_solve_does_not_outlive_a_killed_command(project):
    process = project.spawn("run", project.config(methods="m.py:stuck", timeout=999, **ONE), "--out", "out")
    project.wait_for(lambda: list(project.path.glob("pid-*")))
    hung = psutil.Process(int(next(project.path.glob("pid-*")).name[4:]))
    os.kill(process.pid, 9)
    project.wait_for(lambda: not hung.is_running() or hung.status() == psutil.STATUS_ZOMBIE)


def test_without_a_limit_the_progress_line_names_a_long_trial(project, monkeypatch):
    monkeypatch.setattr(progress, "LONG_SECONDS", 0.1)
    errors = project.run(methods="m.py:slow", max_iter=40, **ONE).err
    assert "waiting for slow (sphere, n=6, N=2, trial 0)" in errors
