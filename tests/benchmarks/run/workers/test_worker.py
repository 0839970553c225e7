"""The rows that a worker makes of its tasks."""

import pytest

from cycdr.benchmarks import instance
from cycdr.benchmarks.config.grids import load_grid
from cycdr.benchmarks.problems.mps.linear_program import read_program
from cycdr.benchmarks.problems.mps.problem import mps
from cycdr.benchmarks.run.planning.tasks import tasks
from cycdr.benchmarks.run.workers import worker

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

def apart(n, N, rng):
    return [Point([0] * n), Point([1] * n)], np.full(n, 7)

def listed(path, rng):
    points = np.loadtxt(path, ndmin=2)
    return [Ball(point, 9) for point in points], points[0] + 99

def wrong(n, N, rng):
    return [Ball([0], 1)], [1, 2]
"""
LP = "NAME a\nROWS\n N c\n G r\nCOLUMNS\n x r 1\n y r 1\nRHS\n b r 3\nBOUNDS\n UP b x 1\n UP b y {}\nENDATA\n"


@pytest.fixture(autouse=True)
def mine(project):
    project.write("p.py", MINE)


def column(project, name, **where):
    return [row[name] for row in project.rows() if where.items() <= row.items()]


def test_a_users_problem_has_parameters_a_label_and_a_truth(project):
    problems = [{"name": "p.py:known", "shift": 2}, {"name": "p.py:known", "label": "plain"}, "ball"]
    project.run(problem=problems, n=4, N=2, methods="cycP")
    seen = {(row["problem"], row["engine"], row["distance"]) for row in project.rows()}
    assert seen == {("known(shift=2)", "numpy", "4.0"), ("plain", "numpy", "0.0"), ("ball", "numba", "")}


def test_random_numbers_depend_on_the_instance_and_not_on_a_parameter(project):
    project.run(problem=[{"name": "p.py:drawn", "unused": k} for k in (1, 2)], methods="cycP")
    first, second = (column(project, "distance", problem=f"drawn(unused={k})") for k in (1, 2))
    assert first == second and len(set(first)) == 8


def test_a_problem_that_fails_costs_its_trials_only(project):
    errors = project.run(problem=[{"name": "p.py:known", "shift": 13}, "p.py:wrong"], n=2, status=1).err
    assert "the problem failed" in errors
    assert set(column(project, "status", problem="known(shift=13)", sets="2")) == {"converged"}
    assert "RuntimeError: unlucky (p.py, line 11)" in column(project, "note", problem="known(shift=13)", sets="4")[0]
    assert "x0 does not fit set 0" in column(project, "note", problem="wrong")[0]


def test_a_feasible_program_is_solved_and_another_never(project):
    project.write("yes.mps", LP.format(2.5))
    project.write("no.mps", LP.format(1.5))
    project.run(problem={"name": "mps", "files": "*.mps"}, stop="violation", methods=["cycP", "cycDR"])
    assert {(row["instance"], row["status"]) for row in project.rows()} == {
        ("yes.mps", "converged"),
        ("no.mps", "max_iter"),
    }


@pytest.mark.parametrize("stop", ["violation", "gap"])
def test_a_random_method_is_not_stopped_by_a_step_that_happens_to_be_zero(project, stop):
    step = "lambda x: sets[np.random.randint(len(sets))].project(x)"
    project.write(
        "m.py", f"import numpy as np\nfrom cycdr.solvers import Scheme\ndef f(sets, x0): return Scheme(x0, {step})"
    )
    project.run(problem="slab", stop=stop, methods=["cycP", "m.py:f"], max_iter=9999)
    assert max(map(float, column(project, stop))) < 1e-3
    assert column(project, "iterations", method="f") == column(project, "projections", method="f")


OVER = """
from cycdr.solvers import Scheme

def over(sets, x0, factor):
    return Scheme(x0, lambda x: x + factor * (sets[0].project(x) - x))
"""


def test_a_list_that_breaks_a_users_method_suggests_a_sweep(project):
    project.write("m.py", OVER)
    assert "`factor: !sweep" in project.run(methods={"name": "m.py:over", "factor": [1.1, 1.5]}, status=1).err


FREE = """NAME sample
ROWS
 N cost
 L less
 G more
 E equal
 E down
 E up
 L empty
COLUMNS
 x cost 1 less 2
 x more 1 down 1
 y less 1 equal 1
 z more -1 up 1
 w equal 1
RHS
 rhs less 4 more -1
 rhs equal 1 down 2
 rhs up -3 empty 1
RANGES
 range less 3 more 5
 range down -2 up 2
BOUNDS
 FR bound x
 FX bound y 2
 LO bound z -7
 UP bound z -1
 UP bound w -0.5
ENDATA
"""


def test_a_worker_parses_each_file_once_and_no_two_instances_share_a_set(tmp_path, monkeypatch):
    for name in "abc":
        (tmp_path / f"{name}.mps").write_text(FREE.replace("sample", name))
    keys = "problem: {name: mps, files: '*.mps'}\neps: 1\ntrials: 3\nengine: numpy\nmethods: [cycP, avgP]"
    (tmp_path / "grid.yaml").write_text(keys)
    grid, parsed = load_grid(tmp_path / "grid.yaml"), []
    monkeypatch.setattr(f"{mps.__module__}.read_program", lambda data: parsed.append(data) or read_program(data))
    for task in tasks([(grid, list(grid))]):
        assert worker.perform(0, [task])[2][0].rows[0].status == "converged"
    assert len(parsed) == len(set(parsed)) == 3
    first, second = (instance("mps", file=tmp_path / "a.mps").sets for _ in range(2))
    assert not {*map(id, first)} & {*map(id, second)}
