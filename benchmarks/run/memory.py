"""How much memory a trial needs, and how many workers fit."""

import contextlib
from pathlib import Path

import psutil

from ..errors import UserError
from ..records import Grid, MethodSpec

_PROCESS = 250 * 10**6  # Python, NumPy and numba


def _needed(method: MethodSpec, n: int, N: int) -> int:
    """Bytes for a worker at its peak: so many N x n arrays, vectors, and objects for each set."""
    arrays, per_set = (4 if method.name == "DR" else 1, 200) if method.engine == "numba" else (12, 3000)
    return _PROCESS + 8 * (n + 7) * (arrays * N + 16) + per_set * N


def available() -> int:
    """Free memory, within the limit of a container or a batch job."""
    free = psutil.virtual_memory().available
    with contextlib.suppress(OSError):
        for line in Path("/proc/self/cgroup").read_text().splitlines():
            _, controller, group = line.split(":", 2)
            if controller in ("", "memory"):
                name = "memory.limit_in_bytes" if controller else "memory.max"
                for level in (Path(group), *Path(group).parents):
                    with contextlib.suppress(OSError, ValueError):  # absent, or "max"
                        free = min(free, int(Path(f"/sys/fs/cgroup/{controller}/{level}", name).read_text()))
    return free


def peak(grid: Grid, limit: int) -> int:
    """The most that a worker needs for `grid`, which must be within `limit`."""
    n, N = max(grid.n), max(grid.N)
    need, label = max((_needed(method, n, N), method.label) for method in grid.methods)
    if need > limit:
        raise UserError(
            f"{grid.name}: n = {n:,} with N = {N:,} would need {size(need)} of memory for {label}, "
            f"but {size(limit)} is available: make n or N smaller"
        )
    return need


def size(count: float) -> str:
    for unit in ("MB", "GB", "TB"):
        if count < 999.5e6:
            return f"{count / 1e6:.3g} {unit}"
        count /= 1000
    return f"{count / 1e6:.3g} PB"
