"""How much memory a run needs, and how many workers fit."""

import itertools

from cycdr.solvers.methods import DECLARED

from ...core.errors import UserError, notice
from ...core.records import Grid, MethodSpec, ProblemSpec
from ...problems.declarations import family
from ...trial.curve import MAX_POINTS
from .tasks import expected_engine

_PROCESS = 200 * 10**6  # a worker's Python, NumPy and numba
_PARENT = 150 * 10**6  # with pandas and matplotlib, for the reports

_USERS_ARRAYS = max(declared.arrays for declared in DECLARED.values())  # of N x n numbers, for a user's compiled method
_NUMPY_ARRAYS = 11  # for any method on NumPy, with its temporaries
_PER_ENTRY = 100  # bytes for an entry of a sparse row, while the file is read


def _needed(grid: Grid, problem: ProblemSpec, method: MethodSpec, at_least: bool = False) -> int:
    """The bytes that a worker needs at its peak, for N x n arrays, vectors, the sets' objects and sparse entries.

    A user's sets are taken to be dense, and a user's method to have N blocks. With `at_least`, any sets that may be
    sparse are taken to be sparse, and a user's method on them to keep a single point.
    """
    n, N = _largest(grid, problem)
    compiled, declared = expected_engine(problem, method) == "numba", DECLARED.get(method.name)
    sparse = bool(problem.entries) or at_least and bool(problem.sources)
    has_blocks = bool(declared.arrays) if declared else not (sparse and at_least)
    arrays = 0 if sparse else 1 + family(problem).arrays(n)
    if has_blocks or not sparse:
        arrays += (declared.arrays if declared else _USERS_ARRAYS) if compiled else _NUMPY_ARRAYS
    per_set = (6000 if compiled else 3000) + (0 if family(problem).in_paper else 1000)
    processes = 2 if grid.timeout else 1  # see `guard`
    vectors = arrays * N + 16 + (2 * MAX_POINTS if grid.curves else 0)
    return processes * _PROCESS + 8 * (n + 7) * vectors + per_set * N + _PER_ENTRY * problem.entries


def _largest(grid: Grid, problem: ProblemSpec) -> tuple[int, int]:
    return problem.largest if problem.files else (max(grid.n), max(grid.N))


def total(need: int, workers: int) -> int:
    """The bytes for a local run, with its parent process. A single worker takes two processes: see `LocalPool`."""
    return _PARENT + workers * need + (_PROCESS if workers == 1 else 0)


def peak(grid: Grid, limit: int, local: bool) -> int:
    """The most that a worker needs for `grid`. The grid is refused if a single worker is sure to pass `limit`."""
    pairs = list(itertools.product(grid.problem, grid.methods))
    available = limit - (total(0, 1) if local else 0)
    problem, method = max(pairs, key=lambda pair: _needed(grid, pair[0], pair[1], at_least=True))
    if (least := _needed(grid, problem, method, at_least=True)) > available:
        n, N = _largest(grid, problem)
        remedy = "make n or N smaller" if least > 2.1 * _PROCESS else "free some memory, or ask for more"
        if (problem.entries or problem.sources) and method.name in DECLARED and DECLARED[method.name].arrays:
            remedy = "its iterate has N blocks of n numbers, however sparse the sets are, so choose another method"
        raise UserError(
            f"{grid.name}: n = {n:,} with N = {N:,} would need {size(least + limit - available)} of memory for "
            f"{method.label} on {problem.label}, but {size(limit)} is available: {remedy}"
        )
    if (need := max(_needed(grid, *pair) for pair in pairs)) > available:
        notice(
            f"{grid.name} fits in memory only if the sets of your problem are sparse, and the iterate of your method "
            f"is one point. Otherwise it needs up to {size(need)}, and {size(limit)} is available"
        )
    return min(need, available)


def size(count: float) -> str:
    for unit in ("MB", "GB", "TB"):
        if count < 999.5e6:
            return f"{count / 1e6:.3g} {unit}"
        count /= 1000
    return f"{count / 1e6:.3g} PB"
