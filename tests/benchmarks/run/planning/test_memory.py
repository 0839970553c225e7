"""The memory that a grid needs, and the grids that are refused."""

import pytest

from cycdr.benchmarks.run.planning import allotment

SIZE = 6000  # dense rows, or N blocks, take 288 MB
ROWS = range(SIZE)
PROGRAM = "\n".join(
    ["NAME", "ROWS", *(f" G r{i}" for i in ROWS), "COLUMNS", *(f" x{i} r{i} 1" for i in ROWS), "ENDATA"]
)
USERS = """
from scipy.sparse import csr_array
from cycdr.solvers import Hyperplane, Scheme

def problem(n, N, rng):
    return [Hyperplane(csr_array(([1.0], [i], [0, 1]), (1, n)), 0) for i in range(N)], rng.normal(size=n)

def method(sets, x0):
    return Scheme(x0, sets[0].project)
"""


@pytest.fixture
def small_machine(project, monkeypatch):
    monkeypatch.setattr(allotment, "free_memory", lambda: 700 * 10**6)
    project.write("lp.mps", PROGRAM)
    project.write("mine.py", USERS)
    return project


@pytest.mark.parametrize("problem", [{"name": "mps", "files": "lp.mps"}, "mine.py:problem"])
def test_only_methods_with_n_blocks_are_refused_on_sparse_rows(small_machine, problem):
    keys = {"problem": problem, "n": SIZE, "N": SIZE, "trials": 1}
    assert (
        "3 trials to do" in small_machine.run("--dry-run", methods=["cycP", "andersonP", "mine.py:method"], **keys).out
    )
    for method in ("DR", "dykstra", "CRM", "malitskyTam"):
        assert "N blocks of n numbers" in small_machine.run("--dry-run", methods=["cycP", method], status=2, **keys).err


def test_a_run_that_fits_only_if_a_users_code_is_sparing_says_so(small_machine):
    keys = {"problem": {"name": "mps", "files": "lp.mps"}, "trials": 1}
    assert "fits in memory only if" in small_machine.run("--dry-run", methods="mine.py:method", **keys).err
    assert "fits in memory only if" not in small_machine.run("--dry-run", methods="cycP", **keys).err


@pytest.mark.parametrize(
    ("keys", "bytes_an_entry"),  # from docs/configs.md#memory
    [
        ({"methods": "cycDR"}, 8),
        ({"methods": ["cycDR", "DR"]}, 8 + 40),
        ({"methods": "CRM"}, 8 + 56),
        ({"methods": "cycDR", "engine": "numpy"}, 8 + 88),
        ({"methods": "DR", "problem": "slab"}, 8 + 24 + 40),
    ],
)
def test_a_grid_too_large_for_memory_says_how_much_it_needs(project, keys, bytes_an_entry):
    said = project.run(n=10**7, N=10**5, status=2, **keys).err  # 1e12 entries, beside which all else is negligible
    assert f"would need {bytes_an_entry} TB of memory" in said
