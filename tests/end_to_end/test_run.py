import json
import os
import subprocess
import sys

import pytest

from cycdr.benchmarks.core.machine import Machine
from cycdr.benchmarks.run import command, compute
from cycdr.benchmarks.run.planning import allotment
from cycdr.benchmarks.run.workers import worker
from cycdr.benchmarks.store.lock import locked

PROJECTIONS = """
import os
import numpy as np
from cycdr.solvers import Scheme, compose

def mine(sets, x0):
    sweep = compose(*(C.project for C in sets))
    if len(sets) == 4 and not os.path.exists({mended!r}):
        {fault}
    return Scheme(x0, sweep)
"""


def test_rows_depend_on_neither_workers_nor_neighbours(project):
    both = {"protocol": ["stated", "reconstructed"]}
    project.run(**both)
    project.run("--jobs", 1, out="alone", n=9, N=[4, 3], **both)
    wanted = [
        [row for row in project.numbers(out) if (row["dim"], row["sets"]) == ("9", "4")] for out in ("out", "alone")
    ]
    assert wanted[0] == wanted[1]
    assert len(wanted[0]) == 8


def test_an_edit_computes_only_what_is_missing_and_archives_what_it_drops(project):
    project.run()
    before = project.rows()
    assert "8 trials to do, 8 stored" in project.run(N=[4, 5]).out
    assert [row for row in project.rows() if row["sets"] == "4"] == [row for row in before if row["sets"] == "4"]
    assert sorted({row["sets"] for row in project.rows()}) == ["4", "5"]
    [archive] = project.path.glob("out/archive/*")
    assert project.rows(archive) == before
    assert project.cycdr("report", archive).status == 0


def test_a_rerun_with_nothing_to_do_touches_nothing_and_loads_no_heavy_library(project):
    project.run()

    def state():
        return {path: path.stat().st_mtime_ns for path in project.path.glob("out/[!.]*")}

    before = state()
    project.write("grid.yaml", "# turned round\ntrials: 2\neps: 1E-3\nsets: [4, 2]\nn: [9, 6]\nproblem: Spheres\n")
    code = "import sys; from cycdr.benchmarks.cli import main; main(); print(*sys.modules)"
    printed = subprocess.check_output([sys.executable, "-c", code, "run", "grid.yaml", "--out", "out"], text=True)
    assert "0 trials to do, 16 stored" in printed
    assert not {"numba", "pandas", "matplotlib", "joblib"} & set(printed.split())
    assert state() == before


def test_a_deleted_report_comes_back(project):
    project.run()
    (project.path / "out/grid.tex").unlink()
    project.run()
    assert (project.path / "out/grid.tex").exists()


@pytest.mark.parametrize(
    ("args", "keys"), [(["--fresh"], {}), ([], {"seed": 1}), ([], {"max_iter": 9}), ([], {"engine": "numpy"})]
)
def test_stale_rows_are_recomputed(project, args, keys):
    project.run()
    before = project.rows()
    assert "16 trials to do, 0 stored" in project.run(*args, **keys).out
    assert len(project.rows()) == 16
    assert project.rows(*project.path.glob("out/archive/*")) == before


@pytest.mark.plots
def test_init_writes_a_study_that_runs_and_never_overwrites(project):
    assert project.cycdr("init", "mine").status == 0
    assert project.cycdr("run", "mine/study.yaml", "--out", "out").status == 0
    rows = project.rows(name="study")
    assert len({row["method"] for row in rows}) == 5
    assert all(float(row["violation"]) < 1e-6 for row in rows if row["status"] == "converged")
    for report in ("study.md", "study.tex", "index.html"):
        text = (project.path / "out" / report).read_text(encoding="utf-8")
        assert "overshoot" in text and "narrow" in text and "different engines" not in text and "erified" not in text
    kinds = {path.stem.rpartition("-")[2] for path in project.path.glob("out/plots/study/*.pdf")}
    assert kinds == {"curves", "profile", "sweep"}
    (project.path / "mine/study.yaml").unlink()
    assert "already has my_method.py" in project.cycdr("init", "mine").err
    assert not (project.path / "mine/study.yaml").exists()


def test_editing_a_method_or_its_helper_makes_only_its_rows_stale(project):
    project.write("helper.py", "SHARE = 1.0\n")
    source = "from helper import SHARE\nfrom cycdr.solvers import Scheme\n"
    project.write(
        "m.py", source + "def f(sets, x0): return Scheme(x0, lambda x: x + SHARE * (sets[0].project(x) - x))\n"
    )
    methods = ["cycDR", "m.py:f"]
    project.run(methods=methods)
    assert {row["iterations"] for row in project.rows() if row["method"] == "f"} == {"2"}
    project.write("helper.py", "SHARE = 0.0\n")
    assert "8 trials to do, 8 stored" in project.run(methods=methods).out
    assert {row["iterations"] for row in project.rows() if row["method"] == "f"} == {"1"}
    project.write("m.py", source + "def f(sets, x0): return Scheme(x0, sets[0].project)\n")
    assert "8 trials to do, 8 stored" in project.run(methods=methods).out


@pytest.mark.parametrize("jobs", [1, 2])
def test_a_method_sees_one_blas_thread_and_seeded_generators(project, jobs):
    project.write(
        "m.py",
        "import numpy as np, threadpoolctl\nfrom cycdr.solvers import Scheme\n"
        "def f(sets, x0):\n"
        "    assert all(pool['num_threads'] == 1 for pool in threadpoolctl.threadpool_info())\n"
        "    return Scheme(x0, lambda x: sets[np.random.randint(len(sets))].project(x))\n",
    )
    for out in ("a", "b"):
        project.run("--jobs", jobs, out=out, methods="m.py:f")
    assert project.numbers("a") == project.numbers("b")


@pytest.mark.parametrize(
    ("source", "cause"),
    [
        ("def f(:", "not valid Python"),
        ("1 / 0", "ZeroDivisionError"),
        ("g = 1", "no function 'f'"),
        ("def f(x): ...", "sets, x0"),
    ],
)
def test_a_broken_method_file_is_bad_input(project, source, cause):
    project.write("m.py", source)
    assert cause in project.run(methods="m.py:f", status=2).err


@pytest.mark.parametrize(
    ("fault", "status", "note"),
    [
        ("raise RuntimeError('no\\ngood')", "error", "RuntimeError: no good (m.py, line 9)"),
        ("raise SystemExit(3)", "error", "SystemExit: 3"),
        ("sweep = lambda x: x * np.nan", "non_finite", "NaN or infinity at iteration 1"),
        ("os.kill(os.getpid(), 9)", "error", "its worker died"),
    ],
)
def test_a_failure_costs_its_trial_only_and_is_tried_again(project, fault, status, note):
    project.write("m.py", PROJECTIONS.format(fault=fault, mended=str(project.path / "mended")))
    keys = {"methods": ["cycP", "m.py:mine"], "n": 6}
    assert note in project.run(status=1, **keys).err
    failed = [row for row in project.rows() if row["status"] != "converged"]
    assert [(row["method"], row["sets"], row["status"]) for row in failed] == [("mine", "4", status)] * 2
    assert "–, 2 failed" in (project.path / "out/grid.md").read_text(encoding="utf-8")
    project.write("mended", "")
    assert "2 trials to do, 6 stored" in project.run(**keys).out
    counts = [[row["iterations"] for row in project.rows() if row["method"] == name] for name in ("cycP", "mine")]
    assert counts[0] == counts[1]


def test_the_default_folder_is_never_the_reference(project):
    assert project.cycdr("run", project.config(), "--machine", "Reference").status == 0
    assert [path.name for path in project.path.glob("results/*")] == ["reference-machine"]


def test_a_folder_in_use_is_refused(project):
    with locked(project.path / "out"):
        second = project.spawn("run", project.config(), "--out", "out")
        assert "another run is using out" in second.communicate()[1]
    assert second.returncode == 2


def test_another_machines_folder_is_refused_whole(project):
    project.run("--machine", "theirs")
    before = project.rows()
    assert "--machine 'theirs'" in project.run("--fresh", status=2).err
    assert "another machine" in project.run(name="other", status=2).err
    manifest = project.path / "out/grid.manifest.json"
    content = json.loads(manifest.read_text())
    content["machines"][0]["cpu"] = "Xeon E5440"
    manifest.write_text(json.dumps(content))
    assert "Xeon E5440" in project.run("--machine", "theirs", status=2).err
    assert project.rows() == before


def test_a_dry_run_counts_and_writes_nothing(project):
    assert "16 trials to do, 0 stored, 200 MB" in project.run("--dry-run").out
    assert not (project.path / "out").exists()
    project.run()
    assert "8 trials to do, 16 stored" in project.run("--dry-run", trials=3).out
    assert "8 stored rows would be archived" in project.run("--dry-run", trials=1).out
    assert len(project.rows()) == 16


@pytest.mark.parametrize(
    ("keys", "bytes_an_entry"),  # from docs/configs.md#memory
    [
        ({"methods": "cycDR"}, 8),
        ({"methods": ["cycDR", "DR"]}, 8 + 40),
        ({"methods": "CRM"}, 8 + 56),
        ({"methods": "cycDR", "engine": "numpy"}, 8 + 88),
        ({"methods": "DR", "problem": "slab"}, 8 + 24 + 40),
    ],
)
def test_a_grid_too_large_for_memory_says_how_much_it_needs(project, keys, bytes_an_entry):
    said = project.run(n=10**7, N=10**5, status=2, **keys).err  # 1e12 entries, beside which all else is negligible
    assert f"would need {bytes_an_entry} TB of memory" in said


def test_a_grid_that_fits_only_with_fewer_workers_runs_with_fewer(project, monkeypatch):
    monkeypatch.setattr(allotment, "free_memory", lambda: 600 * 10**6)
    assert "2 workers, for about 550 MB" in project.run("--jobs", 3).out
    assert "1 worker, for about 550 MB" in project.run("--jobs", 1, "--dry-run", "--fresh").out
    assert len(project.rows()) == 16


def test_the_cluster_extra_is_named_when_it_is_missing(project, monkeypatch):
    monkeypatch.setattr(command, "find_spec", lambda name: None)
    assert "cycdr[cluster]" in project.run("--scheduler", "127.0.0.1:1", status=2).err


def test_unlike_machines_never_share_a_name():
    one, other, known = Machine("node", "A", 2, "Linux", 8), Machine("node", "B", 2, "Linux", 8), {}
    names = [compute._distinct(machine, known).name for machine in (one, other, one, other)]
    assert names == ["node", f"node-{other.tag}"] * 2


def test_a_cached_numba_helper_follows_edits(project):
    project.write(
        "m.py",
        "import numba\nfrom helper import SHARE\nfrom cycdr.solvers import Scheme\n"
        "@numba.njit(cache=True)\ndef shrink(x): return SHARE * x\n"
        "def f(sets, x0): return Scheme(x0, shrink)\n",
    )
    for share, iterations in (("0.0", "2"), ("1.0", "1")):
        project.write("helper.py", f"SHARE = {share}")
        project.run(methods="m.py:f")
        assert {row["iterations"] for row in project.rows()} == {iterations}
    assert not list(project.path.rglob("*.nbc"))


def test_a_tilde_in_a_path_is_the_home_folder(project, monkeypatch):
    monkeypatch.setenv("HOME", str(project.path / "home"))
    project.run("--out=~/results")
    assert project.rows("home/results")
    assert "home/results" in project.cycdr("verify", "~").err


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


def test_rows_from_a_worker_with_other_code_are_not_stored(project, monkeypatch):
    monkeypatch.setattr(worker, "library_code", lambda: "c000000000000")  # here, and not in the workers
    assert "restart the workers" in project.run(status=2).err
    assert not project.rows()


def test_threads_are_for_the_methods_that_can_use_them_and_are_named(project, monkeypatch):
    monkeypatch.setattr(allotment, "cores", lambda: 3)
    keys = {"methods": ["cycDR", "DR", "avgP"], "problem": ["sphere", "slab"], "N": 4}
    project.run(**keys)
    before = project.rows()
    printed = project.run(threads=2, **keys).out
    assert "16 trials to do, 8 stored" in printed and "1 worker," in printed
    assert {(row["method"], row["threads"]) for row in project.rows()} == {("cycDR", "1"), ("DR", "2"), ("avgP", "2")}
    assert [row["iterations"] for row in project.rows()] == [row["iterations"] for row in before]
    assert "2 threads a solve for DR, avgP" in (project.path / "out/grid.md").read_text(encoding="utf-8")
    assert "there are 3" in project.run(threads=4, status=2).err


def test_a_marked_method_runs_compiled_or_warns_once_with_the_reason(project):
    head = "from cycdr.solvers import Scheme, compiled, compose\n"
    project.write(
        "m.py",
        head + "@compiled\ndef good(sets, x0): return Scheme(x0, compose(*(C.project for C in sets)))\n"
        "@compiled\ndef bad(sets, x0): return Scheme(x0, lambda x: x[::-1])",
    )
    errors = project.run(methods=["cycP", "m.py:good", "m.py:bad"]).err
    [warning] = [line for line in errors.splitlines() if "cycdr: warning" in line and "NumPy" in line]
    [(engine, note)] = {(row["engine"], row["note"]) for row in project.rows() if row["method"] == "bad"}
    assert (engine, warning) == ("numpy", f"cycdr: warning: grid: bad: {note}")
    assert "single entries of a vector (m.py, line 5)" in note
    ours, theirs = (
        [(r["engine"], r["projections"]) for r in project.rows() if r["method"] == m] for m in ("cycP", "good")
    )
    assert ours == theirs
