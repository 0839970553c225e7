"""Tiny trials travel to workers together."""

import itertools
from types import SimpleNamespace

from cycdr.benchmarks.config.grids import load_grids
from cycdr.benchmarks.run.planning import batches
from cycdr.benchmarks.run.planning.tasks import tasks
from cycdr.benchmarks.run.workers import worker
from cycdr.benchmarks.run.workers.execution import Execution

OWN = """
import os
from cycdr.solvers import Ball, Scheme

def line(text, rng):
    if text == "fatal":
        os._exit(1)
    return [Ball([0], 1)], [float(text)]

def idle(sets, x0):
    return Scheme(x0, lambda x: x)
"""


def listed(project, **keys):
    project.write("own.py", OWN)
    [grid] = load_grids([project.config(**{"n": 3, "N": 2} | keys)])
    return tasks([(grid, list(grid))])


def methods(batch):
    return [[job.method.label for job in task.jobs] for task in batch]


def test_tasks_go_alone_until_they_are_known_to_be_quick(project):
    queue = batches.Queue(listed(project, methods=["own.py:idle", "cycP", "DR"], stop="gap", trials=9))
    first = [queue.take() for _ in range(3)]
    assert list(map(methods, first)) == [[["cycP"]], [["DR"]], [["idle"]]]
    for [task] in first:
        queue.learn(task, batches.SECONDS / 6.5)
    assert methods(queue.take()) == [["cycP", "DR"], ["idle"]] * 2  # a user's method gets an instance of its own
    queue.learn(first[0][0], 60)
    assert methods(queue.take()) == [["cycP"]]


def test_short_compiled_jobs_share_their_instance_from_the_start(project):
    assert methods(batches.Queue(listed(project)).take()) == [["cycDR", "DR"]]
    assert methods(batches.Queue(listed(project, max_iter=10**9)).take()) == [["cycDR"]]
    assert methods(batches.Queue(listed(project, timeout=9)).take()) == [["cycDR"]]


def test_a_batch_that_turns_out_slow_is_cut_short_and_the_rest_is_done_later(project, monkeypatch):
    ticks, sizes = itertools.count(), []
    monkeypatch.setattr(worker, "time", SimpleNamespace(monotonic=lambda: 0.4 * next(ticks)))
    monkeypatch.setattr(batches.Queue, "_expected", lambda self, task: 0)
    pool = SimpleNamespace(shares_process=False, died=())
    pool.map = lambda calls: (function(*args) for function, args, _ in calls)
    trials = []
    for _, finished in Execution(pool, listed(project, methods="own.py:idle", trials=7), None).results():
        sizes.append(len(finished))
        trials += [row.identity.trial for _, rows in finished for row in rows]
    assert (sizes, trials) == ([3, 3, 1], list(range(7)))


def test_a_crash_within_a_batch_is_blamed_on_its_own_trial(project, monkeypatch):
    monkeypatch.setattr(batches.Queue, "_expected", lambda self, task: batches.SECONDS / 4.5)
    project.write("own.py", OWN)
    project.write("cases.txt", "1\n2\n3\n4\nfatal\n6\n7\n8")
    problem = {"name": "own.py:line", "files": "cases.txt", "split": "lines"}
    project.run(problem=problem, methods="own.py:idle", trials=1, status=1)
    assert [row["instance"] for row in project.rows() if row["status"] != "converged"] == ["cases.txt:5"]
    assert len(project.rows()) == 8
