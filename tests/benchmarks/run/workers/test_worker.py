"""The rows that a worker makes of its tasks."""

import subprocess
import sys

import pytest

from cycdr.benchmarks import instance
from cycdr.benchmarks.problems.mps.linear_program import read_program
from cycdr.benchmarks.problems.mps.problem import mps
from cycdr.benchmarks.run.workers.worker import perform

MINE = """
import numpy as np
from cycdr.solvers import Ball, Point

class Integers:
    def project(self, x):
        return np.round(x)

def known(n, N, rng, shift=0):
    if N == 4 and shift == 13:
        raise RuntimeError("unlucky")
    return [Integers()] * N, np.full(n, 0.25), np.full(n, shift + 0.0)

def drawn(n, N, rng, unused=0):
    return [Ball(np.zeros(n), 1)] * N, np.zeros(n), rng.random(n) + np.random.random(n)

def wrong(n, N, rng):
    return [Ball([0], 1)], [1, 2]
"""
LP = "NAME a\nROWS\n N c\n G r\nCOLUMNS\n x r 1\n y r 1\nRHS\n b r 3\nBOUNDS\n UP b x 1\n UP b y {}\nENDATA\n"


@pytest.fixture(autouse=True)
def mine(study):
    study.write("p.py", MINE)


def test_a_users_problem_has_parameters_a_label_and_a_truth(study):
    problems = [{"name": "p.py:known", "shift": 2}, {"name": "p.py:known", "label": "plain"}, "ball"]
    rows = study.measure(problem=problems, n=4, N=2, methods="cycP")
    seen = {(row.identity.problem, row.engine, row.distance) for row in rows}
    assert seen == {("known(shift=2)", "numpy", 4), ("plain", "numpy", 0), ("ball", "numba", None)}


def test_random_numbers_depend_on_the_instance_and_not_on_a_parameter(study):
    first, second = (
        [row.distance for row in study.measure(problem={"name": "p.py:drawn", "unused": k}, methods="cycP")]
        for k in (1, 2)
    )
    assert first == second and len(set(first)) == 8


def test_a_problem_that_fails_costs_its_trials_only(study):
    problems = [{"name": "p.py:known", "shift": 13}, "p.py:wrong"]
    lucky, unlucky, wrong, _ = study.measure(problem=problems, n=2, trials=1, methods="cycDR")
    assert [row.status for row in (lucky, unlucky, wrong)] == ["converged", "error", "error"]
    assert unlucky.note == "the problem failed: RuntimeError: unlucky (p.py, line 11)"
    assert "x0 does not fit set 0" in wrong.note


def test_a_feasible_program_is_solved_and_another_never(study):
    study.write("yes.mps", LP.format(2.5))
    study.write("no.mps", LP.format(1.5))
    rows = study.measure(problem={"name": "mps", "files": "*.mps"}, stop="violation", methods=["cycP", "cycDR"])
    assert {(row.identity.instance, row.status) for row in rows} == {("yes.mps", "converged"), ("no.mps", "max_iter")}


@pytest.mark.parametrize("stop", ["violation", "gap"])
def test_a_random_method_is_not_stopped_by_a_step_that_happens_to_be_zero(study, stop):
    step = "lambda x: sets[np.random.randint(len(sets))].project(x)"
    study.write(
        "m.py", f"import numpy as np\nfrom cycdr.solvers import Scheme\ndef f(sets, x0): return Scheme(x0, {step})"
    )
    rows = study.measure(problem="slab", stop=stop, methods=["cycP", "m.py:f"], max_iter=9999)
    assert max(getattr(row, stop) for row in rows) < 1e-3
    assert [row.iterations == row.projections for row in rows if row.identity.method == "f"] == [True] * 8


OVER = """
from cycdr.solvers import Scheme

def over(sets, x0, factor):
    return Scheme(x0, lambda x: x + factor * (sets[0].project(x) - x))
"""


def test_a_list_that_breaks_a_users_method_suggests_a_sweep(study):
    study.write("m.py", OVER)
    [row] = study.measure(methods={"name": "m.py:over", "factor": [1.1, 1.5]}, n=6, N=2, trials=1)
    assert row.status == "error" and "`factor: !sweep" in row.note


def test_a_worker_parses_each_file_once_and_no_two_instances_share_a_set(study, monkeypatch):
    for bound in (3, 4, 5):
        study.write(f"{bound}.mps", LP.format(bound))
    todo = study.tasks(problem={"name": "mps", "files": "*.mps"}, trials=3, engine="numpy", methods=["cycP", "avgP"])
    parsed = []
    monkeypatch.setattr(f"{mps.__module__}.read_program", lambda data: parsed.append(data) or read_program(data))
    for task in todo:
        assert perform(0, [task])[2][0].rows[0].status == "converged"
    assert len(parsed) == len(set(parsed)) == 3
    first, second = (instance("mps", file="3.mps").sets for _ in range(2))
    assert not {*map(id, first)} & {*map(id, second)}


LATE = """
from cycdr.solvers import Scheme

def late(sets, x0):
    def step(x):
        if (x == x0).all():  # so the warm-up does not reach the import
            return x + 1
        import helper
        return x + helper.draw()

    return Scheme(x0, step)
"""
TWICE = """
from cycdr.benchmarks.config.grids import load_grids
from cycdr.benchmarks.run.planning.tasks import tasks
from cycdr.benchmarks.run.workers.worker import perform

[grid] = load_grids(["grid.yaml"])
for _ in range(2):
    print(perform(0, tasks([(grid, list(grid))]))[2][0].rows[0].violation)
"""


@pytest.mark.slow
def test_a_new_worker_seeds_numba_for_a_helper_that_is_imported_in_mid_run(study):
    study.write("helper.py", "import numba, numpy as np\ndraw = numba.njit(lambda: np.random.rand())")
    study.write("m.py", LATE)
    study.config(methods="m.py:late", n=2, N=2, trials=1, max_iter=3)
    first, second = map(float, subprocess.check_output([sys.executable, "-c", TWICE]).split())
    assert first == second


NOISY = """
import numpy as np
from cycdr.solvers import Scheme

def noisy(sets, x0):
    def step(x):
        return sets[np.random.randint(len(sets))].project(x + 0.1 * np.random.random() * (sets[0].project(x) - x))

    return Scheme(x0, step, lambda x: sets[np.random.randint(len(sets))].project(x))
"""


@pytest.mark.slow
@pytest.mark.parametrize("stop", ["step", "gap"])
def test_each_row_of_a_shared_run_is_what_its_own_run_gives(study, stop):
    def untimed(eps):
        rows = study.measure(methods=["cycDR", "DR", "andersonP", "m.py:noisy"], stop=stop, max_iter=60, eps=eps)
        return {row._replace(time_s=None, cpu_s=None, shared_s=None) for row in rows}

    study.write("m.py", NOISY)
    tolerances = [1e-6, 1e-2, 0, 1.0000001e-2]
    assert untimed(tolerances) == set().union(*map(untimed, tolerances))
