"""What the command learns of a worker that compiles."""

import contextlib
from pathlib import Path
from types import SimpleNamespace

from numba.core import event

from cycdr.benchmarks.run.workers import compiling, worker
from cycdr.benchmarks.trial import clock


def test_the_watcher_sees_a_compilation_but_neither_a_load_from_the_cache_nor_a_dead_worker(monkeypatch):
    with contextlib.closing(compiling.Watcher()) as watcher:
        compiling.report_to(watcher.folder)
        with event.trigger_event("numba:compiler_lock"):
            assert not watcher.is_compiling()
            with event.trigger_event("numba:compile"):
                assert watcher.is_compiling()
                with monkeypatch.context() as patch:
                    patch.setattr(compiling.psutil, "pid_exists", lambda pid: False)
                    assert not watcher.is_compiling()
            assert not watcher.is_compiling()
    assert not Path(watcher.folder).exists()


def test_the_time_of_a_task_leaves_out_compiling(study, monkeypatch):
    now = SimpleNamespace(wall=0.0)
    time = SimpleNamespace(monotonic=lambda: now.wall, perf_counter=lambda: now.wall, thread_time=lambda: now.wall)
    monkeypatch.setattr(worker, "time", time)
    monkeypatch.setattr(clock, "time", time)

    def rows(*args, **options):
        now.wall += 3
        with event.trigger_event("numba:compiler_lock"):
            now.wall += 20
        return []

    monkeypatch.setattr(worker, "_rows", rows)
    [outcome] = worker.perform(0, study.tasks(n=3, N=3, trials=1, methods="cycP"))[2]
    assert round(outcome.seconds, 6) == 3
