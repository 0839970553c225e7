import csv
import errno
import os
import re
import shutil
import subprocess
import sys
import time
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
import yaml
from hypothesis import settings

from cycdr.benchmarks.cli import main
from cycdr.benchmarks.config.grids import load_grid
from cycdr.benchmarks.core.fingerprint import library_code
from cycdr.benchmarks.core.machine import Machine, this_machine
from cycdr.benchmarks.core.records import Row
from cycdr.benchmarks.run.compute import compute
from cycdr.benchmarks.run.planning.plan import plan
from cycdr.benchmarks.run.planning.tasks import tasks
from cycdr.benchmarks.run.workers.worker import perform
from cycdr.benchmarks.store.stored import GridResults, Setup, load_folder
from cycdr.benchmarks.store.writer import Writer

settings.register_profile("seeded", derandomize=True, max_examples=25, deadline=None, database=None)
settings.load_profile("seeded")

TINY = {"problem": "sphere", "n": [6, 9], "N": [2, 4], "eps": 1e-3, "trials": 2}
GOOD = {"status": "converged", "iterations": 5, "projections": 100, "time_s": 1.0, "error": 0.0, "violation": 1e-7}
END_TO_END = Path(__file__).parent / "end_to_end"


@pytest.hookimpl(tryfirst=True)  # before -m selects by the marks
def pytest_collection_modifyitems(items):
    for item in items:
        if item.path.is_relative_to(END_TO_END) or item.get_closest_marker("plots"):
            item.add_marker(pytest.mark.slow)
    if numbered := [item.nodeid for item in items if hasattr(item, "callspec") and is_numbered(item.callspec)]:
        raise pytest.UsageError("name these cases, with `ids` or pytest.param:\n  " + "\n  ".join(numbered))


def is_numbered(case):
    """Whether pytest, for want of a name, has called a value after its argument and its place, as in `keys0`."""
    parts = set(case.id.split("-")) - {value for value in case.params.values() if isinstance(value, str)}
    return any(re.fullmatch(rf"{name}\d+", part) for name in case.params for part in parts)


class Folder:
    """A user's working folder, with results in `out`."""

    def __init__(self, path):
        self.path = path

    def config(self, name="grid", **keys):
        (self.path / f"{name}.yaml").write_text(yaml.safe_dump(TINY | keys), encoding="utf-8")
        return f"{name}.yaml"

    def write(self, name, text):
        (self.path / name).parent.mkdir(parents=True, exist_ok=True)
        (self.path / name).write_text(text, encoding="utf-8")

    def rows(self, out="out", name="grid", without=()):
        path = self.path / out / f"{name}.csv"
        lines = path.read_text(encoding="utf-8").splitlines() if path.exists() else []
        return [{k: v for k, v in row.items() if k not in without} for row in csv.DictReader(lines)]

    def numbers(self, out="out", name="grid"):
        return self.rows(out, name, without=("time_s", "cpu_s", "shared_s", "machine", "setup"))

    def edit(self, change, out="out", name="grid"):
        """Rewrite the CSV with `change(row)` merged into each row. A change of None drops the row."""
        rows = self.rows(out, name)
        with (self.path / out / f"{name}.csv").open("w", newline="", encoding="utf-8") as file:
            writer = csv.DictWriter(file, list(rows[0]), lineterminator="\n")
            writer.writeheader()
            writer.writerows(row | new for row in rows if (new := change(row)) is not None)


class Study(Folder):
    """Calls the harness's functions on the folder, in this process. It starts no worker and writes no report."""

    def grid(self, name="grid", **keys):
        return load_grid(Path(self.config(name, **keys)))

    def tasks(self, **keys):
        grid = self.grid(**keys)
        return tasks([(grid, list(grid))])

    def measure(self, **keys):
        """The rows of a config, in the order of a CSV."""
        rows = (row for task in self.tasks(**keys) for row in perform(0, [task])[2][0].rows)
        return sorted(rows, key=lambda row: row.identity)

    def plan(self, out="out", fresh=False, name="grid", retime=False, **keys):
        stored = load_folder(self.path / out, redoing={name}).get(name)
        return plan(self.grid(name, **keys), stored, self.path / out, fresh, [this_machine()], retime=retime)

    def update(self, out="out", fresh=False, **keys):
        """Bring the stored rows in line with a config. Returns how many rows were computed, and how many were kept."""
        planned = self.plan(out, fresh, **keys)
        counts = len(planned.todo), len(planned.new.rows)
        (self.path / out).mkdir(exist_ok=True)
        writer = Writer.open(self.path / out, planned.old, planned.new)
        if planned.todo:
            compute([planned], [writer], InProcessPool(), None)
        writer.finish()
        return counts


class InProcessPool:
    backend, size, shares_process, died = "local", 1, False, ()

    def map(self, calls):
        return (function(*args) for function, args, _ in calls)


class Project(Folder):
    """Runs the command in the folder."""

    def __init__(self, path, capsys):
        super().__init__(path)
        self.capsys, self.processes = capsys, []

    def cycdr(self, *args):
        self.capsys.readouterr()
        status = main([str(arg) for arg in args])
        return SimpleNamespace(status=status, **self.capsys.readouterr()._asdict())

    def run(self, *args, name="grid", out="out", status=0, **keys):
        result = self.cycdr("run", self.config(name, **keys), "--out", out, "--jobs", 2, *args)
        assert result.status == status, result.err
        return result

    def spawn(self, *args, program="cycdr", **options):
        """A real process, in a process group of its own."""
        command = [Path(sys.executable).with_name(program), *map(str, args)]
        options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE} | options
        self.processes.append(subprocess.Popen(command, text=True, start_new_session=True, **options))
        return self.processes[-1]

    @staticmethod
    def wait_for(condition, seconds=90):
        deadline = time.monotonic() + seconds
        while not condition():
            assert time.monotonic() < deadline, "gave up waiting"
            time.sleep(0.02)


@pytest.fixture(autouse=True)
def terminal_width(monkeypatch):
    """What is printed must not depend on the terminal that runs the tests."""
    monkeypatch.setenv("COLUMNS", "120")


@pytest.fixture
def study(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return Study(tmp_path)


@pytest.fixture
def store(tmp_path):
    """Stores a grid in tmp_path/out without running it. Each row is GOOD, but for change(trial)."""

    def store(change=lambda trial: {}, out="out", **keys):
        keys = {"problem": "sphere", "n": 6, "N": 2, "trials": 10, "eps": "1e-6"} | keys
        text = "".join(f"{key}: {value}\n" for key, value in keys.items())
        (tmp_path / "grid.yaml").write_text(text, encoding="utf-8")
        (folder := tmp_path / out).mkdir(exist_ok=True)
        grid, setup = load_grid(tmp_path / "grid.yaml"), Setup("2026-01-01", "here", "local", 1, {})
        fixed = {"engine": "numba", "threads": 1, "machine": "here", "setup": setup.id, "gap": 1e-7}
        writer = Writer.open(folder, load_folder(folder).get("grid"), GridResults(grid, library_code()))
        rows = [Row(trial, **fixed | GOOD | own) for trial in grid if (own := change(trial)) is not None]
        writer.add(rows, Machine("here", "cpu", 1, "system", 1), setup)
        return writer.stored

    return store


@pytest.fixture
def project(tmp_path, capsys, monkeypatch, request):
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("CYCDR_MACHINE", raising=False)
    if not request.node.get_closest_marker("plots"):  # they take most of a small run's time
        monkeypatch.setattr("cycdr.benchmarks.site.writing.draw_all", lambda *args: None)
    project = Project(tmp_path, capsys)
    yield project
    for process in project.processes:
        if process.poll() is None:
            os.killpg(process.pid, 9)
        process.communicate()


@pytest.fixture
def coarse_clock(tmp_path):
    """The environment of a Python that counts a thread's CPU time in ticks of 10 ms, as under gVisor."""
    folder = tmp_path / "coarse"
    folder.mkdir()
    code = "import time\nfine = time.thread_time\ntime.thread_time = lambda: fine() // 0.01 * 0.01\n"
    (folder / "sitecustomize.py").write_text(code)
    return {"PYTHONPATH": str(folder)}


@pytest.fixture
def excel(monkeypatch):
    """Windows refuses to write, replace or delete a file whose name is in this set."""
    held, opening, replacing = set(), Path.open, Path.replace

    def check(path):
        if path.name in held and "archive" not in path.parts:
            raise PermissionError(errno.EACCES, "Permission denied", str(path))

    monkeypatch.setattr(
        Path, "open", lambda path, mode="r", *a, **k: "r" not in mode and check(path) or opening(path, mode, *a, **k)
    )
    monkeypatch.setattr(Path, "replace", lambda path, target: check(target) or replacing(path, target))
    return held


@pytest.fixture
def tool():
    def find(*names):
        if path := next(filter(None, map(shutil.which, names)), None):
            return path
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"{names[0]} is not installed")

    return find


@pytest.fixture
def compile_latex(tool):
    """Compiles a document, checks that everything fits its page, and returns its text."""

    def compile(path):
        command = [tool("pdflatex"), "-interaction=nonstopmode", "-halt-on-error", path.name]
        done = subprocess.run(command, cwd=path.parent, capture_output=True, text=True, errors="replace")
        assert done.returncode == 0, done.stdout[-2000:]
        assert "Overfull" not in done.stdout
        assert "too large" not in done.stdout
        return subprocess.check_output([tool("pdftotext"), "-layout", path.with_suffix(".pdf"), "-"], text=True)

    return compile


@pytest.fixture
def rng():
    return np.random.default_rng(0)
