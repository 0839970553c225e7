"""Real processes and signals."""

import contextlib
import os
import resource
import signal

import pandas as pd
import psutil
import pytest

# Trial rows of N = 4 wait for a file, so that the run is certain to be under way when it is hit.
GATED = """
import os, time
from cycdr.solvers import Scheme, compose

def gated(sets, x0):
    while len(sets) == 4 and not os.path.exists({gate!r}):
        open({gate!r} + "-" + str(os.getpid()), "w").close()
        time.sleep(0.02)
    return Scheme(x0, compose(*(C.project for C in sets)))
"""
KEYS = {"methods": ["DR", "m.py:gated"], "trials": 3, "engine": "numpy"}


@pytest.fixture
def running(project):
    project.write("m.py", GATED.format(gate=str(project.path / "gate")))
    process = project.spawn("run", project.config(**KEYS), "--out", "out", "--jobs", 2)
    project.wait_for(lambda: project.rows() and len(list(project.path.glob("gate-*"))) == 2)
    return process


def assert_resumes(project, **keys):
    saved = [row for row in project.rows() if len(row["code"] or "") == 13]
    assert saved
    project.write("gate", "")
    project.run(**keys)
    project.run(out="unbroken", **keys)
    assert all(row in project.rows() for row in saved)
    assert project.numbers() == project.numbers("unbroken")


def alive(process):
    with contextlib.suppress(psutil.NoSuchProcess):
        return process.status() != psutil.STATUS_ZOMBIE


@pytest.mark.parametrize(
    ("send", "number", "status"),
    [(os.killpg, signal.SIGINT, 130), (os.kill, signal.SIGTERM, 130), (os.kill, signal.SIGKILL, -9)],
    ids=["Ctrl-C", "SIGTERM", "SIGKILL"],
)
def test_a_signal_keeps_the_rows_and_leaves_no_worker(project, running, send, number, status):
    children = psutil.Process(running.pid).children(recursive=True)
    send(running.pid, number)
    errors = running.communicate(timeout=60)[1]
    assert running.returncode == status
    assert "Traceback" not in errors
    project.wait_for(lambda: not any(map(alive, children)))
    assert_resumes(project, **KEYS)


def test_ctrl_c_while_workers_start_prints_no_traceback(project):
    process = project.spawn("run", project.config(), "--out", "out", "--jobs", 2)

    def starting():
        with contextlib.suppress(psutil.Error):
            workers = [child for child in psutil.Process(process.pid).children() if "--process-name" in child.cmdline()]
            return any(child.cpu_times().user > 0.03 for child in workers)

    project.wait_for(starting)
    os.killpg(process.pid, signal.SIGINT)
    assert "Traceback" not in process.communicate(timeout=60)[1]
    assert process.returncode == 130


def test_a_killed_worker_costs_nothing(project, running):
    os.kill(int(next(project.path.glob("gate-*")).name.partition("-")[2]), signal.SIGKILL)
    project.write("gate", "")
    errors = running.communicate(timeout=120)[1]
    assert running.returncode == 0, errors
    assert len(project.rows()) == 24
    assert_resumes(project, **KEYS)


def test_a_full_disk_is_reported_and_the_run_resumes(project):
    def limit():  # a write past it fails part-way, as on a full disk
        resource.setrlimit(resource.RLIMIT_FSIZE, (5000, 5000))

    process = project.spawn("run", project.config(trials=20), "--out", "out", preexec_fn=limit)
    errors = process.communicate(timeout=120)[1]
    assert process.returncode == 2
    assert "grid.csv" in errors and "disk space" in errors and "Traceback" not in errors
    assert_resumes(project, trials=20)


def curves(project, out="out"):
    return pd.read_csv(project.path / out / "curves/grid.csv", converters={"time_s": float, "eps": float})


def test_curves_survive_a_kill(project):
    config = project.config(curves=True, engine="numpy", trials=20, eps=0, max_iter=200)
    process = project.spawn("run", config, "--out", "out")
    project.wait_for(lambda: len(project.rows()) > 3)
    process.send_signal(signal.SIGKILL)
    process.wait()
    kept = [row for row in project.rows() if len(row["code"] or "") == 13]
    resumed = project.cycdr("run", config, "--out", "out")
    assert resumed.status == 0 and f"{160 - len(kept)} trials to do" in resumed.out
    assert list(curves(project).groupby(["method", "dim", "sets", "trial"]).iteration.max()) == [200] * 160
