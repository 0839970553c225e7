import pytest

SPAWNED = "multiprocessing.get_context('spawn').Pool(1)"
POOLED = """
import multiprocessing
from concurrent.futures import ProcessPoolExecutor
from helper import nearest
from cycdr.solvers import Scheme

def apply(job):
    return nearest(*job)

def pooled(sets, x0):
    with {pool} as pool:
        [start] = pool.map(apply, [(sets[0], x0)])
    return Scheme(start, sets[0].project)
"""


def run(project, pool, top="", status=0):
    project.write("helper.py", "def nearest(C, x): return C.project(x)")
    project.write("m.py", POOLED.format(pool=pool) + top)
    return project.run(methods="m.py:pooled", n=6, N=1, trials=1, status=status)


@pytest.mark.parametrize(
    "pool", ["ProcessPoolExecutor(1)", "multiprocessing.Pool(1)", SPAWNED], ids=["executor", "pool", "spawned pool"]
)
def test_a_method_may_use_a_process_pool(project, pool):
    run(project, pool)
    [row] = project.rows()
    # The child found the nearest point, so the first step is 0. Its projection cannot be counted, so none is.
    assert (row["status"], row["iterations"], row["projections"]) == ("converged", "1", "0")


def test_a_file_that_a_child_cannot_load_fails_with_the_cause(project):
    top = "assert not multiprocessing.current_process().daemon, 'not here'"
    assert "cannot load m.py: AssertionError: not here" in run(project, SPAWNED, top, 1).err


def test_a_file_may_use_a_pool_as_it_loads(project):
    top = "def double(x): return 2 * x\nwith multiprocessing.get_context('fork').Pool(1) as pool:\n"
    run(project, SPAWNED.replace("spawn", "fork"), top + "    assert pool.map_async(double, [2]).get(20) == [4]")
    assert [row["status"] for row in project.rows()] == ["converged"]
