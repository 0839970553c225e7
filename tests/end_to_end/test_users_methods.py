import pytest

from cycdr.benchmarks import load, replay

PROJECTIONS = """
import os
import numpy as np
from cycdr.solvers import Scheme, compose

def mine(sets, x0):
    sweep = compose(*(C.project for C in sets))
    if len(sets) == 4 and not os.path.exists({mended!r}):
        {fault}
    return Scheme(x0, sweep)
"""


def test_editing_a_method_or_its_helper_makes_only_its_rows_stale(project):
    project.write("helper.py", "SHARE = 1.0\n")
    source = "from helper import SHARE\nfrom cycdr.solvers import Scheme\n"
    project.write(
        "m.py", source + "def f(sets, x0): return Scheme(x0, lambda x: x + SHARE * (sets[0].project(x) - x))\n"
    )
    methods = ["cycDR", "m.py:f"]
    project.run(methods=methods)
    assert {row["iterations"] for row in project.rows() if row["method"] == "f"} == {"2"}
    project.write("helper.py", "SHARE = 0.0\n")
    assert "8 trials to do, 8 stored" in project.run(methods=methods).out
    assert {row["iterations"] for row in project.rows() if row["method"] == "f"} == {"1"}
    project.write("m.py", source + "def f(sets, x0): return Scheme(x0, sets[0].project)\n")
    assert "8 trials to do, 8 stored" in project.run(methods=methods).out


@pytest.mark.parametrize("jobs", [1, 2], ids=["one worker", "two workers"])
def test_a_method_sees_one_blas_thread_and_seeded_generators(project, jobs):
    project.write(
        "m.py",
        "import numpy as np, threadpoolctl\nfrom cycdr.solvers import Scheme\n"
        "def f(sets, x0):\n"
        "    assert all(pool['num_threads'] == 1 for pool in threadpoolctl.threadpool_info())\n"
        "    return Scheme(x0, lambda x: sets[np.random.randint(len(sets))].project(x))\n",
    )
    for out in ("a", "b"):
        project.run("--jobs", jobs, out=out, methods="m.py:f")
    assert project.numbers("a") == project.numbers("b")


@pytest.mark.parametrize(
    ("fault", "status", "note"),
    [
        pytest.param(
            "raise RuntimeError('no\\ngood')", "error", "RuntimeError: no good (m.py, line 9)", id="an exception"
        ),
        pytest.param("raise SystemExit(3)", "error", "SystemExit: 3", id="an exit"),
        pytest.param("sweep = lambda x: x * np.nan", "non_finite", "NaN or infinity at iteration 1", id="NaN"),
        pytest.param("os.kill(os.getpid(), 9)", "error", "its worker died", id="a kill"),
    ],
)
def test_a_failure_costs_its_trial_only_and_is_tried_again(project, fault, status, note):
    project.write("m.py", PROJECTIONS.format(fault=fault, mended=str(project.path / "mended")))
    keys = {"methods": ["cycP", "m.py:mine"], "n": 6, "engine": "numpy"}
    assert note in project.run(status=1, **keys).err
    failed = [row for row in project.rows() if row["status"] != "converged"]
    assert [(row["method"], row["sets"], row["status"]) for row in failed] == [("mine", "4", status)] * 2
    assert "–, 2 failed" in (project.path / "out/grid.md").read_text(encoding="utf-8")
    project.write("mended", "")
    assert "2 trials to do, 6 stored" in project.run(**keys).out
    counts = [[row["iterations"] for row in project.rows() if row["method"] == name] for name in ("cycP", "mine")]
    assert counts[0] == counts[1]


def test_a_cached_numba_helper_follows_edits(project):
    project.write(
        "m.py",
        "import numba\nfrom helper import SHARE\nfrom cycdr.solvers import Scheme\n"
        "@numba.njit(cache=True)\ndef shrink(x): return SHARE * x\n"
        "def f(sets, x0): return Scheme(x0, shrink)\n",
    )
    for share, iterations in (("0.0", "2"), ("1.0", "1")):
        project.write("helper.py", f"SHARE = {share}")
        project.run(methods="m.py:f")
        assert {row["iterations"] for row in project.rows()} == {iterations}
    assert not list(project.path.rglob("*.nbc"))


def test_a_marked_method_runs_compiled_or_warns_once_with_the_reason(project):
    head = "from cycdr.solvers import Scheme, compiled, compose\n"
    project.write(
        "m.py",
        head + "@compiled\ndef good(sets, x0): return Scheme(x0, compose(*(C.project for C in sets)))\n"
        "@compiled\ndef bad(sets, x0): return Scheme(x0, lambda x: x[::-1])",
    )
    errors = project.run(methods=["cycP", "m.py:good", "m.py:bad"]).err
    [warning] = [line for line in errors.splitlines() if "cycdr: warning" in line and "NumPy" in line]
    [(engine, note)] = {(row["engine"], row["note"]) for row in project.rows() if row["method"] == "bad"}
    assert (engine, warning) == ("numpy", f"cycdr: warning: grid: bad: {note}")
    assert "single entries of a vector (m.py, line 5)" in note
    ours, theirs = (
        [(r["engine"], r["projections"]) for r in project.rows() if r["method"] == m] for m in ("cycP", "good")
    )
    assert ours == theirs


FALLING_BACK = """
from cycdr.solvers import Scheme, compiled

@compiled
def late(sets, x0):
    calls = []

    def step(x):
        calls.append(0)
        for C in sets:
            x = x + (1 if len(calls) < 4 else 1.5) * (C.project(x) - x)
        return x

    return Scheme(x0, step)
"""
HELPERS = """
import numba
from cycdr.solvers import Scheme

def _half(x):
    return x / 2

half = numba.njit(_half)

def late(sets, x0):
    return Scheme(x0, lambda x: _half(x) if (x == x0).all() else half(x))

def inner(sets, x0):
    return Scheme(x0, numba.njit(_half))
"""


def test_a_method_that_falls_back_is_timed_on_numpy_and_its_row_says_why(project):
    project.write("m.py", FALLING_BACK)
    keys = {"methods": ["m.py:late"], "problem": "slab", "n": 6, "N": 9, "eps": [1e-3, 1e-6], "stop": "violation"}
    project.run(out="numpy", engine="numpy", **keys)
    assert "indexed=True" in project.run(**keys).err
    same = ("engine", "iterations", "projections", "violation")
    for ours, theirs in zip(project.rows(), project.rows("numpy"), strict=True):
        assert [ours[column] for column in same] == [theirs[column] for column in same]
        assert "changes calls" in ours["note"]
    project.run(out="refused", engine="numba", status=1, **keys)
    assert all("cannot be compiled" in row["note"] for row in project.rows("refused"))


def test_a_late_helper_is_timed_again_and_one_that_always_compiles_is_named(project):
    project.write("m.py", HELPERS)
    project.run(methods=["m.py:late", "m.py:inner"], n=6, N=2, trials=1)
    assert {row["method"]: "numba compiles" in row["note"] for row in project.rows()} == {"late": False, "inner": True}
    assert "The times of inner are too long" in (project.path / "out/grid.md").read_text(encoding="utf-8")


def test_a_note_with_the_replacement_character_does_not_block_the_folder(project):
    project.write("m.py", "def f(sets, x0): float(b'1.5\\xb5'.decode(errors='replace'))")
    project.run(methods="m.py:f", n=3, N=2, trials=1, status=1)
    assert "1.5\ufffd" in project.rows()[0]["note"]
    assert project.cycdr("report", "out").status == 0


STUDY = """
import numpy as np
from cycdr.solvers import Hyperplane, Scheme, compiled

rng = np.random.default_rng(0)

def planes(n, N, _):
    return [Hyperplane(a, 0) for a in rng.normal(size=(N, n))], np.ones(n)

def pick(sets, x0):
    return Scheme(x0, lambda x: sets[rng.integers(len(sets))].project(x))

@compiled
def weighted(sets, x0):
    weights = rng.dirichlet(np.ones(len(sets)))
    return Scheme(x0, lambda x: sum(w * C.project(x) for w, C in zip(weights, sets)))
"""


def test_a_grid_that_grows_has_the_rows_of_a_fresh_run_and_replay_repeats_them(project):
    project.write("m.py", STUDY)
    keys = {"problem": "m.py:planes", "methods": ["m.py:pick", "m.py:weighted"], "n": 6, "N": 3, "stop": "violation"}
    project.run(trials=2, **keys)
    project.run(trials=4, **keys)
    project.run(trials=4, out="fresh", **keys)
    assert project.numbers() == project.numbers("fresh")
    rows = load("out")
    assert rows.violation.nunique() == 8 and set(rows.engine[rows.method == "weighted"]) == {"numba"}
    assert [replay("grid.yaml", row).iterations for row in rows.itertuples()] == list(rows.iterations)
