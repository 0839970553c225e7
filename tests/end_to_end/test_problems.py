"""Problems other than the paper's, through the command."""

import pytest

from cycdr.benchmarks.reports.analysis.frames import judged
from cycdr.benchmarks.store.stored import load_results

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


def test_an_edit_makes_only_that_problems_rows_stale(project):
    keys = {"problem": ["slab", "p.py:known"], "methods": "cycP"}
    project.run(**keys)
    project.write("p.py", MINE.replace("0.25", "0.75"))
    assert "8 trials to do, 8 stored" in project.run(**keys).out
    project.run(problem={"name": "ball", "label": "mine"})
    assert "0 stored" in project.run(problem={"name": "sphere", "label": "mine"}).out


def test_a_problem_that_fails_costs_its_trials_only(project):
    errors = project.run(problem=[{"name": "p.py:known", "shift": 13}, "p.py:wrong"], n=2, status=1).err
    assert "the problem failed" in errors
    assert set(column(project, "status", problem="known(shift=13)", sets="2")) == {"converged"}
    assert "RuntimeError: unlucky (p.py, line 11)" in column(project, "note", problem="known(shift=13)", sets="4")[0]
    assert "x0 does not fit set 0" in column(project, "note", problem="wrong")[0]


@pytest.mark.plots
def test_each_file_is_a_cell_and_its_contents_count(project):
    for name, text in {"a/x.txt": "1 2\n3 4", "b/x.txt": "1 2 3", "b/bad.txt": "?"}.items():
        (project.path / name).parent.mkdir(exist_ok=True)
        project.write(name, text)
    project.write("grid.yaml", "problem: {name: p.py:listed, files: '*/*.txt'}\neps: 1e-6\ntrials: 1\nmethods: cycP")
    assert project.cycdr("run", "grid.yaml", "--out", "out").status == 1
    cells = [(row["instance"], row["dim"], row["sets"], row["status"]) for row in project.rows()]
    assert cells == [
        ("a/x.txt", "2", "2", "converged"),
        ("b/x.txt", "3", "1", "converged"),
        ("bad.txt", "0", "0", "error"),
    ]
    assert "| b/x.txt |" in (project.path / "out/grid.md").read_text(encoding="utf-8")
    project.write("b/bad.txt", "1")
    project.write("a/x.txt", "1 2\n3 5")
    assert "2 trials to do, 1 stored" in project.cycdr("run", "grid.yaml", "--out", "out").out


def test_a_feasible_program_is_solved_and_another_never(project):
    project.write("yes.mps", LP.format(2.5))
    project.write("no.mps", LP.format(1.5))
    project.run(problem={"name": "mps", "files": "*.mps"}, stop="violation", methods=["cycP", "cycDR"])
    assert {(row["instance"], row["status"]) for row in project.rows()} == {
        ("yes.mps", "converged"),
        ("no.mps", "max_iter"),
    }


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({"problem": {"name": "mps", "files": "none/*.mps"}}, "no file matches 'none/*.mps'"),
        ({"problem": {"name": "mps", "files": "p.py"}}, "p.py: it has no ENDATA"),
        ({"problem": "mps"}, "needs `files`"),
        ({"problem": {"name": "slab", "files": "p.py"}}, "takes no `files`"),
        ({"problem": "p.py:listed"}, "cannot call it on (n, N, rng)"),
        ({"problem": {"name": "slab", "width": 1}}, "unexpected keyword argument 'width'"),
        ({"problem": {"name": "localisation", "noise": -1}}, "noise must be a number of at least 0"),
        ({"problem": {"name": "p.py:known", "label": "ball"}}, "belongs to a built-in problem"),
        ({"problem": "slab", "protocol": "reconstructed"}, "balls and spheres"),
        ({"stop": "gap", "protocol": "reconstructed"}, "`stop: step` only"),
        ({"problem": "ellipsoid", "engine": "numba"}, "use engine auto"),
        ({"stop": "distance"}, "needs a truth, and the problem sphere has none: use `stop: violation`"),
        ({"stop": "test", "problem": "localisation"}, "needs a test, and the problem localisation has none"),
        ({"stop": "distance", "problem": ["p.py:known", "p.py:apart"]}, "apart has none: have its function return"),
        ({"stop": "test", "problem": "p.py:known"}, "Instance(sets, x0, test=...)"),
        ({"timeout": 0}, "leave it out"),
    ],
)
def test_a_bad_problem_is_refused_before_any_trial(project, keys, cause):
    assert cause in project.run(**keys, status=2).err


def test_a_key_that_held_an_anchor_before_it_had_a_meaning_still_does(project):
    project.write(
        "m.py", "from cycdr.solvers import Scheme\ndef f(sets, x0, stop): return Scheme(x0, lambda x: x * stop)"
    )
    head = "problem: ball\nn: 2\nN: 2\neps: 1e-3\ntrials: 1\nsteps: &n 5\nmax_iter: *n\n"
    project.write("grid.yaml", head + "stop: &s 0\nmethods: {name: m.py:f, stop: *s}")
    assert project.cycdr("run", "grid.yaml", "--out", "out").status == 0
    assert [(row["stop"], row["iterations"]) for row in project.rows()] == [("step", "2")]


@pytest.mark.parametrize("stop", ["violation", "gap"])
def test_a_random_method_is_not_stopped_by_a_step_that_happens_to_be_zero(project, stop):
    step = "lambda x: sets[np.random.randint(len(sets))].project(x)"
    project.write(
        "m.py", f"import numpy as np\nfrom cycdr.solvers import Scheme\ndef f(sets, x0): return Scheme(x0, {step})"
    )
    project.run(problem="slab", stop=stop, methods=["cycP", "m.py:f"], max_iter=9999)
    assert max(map(float, column(project, stop))) < 1e-3
    assert column(project, "iterations", method="f") == column(project, "projections", method="f")


@pytest.mark.parametrize(
    ("keys", "solved"),
    [
        ({"problem": "ball", "eps": 0, "max_iter": 500}, [True]),
        ({"problem": "p.py:apart", "eps": 0}, [False]),
        ({"problem": "p.py:apart"}, [False]),
        ({"problem": {"name": "p.py:apart", "consistent": False}}, [True]),
        ({"problem": {"name": "localisation", "noise": 9}, "n": 2, "stop": "violation", "max_iter": 20}, [True]),
    ],
)
def test_solved_makes_sense_without_a_tolerance_or_a_common_point(project, keys, solved):
    project.run(**{"n": 6, "N": 4, "methods": "cycP"} | keys)
    data = judged(*load_results(project.path / "out"))
    assert list(data.solved.unique()) == solved
    assert data.capped.any() == ("stop" in keys)
    assert data.stalled.any() == (keys == {"problem": "p.py:apart"})
