"""Notebooks, batch jobs and other systems. What this machine lacks is mocked."""

import errno
import os
import subprocess
from importlib import metadata
from pathlib import Path, PureWindowsPath
from types import SimpleNamespace

import pytest

from cycdr.benchmarks.config.starter import next_command
from cycdr.benchmarks.core import files
from cycdr.benchmarks.run.planning import allotment
from cycdr.benchmarks.store.lock import locked


@pytest.mark.parametrize(
    ("variables", "engine"),
    [
        ({"MPLBACKEND": "module://matplotlib_inline.backend_inline"}, "numba"),
        ({"MPLBACKEND": "inline", "NUMBA_DISABLE_JIT": "1"}, "numpy"),
    ],
)
def test_a_run_works_with_inherited_variables(project, variables, engine):
    process = project.spawn("run", project.config(n=6, N=2), "--out", "out", env=os.environ | variables)
    errors = process.communicate()[1]
    assert process.returncode == 0, errors
    assert {row["engine"] for row in project.rows()} == {engine}
    assert list(project.path.glob("out/plots/grid/*.pdf"))


def test_a_worker_ends_with_its_parent_though_getppid_never_changes(project):
    parent = project.spawn("-c", "input()", program="python", stdin=subprocess.PIPE)
    code = f"import os; from cycdr.benchmarks.run.workers.lifetime import serve; os.getppid = lambda: {parent.pid}"
    code += f"; serve({parent.pid}); print(flush=True); import time; time.sleep(600)"
    worker = project.spawn("-c", code, program="python")
    worker.stdout.readline()
    assert worker.poll() is None
    parent.kill()
    assert worker.wait(timeout=60) == 1


def test_the_version_is_printed(project):
    assert project.spawn("--version").communicate()[0] == f"cycdr {metadata.version('cycdr')}\n"


@pytest.fixture
def system(tmp_path, monkeypatch):
    def lay(files):
        for name, text in files.items():
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name).write_text(f"{text}\n")

    monkeypatch.setattr(allotment, "ROOT", tmp_path)
    return lay


@pytest.mark.parametrize(
    ("line", "folder", "ceiling", "usage", "cache"),
    [
        ("0::/job/step", "job", "max", "current", "inactive_file"),
        ("4:memory:/job/step", "memory/job", "limit_in_bytes", "usage_in_bytes", "total_inactive_file"),
    ],
)
def test_free_memory_is_the_ceiling_less_what_the_job_holds(system, line, folder, ceiling, usage, cache):
    values = {ceiling: 1000, usage: 900, "stat": f"anon 700\n{cache} 200"}
    system({"proc/self/cgroup": line} | {f"sys/fs/cgroup/{folder}/memory.{k}": v for k, v in values.items()})
    assert allotment.free_memory() == 300


@pytest.mark.parametrize(
    ("mask", "quota", "cores"),
    [({0, 1, 8, 9}, "max", 2), ({0, 1, 2, 3}, "max", 4), (range(16), 1200, 8), (range(16), 250, 2)],
)
def test_hyperthreads_and_parts_of_a_quota_are_not_cores(system, monkeypatch, mask, quota, cores):
    system({f"sys/devices/system/cpu/cpu{i}/topology/thread_siblings_list": f"{i % 8},{i % 8 + 8}" for i in range(16)})
    system({"proc/self/cgroup": "0::/job", "sys/fs/cgroup/job/cpu.max": f"{quota} 100"})
    monkeypatch.setattr(os, "sched_getaffinity", lambda pid: mask, raising=False)
    monkeypatch.setattr("joblib.cpu_count", lambda **_: len(mask))
    monkeypatch.setattr("psutil.cpu_count", lambda **_: 8)
    assert allotment.cores() == cores


def test_more_workers_than_cores_are_warned_of(project, monkeypatch):
    monkeypatch.setattr(allotment, "cores", lambda: 1)
    assert "inflates times" in project.run("--dry-run").err


@pytest.mark.parametrize("number", [errno.ENOLCK, errno.ENOSYS, errno.EOPNOTSUPP])
def test_without_flock_a_run_works_and_still_keeps_others_out(project, monkeypatch, number):
    def refuse(*args):
        raise OSError(number, os.strerror(number))

    monkeypatch.setattr("fcntl.flock", refuse)
    claim = project.path / "out/.cycdr-claim"
    with locked(project.path / "out"):
        assert "another run is using" in project.run(status=2).err
        host = claim.read_text().split()[0]
    ended = project.spawn("-c", "", program="python")
    ended.wait()
    claim.write_text(f"{host} {ended.pid}")
    project.run()
    claim.write_text(f"elsewhere {ended.pid}")
    project.run(status=2)
    os.utime(claim, (0, 0))
    project.run()
    assert len(project.rows()) == 16 and not claim.exists()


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


def test_a_csv_that_another_program_holds_is_named_and_no_row_is_lost(project, excel):
    project.run(engine="numpy")
    before = project.rows()
    excel.add("grid.csv")
    assert "grid.csv seems to be open in another program" in project.run(engine="numpy", trials=1, status=2).err
    assert project.rows() == before
    excel.clear()
    assert "0 trials to do" in project.run(engine="numpy").out


def test_new_rows_wait_until_the_file_is_closed(tmp_path, excel, monkeypatch, capsys):
    (path := tmp_path / "grid.csv").write_text("old ")
    excel.add(path.name)
    monkeypatch.setattr(files, "time", SimpleNamespace(sleep=lambda seconds: excel.clear()))
    files.append(path, "new")
    assert path.read_text() == "old new" and "Close it there" in capsys.readouterr().err
    excel.add("absent.csv")  # a file that cannot be made is held by nobody, and waiting would not help
    with pytest.raises(PermissionError):
        files.append(tmp_path / "absent.csv", "new")


@pytest.mark.parametrize(("folder", "quote"), [(r"C:\mine", ""), ("my study", '"'), ("R&D", '"')])
def test_init_prints_a_command_that_cmd_exe_takes(folder, quote):
    expected = rf"cycdr run {quote}{folder}\study.yaml{quote} --out {quote}{folder}\results{quote}"
    assert next_command(PureWindowsPath(folder)) == expected
