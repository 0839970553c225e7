"""The memory that a grid needs, and the grids that are refused."""

import pytest

from cycdr.benchmarks.core.errors import UserError
from cycdr.benchmarks.run.planning import memory

LIMIT = 700 * 10**6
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
def peak(study):
    """The memory that a worker needs for a config, on a machine with 700 MB."""
    study.write("lp.mps", PROGRAM)
    study.write("mine.py", USERS)
    return lambda **keys: memory.peak(study.grid(**keys), LIMIT, local=True)


@pytest.mark.parametrize("problem", [{"name": "mps", "files": "lp.mps"}, "mine.py:problem"], ids=["MPS", "a user's"])
def test_only_methods_with_n_blocks_are_refused_on_sparse_rows(peak, problem):
    keys = {"problem": problem, "n": SIZE, "N": SIZE}
    assert memory.total(peak(methods=["cycP", "andersonP", "mine.py:method"], **keys), workers=1) <= LIMIT
    for method in ("DR", "dykstra", "CRM", "malitskyTam"):
        with pytest.raises(UserError, match="N blocks of n numbers"):
            peak(methods=["cycP", method], **keys)


@pytest.mark.parametrize(("method", "doubtful"), [("mine.py:method", True), ("cycP", False)])
def test_a_run_that_fits_only_if_a_users_code_is_sparing_says_so(peak, capsys, method, doubtful):
    peak(problem={"name": "mps", "files": "lp.mps"}, methods=method)
    assert ("fits in memory only if" in capsys.readouterr().err) == doubtful


@pytest.mark.parametrize(
    ("keys", "bytes_an_entry"),  # from docs/internals.md#the-memory-estimate
    [
        pytest.param({"methods": "cycDR"}, 8, id="cycDR"),
        pytest.param({"methods": ["cycDR", "DR"]}, 8 + 40, id="DR"),
        pytest.param({"methods": "CRM"}, 8 + 56, id="CRM"),
        pytest.param({"methods": "cycDR", "engine": "numpy"}, 8 + 88, id="NumPy"),
        pytest.param({"methods": "DR", "problem": "slab"}, 8 + 24 + 40, id="DR on slabs"),
    ],
)
def test_a_grid_too_large_for_memory_says_how_much_it_needs(peak, keys, bytes_an_entry):
    with pytest.raises(UserError, match=f"would need {bytes_an_entry} TB of memory"):
        peak(n=10**7, N=10**5, **keys)  # 1e12 entries, beside which all else is negligible
