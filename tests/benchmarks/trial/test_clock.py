"""What enters `time_s` and `cpu_s`, by a clock that the tests move themselves."""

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
    now = SimpleNamespace(wall=0.0, cpu=0.0, other_threads=0.0)
    time = SimpleNamespace(
        perf_counter=lambda: now.wall, thread_time=lambda: now.cpu, process_time=lambda: now.cpu + now.other_threads
    )
    monkeypatch.setattr(clock, "time", time)
    monkeypatch.setattr(clock, "measure_cpu_tick", lambda: 0.0)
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
def test_a_coarse_cpu_clock_is_no_sign_of_a_lost_cpu(now, monkeypatch, tick, wall, kept):
    monkeypatch.setattr(clock, "measure_cpu_tick", lambda: tick)
    assert timed(lambda: setattr(now, "wall", wall)).kept_the_cpu == kept


def measured(method, engine, stop="step", curves=False):
    """The row of a run of five iterations."""
    trial = Trial("mine", "stated", "mine", "", 1, 2, stop, 0.0, 5, 0, 0, "")
    job = Job([trial], MethodSpec(label="mine", name="mine", engine=engine), engine, engine, None, curves)
    case = Instance(Pack.of([Ball([0], 1), Ball([5], 1)], (1,)), np.ones(1))
    [row] = measure.Measurement(job, method, case, "here", lambda *used: None).rows()
    assert (row.engine, row.iterations) == (engine, 5)
    return row


def spend(now, seconds, off_cpu=0):
    now.wall += seconds + off_cpu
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


def test_the_cpu_time_leaves_out_compilation_and_what_happens_between_steps(now):
    def advance():
        spend(now, 1, off_cpu=2)
        with event.trigger_event("numba:compiler_lock"):
            spend(now, 100, off_cpu=50)

    run = timed(advance)
    spend(now, 1000, off_cpu=500)
    run.advance(0, 1)
    assert (run.seconds, run.cpu_seconds) == pytest.approx((6, 2))


def test_the_ticks_of_a_coarse_clock_that_fall_between_steps_are_not_taken_for_lost_time(now):
    def step():
        now.wall += 1 / 128

    run = timed(step)
    for _ in range(99):
        step()  # a check of the same length, in which the clock ticks
        now.cpu += 1 / 64
        run.advance(0, 1)
    assert run.seconds - run.cpu_seconds == pytest.approx(1 / 128)


@pytest.mark.parametrize(
    ("own", "others", "cpu"),
    [(10, 20, 10), (10, 8, 4), (3, 20, 3)],
    ids=["all have a CPU", "it spins while the others are held up", "the others spin while it is held up"],
)
def test_a_solve_on_threads_has_lost_what_any_of_them_lost(now, own, others, cpu):
    def advance(eps, limit):
        spend(now, own, off_cpu=10 - own)
        now.other_threads += others

    run = clock.Timed(SimpleNamespace(advance=advance, iterate=None, solution=None), threads=3)
    run.advance(0, 1)
    assert (run.seconds, run.cpu_seconds) == (10, cpu)


def halving_rows(now, monkeypatch, runs, eps=(0.0,), timeout=None):
    """(time_s, cpu_s, shared_s) for steps of 1/2, 1/4, ... Each run lists (CPU time, time off the CPU) by step."""
    monkeypatch.setattr(measure, "_warm", set())
    runs = iter([[(99, 99)], *runs])  # the first is the worker's warm-up

    def method(sets, x0):
        costs = iter(next(runs))

        def step(x):
            spend(now, *next(costs))
            return x / 2

        return Scheme(x0, step)

    trials = [Trial("mine", "stated", "mine", "", 1, 1, "step", each, 2, 0, 0, "") for each in eps]
    job = Job(trials, MethodSpec(label="mine", name="mine", engine="numpy"), "numpy", "numpy", timeout)
    rows = measure.Measurement(job, method, Instance([Ball([0], 1)], np.ones(1)), "here", lambda *used: None).rows()
    return [(row.time_s, row.cpu_s, row.shared_s) for row in rows]


def test_the_cpu_time_is_that_of_the_run_with_the_best_wall_time(now, monkeypatch):
    runs = [[(0.001, 0.009)] * 2, [(0.003, 0.001)] * 2, [(0.002, 0.010)] * 2]
    assert halving_rows(now, monkeypatch, runs) == [pytest.approx((0.008, 0.006, None))]


def test_each_row_of_a_shared_run_has_the_cpu_time_up_to_its_own_stop(now, monkeypatch):
    rows = halving_rows(now, monkeypatch, [[(1, 0), (2, 4)]], eps=(0.6, 0.3))
    assert rows == [(1, 1, None), (7, 3, 1)]


def test_a_row_that_timed_out_has_its_cpu_time(now, monkeypatch):
    assert halving_rows(now, monkeypatch, [[(1, 4)]], timeout=2) == [(5, 1, None)]


def test_a_compiled_set_up_that_loses_the_cpu_shows_in_the_cpu_time(now, slow_kernels, monkeypatch):
    monkeypatch.setattr(user_methods, "time", clock.time)

    @compiled
    def computing(sets, x0):
        spend(now, 7, off_cpu=30)
        return Scheme(sets[1].project(x0), sets[0].project)

    row = measured(computing, "numba")
    assert (row.time_s, row.cpu_s) == (142, 112)
