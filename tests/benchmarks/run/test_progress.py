"""The progress line, on a clock of the test's own."""

from cycdr.benchmarks.config.grids import load_grids
from cycdr.benchmarks.run.planning.tasks import tasks
from cycdr.benchmarks.run.progress import Status
from cycdr.benchmarks.run.workers.activity import COMPILING

COMPILES = """
import time
from numba.core.compiler_lock import global_compiler_lock
from cycdr.solvers import Scheme

first = [True]

def f(sets, x0):
    if first and first.pop():
        with global_compiler_lock:
            time.sleep(1.6)
    return Scheme(x0, sets[0].project)
"""


def equal_tasks(project):
    [grid] = load_grids([project.config(n=3, N=2, methods="cycP", trials=1000)])
    return tasks([(grid, list(grid))])


def test_compiling_is_named_and_enters_neither_the_time_left_nor_what_is_usual(project):
    todo = equal_tasks(project)
    status = Status(todo, 0)
    status.finish(todo[0])
    for second in range(1, 61):
        status.look({1: COMPILING, 2: f"trial {second}"}, second)
    assert str(status) == "1/1000 trials; compiling"
    status.look({1: "b", 2: "c"}, 61)
    assert str(status) == "1/1000 trials"  # too few to judge by
    for task in todo[1:100]:
        status.finish(task)
    status.look({1: "d"}, 65)
    assert str(status) == "100/1000 trials, about 00:45 left"  # a tenth took 5 s


def test_a_trial_is_unusually_long_only_beside_those_that_finished(project):
    status = Status(equal_tasks(project), 0)
    for second, doing, remark in [
        (0, "a", ""),
        (9, "a", ""),
        (11, "a", "a"),
        (12, "b", ""),
        (47, "b", ""),
        (49, "b", "b"),
    ]:
        status.look({1: doing}, second)
        assert status.remark.removesuffix(" is taking unusually long") == remark


def test_a_worker_says_when_numba_compiles(project):
    project.write("m.py", COMPILES)
    assert "0/1 trials; compiling" in project.run(methods="m.py:f", n=3, N=2, trials=1).err
