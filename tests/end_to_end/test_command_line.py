"""The subcommands, their flags and what they inherit from the shell."""

import os
import shlex
import subprocess
import sys
from importlib import metadata

import pytest

from cycdr.benchmarks.run import command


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
    assert kinds == {"curves", "profile", "sweep", "scaling", "map"}
    (project.path / "mine/study.yaml").unlink()
    assert "already has my_method.py" in project.cycdr("init", "mine").err
    assert not (project.path / "mine/study.yaml").exists()


@pytest.mark.plots
def test_no_plots_leaves_no_plot_of_older_rows_and_the_next_run_draws_them(project):
    keys = {"n": 6, "engine": "numpy"}
    project.run(**keys)
    plots = set(project.path.glob("out/plots/**/*.pdf"))
    project.run("--no-plots", trials=3, **keys)
    assert plots and not list(project.path.glob("out/plots/**/*.*"))
    assert "3 trials" in (project.path / "out/index.html").read_text(encoding="utf-8")
    assert "0 trials to do" in project.run(trials=3, **keys).out
    assert set(project.path.glob("out/plots/**/*.pdf")) == plots


def test_the_default_folder_is_never_the_reference(project):
    assert project.cycdr("run", project.config(), "--machine", "Reference").status == 0
    assert [path.name for path in project.path.glob("results/*")] == ["reference-machine"]


def test_the_cluster_extra_is_named_when_it_is_missing(project, monkeypatch):
    monkeypatch.setattr(command, "find_spec", lambda name: None)
    assert "cycdr[cluster]" in project.run("--scheduler", "127.0.0.1:1", status=2).err


def test_without_joblibs_private_dask_class_only_clusters_are_refused(project, monkeypatch):
    monkeypatch.setitem(sys.modules, "joblib._dask", None)
    monkeypatch.delitem(sys.modules, "cycdr.benchmarks.run.workers.cluster", raising=False)
    assert "--scheduler does not work with these versions" in project.run("--scheduler", "127.0.0.1:1", status=2).err
    assert "16 trials to do" in project.run("--dry-run").out


def test_a_tilde_in_a_path_is_the_home_folder(project, monkeypatch):
    monkeypatch.setenv("HOME", str(project.path / "home"))
    project.run("--out=~/results")
    assert project.rows("home/results")
    assert "home/results" in project.cycdr("verify", "~").err


@pytest.mark.parametrize(
    ("variables", "engine"),
    [
        ({"MPLBACKEND": "module://matplotlib_inline.backend_inline"}, "numba"),
        ({"MPLBACKEND": "inline", "NUMBA_DISABLE_JIT": "1"}, "numpy"),
    ],
    ids=["a notebook", "no JIT"],
)
def test_a_run_works_with_inherited_variables(project, variables, engine):
    process = project.spawn("run", project.config(n=6, N=2), "--out", "out", env=os.environ | variables)
    errors = process.communicate()[1]
    assert process.returncode == 0, errors
    assert {row["engine"] for row in project.rows()} == {engine}
    assert list(project.path.glob("out/plots/grid/*.pdf"))


def test_the_version_is_printed(project):
    assert project.spawn("--version").communicate()[0] == f"cycdr {metadata.version('cycdr')}\n"


def test_a_bad_config_stops_the_command_before_any_grid_starts(project):
    result = project.cycdr("run", project.config("good"), project.config("bad", trials=0), "--out", "out")
    assert result.status == 2
    assert "bad.yaml:" in result.err
    assert not (project.path / "out").exists()


def test_help_loads_no_heavy_library(project):
    process = project.spawn("--help", env=os.environ | {"PYTHONPROFILEIMPORTTIME": "1"})
    loaded = set(process.communicate()[1].split())
    assert "argparse" in loaded and not {"numpy", "numba", "pandas", "matplotlib", "joblib"} & loaded


def test_tqdms_own_switch_gives_a_quiet_run(project):
    config = project.config(n=3, N=3, engine="numpy")
    process = project.spawn("run", config, "--out", "out", "--no-plots", env=os.environ | {"TQDM_DISABLE": "1"})
    errors = process.communicate()[1]
    assert process.returncode == 0 and len(project.rows()) == 4
    assert [line for line in errors.splitlines() if "disturbed" not in line] == []


COMPILING = """
import os, time
from numba.core import event
from cycdr.solvers import Scheme

def slow_to_compile(sets, x0):
    with event.trigger_event("numba:compile"):
        while not os.path.exists({gate!r}):
            time.sleep(0.02)
    return Scheme(x0, sets[0].project)
"""


@pytest.mark.parametrize("timeout", ["none", 1000], ids=["in the worker", "in its child"])
def test_the_progress_line_says_that_a_worker_is_compiling(project, timeout):
    project.write("m.py", COMPILING.format(gate=str(project.path / "gate")))
    config = project.config(n=3, N=3, trials=1, methods=["m.py:slow_to_compile", "cycP"], timeout=timeout)
    with (project.path / "log").open("w") as log:
        process = project.spawn("run", config, "--out", "out", "--no-plots", "--jobs", 1, stderr=log)
    project.wait_for(lambda: "left, compiling code]" in (project.path / "log").read_text(errors="replace"))
    project.write("gate", "")
    assert process.wait() == 0


@pytest.fixture
def closed_pipe():
    """What `| head` leaves once it has read enough."""
    reading, writing = os.pipe()
    os.close(reading)
    yield writing
    os.close(writing)


TALKATIVE = """
import os, sys, time
from cycdr.solvers import Scheme

def talkative(sets, x0):
    open({gate!r} + "-reached", "w").close()
    while not os.path.exists({gate!r}):
        time.sleep(0.02)
    print("out", flush=True)
    print("err", file=sys.stderr, flush=True)
    return Scheme(x0, sets[0].project)
"""


@pytest.mark.parametrize("timeout", ["none", 1000], ids=["in a worker", "in its child"])
def test_a_run_whose_reader_leaves_stores_its_rows_and_writes_its_reports(project, timeout):
    project.write("m.py", TALKATIVE.format(gate=str(project.path / "gate")))
    config = project.config(n=3, N=3, methods="m.py:talkative", timeout=timeout)
    reading, writing = os.pipe()
    process = project.spawn("run", config, "--out", "out", "--no-plots", stdout=writing, stderr=writing)
    project.wait_for((project.path / "gate-reached").exists)
    os.close(reading)
    os.close(writing)
    project.write("gate", "")
    assert process.wait() == 0
    assert [row["status"] for row in project.rows()] == ["converged"] * 2
    assert "talkative" in (project.path / "out/index.html").read_text(encoding="utf-8")


@pytest.mark.parametrize("arguments", ["--help", "--version", "init mine"])
def test_other_commands_say_nothing_of_a_closed_pipe(project, closed_pipe, arguments):
    process = project.spawn(*arguments.split(), stdout=closed_pipe, stderr=subprocess.PIPE)
    assert (process.stderr.read(), process.wait()) == ("", 0)


def test_python_m_suggests_a_command_that_works_without_path_and_ignores_the_working_folder(project):
    options = {"env": os.environ | {"PATH": "/nowhere"}, "text": True}
    printed = subprocess.check_output([sys.executable, "-m", "cycdr.benchmarks", "init", "my study"], **options)
    project.config("my study/study", n=3, N=3, engine="numpy", timeout=1000)  # so that a worker starts a child
    project.write("yaml.py", "raise SystemExit('the working folder was searched')")
    subprocess.run([*shlex.split(printed.partition("Next: ")[2]), "--no-plots"], check=True, **options)
    assert len(project.rows("my study/results", "study")) == 4
