import itertools
from types import SimpleNamespace

from cycdr.benchmarks.run.planning import batches
from cycdr.benchmarks.run.workers import worker
from cycdr.benchmarks.run.workers.execution import Execution


def test_a_batch_that_turns_out_slow_is_cut_short_and_the_rest_is_done_later(study, monkeypatch):
    ticks, sizes = itertools.count(), []
    # A task reads the clock three times, and so takes 0.4 s.
    monkeypatch.setattr(worker, "time", SimpleNamespace(monotonic=lambda: 0.4 / 3 * next(ticks)))
    monkeypatch.setattr(batches.Queue, "_expected", lambda self, task: 0)
    pool = SimpleNamespace(shares_process=False, died=())
    pool.map = lambda calls: (function(*args) for function, args, _ in calls)
    study.write("own.py", "from cycdr.solvers import Scheme\ndef idle(sets, x0): return Scheme(x0, lambda x: x)")
    trials = []
    for _, finished in Execution(pool, study.tasks(n=3, N=2, methods="own.py:idle", trials=7), None).results():
        sizes.append(len(finished))
        trials += [row.identity.trial for _, outcome in finished for row in outcome.rows]
    assert (sizes, trials) == ([3, 3, 1], list(range(7)))
