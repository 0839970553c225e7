"""Tiny trials travel to workers together."""

from cycdr.benchmarks.config.grids import load_grids
from cycdr.benchmarks.run.planning import batches
from cycdr.benchmarks.run.planning.tasks import tasks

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
