"""What a run keeps, takes back and computes again after a config or a file was edited."""

import shlex
import shutil
import subprocess
import sys

import pytest

from cycdr.benchmarks.store.writer import Writer

OWN = """
import random
from cycdr.solvers import Scheme

def pick(sets, x0):
    return Scheme(x0, lambda x: random.choice(sets).project(x + 0.1 * random.random() * x))
"""
SMALL = {"n": 6, "N": 4, "engine": "numpy"}


@pytest.fixture(autouse=True)
def own(project):
    project.write("own.py", OWN)


def test_new_labels_recompute_nothing_and_give_the_rows_of_a_first_run(project):
    keys = SMALL | {"curves": True, "max_iter": 9}
    project.run(methods=["cycP", "own.py:pick"], **keys)
    times = sorted(row["time_s"] for row in project.rows())
    keys["problem"] = {"name": "sphere", "label": "shells"}
    keys["methods"] = [{"name": "cycP", "label": "plain"}, {"name": "own.py:pick", "label": "mine"}]
    assert "0 trials to do, 4 stored (4 under new names)" in project.run(**keys).out
    assert sorted(row["time_s"] for row in project.rows()) == times
    assert "shells" in (project.path / "out/grid.md").read_text(encoding="utf-8")
    project.run(out="first", **keys)
    assert project.numbers() == project.numbers("first")
    assert project.numbers("out/curves") == project.numbers("first/curves")


def test_a_stop_in_the_middle_of_renaming_loses_nothing(project, monkeypatch):
    keys = SMALL | {"methods": ["DR", {"name": "cycP", "label": "plain"}]}
    project.run(methods=["DR", "cycP"], **SMALL)
    with monkeypatch.context() as patch:
        patch.setattr(Writer, "_save_manifest", lambda self: open("no/such/file"))  # noqa: SIM115
        project.run(status=2, **keys)
    assert project.cycdr("report", "out").status == 0
    assert "0 trials to do, 4 stored" in project.run(**keys).out


def test_two_studies_of_one_name(project):
    commands = [shlex.split(project.cycdr("init", name).out.partition("Next: cycdr ")[2]) for name in ("a b", "c")]
    for command, problem in zip(commands, ("ball", "sphere"), strict=True):
        shutil.move(project.config(problem=problem, **SMALL), command[1])
        assert project.cycdr(*command).err.count("another config") == 0
    assert [project.rows(out, "study")[0]["problem"] for out in ("a b/results", "c/results")] == ["ball", "sphere"]
    assert "another config that is also called study" in project.cycdr(*commands[1][:2], "--out", "a b/results").err
    assert "0 trials to do" in project.cycdr(*commands[0]).out
    shutil.move("c", "moved")
    shutil.move(project.config(**SMALL | {"N": 3}), "moved/study.yaml")
    assert "another config" not in project.cycdr("run", "moved/study.yaml", "--out", "moved/results").err


def test_a_renamed_config_is_pointed_out(project):
    keys = SMALL | {"methods": ["cycP", "own.py:pick"], "max_iter": 9}
    project.run(**keys)
    assert "the same grid as final under the name grid" in project.run("--dry-run", name="final", **keys).err
    assert "same grid" not in project.run("--dry-run", name="final", seed=1, **keys).err
    assert "same grid" not in project.run("--dry-run", **keys).err


def test_rows_from_numpy_never_serve_a_config_that_demands_numba(project):
    project.write("p.py", "from cycdr.solvers import FiniteSet\ndef f(n, N, rng): return [FiniteSet([[0], [1]])], [3]")
    keys = {"problem": "p.py:f", "methods": "cycP", "n": 1, "N": 1, "trials": 1}
    configs = [project.config("either", **keys), project.config("strict", engine="numba", **keys)]
    assert project.cycdr("run", *configs, "--out", "out").status == 1
    assert [row["status"] for name in ("either", "strict") for row in project.rows(name=name)] == ["converged", "error"]
    assert "they ran on NumPy" in project.run(name="either", engine="numba", status=1, **keys).out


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


def test_fresh_times_every_trial_again(project):
    project.run(**SMALL)
    assert "4 trials to do, 0 stored" in project.run("--fresh", **SMALL).out


def test_a_deleted_report_comes_back(project):
    project.run()
    (project.path / "out/grid.tex").unlink()
    project.run()
    assert (project.path / "out/grid.tex").exists()


def test_a_dry_run_counts_and_writes_nothing(project):
    assert "16 trials to do, 0 stored, 200 MB" in project.run("--dry-run").out
    assert not (project.path / "out").exists()
    project.run()
    assert "8 trials to do, 16 stored" in project.run("--dry-run", trials=3).out
    assert "8 stored rows would be archived" in project.run("--dry-run", trials=1).out
    assert len(project.rows()) == 16
