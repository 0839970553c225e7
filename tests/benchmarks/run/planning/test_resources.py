"""Containers and batch jobs, from a mock of the system's files."""

import os

import pytest

from cycdr.benchmarks.run.planning import resources


@pytest.fixture
def system(tmp_path, monkeypatch):
    def lay(files):
        for name, text in files.items():
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name).write_text(f"{text}\n")

    monkeypatch.setattr(resources, "ROOT", tmp_path)
    return lay


@pytest.mark.parametrize(
    ("line", "folder", "ceiling", "usage", "cache"),
    [
        ("0::/job/step", "job", "max", "current", "inactive_file"),
        ("4:memory:/job/step", "memory/job", "limit_in_bytes", "usage_in_bytes", "total_inactive_file"),
    ],
    ids=["cgroup v2", "cgroup v1"],
)
def test_free_memory_is_the_ceiling_less_what_the_job_holds(system, line, folder, ceiling, usage, cache):
    values = {ceiling: 1000, usage: 900, "stat": f"anon 700\n{cache} 200"}
    system({"proc/self/cgroup": line} | {f"sys/fs/cgroup/{folder}/memory.{k}": v for k, v in values.items()})
    assert resources.free_memory() == 300


@pytest.mark.parametrize(
    ("mask", "quota", "cores"),
    [
        pytest.param({0, 1, 8, 9}, "max", 2, id="a mask of siblings"),
        pytest.param({0, 1, 2, 3}, "max", 4, id="a mask of whole cores"),
        pytest.param(range(16), 1200, 8, id="a quota above the cores"),
        pytest.param(range(16), 250, 2, id="a quota of 2.5"),
    ],
)
def test_hyperthreads_and_parts_of_a_quota_are_not_cores(system, monkeypatch, mask, quota, cores):
    system({f"sys/devices/system/cpu/cpu{i}/topology/thread_siblings_list": f"{i % 8},{i % 8 + 8}" for i in range(16)})
    system({"proc/self/cgroup": "0::/job", "sys/fs/cgroup/job/cpu.max": f"{quota} 100"})
    monkeypatch.setattr(os, "sched_getaffinity", lambda pid: mask, raising=False)
    monkeypatch.setattr("joblib.cpu_count", lambda **_: len(mask))
    monkeypatch.setattr("psutil.cpu_count", lambda **_: 8)
    assert resources.cores() == cores
