"""The line that says why stored rows leave a grid."""

import json
from pathlib import Path

import pytest

from cycdr.benchmarks.run import messages

OWN = """
import random
from cycdr.solvers import Ball, Scheme

def filed(path, rng):
    return [Ball([0, 0], 1), Ball([float(path.read_text()), 0], 1)], rng.uniform(-9, 9, 2)

def lined(line, rng):
    return [Ball([0], float(line))], [9]

def pick(sets, x0, unused=0):
    return Scheme(x0, lambda x: random.choice(sets).project(x + 0.1 * random.random() * (sets[0].project(x) - x)))
"""


@pytest.fixture(autouse=True)
def own(study):
    study.write("own.py", OWN)


@pytest.fixture
def leaving(study, capsys):
    """What a dry run says of the rows that a config would archive."""

    def line(fresh=False, **keys):
        messages.leaving(study.plan(fresh=fresh, **keys), study.path, fresh=fresh, dry_run=True)
        [said] = [line for line in capsys.readouterr().out.splitlines() if "archiv" in line]
        return said

    return line


def test_one_line_says_why_rows_leave(study, leaving):
    study.write("p.txt", "1.1")
    keys = {"problem": {"name": "own.py:filed", "files": "p.txt"}}
    keys["methods"] = ["cycP", {"name": "own.py:pick", "label": "mine"}]
    study.update(**keys)

    def reason(**changes):
        return leaving(**keys | changes).partition("would be archived: ")[2]

    assert reason(fresh=True) == "--fresh was given"
    assert reason(seed=1, max_iter=5) == "`seed` changed; `max_iter` changed"
    assert reason(trials=1) == "the config no longer lists them"
    assert reason(engine="numpy") == "the engine changed"
    assert reason(curves=True) == "they have no curves"
    assert reason(timeout=1e-9) == "they took longer than the timeout of 1e-09 s"
    assert reason(methods=["cycP", keys["methods"][1] | {"unused": 1}]) == "the parameters of mine changed"
    study.write("p.txt", "1.2")
    assert reason() == "p.txt changed"
    study.write("own.py", OWN + "A = 1")
    assert reason() == "own.py changed; p.txt changed"
    path = study.path / "out/grid.manifest.json"
    manifest = json.loads(path.read_bytes()) | {"code": "c000000000000"}
    manifest["setups"][0]["software"]["cycdr"] = "0.1.0"
    path.write_text(json.dumps(manifest))
    assert reason() == "made by cycdr 0.1.0"


def test_a_line_that_left_its_file_is_not_blamed_on_the_config(study, leaving):
    keys = {
        "problem": {"name": "own.py:lined", "files": "?.txt", "split": "lines"},
        "methods": "cycP",
        "trials": 1,
        "engine": "numpy",
    }
    study.write("x.txt", "1\n2\n3\n")
    study.write("y.txt", "4\n")
    study.update(**keys)
    study.write("x.txt", "# 1\n2\n")
    assert leaving(**keys) == "grid: 2 stored rows would be archived: x.txt changed"
    Path("x.txt").unlink()
    assert "3 stored rows would be archived: the config no longer" in leaving(**keys)
