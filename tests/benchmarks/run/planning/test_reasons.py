"""The line that says why stored rows leave a grid."""

import json
from pathlib import Path

import pytest

OWN = """
import random
from cycdr.solvers import Ball, Scheme

def filed(path, rng):
    return [Ball([0, 0], 1), Ball([float(path.read_text()), 0], 1)], rng.uniform(-9, 9, 2)

def pick(sets, x0, unused=0):
    return Scheme(x0, lambda x: random.choice(sets).project(x + 0.1 * random.random() * (sets[0].project(x) - x)))
"""


@pytest.fixture(autouse=True)
def own(project):
    project.write("own.py", OWN)


def test_one_line_says_why_rows_leave(project):
    project.write("p.txt", "1.1")
    keys = {"problem": {"name": "own.py:filed", "files": "p.txt"}}
    keys["methods"] = ["cycP", {"name": "own.py:pick", "label": "mine"}]
    project.run(**keys)

    def reason(*args, **changes):
        [line] = [
            line for line in project.run("--dry-run", *args, **keys | changes).out.split("\n") if "archiv" in line
        ]
        return line.partition("would be archived: ")[2]

    assert reason("--fresh") == "--fresh was given"
    assert reason(seed=1, max_iter=5) == "`seed` changed; `max_iter` changed"
    assert reason(trials=1) == "the config no longer lists them"
    assert reason(engine="numpy") == "the engine changed"
    assert reason(curves=True) == "they have no curves"
    assert reason(timeout=1e-9) == "they took longer than the timeout of 1e-09 s"
    assert reason(methods=["cycP", keys["methods"][1] | {"unused": 1}]) == "the parameters of mine changed"
    project.write("p.txt", "1.2")
    assert reason() == "p.txt changed"
    project.write("own.py", OWN + "A = 1")
    assert reason() == "own.py changed; p.txt changed"
    path = project.path / "out/grid.manifest.json"
    manifest = json.loads(path.read_bytes()) | {"code": "c000000000000"}
    manifest["setups"][0]["software"]["cycdr"] = "0.1.0"
    path.write_text(json.dumps(manifest))
    assert reason() == "made by cycdr 0.1.0"


LINES = {"name": "p.py:lined", "files": "x.txt", "split": "lines"}


def test_a_line_that_left_its_file_is_not_blamed_on_the_config(project):
    keys = {"problem": LINES | {"files": "?.txt"}, "methods": "cycP", "trials": 1, "engine": "numpy"}
    project.write("x.txt", "1\n2\n3\n")
    project.write("y.txt", "4\n")
    project.run(**keys)
    project.write("x.txt", "# 1\n2\n")
    assert "2 stored rows would be archived: x.txt changed\n" in project.run("--dry-run", **keys).out
    Path("x.txt").unlink()
    assert "3 stored rows would be archived: the config no longer" in project.run("--dry-run", **keys).out
