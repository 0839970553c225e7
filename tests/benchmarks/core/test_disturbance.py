import pytest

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
        pytest.param(LINUX, 1, None, None, 0, id="a killed trial"),
        pytest.param(WINDOWS, 1, 0.015, 0.0, 0, id="within a tick"),
        pytest.param(WINDOWS, 1, 1.0, 0.5, 0.484375, id="beyond a tick"),
        pytest.param(None, 1, 0.015, 0.0, 0, id="an unknown machine"),
        pytest.param(LINUX, 2, 0.004, 0.001, 0, id="threads that wake up"),
        pytest.param(LINUX, 2, 1.0, 0.5, 0.484375, id="threads that are held up"),
    ],
)
def test_time_off_the_cpu_counts_beyond_what_the_clock_resolves(machine, threads, time_s, cpu_s, off):
    row = Row(None, "numba", threads, "converged", "here", time_s=time_s, cpu_s=cpu_s)
    assert off_cpu_seconds(row, machine) == pytest.approx(off)


def test_a_time_is_disturbed_by_over_a_fifth():
    assert [is_disturbed(10, off) for off in (0, 2, 2.01)] == [False, False, True]
    assert not is_disturbed(0, 0)
