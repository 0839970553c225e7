"""How many workers run, and which workers are not trusted."""

import os

from cycdr.benchmarks import load
from cycdr.benchmarks.run.planning import batches, resources
from cycdr.benchmarks.run.workers import worker


def test_rows_depend_on_neither_workers_nor_neighbours(project):
    both = {"protocol": ["stated", "reconstructed"]}
    project.run(**both)
    project.run("--jobs", 1, out="alone", n=9, N=[4, 3], **both)
    wanted = [
        [row for row in project.numbers(out) if (row["dim"], row["sets"]) == ("9", "4")] for out in ("out", "alone")
    ]
    assert wanted[0] == wanted[1]
    assert len(wanted[0]) == 8


def test_a_grid_that_fits_only_with_fewer_workers_runs_with_fewer(project, monkeypatch):
    monkeypatch.setattr(resources, "free_memory", lambda: 600 * 10**6)
    assert "2 workers, for about 550 MB" in project.run("--jobs", 3).out
    assert "1 worker, for about 550 MB" in project.run("--jobs", 1, "--dry-run", "--fresh").out
    assert len(project.rows()) == 16


def test_the_memory_of_a_run_that_fits_easily_is_printed_only_by_a_dry_run(project, monkeypatch):
    monkeypatch.setattr(resources, "free_memory", lambda: 1200 * 10**6)
    assert "2 workers, for about 550 MB" in project.run("--dry-run").out
    printed = project.run().out
    assert "Ran 16 trials on 2 workers" in printed and "memory" not in printed


def test_compiled_code_that_disagrees_with_numpy_records_no_row(project):
    # Every process of the run gets the exact projection's code where it asks for that of Q.
    (project.path / "site").mkdir()
    project.write(
        "site/sitecustomize.py",
        "from cycdr.solvers.engines.compiled.kernels import product\nright = product.product_dr\n"
        "product.product_dr = lambda centres, table, skew, *rest: right(centres, table, None, *rest)\n",
    )
    config = project.config(protocol="reconstructed", methods="DR")
    process = project.spawn("run", config, "--out", "out", env=os.environ | {"PYTHONPATH": "site"})
    errors = process.communicate()[1]
    assert process.returncode == 2
    assert "DR (reconstructed protocol) disagrees with the NumPy engine" in errors and "Traceback" not in errors
    assert not project.rows()


def test_a_time_within_a_tick_of_a_coarse_clock_is_not_disturbed_also_where_the_clock_is_fine(project, coarse_clock):
    config = project.config(engine="numpy", eps=0, max_iter=2)
    process = project.spawn("run", config, "--out", "out", "--no-plots", env=os.environ | coarse_clock)
    process.communicate()
    assert process.returncode == 0
    unseen = load("out").query("cpu_s == 0 and time_s < 0.01")
    assert set(unseen.off_cpu_s) == {0}


def test_rows_from_a_worker_with_other_code_are_not_stored(project, monkeypatch):
    monkeypatch.setattr(worker, "library_code", lambda: "c000000000000")  # here, and not in the workers
    assert "restart the workers" in project.run(status=2).err
    assert not project.rows()


def test_threads_are_for_the_methods_that_can_use_them_and_are_named(project, monkeypatch):
    monkeypatch.setattr(resources, "cores", lambda: 3)
    keys = {"methods": ["cycDR", "DR", "avgP"], "problem": ["sphere", "slab"], "N": 4}
    project.run(**keys)
    before = project.rows()
    printed = project.run(threads=2, **keys).out
    assert "16 trials to do, 8 stored" in printed and "on 1 worker in" in printed
    assert {(row["method"], row["threads"]) for row in project.rows()} == {("cycDR", "1"), ("DR", "2"), ("avgP", "2")}
    assert [row["iterations"] for row in project.rows()] == [row["iterations"] for row in before]
    assert "2 threads a solve for DR, avgP" in (project.path / "out/grid.md").read_text(encoding="utf-8")
    assert "there are 3" in project.run(threads=4, status=2).err


def test_more_workers_than_cores_are_warned_of(project, monkeypatch):
    monkeypatch.setattr(resources, "cores", lambda: 1)
    assert "inflates times" in project.run("--dry-run").err


OWN = """
import os
from cycdr.solvers import Ball, Scheme

def line(text, rng):
    if text == "fatal":
        os._exit(1)
    return [Ball([0], 1)], [float(text)]

def idle(sets, x0):
    return Scheme(x0, lambda x: x)
"""


def test_a_crash_within_a_batch_is_blamed_on_its_own_trial(project, monkeypatch):
    monkeypatch.setattr(batches.Queue, "_expected", lambda self, task: batches.SECONDS / 4.5)
    project.write("own.py", OWN)
    project.write("cases.txt", "1\n2\n3\n4\nfatal\n6\n7\n8")
    problem = {"name": "own.py:line", "files": "cases.txt", "split": "lines"}
    project.run(problem=problem, methods="own.py:idle", trials=1, status=1)
    assert [row["instance"] for row in project.rows() if row["status"] != "converged"] == ["cases.txt:5"]
    assert len(project.rows()) == 8


def test_without_shared_memory_a_run_is_refused_and_archives_nothing(project):
    project.run()
    before = project.rows()
    serial_mode = os.environ | {"JOBLIB_MULTIPROCESSING": "0"}  # what joblib falls back on without shared memory
    process = project.spawn("run", project.config(), "--out", "out", "--fresh", env=serial_mode)
    assert "it needs shared memory" in process.communicate()[1].splitlines()[-1]
    assert process.returncode == 2
    assert project.rows() == before
