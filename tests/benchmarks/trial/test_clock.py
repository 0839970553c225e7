"""What enters `time_s`, by a clock that the tests move themselves."""

from types import SimpleNamespace

import numpy as np
import pytest
from numba.core import event

from cycdr.benchmarks import Instance
from cycdr.benchmarks.core.records import MethodSpec, Trial
from cycdr.benchmarks.trial import clock, measure
from cycdr.benchmarks.trial.job import Job
from cycdr.solvers import Ball, Scheme, compiled
from cycdr.solvers.engines.compiled import user_methods
from cycdr.solvers.engines.compiled.pack import Pack
from cycdr.solvers.engines.compiled.runs import KernelRun
from cycdr.solvers.methods import METHODS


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


@pytest.mark.parametrize(
    ("tick", "wall", "kept"),
    [(0, 0.002, False), (1 / 64, 0.002, True), (1 / 64, 1, False)],
    ids=["a fine clock", "within a tick", "beyond a tick"],
)
def test_a_coarse_cpu_clock_is_no_sign_of_a_disturbance(now, monkeypatch, tick, wall, kept):
    monkeypatch.setattr(clock, "CPU_TICK", tick)
    assert timed(lambda: setattr(now, "wall", wall)).undisturbed == kept


def measured(method, engine, stop="step", curves=False):
    """The row of a run of five iterations."""
    trial = Trial("mine", "stated", "mine", "", 1, 2, stop, 0.0, 5, 0, 0, "")
    job = Job([trial], MethodSpec(label="mine", name="mine", engine=engine), engine, engine, None, curves)
    case = Instance(Pack.of([Ball([0], 1), Ball([5], 1)], (1,)), np.ones(1))
    [row] = measure.Measurement(job, method, case, "here", lambda used: None).rows()
    assert (row.engine, row.iterations) == (engine, 5)
    return row


def spend(now, seconds):
    now.wall += seconds
    now.cpu += seconds


@pytest.mark.parametrize(
    ("runs", "best"),
    [
        pytest.param([4e-4, 1e-4, 6e-4, 1e-9], 1e-4, id="until a millisecond"),
        pytest.param([2e-3, 1e-9], 2e-3, id="long enough at once"),
        pytest.param([*[2e-5] * 6, 1e-5, 1e-9], 1e-5, id="seven times"),
    ],
)
def test_a_short_solve_is_repeated_for_a_millisecond_or_seven_times_and_the_best_counts(now, monkeypatch, runs, best):
    monkeypatch.setattr(measure, "_warm", set())
    seconds = iter([99, *runs])  # the first is the worker's warm-up

    def method(sets, x0):
        spend(now, next(seconds))
        return Scheme(x0, sets[0].project)

    assert measured(method, "numpy").time_s == pytest.approx(best)


@pytest.fixture
def slow_kernels(now, monkeypatch):
    """A call of a kernel takes 100 s, an iteration 1 s, and its check 10 s."""
    advance = KernelRun.advance

    def slow(run, eps, limit):
        done, step = advance(run, eps, limit)
        spend(now, 100 + done * (1 if run._rounding is None else 11))
        return done, step

    monkeypatch.setattr(KernelRun, "advance", slow)


@compiled
def users_method(sets, x0):
    return Scheme(x0, sets[0].project)


@pytest.mark.parametrize(
    ("method", "keys"),
    [(METHODS["cycP"], {"stop": "violation"}), (METHODS["DR"], {"curves": True}), (users_method, {})],
    ids=["checks", "curves", "audits"],
)
def test_compiled_code_is_timed_again_without_checks_curves_or_audits(slow_kernels, method, keys):
    assert measured(method, "numba", **keys).time_s == 105


@pytest.mark.parametrize("reads", [False, True])
def test_what_a_compiled_method_computes_from_its_instance_is_timed(now, slow_kernels, monkeypatch, reads):
    monkeypatch.setattr(user_methods, "time", clock.time)

    def putting_together(sets, x0):
        spend(now, 7)
        return Scheme(x0, sets[0].project)

    def computing(sets, x0):
        return putting_together(sets, sets[1].project(x0))

    assert measured(compiled(computing if reads else putting_together), "numba").time_s == (112 if reads else 105)
