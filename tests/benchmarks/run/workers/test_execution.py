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
