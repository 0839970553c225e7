"""A real scheduler and two worker processes, on loopback."""

import json
import os
import socket
import subprocess
from types import SimpleNamespace
from unittest import mock

import psutil
import pytest
from distributed import Client

from cycdr.benchmarks.config.grids import load_grids
from cycdr.benchmarks.run import command, progress
from cycdr.benchmarks.run.workers import worker

GATED = """
import os, time
from helper import GATE
from cycdr.solvers import Scheme, compose

def gated(sets, x0):
    while len(sets) == 4 and not os.path.exists(GATE):
        open(GATE + "-" + str(os.getpid()), "w").close()
        time.sleep(0.02)
    return Scheme(x0, compose(*(C.project for C in sets)))
"""
RANDOM = """
import random, time
from utils.settings import SHARE
from cycdr.solvers import Scheme

def pick(sets, x0):
    order = list({str(number) for number in range(20)})

    def step(x):
        time.sleep(0.002)
        return x + SHARE * (sets[int(random.choice(order)) % len(sets)].project(x) - x)

    return Scheme(x0, step)
"""
KEYS = {"methods": ["cycDR", "DR", "m.py:gated"], "trials": 4}


@pytest.fixture
def cluster(project):
    elsewhere = project.path / "elsewhere"
    elsewhere.mkdir()
    options = {"program": "dask", "cwd": elsewhere, "stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    local = (
        "--host",
        "127.0.0.1",
        "--no-dashboard",
        "--dashboard-address",
        "127.0.0.1:0",
        "--scheduler-file",
        "s.json",
    )
    patience = {"DASK_DISTRIBUTED__SCHEDULER__ALLOWED_FAILURES": "1"}  # each failure costs the start of a worker
    scheduler = project.spawn("scheduler", "--port", 0, *local, env=os.environ | patience, **options)

    def start_worker(name, *args, **variables):
        env = os.environ | {"CYCDR_MACHINE": name} | variables
        return project.spawn("worker", "--nthreads", 1, *local, *args, env=env, **options)

    project.write("m.py", GATED)
    project.write("helper.py", f"GATE = {str(project.path / 'gate')!r}")
    with Client(scheduler_file=str(elsewhere / "s.json"), set_as_default=False) as client:
        address = client.scheduler.address

    def start(names, *args, **variables):
        for name in names:
            start_worker(name, *args, **variables)
        with Client(address, set_as_default=False) as client:
            client.wait_for_workers(len(names), timeout=90)

    return SimpleNamespace(scheduler=scheduler, address=address, start=start)


def under_way(project, cluster, **keys):
    process = project.spawn("run", project.config(**KEYS | keys), "--out", "out", "--scheduler", cluster.address)
    project.wait_for(lambda: project.rows() and len(list(project.path.glob("gate-*"))) == 2)
    return process


def test_rows_equal_a_local_runs_though_a_worker_is_killed(project, cluster):
    cluster.start(["left", "right"], "--no-nanny")
    process = under_way(project, cluster)
    psutil.Process(int(next(project.path.glob("gate-*")).name.partition("-")[2])).parent().kill()
    (project.path / "m.py").rename("moved.py")  # workers cannot be reading it
    project.write("gate", "")
    errors = process.communicate(timeout=120)[1]
    assert process.returncode == 0, errors
    (project.path / "moved.py").rename("m.py")
    project.run(out="local", **KEYS)
    assert project.numbers() == project.numbers("local")
    machines = {row["machine"] for row in project.rows()}
    assert machines <= {"left", "right"}
    assert {
        m["name"] for m in json.loads((project.path / "out/grid.manifest.json").read_text())["machines"]
    } == machines
    assert "another machine" in project.run(status=2, **KEYS).err


def test_the_tick_that_is_stored_is_that_of_the_workers_clock(project, cluster, coarse_clock):
    cluster.start(["far"], "--no-nanny", **coarse_clock)
    project.run("--scheduler", cluster.address, engine="numpy", trials=1)
    manifest = json.loads((project.path / "out/grid.manifest.json").read_text())
    assert manifest["cpu_ticks"] == {row["setup"]: 0.01 for row in project.rows()}


def test_a_scheduler_that_dies_ends_the_run_with_its_rows_kept(project, cluster):
    cluster.start(["one", "one"], "--no-nanny")
    process = under_way(project, cluster, engine="numpy")
    cluster.scheduler.kill()
    errors = process.communicate(timeout=120)[1]
    assert process.returncode == 2
    assert "lost the Dask scheduler" in errors and "Traceback" not in errors, errors
    assert project.rows()


def test_a_method_that_kills_its_workers_costs_its_trial_only(project, cluster):
    cluster.start(["one"])
    project.write("m.py", "import os\ndef f(sets, x0): os._exit(1)\ndef g(sets, x0): os.kill(os.getppid(), 9); f(0, 0)")
    keys = {"methods": ["cycP", "m.py:f", "m.py:g"], "n": 6, "N": 2, "trials": 1, "engine": "numpy"}
    project.run("--scheduler", cluster.address, status=1, **keys)
    assert [row["status"] for row in project.rows()] == ["converged", "error", "error"]


def test_random_draws_and_edited_helpers_give_the_rows_of_a_local_run(project, cluster):
    # Dask's threads draw from the global generator now and then. This one does so all the time.
    def draw():
        import random
        import threading
        import time

        def forever():
            while True:
                time.sleep(0.001 * random.random())

        threading.Thread(target=forever, daemon=True).start()

    cluster.start(["one", "one"])
    with Client(cluster.address, set_as_default=False) as client:
        client.run(draw)
    project.write("m.py", RANDOM)
    for share in (0.5, 0.9):
        project.write("utils/settings.py", f"SHARE = {share}")
        project.run("--scheduler", cluster.address, methods="m.py:pick", max_iter=8)
        project.run(out="local", methods="m.py:pick", max_iter=8)
        assert project.numbers() == project.numbers("local")


def test_the_progress_line_names_a_long_trial(project, cluster, monkeypatch):
    monkeypatch.setattr(progress, "LONG_SECONDS", 0.1)
    monkeypatch.setattr(progress, "LONG_FACTOR", 0)
    cluster.start(["one"])
    project.write(
        "m.py",
        "import time\nfrom cycdr.solvers import Point\n"
        "def f(line, rng): return time.sleep(float(line)) or [Point([0])], [1]",
    )
    project.write("x.txt", "0\n2\n0\n")
    problem = {"name": "m.py:f", "files": "x.txt", "split": "lines"}
    errors = project.run(
        "--scheduler", cluster.address, "--jobs", 3, problem=problem, methods="cycP", trials=1, engine="numpy"
    ).err
    assert "waiting for cycP (f, x.txt:2, trial 0)" in errors


def test_a_worker_with_other_code_is_refused_when_the_run_starts(project, cluster):
    cluster.start(["one"])
    with mock.patch.object(worker, "library_code", return_value="c000000000000"):  # here, and not in the worker
        assert "restart the workers" in project.run("--scheduler", cluster.address, "--dry-run", status=2).err


def test_a_scheduler_that_is_down_is_a_clear_error(project, monkeypatch):
    monkeypatch.setattr("cycdr.benchmarks.run.workers.cluster._CONNECT_SECONDS", 0.5)
    with socket.socket() as unused:
        unused.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{unused.getsockname()[1]}"
        assert f"cannot reach a Dask scheduler at {address}" in project.run("--scheduler", address, status=2).err


def test_problems_files_and_time_limits_reach_the_workers(project, cluster):
    cluster.start(["one"])
    project.write("radius.txt", "3")
    project.write(
        "m.py",
        "import os, time\nfrom cycdr.solvers import Ball\n"
        "assert 'MALLOC_TRIM_THRESHOLD_' not in os.environ\n"  # which the nanny sets for the worker
        "def ball(path, rng): return [Ball([0], float(path.read_text()))], [9], [0]\n"
        "def stuck(sets, x0): time.sleep(999)",
    )
    config = project.config(
        problem={"name": "m.py:ball", "files": "radius.txt"}, methods=["cycP", "m.py:stuck"], trials=1, timeout=0.5
    )
    [grid] = load_grids([config])
    (project.path / "radius.txt").unlink()  # so workers cannot be reading it
    with mock.patch.object(command, "load_grids", return_value=[grid]):
        assert project.cycdr("run", config, "--out", "out", "--scheduler", cluster.address).status == 0
    solved, stuck = project.rows()
    assert (float(solved["distance"]), stuck["status"]) == (pytest.approx(3), "timeout")
