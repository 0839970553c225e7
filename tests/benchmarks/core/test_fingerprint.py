"""Which edits make rows stale."""

import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from cycdr.benchmarks.core import fingerprint

ROOT = Path(__file__).parents[3]


@pytest.mark.slow
def test_which_of_cycdrs_code_makes_rows_stale(tmp_path, monkeypatch):
    code = fingerprint.library_code()
    for folder in ("solvers", "benchmarks"):
        shutil.copytree(ROOT / folder, tmp_path / folder, ignore=shutil.ignore_patterns("__pycache__"))
    monkeypatch.setattr("cycdr.solvers.__file__", str(tmp_path / "solvers/__init__.py"))
    monkeypatch.setattr(fingerprint, "__file__", str(tmp_path / "benchmarks/core/fingerprint.py"))
    for file, line, stale in [
        ("solvers/operators.py", "# A comment", False),
        ("benchmarks/reports/tables/cells.py", "seed = 1", False),
        ("solvers/sets/base.py", "seed = 1", True),
        ("benchmarks/problems/balls_and_spheres.py", "seed = 1", True),
        ("benchmarks/run/workers/worker.py", "seed = 1", True),
    ]:
        with (tmp_path / file).open("a") as source:
            source.write(f"\n{line}\n")
        before, code = code, fingerprint.library_code.__wrapped__()
        assert (code != before) == stale, file
    assert fingerprint.library_code.__wrapped__() == code  # from the memo


def test_the_digest_covers_what_a_worker_imports():
    script = "import sys, cycdr.benchmarks.run.workers.worker; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    imported = {name.removeprefix("cycdr.benchmarks.") for name in loaded if name.startswith("cycdr.benchmarks.")}
    covered = {name.removesuffix(".py").removesuffix("/__init__") for name in fingerprint.deciding_files()}
    left = {name for name in imported if f"benchmarks/{name.replace('.', '/')}" not in covered}
    touching_no_number = {"core.errors", "core.files", "core.machine", "core.disturbance", "core.streams"}
    touching_no_number |= {f"run.workers.{name}" for name in ("lifetime", "instructions", "environment", "compiling")}
    assert left == touching_no_number | {"core", "run", "run.planning", "run.workers"}


def test_other_random_streams_make_rows_stale(monkeypatch):
    before = fingerprint.library_code()
    monkeypatch.setattr(np.random, "default_rng", lambda seed: np.random.Generator(np.random.PCG64DXSM(seed)))
    assert fingerprint.library_code.__wrapped__() != before


@pytest.mark.parametrize(
    ("before", "after", "stale"),
    [
        pytest.param(
            "A = [1, 2]",
            '"""Words."""\n# More words.\nA = [\r\n    1,  # one\n    2,\n]\n',
            False,
            id="comments and layout",
        ),
        pytest.param("A = 1", "A = 1.0", True, id="int to float"),
        pytest.param("A = 0", "A = False", True, id="int to bool"),
        pytest.param("A = '# one'", "A = '# two'", True, id="a hash in a string"),
        pytest.param("'1'\nA = int(__doc__)", "'2'\nA = int(__doc__)", True, id="a docstring that is read"),
    ],
)
def test_which_of_a_users_edits_make_rows_stale(study, before, after, stale):
    codes = set()
    for text in (before, after):
        study.write("m.py", f"{text}\ndef f(sets, x0): ...")
        codes.add(study.grid(methods="m.py:f").methods[0].code)
    assert (len(codes) == 2) == stale
