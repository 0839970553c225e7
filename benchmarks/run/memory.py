"""How much memory a run needs, and how many workers fit."""

from ..errors import UserError
from ..records import Grid, MethodSpec

_PROCESS = 200 * 10**6  # a worker's Python, NumPy and numba
_PARENT = 150 * 10**6  # with pandas and matplotlib, for the reports


def _needed(method: MethodSpec, n: int, N: int) -> int:
    """Bytes for a worker at its peak: so many N x n arrays, vectors, and objects for each set."""
    arrays, per_set = (4 if method.name == "DR" else 1, 200) if method.engine == "numba" else (12, 3000)
    return _PROCESS + 8 * (n + 7) * (arrays * N + 16) + per_set * N


def total(need: int, workers: int) -> int:
    """For a local run, with its parent. A single job takes turns with a second process: see `LocalPool`."""
    return _PARENT + workers * need + (_PROCESS if workers == 1 else 0)


def peak(grid: Grid, limit: int, local: bool) -> int:
    """The most that a worker needs for `grid`. That, or the least local run, must be within `limit`."""
    n, N = max(grid.n), max(grid.N)
    need, label = max((_needed(method, n, N), method.label) for method in grid.methods)
    if (least := total(need, 1) if local else need) > limit:
        remedy = "make n or N smaller" if need > 1.1 * _PROCESS else "free some, or ask for more"
        raise UserError(
            f"{grid.name}: n = {n:,} with N = {N:,} would need {size(least)} of memory for {label}, "
            f"but {size(limit)} is available: {remedy}"
        )
    return need


def size(count: float) -> str:
    for unit in ("MB", "GB", "TB"):
        if count < 999.5e6:
            return f"{count / 1e6:.3g} {unit}"
        count /= 1000
    return f"{count / 1e6:.3g} PB"
