import itertools
from types import SimpleNamespace

import pytest

from cycdr.benchmarks.core import disturbance
from cycdr.benchmarks.core.disturbance import is_disturbed, off_cpu_seconds
from cycdr.benchmarks.core.machine import Machine
from cycdr.benchmarks.core.records import Row

LINUX = Machine("here", "cpu", 2, "Linux x86_64", 8)
WINDOWS = Machine("here", "cpu", 2, "Windows AMD64", 8)


@pytest.mark.parametrize(
    ("machine", "threads", "time_s", "cpu_s", "off"),
    [
        pytest.param(LINUX, 1, 0.004, 0.001, 0.003, id="a fine clock"),
        pytest.param(LINUX, 1, 0.004, 0.005, 0, id="more CPU time than wall time"),
        pytest.param(LINUX, 1, 0.004, None, 0, id="an older format"),
        pytest.param(LINUX, 1, None, None, 0, id="a failed trial"),
        pytest.param(WINDOWS, 1, 0.015, 0.0, 0, id="within a tick"),
        pytest.param(WINDOWS, 1, 1.0, 0.5, 0.484375, id="beyond a tick"),
        pytest.param(None, 1, 0.015, 0.0, 0, id="an unknown machine"),
        pytest.param(LINUX, 2, 0.004, 0.001, 0, id="threads that wake up"),
        pytest.param(LINUX, 2, 1.0, 0.5, 0.484375, id="threads that are held up"),
    ],
)
def test_without_a_measured_tick_the_system_says_what_the_clock_resolves(machine, threads, time_s, cpu_s, off):
    row = Row(None, "numba", threads, "converged", "here", time_s=time_s, cpu_s=cpu_s)
    assert off_cpu_seconds(row, machine, None) == pytest.approx(off)


@pytest.mark.parametrize(
    ("machine", "threads", "tick", "off"),
    [
        pytest.param(LINUX, 1, 0.01, 0.04, id="a coarse clock that calls itself Linux"),
        pytest.param(WINDOWS, 1, 0.0, 0.05, id="a fine clock that calls itself Windows"),
        pytest.param(LINUX, 2, 0.0, 0.05 - 1 / 64, id="threads on a fine clock"),
        pytest.param(LINUX, 2, 0.02, 0.03, id="threads on a very coarse clock"),
    ],
)
def test_a_measured_tick_counts_whatever_the_system_is_called(machine, threads, tick, off):
    row = Row(None, "numba", threads, "converged", "here", time_s=0.15, cpu_s=0.1)
    assert off_cpu_seconds(row, machine, tick) == pytest.approx(off)


@pytest.mark.parametrize(
    ("clock", "tick"),
    [
        pytest.param(lambda seconds: seconds, 0.0, id="fine"),
        pytest.param(lambda seconds: seconds // 0.01 * 0.01, 0.01, id="gVisor"),
        pytest.param(lambda seconds: seconds // 0.0156 * 0.0156, 0.0156, id="WSL 1"),
        pytest.param(lambda seconds: seconds // 0.01 * 0.01 + 0.03 * (seconds > 0.005), 0.01, id="a jump"),
        pytest.param(lambda seconds: 0.0, None, id="standing still"),
    ],
)
def test_the_tick_is_measured(monkeypatch, clock, tick):
    readings = map(clock, itertools.count(0.004, 3e-7))
    monkeypatch.setattr(disturbance, "time", SimpleNamespace(thread_time=readings.__next__))
    assert disturbance.measure_cpu_tick.__wrapped__() == tick


def test_a_time_is_disturbed_by_over_a_fifth():
    assert [is_disturbed(10, off) for off in (0, 2, 2.01)] == [False, False, True]
    assert not is_disturbed(0, 0)
