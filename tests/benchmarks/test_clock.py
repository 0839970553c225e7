"""What enters `time_s`, by a clock that the tests move themselves."""

from types import SimpleNamespace

import pytest
from numba.core import event

from cycdr.benchmarks.trial import clock

HELPERS = """
import numba
from cycdr.solvers import Scheme

def _half(x):
    return x / 2

half = numba.njit(_half)

def late(sets, x0):
    return Scheme(x0, lambda x: _half(x) if (x == x0).all() else half(x))

def inner(sets, x0):
    return Scheme(x0, numba.njit(_half))
"""


@pytest.fixture
def now(monkeypatch):
    now = SimpleNamespace(wall=0.0, cpu=0.0)
    monkeypatch.setattr(clock, "time", SimpleNamespace(perf_counter=lambda: now.wall, thread_time=lambda: now.cpu))
    return now


def timed(advance):
    run = clock.Timed(SimpleNamespace(advance=lambda eps, limit: advance(), iterate=None, solution=None))
    run.advance(0, 1)
    return run


def test_compilation_and_what_happens_between_steps_are_taken_out(now):
    def advance():
        now.wall += 1
        with event.trigger_event("numba:compiler_lock"), event.trigger_event("numba:compiler_lock"):
            now.wall += 100

    run = timed(advance)
    now.wall += 10_000
    run.advance(0, 1)
    assert (run.seconds, run.compiled) == (pytest.approx(2), True)


@pytest.mark.parametrize(("tick", "wall", "kept"), [(0, 0.002, False), (1 / 64, 0.002, True), (1 / 64, 1, False)])
def test_a_coarse_cpu_clock_is_no_sign_of_a_disturbance(now, monkeypatch, tick, wall, kept):
    monkeypatch.setattr(clock, "CPU_TICK", tick)
    assert timed(lambda: setattr(now, "wall", wall)).undisturbed == kept


def test_a_late_helper_is_timed_again_and_one_that_always_compiles_is_named(project):
    project.write("m.py", HELPERS)
    project.run(methods=["m.py:late", "m.py:inner"], n=6, N=2, trials=1)
    assert {row["method"]: "numba compiles" in row["note"] for row in project.rows()} == {"late": False, "inner": True}
    assert "The times of inner are too long" in (project.path / "out/grid.md").read_text(encoding="utf-8")
