"""Problems other than the paper's, through the command."""

import pytest

from cycdr.benchmarks.reports.analysis.frames import with_outcomes
from cycdr.benchmarks.store.stored import load_results

MINE = """
import numpy as np
from cycdr.solvers import Ball, Point

def known(n, N, rng):
    return [Ball([0] * n, 1)] * N, np.full(n, 0.25)

def apart(n, N, rng):
    return [Point([0] * n), Point([1] * n)], np.full(n, 7)

def listed(path, rng):
    points = np.loadtxt(path, ndmin=2)
    return [Ball(point, 9) for point in points], points[0] + 99
"""


@pytest.fixture(autouse=True)
def mine(project):
    project.write("p.py", MINE)


def test_an_edit_makes_only_that_problems_rows_stale(project):
    keys = {"problem": ["slab", "p.py:known"], "methods": "cycP"}
    project.run(**keys)
    project.write("p.py", MINE.replace("0.25", "0.75"))
    assert "8 trials to do, 8 stored" in project.run(**keys).out
    project.run(problem={"name": "ball", "label": "mine"})
    assert "0 stored" in project.run(problem={"name": "sphere", "label": "mine"}).out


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


@pytest.mark.parametrize(
    ("keys", "solved"),
    [
        pytest.param({"problem": "ball", "eps": 0, "max_iter": 500}, [True], id="no tolerance"),
        pytest.param({"problem": "p.py:apart", "eps": 0}, [False], id="no tolerance, disjoint sets"),
        pytest.param({"problem": "p.py:apart"}, [False], id="disjoint sets"),
        pytest.param({"problem": {"name": "p.py:apart", "consistent": False}}, [True], id="declared inconsistent"),
        pytest.param(
            {"problem": {"name": "localisation", "noise": 9}, "n": 2, "stop": "violation", "max_iter": 20},
            [True],
            id="noisy",
        ),
    ],
)
def test_solved_makes_sense_without_a_tolerance_or_a_common_point(project, keys, solved):
    project.run(**{"n": 6, "N": 4, "methods": "cycP"} | keys)
    data = with_outcomes(*load_results(project.path / "out"))
    assert list(data.solved.unique()) == solved
    assert data.capped.any() == ("stop" in keys)
    assert data.stalled.any() == (keys == {"problem": "p.py:apart"})
